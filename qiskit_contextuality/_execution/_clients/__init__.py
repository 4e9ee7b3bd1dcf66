"""What is done to a job once it exists: find it, follow it, read its counts and cancel it."""

from typing import Any

from .._adapters._runtime import is_from_runtime
from ._ibm import IBMJobClient
from ._local import LocalJobClient
from ._remote import ENDED, JobClient, NoShotsError, can_fetch_jobs, provider_of

__all__ = [
    "ENDED",
    "IBMJobClient",
    "JobClient",
    "LocalJobClient",
    "NoShotsError",
    "can_fetch_jobs",
    "client_for",
    "provider_of",
]


def client_for(provider: Any) -> JobClient:
    """Return the client for the jobs of a service or a backend, where no run is under way."""
    return IBMJobClient(provider) if is_from_runtime(provider) else JobClient(provider)
