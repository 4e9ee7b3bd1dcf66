"""What is done to one job: find it, follow it, read its counts and cancel it."""

import copy
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from qiskit.result import Result

from ._patience import FEW_ATTEMPTS, Patience, StoppedError, told
from ._samplers import from_ibm_runtime

logger = logging.getLogger(__name__)

SECONDS_TO_ANSWER = 15
_FAILED = ("ERROR", "CANCELLED")
ENDED = ("DONE", *_FAILED)


class EmptyResultError(Exception):
    """A job has ended, and the shots of its circuits are not in its result."""


class Service:
    """The provider that keeps jobs beyond this process.

    Args:
        provider: Has ``job(id)``, as IBM's service has, or ``retrieve_job(id)``.
        mock: Whether the jobs are those of a mock device, which IBM lists only on request.
    """

    def __init__(self, provider: Any, *, mock: bool = False) -> None:
        self._provider, self._mock = provider, mock

    def by_id(self, job_id: str, patience: Patience) -> Any:
        """Return a job, fresh from the service."""
        fetch = getattr(self._provider, "job", None) or self._provider.retrieve_job
        return patience.insist(partial(fetch, job_id), f"fetch job {job_id}")

    def by_tag(self, tag: str, patience: Patience) -> list[Any]:
        """Return the jobs with a tag, oldest first. A new job may take a moment to be listed."""
        mocks = {"include_mocks": True} if self._mock else {}
        look = partial(self._provider.jobs, job_tags=[tag], **mocks)
        for attempt in range(FEW_ATTEMPTS):
            if attempt:
                patience.pause(attempt)
            if found := patience.insist(look, f"look for the job tagged {tag}"):
                return found[::-1]
        return []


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
            if getattr(status, "name", status) in _FAILED:
                return error
            raise

    outcome = patience.insist(download, f"get the result of job {job.job_id()}")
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
