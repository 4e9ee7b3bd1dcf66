"""The jobs of any provider, through the methods that Qiskit's jobs have in common."""

import logging
from collections.abc import Callable
from typing import Any

from qiskit.result import Result

from .._errors import format_error
from .._retry import FEW_ATTEMPTS, RetryPolicy, StoppedError
from .._state import JobInFlight

logger = logging.getLogger(__name__)

#: The statuses of a job that has ended without a result.
FAILED = ("ERROR", "CANCELLED")
ENDED = ("DONE", *FAILED)
#: The seconds after which a finished job's result is asked for again. Chosen by hand: the result
#: of ten million shots is about 100 MB, which takes that long at 7 Mbit/s.
DOWNLOAD_DEADLINE = 120.0
# How providers name the method that fetches a job by its id: IBM, IonQ and IQM and Braket, AQT.
_FETCH_METHODS = ("job", "retrieve_job", "restore_job")
_STILL_QUEUED = object()


class NoShotsError(Exception):
    """A job has ended, and the shots of its circuits are not in its result."""


class JobClient:
    """Handles jobs that run elsewhere, and that may cost money.

    Args:
        provider: The service or backend that fetches a job by its id, if there is one.

    Attributes:
        instance: The part of the account to which new jobs go, if it has several.
    """

    #: Whether a job can be given a tag, and be found by it.
    can_tag = False
    instance: str | None = None

    def __init__(self, provider: Any = None) -> None:
        self._provider = provider

    @property
    def can_find(self) -> bool:
        """Whether a later process can fetch a job."""
        return self._provider is not None

    def make_findable(self, job: Any) -> None:
        """Make sure that a later process can fetch a new job. AQT keeps none unless asked."""
        if hasattr(self._provider, "restore_job"):
            try:
                job.persist()
            except Exception as error:
                logger.warning("Job %s cannot be resumed (%s).", job.job_id(), format_error(error))

    def find_by_id(self, job_id: str, retry: RetryPolicy, instance: str | None = None) -> Any:
        """Return a job, fresh from the service. ``instance`` is where it was sent, if known."""
        fetch = _fetch_method_of(self._provider)
        if fetch is None:
            raise LookupError("the backend has no service to ask")
        return retry.retry(lambda: fetch(job_id), f"fetch job {job_id}")

    def find_by_tag(self, tag: str, retry: RetryPolicy, instance: str | None) -> list[Any]:
        """Return the jobs with a tag, oldest first, or none if the service surely has none."""
        raise LookupError("this sampler cannot look for tags, so look for it at your provider")

    def status(self, job: Any, retry: RetryPolicy) -> str:
        """Return the name of a job's status."""
        purpose = f"ask for the status of job {job.job_id()}"
        return _name_of(retry.retry(job.status, purpose, any_error_is_outage=True))

    def is_read_once(self, job: Any) -> bool:
        """Say whether the service deletes a job's result as soon as it has been read."""
        return False

    def fetch(
        self, job: Any, record: JobInFlight, retry: RetryPolicy, save: Callable[[], object]
    ) -> list[dict[str, Any]]:
        """Wait for a job, for as long as it may live, and return a ``CircuitResult`` per circuit.

        Args:
            job: The job.
            record: What the run knows of it.
            retry: Ends the wait when the run is to stop.
            save: Stores ``record``, if a result that is given only once has been put there.

        Raises:
            NoShotsError: If its result lacks the shots of a circuit.
        """
        return circuit_results(self.result(job, retry), job.job_id(), record["circuits"])

    def result(self, job: Any, retry: RetryPolicy) -> Any:
        """Wait for a job, and return its result as the provider gives it."""
        return self._download(job, job.result, retry)

    def _download(self, job: Any, read: Callable[[], Any], retry: RetryPolicy) -> Any:
        """Call ``read`` until it gives a result, or until the job turns out to have failed."""

        def attempt() -> Any:
            try:
                return read()
            except Exception as error:
                status = _name_of(job.status())
                if status in FAILED:
                    # Returned and not raised, since asking again would change nothing.
                    return error
                # IQM's client gives up waiting after a while, although the job is still queued.
                if status not in ENDED and "timeout" in type(error).__name__.lower():
                    return _STILL_QUEUED
                raise

        while True:
            outcome = retry.retry(
                attempt,
                f"get the result of job {job.job_id()}",
                deadline=DOWNLOAD_DEADLINE,
                # Reading a result rightly blocks while its job is queued.
                is_overdue=lambda: self.status(job, retry) in ENDED,
            )
            if isinstance(outcome, Exception):
                raise outcome
            if outcome is not _STILL_QUEUED:
                return outcome
            retry.pause()

    def cancel(self, job: Any, retry: RetryPolicy) -> None:
        """Cancel a job unless it has ended, and see that it has.

        Raises:
            RuntimeError: If it lives on.
        """
        job_id = job.job_id()
        try:
            if self.status(job, retry) in ENDED:
                return
        except StoppedError:
            raise
        except Exception:
            logger.debug("Job %s is cancelled without knowing its status.", job_id, exc_info=True)
        cause = "the service left it as it was"
        try:
            retry.retry(lambda: self._request_cancellation(job), f"cancel job {job_id}")
        except Exception as error:
            # A job that has just ended refuses too, so its status decides.
            cause = format_error(error)
        for attempt in range(FEW_ATTEMPTS):
            if attempt > 0:
                retry.pause()
            if self.status(job, retry) in ENDED:
                return
        raise RuntimeError(cause)

    def _request_cancellation(self, job: Any) -> None:
        job.cancel()

    #: Whether :meth:`qpu_seconds` can give a figure.
    reports_qpu_time = False

    def qpu_seconds(self, job: Any, retry: RetryPolicy) -> float | None:
        """Return the QPU time that the service has charged for an ended job, if it says so."""
        return None


def circuit_results(
    result: Any, job_id: str, circuits: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """Return the counts in a backend's or a sampler's result, with each circuit's metadata."""
    if isinstance(result, Result):
        if not result.success:
            raise NoShotsError(f"It failed: {result.status}")
        all_counts = [result.get_counts(index) for index in range(len(result.results))]
    else:
        all_counts = [pub.join_data().get_counts() if pub.data else {} for pub in result or ()]
    with_shots = [counts for counts in all_counts if counts]
    if not len(with_shots) == len(all_counts) == len(circuits):
        raise NoShotsError(f"It has {len(with_shots)} results for {len(circuits)} circuits.")
    return [
        {
            "counts": {bits.replace(" ", ""): int(count) for bits, count in counts.items()},
            "shots": int(sum(counts.values())),
            "metadata": metadata,
            "job_id": job_id,
        }
        for counts, metadata in zip(all_counts, circuits, strict=True)
    ]


def can_fetch_jobs(provider: Any) -> bool:
    """Say whether a service or a backend can fetch a job that outlives this process."""
    is_local = getattr(provider, "is_local", False) is True
    return _fetch_method_of(provider) is not None and not is_local


def provider_of(*owners: Any) -> Any | None:
    """Return the first service of these samplers, sessions or backends that can fetch a job."""
    for owner in owners:
        for name in ("service", "provider"):
            provider = getattr(owner, name, None)
            if can_fetch_jobs(provider):
                return provider
    return None


def _fetch_method_of(provider: Any) -> Callable[[str], Any] | None:
    methods = (getattr(provider, name, None) for name in _FETCH_METHODS)
    return next(filter(callable, methods), None)


def _name_of(status: Any) -> str:
    # The runtime's statuses are strings, and Qiskit's are members of an enumeration.
    return getattr(status, "name", status)
