"""The jobs at IBM's service."""

import copy
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from .._adapters._runtime import decode_result
from .._retry import FEW_ATTEMPTS, RetryPolicy
from .._state import JobInFlight
from . import _remote
from ._remote import ENDED, JobClient, circuit_results


class IBMJobClient(JobClient):
    """Handles the jobs of an IBM account, in any of its instances.

    Asking about another instance makes that the service's active one. So every question goes to a
    shallow copy of the service, and the user's own stays as it is.

    Args:
        service: The ``QiskitRuntimeService``.
        instance: The instance to which new jobs go, if that is known.
        mock: Whether the jobs are those of a mock device, which IBM lists only on request.
    """

    can_tag = True
    reports_qpu_time = True

    def __init__(self, service: Any, instance: str | None = None, *, mock: bool = False) -> None:
        super().__init__(service)
        self.instance = instance
        self._list_options = {"include_mocks": True} if mock else {}
        self._download_locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def find_by_id(self, job_id: str, retry: RetryPolicy, instance: str | None = None) -> Any:
        """Return a job, fresh from the service. ``instance`` is where it was sent, if known."""

        def fetch() -> Any:
            service = copy.copy(self._provider)
            # By id, the service tries only the instances that this process has used.
            activate_instance(service, instance)
            return service.job(job_id)

        return retry.retry(fetch, f"fetch job {job_id}")

    def find_by_tag(self, tag: str, retry: RetryPolicy, instance: str | None) -> list[Any]:
        """Return the jobs with a tag, oldest first, or none if the service surely has none.

        The service lists one instance at a time, so without ``instance`` all are searched.
        """
        # A new job may take a moment to be listed.
        for attempt in range(FEW_ATTEMPTS):
            if attempt > 0:
                retry.pause(attempt)
            for searched in [instance] if instance else self._all_instances(retry):
                request = partial(self._list_jobs, tag, searched)
                if newest_first := retry.retry(request, f"look for the job tagged {tag}"):
                    return newest_first[::-1]
        return []

    def _list_jobs(self, tag: str, instance: str | None) -> list[Any]:
        service = copy.copy(self._provider)
        return service.jobs(job_tags=[tag], instance=instance, **self._list_options)

    def _all_instances(self, retry: RetryPolicy) -> Iterator[str | None]:
        yield self.instance
        for listed in retry.retry(copy.copy(self._provider).instances, "list the instances"):
            if listed["crn"] != self.instance:
                yield listed["crn"]

    def is_read_once(self, job: Any) -> bool:
        """Say whether the job is private: the service deletes its result once it is read."""
        return getattr(job, "private", False) is True

    def result(self, job: Any, retry: RetryPolicy) -> Any:
        """Wait for a job, and return its decoded result."""
        self._wait_until_ended(job, retry)
        return super().result(job, retry)

    def _wait_until_ended(self, job: Any, retry: RetryPolicy) -> None:
        # The runtime's own loop raises at one failed poll, and goes on after the run has stopped.
        while self.status(job, retry) not in ENDED:
            retry.pause()

    def fetch(
        self, job: Any, record: JobInFlight, retry: RetryPolicy, save: Callable[[], object]
    ) -> list[dict[str, Any]]:
        """Wait for a job, and return its counts. A private result is saved before it is decoded."""
        if not self.is_read_once(job):
            return super().fetch(job, record, retry, save)
        self._wait_until_ended(job, retry)
        result = self._download(job, partial(self._read_private, job, record, save), retry)
        return circuit_results(result, job.job_id(), record["circuits"])

    def _read_private(self, job: Any, record: JobInFlight, save: Callable[[], object]) -> Any:
        # A second request would find the result gone, so it waits for a download that is under
        # way, unless that one has hung.
        lock = self._download_locks[job.job_id()]
        is_locked = lock.acquire(timeout=_remote.DOWNLOAD_DEADLINE)
        try:
            if not record.get("result") and (text := job.result(decoder=_TextDecoder)):
                record["result"] = text
                save()
        finally:
            if is_locked:
                lock.release()
        if not record.get("result"):
            return None
        return decode_result(record["result"], job.job_id(), job.primitive_id)

    def _request_cancellation(self, job: Any) -> None:
        # A job calls itself cancelled from then on, whatever the service has done.
        copy.copy(job).cancel()

    def qpu_seconds(self, job: Any, retry: RetryPolicy) -> float | None:
        """Return the QPU time that the service has charged for an ended job, if it says so."""
        purpose = f"ask for the usage of job {job.job_id()}"
        if self.status(job, retry) != "DONE":
            return float(retry.retry(job.usage, purpose) or 0)
        # For a moment after a job has finished, the service gives 0.
        for attempt in range(FEW_ATTEMPTS):
            if attempt > 0:
                retry.pause()
            if seconds := retry.retry(job.usage, purpose):
                return float(seconds)
        return None


class _TextDecoder:
    """A result decoder that leaves the downloaded text as it is."""

    @classmethod
    def is_applicable(cls, text: str) -> bool:
        return True

    @classmethod
    def decode(cls, text: str) -> str:
        return text


def active_instance_of(service: Any) -> str | None:
    """Return the instance to which a service's requests go, if it tells."""
    return service.active_instance() if hasattr(service, "active_instance") else None


def activate_instance(service: Any, instance: str | None) -> None:
    """Make an instance the active one. Listing its jobs is the public call that does so."""
    if instance is not None and active_instance_of(service) not in (None, instance):
        service.jobs(limit=1, instance=instance)
