"""A plain Sampler V2: Aer's, Qiskit's, our own, or one that we know nothing of."""

from typing import Any

import numpy as np
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler

from ...primitives import LevelSampler
from ...primitives._internal import without_idle_qubits
from ...transpiler._internal import is_ideal_simulator
from .._adapters._samplers import aer_sampler_with_seed, backend_of
from .._clients import JobClient, provider_of
from .._retry import RetryPolicy
from ._base import CircuitRunner, JobRequest, RunSettings


class SamplerRunner(CircuitRunner):
    """Calls ``sampler.run``, with circuits for the sampler's own backend if it has one."""

    def __init__(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, settings: RunSettings
    ) -> None:
        sampler = _sampler_for_aer(backend) if sampler is None else sampler
        self.is_statevector_sampler = isinstance(sampler, StatevectorSampler)
        self._is_known_simulator = isinstance(sampler, AerSampler | StatevectorSampler)
        super().__init__(self._backend_to_compile_for(backend, sampler), sampler, settings)

    @classmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Accept any sampler, and an ``AerSimulator``, which gets Aer's."""
        return sampler is not None or isinstance(backend, AerSimulator)

    @staticmethod
    def _backend_to_compile_for(
        given: BackendV2 | None, sampler: BaseSamplerV2
    ) -> BackendV2 | None:
        own = backend_of(sampler)
        # Aer's sampler always has a simulator, which stands for no device unless it has couplings.
        if isinstance(sampler, AerSampler) and own is not None and own.coupling_map is None:
            return given or own
        return own or given

    @property
    def is_remote(self) -> bool:
        """Whether the jobs go to a backend elsewhere. A simulator only compiles for one."""
        return super().is_remote and not self._is_known_simulator

    @property
    def is_local(self) -> bool:
        """Whether the jobs surely run in this process. An unknown sampler's may not."""
        calls_its_backend = isinstance(self._sampler, BackendSamplerV2)
        return self._is_known_simulator or (calls_its_backend and not self.is_remote)

    @property
    def name(self) -> str:
        """What a message calls it."""
        if self.backend is None or self.is_statevector_sampler:
            return type(self._sampler).__name__
        return self.backend.name

    @property
    def ran_on(self) -> str:
        """What the shots come from: the backend only if the sampler says that it is its own."""
        if self.backend is not None and backend_of(self._sampler) is self.backend:
            return super().ran_on
        simulated = " (simulated)" if self._is_known_simulator else ""
        compiled = f", compiled for {self.backend.name}" if self.backend else ""
        return f"{type(self._sampler).__name__}{simulated}{compiled}"

    def _remote_job_client(self) -> JobClient:
        return JobClient(provider_of(self._sampler, self.backend))

    def _submit(self, request: JobRequest, seed: int, tag: str | None, retry: RetryPolicy) -> Any:
        circuits = request.circuits
        if self.is_statevector_sampler:
            circuits = [without_idle_qubits(circuit) for circuit in circuits]
        return self._with_seed(seed).run(circuits, shots=request.shots)

    def _with_seed(self, seed: int) -> BaseSamplerV2:
        """Return a new sampler with the job's seed, if its class is one that we can construct.

        With one seed for all jobs, a round's fresh shots would repeat those of an earlier one.
        """
        sampler_class = type(self._sampler)
        if sampler_class is LevelSampler:
            return LevelSampler(seed=seed)
        if sampler_class is StatevectorSampler:
            # An integer would restart the same random numbers in every circuit.
            return StatevectorSampler(seed=np.random.default_rng(seed))
        if sampler_class is AerSampler:
            return aer_sampler_with_seed(self._sampler, seed)
        return self._sampler


class LevelSamplerRunner(SamplerRunner):
    """Runs a search's circuits, uncompiled, on :class:`.LevelSampler`."""

    is_level_sampler = True

    def __init__(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, settings: RunSettings
    ) -> None:
        super().__init__(None, sampler, settings)

    @classmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Accept that sampler, whatever the backend."""
        return isinstance(sampler, LevelSampler)

    @property
    def is_local(self) -> bool:
        """It runs in this process."""
        return True

    @property
    def holds_state_in_memory(self) -> bool:
        """It holds an amplitude for each level or assignment, and has limits of its own."""
        return False

    @property
    def ran_on(self) -> str:
        """What the shots come from."""
        return "LevelSampler, a classical simulation that enumerates"


def _sampler_for_aer(simulator: Any) -> AerSampler:
    options = None
    if is_ideal_simulator(simulator):
        # Our gates would fuse into dense blocks, which Aer applies at half the speed.
        options = {"run_options": {"fusion_max_qubit": simulator.options.fusion_max_qubit or 1}}
    return AerSampler.from_backend(simulator, options=options)
