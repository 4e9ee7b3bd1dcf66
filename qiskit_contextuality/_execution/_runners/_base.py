"""The interface of a place where circuits run."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2

from ...primitives._internal import choose_simulator, reuses_measured_qubits
from .._adapters._providers import capabilities_of, configured
from .._adapters._runtime import is_from_runtime
from .._adapters._samplers import seed_of
from .._clients import JobClient, LocalJobClient
from .._preparation import Preparation, longest_duration, plugin_of
from .._retry import RetryPolicy
from ._limits import DEFAULT_REPETITION_DELAY, JobLimits

# A device's range of delays comes in microseconds, so its ends are rounded.
_DELAY_TOLERANCE = 1e-12


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """The experiment's options that decide how circuits are sent. ``None`` leaves one to us."""

    dynamical_decoupling: bool | None
    twirling: bool | None
    scheduling: str | None
    max_circuits: int | None
    max_executions: int
    max_two_qubit_gates: int


class JobRequest(NamedTuple):
    """The circuits of one job as they are sent, the shots of each, and what they should cost."""

    circuits: list[QuantumCircuit]
    shots: int
    estimated_qpu_seconds: float


class CircuitRunner(ABC):
    """A place where circuits run.

    A planner asks it for limits and costs. The run has it :meth:`prepare` and :meth:`submit`
    circuits, and then finds, fetches and cancels the jobs through its :attr:`job_client`.

    A kind of place must write :meth:`accepts` and :meth:`_submit`. All else has a default.

    Args:
        backend: The backend to compile for, or ``None`` if any standard gates will do.
        sampler: The sampler that the circuits go through, if the kind has one.
        settings: The experiment's options.

    Attributes:
        backend: The same backend.
        capabilities: How its provider treats what it is sent.
        limits: How much a job may hold.
    """

    #: Whether this is :class:`.LevelSampler`, which takes the library's gates as they are.
    is_level_sampler = False
    #: Whether this is Qiskit's reference sampler, which measures only at the end.
    is_statevector_sampler = False
    #: Whether the sampler twirls gates or measurements.
    twirls = False

    def __init__(
        self, backend: BackendV2 | None, sampler: BaseSamplerV2 | None, settings: RunSettings
    ) -> None:
        self.backend: Any = backend
        self._sampler: Any = sampler
        self._settings = settings
        self.capabilities = capabilities_of(backend, self._run_options)
        self.limits = self._job_limits()
        self.job_client = LocalJobClient() if self.is_local else self._remote_job_client()

    @classmethod
    @abstractmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Say whether the user's backend and sampler are of this kind."""

    # What kind of place it is

    @property
    def is_remote(self) -> bool:
        """Whether the jobs go to a backend elsewhere, and may cost money."""
        return self.backend is not None and not self.capabilities.in_process

    @property
    def is_local(self) -> bool:
        """Whether the jobs surely run in this process, and cost nothing.

        A sampler that we know nothing of may be neither local nor remote.
        """
        return not self.is_remote

    @property
    def holds_state_in_memory(self) -> bool:
        """Whether the circuits' quantum state will surely be held in this computer's memory."""
        return self.is_local

    @property
    def runs_measurement_variants(self) -> bool:
        """Whether the backend's own measurements, such as ``measure_2``, will run. Aer has none."""
        return self.is_remote

    @property
    def name(self) -> str:
        """What a message calls it."""
        return self.backend.name

    @property
    def ran_on(self) -> str:
        """What the shots come from, in words that never pass a simulation off as hardware."""
        if not self.is_remote or self.capabilities.kind == "simulator":
            return f"{self.backend.name} (simulated)"
        if self.capabilities.kind == "device":
            return self.backend.name
        return f"{self.backend.name} (not known to be hardware or a simulator)"

    @property
    def seed(self) -> int | None:
        """The seed that the user gave to the sampler, or else to the simulator, if any."""
        seed = seed_of(self._sampler)
        if seed is None:
            seed = getattr(getattr(self.backend, "options", None), "seed_simulator", None)
        return seed if isinstance(seed, int) else None

    @property
    def translation_plugin(self) -> str | None:
        """The backend's own translation plugin, if parts of a circuit must be compiled with it."""
        # IBM's adds nothing to a part, and takes every qubit of it to start in |0⟩.
        return None if is_from_runtime(self.backend) else plugin_of(self.backend, "translation")

    @property
    def _run_options(self) -> dict[str, Any]:
        """What the sampler passes on to ``backend.run``."""
        return getattr(getattr(self._sampler, "options", None), "run_options", None) or {}

    def _remote_job_client(self) -> JobClient:
        return JobClient()

    # Limits

    def _job_limits(self) -> JobLimits:
        backends_max_circuits = getattr(self.backend, "max_circuits", None)
        return JobLimits(
            circuits=_least(self._settings.max_circuits, backends_max_circuits),
            executions=self._settings.max_executions,
            seconds=_least(self.capabilities.max_seconds, self._users_max_seconds),
            repetition_delay=self._repetition_delay(),
        )

    @property
    def _users_max_seconds(self) -> float | None:
        """The QPU time to which the user has limited each job, if any."""
        return None

    @property
    def _users_repetition_delay(self) -> float | None:
        """The wait between shots that the user has chosen, if any."""
        return self._run_options.get("rep_delay")

    def _repetition_delay(self) -> float:
        delay = self._users_repetition_delay
        if delay is None:
            return configured(self.backend, "default_rep_delay") or DEFAULT_REPETITION_DELAY
        shortest, longest = configured(self.backend, "rep_delay_range") or (0.0, math.inf)
        if not shortest - _DELAY_TOLERANCE <= delay <= longest + _DELAY_TOLERANCE:
            # The service takes such a job, and fails it after its wait in the queue.
            raise ValueError(
                f"{self.name} takes a rep_delay from {shortest:g} to {longest:g} s, "
                f"not {delay:g}. Change the sampler's option."
            )
        return delay

    @property
    def max_shots_per_circuit(self) -> int:
        """The most shots for one short circuit, such that a pair of them still fits in a job."""
        return self.max_shots_for(0.0)

    def max_shots_for(self, duration: float) -> int:
        """Return the same for a circuit that takes at most so many seconds."""
        # A pair still fits if a circuit turns out to take as long as the wait before it.
        shots_of_pair = self.limits.max_shots(max(duration, self.limits.repetition_delay))
        return max(int(_least(self.capabilities.max_shots, shots_of_pair // 2)), 1)

    def circuits_per_job(self, shots: int, together: int, duration: float = 0.0) -> int:
        """Return how many circuits fit in a job, if each takes at most so many seconds."""
        return self.limits.max_circuits(self.billed_shots(shots), together, duration)

    def needs_own_job(self, circuit: QuantumCircuit) -> bool:
        """Say whether the provider takes a circuit only if it is alone in its job."""
        isolates = self.capabilities.isolates_midway and not self.is_local
        return isolates and reuses_measured_qubits(circuit)

    # Cost

    def billed_shots(self, shots: int) -> int:
        """Return the shots that a circuit really gets when so many are asked for."""
        return shots

    def qpu_seconds(self, jobs: int, shots: int, duration: float) -> float:
        """Estimate the time that a device charges for so many shots of circuits this long."""
        return self.limits.qpu_seconds(jobs, shots, duration)

    def simulation_seconds(self, circuit: QuantumCircuit, shots: int, *, layers: int = 1) -> float:
        """Estimate the time to simulate a compiled circuit, or return NaN if it runs elsewhere.

        ``layers`` is the number of QAOA's layers that entangle, which is 0 for a control.
        """
        if not self.is_local:
            return math.nan
        return choose_simulator(self.backend, [circuit]).seconds(circuit, shots, layers)

    # Preparing and submitting

    @property
    def _wants_decoupling(self) -> bool:
        """Whether waiting qubits are to be decoupled. IBM's backends are by default."""
        if self._settings.dynamical_decoupling is None:
            return is_from_runtime(self.backend)
        return bool(self._settings.dynamical_decoupling)

    @property
    def _sampler_decouples(self) -> bool:
        """Whether the sampler inserts the pulses, so that we must not."""
        return False

    def _preparation(self) -> Preparation:
        return Preparation(
            self.backend,
            is_remote=self.is_remote,
            decouple=self._wants_decoupling and not self._sampler_decouples,
            # A device schedules by itself, but a simulator spares a qubit that has no delay.
            pad=not (self.is_remote or self._sampler_decouples),
            scheduling=self._settings.scheduling,
            max_two_qubit_gates=self._settings.max_two_qubit_gates,
        )

    def finish(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Do what is left to make compiled circuits legal on the backend, and check the result."""
        return circuits if self.backend is None else self._preparation().finish(circuits)

    def as_rehearsed(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Return circuits with every wait as a delay, and with the pulses that they would get."""
        decouple = self._wants_decoupling or self._sampler_decouples
        return self._preparation().with_waits(circuits, decouple=decouple)

    def prepare(
        self, circuits: list[QuantumCircuit], shots: int, together: int
    ) -> list[JobRequest]:
        """Finish circuits, and split them into jobs, with ``together`` in a row in the same job."""
        circuits = self.finish(circuits)
        duration = 0.0
        if self.backend is not None and math.isfinite(self.limits.seconds):
            duration = longest_duration(circuits, self.backend.target)
        size = self.circuits_per_job(shots, together, duration)
        if any(self.needs_own_job(circuit) for circuit in circuits):
            size = 1
        requests = []
        for start in range(0, len(circuits), size):
            of_job = circuits[start : start + size]
            seconds = self.qpu_seconds(1, len(of_job) * self.billed_shots(shots), duration)
            requests.append(JobRequest(of_job, shots, seconds))
        return requests

    def submit(
        self, request: JobRequest, entropy: list[int], tag: str | None, retry: RetryPolicy
    ) -> Any:
        """Submit one job, unless the run has been stopped, and return the provider's object.

        Args:
            request: The job.
            entropy: The numbers from which a simulation draws its seed.
            tag: The mark to find it by, if the job client can tag.
            retry: Says whether the run has been stopped.
        """
        retry.raise_if_stopped()
        seed = int(np.random.default_rng(entropy).integers(1, 2**31))
        return self._submit(request, seed, tag, retry)

    @abstractmethod
    def _submit(self, request: JobRequest, seed: int, tag: str | None, retry: RetryPolicy) -> Any:
        """Send the job, once. ``seed`` is for a simulator, and differs from job to job."""


def _least(*limits: float | None) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)
