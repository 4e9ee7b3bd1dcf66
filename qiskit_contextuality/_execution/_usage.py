"""The QPU time that a run has used, as its service reports it."""

import logging

from ._clients import JobClient
from ._ledger import JobLedger, brief_retry
from ._retry import in_background
from ._state import RunState

logger = logging.getLogger(__name__)


def record_qpu_time(state: RunState, ledger: JobLedger, client: JobClient) -> None:
    """Ask for the usage of each job that has ended, failed ones too, and add it up. Never raise.

    The total is recorded only if every such job has its figure, since a part would pass for the
    whole. A resumed run asks again for those that are missing.
    """
    by_job = state.metadata.setdefault("qpu_seconds_by_job", {})
    live = set(ledger.live_jobs)
    ended = [job_id for job_id in {*state.job_ids, *ledger.jobs} if job_id not in live]

    def ask(job_id: str) -> float | None:
        retry = brief_retry()
        try:
            return client.qpu_seconds(ledger.find_by_id(job_id, retry, client.instance), retry)
        except Exception:
            logger.debug("The usage of job %s is not known.", job_id, exc_info=True)
            return None

    answers = {job_id: in_background(ask, job_id) for job_id in ended if job_id not in by_job}
    for job_id, answer in sorted(answers.items()):
        if (seconds := answer.result()) is not None:
            by_job[job_id] = seconds
    is_complete = bool(ended) and all(job_id in by_job for job_id in ended)
    if is_complete:
        state.metadata["qpu_seconds"] = sum(by_job.values())
    else:
        state.metadata.pop("qpu_seconds", None)
