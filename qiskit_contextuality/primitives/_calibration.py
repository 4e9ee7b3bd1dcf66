"""A device's calibration, cut down to the qubits that circuits use."""

from typing import Any

from qiskit.circuit import Delay, QuantumCircuit
from qiskit.providers import BackendV2, Options, QubitProperties
from qiskit.transpiler import InstructionProperties, Target

from ..transpiler._internal import active_qubits, restricted_target

_SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


def timed_part(target: Target, qubits: set[int]) -> Target:
    """Return a target on some qubits alone, in which every operation has a duration.

    An operation whose calibration lacks one gets the longest of its kind, and a reset without any
    gets that of a measurement.
    """
    part = restricted_target(target, qubits)
    for name in part.operation_names:
        untimed = [
            place
            for place, properties in part[name].items()
            if place is not None and getattr(properties, "duration", None) is None
        ]
        durations = known_durations(target, name) if untimed else []
        if not durations and name.startswith("reset"):
            durations = known_durations(target, "measure")
        for place in untimed if durations else ():
            error = getattr(part[name][place], "error", None)
            filled = InstructionProperties(max(durations), error)
            part.update_instruction_properties(name, place, filled)
    return part


def known_durations(target: Target, name: str) -> list[float]:
    """Return the seconds that an operation takes, at each place where the target tells."""
    durations = (getattr(each, "duration", None) for each in target.get(name, {}).values())
    return [duration for duration in durations if duration is not None]


def delay_steps(delay: Delay, target: Target) -> int | None:
    """Return a delay in the device's time steps, or ``None`` if that cannot be told."""
    seconds = delay_seconds(delay, target)
    return round(seconds / target.dt) if seconds is not None and target.dt else None


def delay_seconds(delay: Delay, target: Target) -> float | None:
    """Return a delay in seconds, or ``None`` if that cannot be told."""
    unit = target.dt if delay.unit == "dt" else _SECONDS_PER_UNIT.get(delay.unit)
    if not unit or not isinstance(delay.duration, int | float):
        return None
    return delay.duration * unit


def part_in_use(backend: BackendV2, circuits: list[QuantumCircuit]) -> BackendV2:
    """Return a backend with the calibration of the qubits in use, and of no other.

    The noise model of a whole device takes Aer about 10 s to build.
    """
    part = timed_part(backend.target, active_qubits(*circuits))
    if part.qubit_properties:
        part.qubit_properties = _with_coherence_times(part.qubit_properties)
    return _CalibratedBackend(part, backend.name)


def _with_coherence_times(qubits: list[QubitProperties | None]) -> list[QubitProperties | None]:
    """Give the device's shortest T1 or T2 to a qubit that lacks one.

    That qubit's calibration has failed, and a simulator would take it never to decay.
    """
    t1s = [getattr(qubit, "t1", None) for qubit in qubits]
    t2s = [getattr(qubit, "t2", None) for qubit in qubits]
    shortest_t1 = min(filter(None, t1s), default=None)
    shortest_t2 = min(filter(None, t2s), default=None)
    completed = []
    for qubit, t1, t2 in zip(qubits, t1s, t2s, strict=True):
        if t1 and t2:
            completed.append(qubit)
        else:
            frequency = getattr(qubit, "frequency", None)
            completed.append(QubitProperties(t1 or shortest_t1, t2 or shortest_t2, frequency))
    return completed


class _CalibratedBackend(BackendV2):
    """Carries a target to Aer, which builds noise models from backends only."""

    max_circuits = None

    def __init__(self, target: Target, name: str) -> None:
        super().__init__(name=name)
        self._target = target

    @property
    def target(self) -> Target:
        return self._target

    @classmethod
    def _default_options(cls) -> Options:
        return Options()

    def run(self, run_input: Any, **options: Any) -> Any:
        from qiskit_aer import AerSimulator
        from qiskit_aer.noise import NoiseModel

        # Older runtimes simulate a backend by running it, and later ones read its target.
        return AerSimulator(noise_model=NoiseModel.from_backend(self)).run(run_input, **options)
