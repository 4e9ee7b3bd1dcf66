"""The jobs of a run that is not under way in this process, such as one that was loaded."""

import logging
from typing import Any

from ._clients import client_for
from ._clients._remote import circuit_results
from ._errors import format_error
from ._ledger import attempt_to_cancel, brief_retry
from ._retry import RetryPolicy

logger = logging.getLogger(__name__)


def find_job(job_id: str, provider: Any) -> Any | None:
    """Return a provider's job, or else warn that it cannot be had."""
    try:
        return client_for(provider).find_by_id(job_id, brief_retry())
    except Exception as error:
        logger.warning("Job %s cannot be fetched (%s).", job_id, format_error(error))
        return None


def fetch_results(job_id: str, provider: Any) -> list[dict[str, Any]]:
    """Return the results of a finished job's circuits, or else warn that they are missing."""
    try:
        if provider is None:
            raise LookupError("give load() the provider that ran it")
        client = client_for(provider)
        retry = RetryPolicy(None, winding_up=True)
        job = client.find_by_id(job_id, retry)
        if (status := client.status(job, retry)) != "DONE":
            raise LookupError(f"its status is {status}")
        result = client.result(job, retry)
        return circuit_results(result, job_id, [pub.metadata["circuit_metadata"] for pub in result])
    except Exception as error:
        logger.warning("The shots of job %s are missing (%s).", job_id, format_error(error))
        return []


def cancel_job(job_id: str, provider: Any) -> bool:
    """Cancel a job, and say whether that worked. If not, a warning names it."""
    with attempt_to_cancel(job_id) as retry:
        if provider is None:
            raise LookupError("this data has no provider, so cancel it at yours")
        client = client_for(provider)
        client.cancel(client.find_by_id(job_id, retry), retry)
        return True
    return False
