"""The durations of a device."""

from qiskit.circuit import Delay, QuantumCircuit, Qubit
from qiskit.transpiler import InstructionProperties, Target

from ..transpiler._internal import restricted_target

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


def timed_part(target: Target, qubits: set[int]) -> Target:
    """Return a target on some qubits alone, since a qubit is padded only where it has a delay.

    An operation whose calibration lacks a duration gets the longest of its kind, and a reset
    without any that of a measurement.
    """
    part = restricted_target(target, qubits)
    for name in part.operation_names:
        stand_in = known_durations(target, "measure") if name.startswith("reset") else []
        if durations := known_durations(target, name) or stand_in:
            for place, properties in list(part[name].items()):
                if place is not None and getattr(properties, "duration", None) is None:
                    error = getattr(properties, "error", None)
                    filled = InstructionProperties(max(durations), error)
                    part.update_instruction_properties(name, place, filled)
    return part


def known_durations(target: Target, name: str) -> list[float]:
    known = (getattr(each, "duration", None) for each in target.get(name, {}).values())
    return [each for each in known if each is not None]


def delay_steps(delay: Delay, target: Target) -> int | None:
    """Return a delay in the device's time steps, or ``None`` if that cannot be told."""
    if not isinstance(delay.duration, int | float) or not target.dt:
        return None
    return round(delay.duration * (1 if delay.unit == "dt" else _SECONDS[delay.unit] / target.dt))


def reuses_measured_qubits(circuit: QuantumCircuit) -> bool:
    """Say whether a circuit resets a qubit, or goes on with one that it has measured."""
    measured: set[Qubit] = set()
    for each in circuit.data:
        if each.name in ("barrier", "delay"):
            continue
        if each.name.startswith("reset") or measured.intersection(each.qubits):
            return True
        if each.clbits:
            measured.update(each.qubits)
    return False
