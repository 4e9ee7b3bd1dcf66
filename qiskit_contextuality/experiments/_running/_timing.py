"""Delays and decoupling pulses, on the qubits in use and on no other."""

import math

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import RZGate, XGate
from qiskit.transpiler import InstructionProperties, PassManager, Target
from qiskit.transpiler.passes import (
    ALAPScheduleAnalysis,
    ASAPScheduleAnalysis,
    PadDelay,
    PadDynamicalDecoupling,
)

from ...transpiler._internal import active_qubits, restricted_target

SCHEDULERS = {"alap": ALAPScheduleAnalysis, "asap": ASAPScheduleAnalysis}


def can_schedule(target: Target) -> bool:
    """Say whether a target has the delays and durations that scheduling needs."""
    timed = "measure" in target and any(
        getattr(p, "duration", None) for p in target["measure"].values()
    )
    return timed and "delay" in target


def timed_part(target: Target, qubits: set[int]) -> Target:
    """Return a target on some qubits alone, since a qubit is padded only where it has a delay.

    An operation whose calibration lacks a duration gets the longest of its kind.
    """
    part = restricted_target(target, qubits)
    for name in part.operation_names:
        known = [getattr(each, "duration", None) for each in target[name].values()]
        if durations := [each for each in known if each is not None]:
            for place, properties in list(part[name].items()):
                if place is not None and getattr(properties, "duration", None) is None:
                    error = getattr(properties, "error", None)
                    filled = InstructionProperties(max(durations), error)
                    part.update_instruction_properties(name, place, filled)
    return part


def scheduled(
    circuits: list[QuantumCircuit], target: Target, *, decouple: bool, method: str = "alap"
) -> list[QuantumCircuit]:
    """Fill the waits of the qubits in use with delays, without which a simulator spares them."""
    qubits = active_qubits(*circuits)
    target = timed_part(target, qubits)
    padding = PadDelay(target=target)
    if decouple:
        # XpXm: the second pulse turns the other way, so that their errors cancel.
        sequence, spacing = [XGate(), RZGate(math.pi), XGate(), RZGate(-math.pi)], [1, 2, 0, 0, 1]
        if "rz" not in target:
            sequence, spacing = [XGate(), XGate()], [1, 2, 1]
        padding = PadDynamicalDecoupling(
            target=target,
            dd_sequence=sequence,
            spacing=[quarters / 4 for quarters in spacing],
            qubits=sorted(qubits),
            pulse_alignment=target.pulse_alignment,
        )
    passes = PassManager([SCHEDULERS[method](target=target), padding])
    return [passes.run(circuit) for circuit in circuits]
