"""Delays and decoupling pulses, on the qubits in use and on no other."""

import math
from functools import cache

from qiskit.circuit import Delay, QuantumCircuit
from qiskit.circuit.library import RZGate, XGate
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import (
    ALAPScheduleAnalysis,
    ASAPScheduleAnalysis,
    PadDelay,
    PadDynamicalDecoupling,
)

from ..primitives._internal import delay_steps, known_durations, timed_part
from ..transpiler._internal import active_qubits

SCHEDULERS = {"alap": ALAPScheduleAnalysis, "asap": ASAPScheduleAnalysis}


def can_schedule(target: Target) -> bool:
    """Say whether a target has the delays and durations that scheduling needs."""
    timed = "measure" in target and any(
        getattr(p, "duration", None) for p in target["measure"].values()
    )
    return timed and "delay" in target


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


def legal_delay(steps: int, target: Target) -> int:
    """Round a delay down to the device's grid, and to nothing if no pulse is that short."""
    steps -= steps % math.lcm(target.granularity, target.pulse_alignment, target.acquire_alignment)
    return steps if steps >= target.min_length else 0


def with_legal_delays(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """Shorten or drop the delays that a device may refuse. It fills the gaps by itself."""
    legal = None
    for index, each in reversed(list(enumerate(circuit.data))):
        steps = delay_steps(each.operation, target) if each.name == "delay" else None
        if steps is not None and not 0 < steps == legal_delay(steps, target):
            legal = circuit.copy() if legal is None else legal
            if rounded := legal_delay(steps, target):
                legal.data[index] = each.replace(operation=Delay(rounded))
            else:
                del legal.data[index]
    return circuit if legal is None else legal


def longest_duration(circuits: list[QuantumCircuit], target: Target) -> float:
    """Return the seconds that the longest circuit takes, as far as the target tells."""

    @cache
    def length(name: str, qubits: tuple[int, ...]) -> float:
        known = getattr(target.get(name, {}).get(qubits), "duration", None)
        return max(known_durations(target, name), default=0.0) if known is None else known

    longest = 0.0
    for circuit in circuits:
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        clock = [0.0] * circuit.num_qubits
        for each in circuit.data:
            qubits = tuple(index[qubit] for qubit in each.qubits)
            end = max((clock[qubit] for qubit in qubits), default=0.0)
            if each.name == "delay":
                end += (delay_steps(each.operation, target) or 0) * (target.dt or 0)
            else:
                end += length(each.name, qubits)
            for qubit in qubits:
                clock[qubit] = end
        longest = max(longest, *clock)
    return longest
