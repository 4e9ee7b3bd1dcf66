"""Another provider's backend, through ``backend.run``."""

from typing import Any

from qiskit.primitives import BackendSamplerV2, BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from ...transpiler._internal import is_simulator
from .._clients import JobClient, can_fetch_jobs, provider_of
from .._retry import RetryPolicy
from ._base import CircuitRunner, JobRequest, RunSettings

# The value of ``meas_level`` for bits. Level 1 gives IQ points, and level 0 raw signals.
_CLASSIFIED = 2


class ProviderRunner(CircuitRunner):
    """Submits as ``BackendSamplerV2`` would, but keeps the backend's own job.

    That sampler hides it behind a job of its own, whose id the provider does not know.
    """

    def __init__(
        self, backend: BackendV2 | None, sampler: BackendSamplerV2 | None, settings: RunSettings
    ) -> None:
        super().__init__(backend if sampler is None else sampler.backend, sampler, settings)
        if self._run_options.get("meas_level", _CLASSIFIED) != _CLASSIFIED:
            raise ValueError(
                "The sampler's meas_level asks for IQ points or raw signals, and the analysis "
                "needs bits. Leave meas_level out of its run_options."
            )

    @classmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Accept a backend that has no sampler of its own, or ``BackendSamplerV2`` itself."""
        if sampler is None:
            return not isinstance(backend, AerSimulator)
        # A subclass may do more than call the backend.
        return type(sampler) is BackendSamplerV2

    def _remote_job_client(self) -> JobClient:
        if can_fetch_jobs(self.backend):
            return JobClient(self.backend)
        return JobClient(provider_of(self.backend))

    def _submit(self, request: JobRequest, seed: int, tag: str | None, retry: RetryPolicy) -> Any:
        options = self._run_options | {"shots": request.shots}
        if self.is_local and self._takes_seed():
            options["seed_simulator"] = seed
        first = request.circuits[0]
        # IonQ takes a list, even of one, for a job of many circuits.
        return self.backend.run(first if self.needs_own_job(first) else request.circuits, **options)

    def _takes_seed(self) -> bool:
        """Say whether ``backend.run`` takes ``seed_simulator``. Some fail on an unknown option."""
        backend = self.backend
        wraps_aer = is_simulator(getattr(backend, "simulator", None))
        return is_simulator(backend) or wraps_aer or hasattr(backend.options, "seed_simulator")
