"""What is done to one job: find it, follow it, read its counts and cancel it."""

import copy
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from qiskit.result import Result

from ._patience import FEW_ATTEMPTS, Patience, StoppedError, told
from ._samplers import detached, fetcher_of, from_ibm_runtime, instances_of

logger = logging.getLogger(__name__)

SECONDS_TO_ANSWER = 15
_FAILED = ("ERROR", "CANCELLED")
ENDED = ("DONE", *_FAILED)
_STILL_WAITING = object()


class EmptyResultError(Exception):
    """A job has ended, and the shots of its circuits are not in its result."""


class Service:
    """The provider that keeps jobs beyond this process.

    Args:
        provider: IBM's service, or a backend or provider that fetches a job by its id.
        instance: The instance of an IBM account to which new jobs go.
        mock: Whether the jobs are those of a mock device, which IBM lists only on request.
    """

    def __init__(self, provider: Any, instance: str | None = None, *, mock: bool = False) -> None:
        self._provider, self.instance, self._mock = provider, instance, mock

    def _asker(self) -> Any:
        """Return the provider, or a copy where a question would change its active instance."""
        has_instances = self.instance is not None or from_ibm_runtime(self._provider)
        return detached(self._provider) if has_instances else self._provider

    def keep(self, job: Any) -> None:
        """Make sure that a later process can fetch a new job. AQT keeps none unless asked."""
        if hasattr(self._provider, "restore_job"):
            try:
                job.persist()
            except Exception as error:
                logger.warning("Job %s cannot be resumed (%s).", job.job_id(), told(error))

    def by_id(self, job_id: str, patience: Patience, instance: str | None = None) -> Any:
        """Return a job, fresh from the service, and from the instance that it went to if known."""

        def fetch() -> Any:
            asker = self._asker()
            active = getattr(asker, "active_instance", None)
            if instance is not None and active is not None and active() != instance:
                # By id the service tries only the instances that this process has used.
                asker.jobs(limit=1, instance=instance)
            if (fetcher := fetcher_of(asker)) is None:
                raise TypeError(f"{self._provider!r} cannot fetch a job by its id")
            return fetcher(job_id)

        return patience.insist(fetch, f"fetch job {job_id}")

    def by_tag(self, tag: str, patience: Patience, instance: str | None) -> list[Any]:
        """Return the jobs with a tag, oldest first, or none if the service surely has none.

        The service lists one instance at a time, so without ``instance`` all are searched. A new
        job may take a moment to be listed.
        """
        mocks = {"include_mocks": True} if self._mock else {}
        aim = f"look for the job tagged {tag}"
        for attempt in range(FEW_ATTEMPTS):
            if attempt:
                patience.pause(attempt)
            for each in [instance] if instance else self._all_instances(patience):
                look = partial(self._asker().jobs, job_tags=[tag], instance=each, **mocks)
                if found := patience.insist(look, aim):
                    return found[::-1]
        return []

    def _all_instances(self, patience: Patience) -> Iterator[str | None]:
        yield self.instance
        listed = patience.insist(partial(instances_of, self._asker()), "list the instances")
        yield from (each for each in dict.fromkeys(listed) if each != self.instance)


def status_of(job: Any, patience: Patience) -> str:
    """Return the name of a job's status."""
    aim = f"ask for the status of job {job.job_id()}"
    status = patience.insist(job.status, aim, whatever_fails=True)
    return getattr(status, "name", status)


def remote_result(job: Any, patience: Patience) -> Any:
    """Wait for the result of a job that runs elsewhere, for as long as the job may live."""
    # The runtime's own loop would poll for hours after the run has stopped.
    while from_ibm_runtime(job) and status_of(job, patience) not in ENDED:
        patience.pause()

    def download() -> Any:
        try:
            return job.result()
        except Exception as error:
            status = job.status()
            status = getattr(status, "name", status)
            if status in _FAILED:
                return error
            # IQM's client gives up waiting after a while, although the job is still queued.
            if status not in ENDED and "timeout" in type(error).__name__.lower():
                return _STILL_WAITING
            raise

    aim = f"get the result of job {job.job_id()}"
    while (outcome := patience.insist(download, aim)) is _STILL_WAITING:
        patience.pause()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def as_data(result: Any, job_id: str, circuits: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the counts of each circuit, beside the metadata in ``circuits``."""
    if isinstance(result, Result):
        if not result.success:
            raise EmptyResultError(f"It failed: {result.status}")
        found = [result.get_counts(index) for index in range(len(result.results))]
    else:
        found = [each.join_data().get_counts() if each.data else {} for each in result or ()]
    if len(found) != len(circuits) or not all(found):
        raise EmptyResultError(
            f"It has {sum(map(bool, found))} results for {len(circuits)} circuits."
        )
    return [
        {
            "counts": {key.replace(" ", ""): int(n) for key, n in counts.items()},
            "shots": int(sum(counts.values())),
            "metadata": metadata,
            "job_id": job_id,
        }
        for counts, metadata in zip(found, circuits, strict=True)
    ]


@contextmanager
def attempt_to_cancel(name: str) -> Iterator[Patience]:
    """Give a short time to cancel a job, and turn a failure into a warning that names it."""
    try:
        yield Patience(SECONDS_TO_ANSWER, last_words=True)
    except Exception as error:
        logger.warning("Job %s was not cancelled, and may still run (%s).", name, told(error))


def cancel_job(job: Any, patience: Patience) -> None:
    """Cancel a job unless it has ended, and see that it has.

    Raises:
        RuntimeError: If it lives on.
    """
    job_id, cause = job.job_id(), "the service left it as it was"
    try:
        if status_of(job, patience) in ENDED:
            return
    except StoppedError:
        raise
    except Exception:
        logger.debug("Job %s is cancelled without knowing its status.", job_id, exc_info=True)
    try:
        # The runtime's job calls itself cancelled from then on, whatever the service has done.
        cancel = (copy.copy(job) if from_ibm_runtime(job) else job).cancel
        patience.insist(cancel, f"cancel job {job_id}")
    except Exception as error:
        # A job that has just ended refuses too.
        cause = told(error)
    for attempt in range(FEW_ATTEMPTS):
        if attempt:
            patience.pause()
        if status_of(job, patience) in ENDED:
            return
    raise RuntimeError(cause)
