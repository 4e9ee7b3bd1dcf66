"""The jobs of a simulator on this computer."""

from contextlib import suppress
from typing import Any

from .._retry import RetryPolicy
from ._remote import JobClient


class LocalJobClient(JobClient):
    """Handles jobs that cost nothing, cannot be cut off by a network, and end with the process."""

    def result(self, job: Any, retry: RetryPolicy) -> Any:
        """Wait for the simulation, however long it takes."""
        return retry.wait_for(job.result)

    def cancel(self, job: Any, retry: RetryPolicy) -> None:
        """Ask the simulation to stop. One that cannot is left to end by itself."""
        with suppress(Exception):
            job.cancel()
