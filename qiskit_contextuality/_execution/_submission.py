"""From circuits to jobs: the choice of sampler, the checks before paying, and the job limits."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2, Options
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler

from ..primitives import LevelSampler
from ..primitives._internal import (
    FrameSampler,
    part_in_use,
    rehearse,
    reuses_measured_qubits,
    simulation_seconds,
    timed_part,
    without_idle_qubits,
)
from ..transpiler._internal import active_qubits, checked_backend, is_ideal_simulator, is_simulator
from ._limits import JOB_OVERHEAD, JobLimits, check_angles, check_delays, check_operations
from ._providers import configured, habits_of, takes_seed
from ._samplers import (
    backend_of,
    check_session_is_open,
    executed_shots,
    fetcher_of,
    from_ibm_runtime,
    instance_of,
    max_seconds_of,
    on_stand_in,
    provider_of,
    rep_delay_of,
    reseeded,
    run_on_backend,
    run_on_service,
    run_options_of,
    twirls,
    with_own_options,
)
from ._service import Service
from ._stages import OwnStages, plugin_of
from ._timing import can_schedule, longest_duration, scheduled, with_legal_delays

# IBM's guide to workload usage has this between shots.
_REPETITION_DELAY = 250e-6
# The local runtime sampler loads the noise of a whole device again for every circuit.
_LARGE_DEVICE = 30
_MARKS = {
    "device": "",
    "simulator": " (simulated)",
    None: " (not known to be hardware or a simulator)",
}


class CircuitRunner:
    """Submits circuits through the user's sampler, or through the right one for the backend.

    Attributes:
        backend: The backend to compile for, or ``None`` if any standard gates will do.
        sampler: The sampler, or ``None`` for a rehearsal, which builds one for each job.
        service: Where the jobs can be fetched again, if anywhere.
        habits: How the backend's provider treats what it is sent.
        on_hardware: Whether the jobs may leave this computer, and cost money.
    """

    def __init__(
        self,
        backend: BackendV2 | None,
        sampler: BaseSamplerV2 | None,
        options: Options,
        scheduling: str | None = None,
    ) -> None:
        if sampler is not None and not isinstance(sampler, BaseSamplerV2):
            raise TypeError(f"sampler must be a BaseSamplerV2, not {sampler!r}.")
        if checked_backend(backend) is None and sampler is None:
            raise ValueError("There is nowhere to run. Give a backend, a sampler or both.")
        own = None if sampler is None else backend_of(sampler)
        # Aer's sampler always has a simulator, which stands for no device unless it has couplings.
        if isinstance(sampler, AerSampler) and own is not None and own.coupling_map is None:
            own = backend or own
        self.is_level_sampler = isinstance(sampler, LevelSampler)
        self.backend: Any = None if self.is_level_sampler else own or backend
        self.capabilities = habits_of(self.backend, run_options_of(sampler))
        simulated = self.capabilities.in_process or isinstance(
            sampler, AerSampler | StatevectorSampler
        )
        self.is_remote = self.backend is not None and not simulated
        self._options, self._scheduling = options, scheduling
        self.sampler: Any = self._default_sampler() if sampler is None else sampler
        self._through_runtime = from_ibm_runtime(self.sampler)
        self._decouples = options.dynamical_decoupling
        if self._decouples is None and sampler is None:
            self._decouples = from_ibm_runtime(self.backend)
        self._runtime_decouples = False
        if self._through_runtime:
            self._set_runtime_options()
        self.service = None if self.is_local else self._service()
        self._limits = self._job_limits()

    def _service(self) -> Service | None:
        # Any other sampler hides the backend's jobs behind one of its own.
        if type(self.sampler) is BackendSamplerV2 and fetcher_of(self.backend):
            return Service(self.backend)
        provider = provider_of(self.sampler, getattr(self.sampler, "mode", None), self.backend)
        if provider is None:
            return None
        return Service(provider, instance_of(self.backend), mock=self._is_mock)

    def _job_limits(self) -> JobLimits:
        delay, allowed = rep_delay_of(self.sampler), configured(self.backend, "rep_delay_range")
        if delay is None:
            delay = configured(self.backend, "default_rep_delay") or _REPETITION_DELAY
        elif allowed and not allowed[0] - 1e-12 <= delay <= allowed[1] + 1e-12:
            # The service takes such a job, and fails it after its wait in the queue.
            raise ValueError(
                f"{self.backend.name} takes a rep_delay from {allowed[0]:g} to {allowed[1]:g} s, "
                f"not {delay:g}. Change the sampler's option."
            )
        circuits = (self._options.max_circuits, getattr(self.backend, "max_circuits", None))
        seconds = (self.capabilities.max_seconds, max_seconds_of(self.sampler))
        return JobLimits(_least(circuits), self._options.max_executions, _least(seconds), delay)

    def _default_sampler(self) -> BaseSamplerV2 | None:
        if isinstance(self.backend, AerSimulator):
            # Our gates fuse into dense blocks that Aer applies at half the speed.
            fusion = {"fusion_max_qubit": self.backend.options.fusion_max_qubit or 1}
            options = {"run_options": fusion} if is_ideal_simulator(self.backend) else None
            return AerSampler.from_backend(self.backend, options=options)
        if self.is_remote and from_ibm_runtime(self.backend):
            from qiskit_ibm_runtime import SamplerV2

            return SamplerV2(mode=self.backend)
        if not is_simulator(self.backend) or is_ideal_simulator(self.backend):
            return BackendSamplerV2(backend=self.backend)
        return None

    def _set_runtime_options(self) -> None:
        self.sampler = with_own_options(self.sampler)
        twirling = self.sampler.options.twirling
        decoupling = self.sampler.options.dynamical_decoupling
        if self._options.twirling is not None:
            twirling.enable_gates = twirling.enable_measure = self._options.twirling
        if decoupling.enable is True:
            decoupling.enable = self._decouples is None or bool(self._decouples)
        elif self._decouples and twirls(self.sampler):
            # Twirling would merge our pulses into its own gates, so they must be added after it.
            decoupling.enable, decoupling.sequence_type = True, "XpXm"
        self._runtime_decouples = decoupling.enable is True
        if self._runtime_decouples:
            # A qubit that is not in use never leaves its initial state.
            self._decouples, decoupling.skip_reset_qubits = False, True

    @property
    def ran_on(self) -> str:
        """What the shots come from, in words that never pass a simulation off as hardware."""
        if self.is_level_sampler:
            return "LevelSampler, a classical simulation that enumerates"
        if self.sampler is None or (self.backend and backend_of(self.sampler) is self.backend):
            if self._is_mock:
                return f"{self.backend.name} (a mock device, whose data is random)"
            kind = self.capabilities.kind if self.is_remote else "simulator"
            return f"{self.backend.name}{_MARKS[kind]}"
        simulated = isinstance(self.sampler, AerSampler | StatevectorSampler)
        compiled = f", compiled for {self.backend.name}" if self.backend else ""
        return type(self.sampler).__name__ + (" (simulated)" if simulated else "") + compiled

    @property
    def holds_state_in_memory(self) -> bool:
        """Whether the state will be held in this computer's memory. An unknown sampler may not."""
        known = isinstance(self.sampler, AerSampler | BackendSamplerV2 | StatevectorSampler | None)
        return not self.is_remote and (known or self._through_runtime)

    @property
    def is_local(self) -> bool:
        """Whether the jobs surely run in this process, and cost nothing."""
        return self.is_level_sampler or self.holds_state_in_memory

    @property
    def can_tag(self) -> bool:
        """Whether a job can be given a tag, and be found by it."""
        return self._through_runtime and self.service is not None

    @property
    def runs_measurement_variants(self) -> bool:
        """Whether the backend's own kinds of measurement will run, which simulators lack."""
        return self.is_remote or self.sampler is None

    @property
    def _is_mock(self) -> bool:
        return self.is_remote and getattr(self.backend, "is_mock", False) is True

    @property
    def max_shots_per_circuit(self) -> int:
        """The most shots for one circuit, such that a pair of them still fits in a job."""
        return self.max_shots_for(0.0)

    def max_shots_for(self, duration: float) -> int:
        """Return the most shots for a circuit that takes at most so many seconds."""
        # A pair still fits if it turns out to take as long again as its waits.
        pair = self._limits.shots(max(duration, self._limits.delay))
        return max(min(self.capabilities.max_shots or pair, pair // 2), 1)

    def billed_shots(self, shots: int) -> int:
        """Return the shots that the sampler executes when asked for so many."""
        return executed_shots(self.sampler, shots)

    def circuits_per_job(self, shots: int, together: int, duration: float = 0.0) -> int:
        """Return how many circuits fit in a job, if each takes at most so many seconds."""
        return self._limits.size(self.billed_shots(shots), together, duration)

    def needs_own_job(self, circuit: QuantumCircuit) -> bool:
        """Say whether a circuit must have a job of its own."""
        alone = self.capabilities.isolates_midway and not self.is_local
        return alone and reuses_measured_qubits(circuit)

    @property
    def name(self) -> str:
        """The name of the backend, or else of the sampler."""
        exact = isinstance(self.sampler, StatevectorSampler)
        return type(self.sampler).__name__ if exact or not self.backend else self.backend.name

    @property
    def is_statevector_sampler(self) -> bool:
        """Whether this is Qiskit's reference sampler."""
        return isinstance(self.sampler, StatevectorSampler)

    @property
    def twirls(self) -> bool:
        """Whether the sampler twirls gates or measurements."""
        return twirls(self.sampler)

    @property
    def translation_plugin(self) -> str | None:
        """The backend's own translation plugin, if parts of circuits must be compiled with it."""
        return None if from_ibm_runtime(self.backend) else plugin_of(self.backend, "translation")

    def simulation_seconds(self, circuit: QuantumCircuit, shots: int, *, layers: int = 1) -> float:
        """Estimate the time to simulate a circuit."""
        return simulation_seconds(self, circuit, shots, layers=layers)

    def qpu_seconds(self, jobs: int, shots: int, duration: float) -> float:
        """Estimate the time that a device charges for circuits of this duration."""
        return jobs * JOB_OVERHEAD + shots * (self._limits.delay + duration)

    def finish(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Do what is left to make compiled circuits legal on the backend, and check the result.

        Every circuit passes through here before it is sent. It gets the backend's own stages, and
        any decoupling and delays that the sampler will not add.
        """
        if self.backend is None:
            return circuits
        # Aer builds its target anew each time that it is asked.
        target, name = self.backend.target, self.backend.name
        stages = OwnStages(self.backend, target)
        circuits = stages.translated(circuits)
        # A device schedules by itself, but a simulator spares a qubit that has no delay.
        padded = self._scheduling or not (self.is_remote or self._runtime_decouples)
        if (self._decouples or padded) and can_schedule(target):
            decouple, method = bool(self._decouples), self._scheduling or "alap"
            circuits = scheduled(circuits, target, decouple=decouple, method=method)
        # Refuse what the service would, which local simulation lets through.
        json.dumps([circuit.metadata for circuit in circuits], allow_nan=False)
        if is_ideal_simulator(self.backend):
            return stages.scheduled(circuits)
        for circuit in circuits:
            # Checked first, since IQM's last stage moves states to resonators outside the target.
            check_operations(circuit, target, name, self._options.max_two_qubit_gates)
        if self.is_remote:
            circuits = [with_legal_delays(circuit, target) for circuit in circuits]
        circuits = stages.scheduled(circuits)
        for circuit in circuits:
            check_angles(circuit, target, name, ibm=from_ibm_runtime(self.backend))
            if self.is_remote:
                check_delays(circuit, target, name)
        return circuits

    def as_rehearsed(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Return circuits with every wait as a delay, and with the pulses that they would get."""
        target = self.backend.target
        if not can_schedule(target):
            return circuits
        return scheduled(circuits, target, decouple=bool(self._decouples))

    def prepare(
        self, circuits: list[QuantumCircuit], shots: int, together: int
    ) -> list[list[QuantumCircuit]]:
        """Finish circuits, and split them into jobs."""
        circuits = self.finish(circuits)
        timed = self.backend is not None and math.isfinite(self._limits.seconds)
        duration = longest_duration(circuits, self.backend.target) if timed else 0.0
        size = self.circuits_per_job(shots, together, duration)
        if any(map(self.needs_own_job, circuits)):
            size = 1
        return [circuits[start : start + size] for start in range(0, len(circuits), size)]

    def submit(
        self,
        circuits: list[QuantumCircuit],
        shots: int,
        entropy: list[int],
        tag: str | None,
        last_check: Callable[[], None],
    ) -> Any:
        """Submit one job, and call ``last_check`` as late as possible before it leaves.

        A simulation draws its seed from ``entropy``.
        """
        sampler = self.sampler
        check_session_is_open(sampler)
        if tag is not None:
            target = None
            if self._runtime_decouples:
                target = timed_part(self.backend.target, active_qubits(*circuits))
            return run_on_service(
                sampler, circuits, shots, tag=tag, target=target, last_check=last_check
            )
        last_check()
        seed = int(np.random.default_rng(entropy).integers(1, 2**31))
        if sampler is None and FrameSampler.suits(circuits):
            calibration = timed_part(self.backend.target, active_qubits(*circuits))
            return FrameSampler(calibration, seed).run(circuits, shots=shots)
        if sampler is None:
            return rehearse(self.backend, circuits, shots, seed)
        if type(sampler) is BackendSamplerV2:
            # IonQ takes a list of one for a job of many circuits.
            sent = circuits[0] if self.needs_own_job(circuits[0]) else circuits
            seeded = not self.is_remote and takes_seed(self.backend)
            return run_on_backend(sampler, sent, shots, seed if seeded else None)
        fake = is_simulator(self.backend) and from_ibm_runtime(self.backend)
        if self._through_runtime and fake and self.backend.num_qubits > _LARGE_DEVICE:
            sampler = on_stand_in(sampler, part_in_use(self.backend, circuits))
        if isinstance(sampler, StatevectorSampler):
            circuits = [without_idle_qubits(circuit) for circuit in circuits]
        return (sampler if self.is_remote else reseeded(sampler, seed)).run(circuits, shots=shots)


runner_for = CircuitRunner


def _least(limits: tuple[float | None, ...]) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)
