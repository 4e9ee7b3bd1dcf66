"""Waits as delays on the device's time grid, and the time that a circuit takes."""

import math
from functools import cache

from qiskit.circuit import Delay, QuantumCircuit
from qiskit.transpiler import Target

from ...primitives._internal import delay_steps, known_durations, timed_part, with_instructions
from ...transpiler._internal import active_qubits
from ._decoupling import Decoupler
from ._scheduling import Scheduler


def can_schedule(target: Target) -> bool:
    """Say whether a target has the delays and durations that scheduling needs."""
    return "delay" in target and any(known_durations(target, "measure"))


def scheduled(
    circuits: list[QuantumCircuit], target: Target, *, decouple: bool, method: str = "alap"
) -> list[QuantumCircuit]:
    """Fill the waits of the qubits in use with delays, and with decoupling pulses if asked."""
    target = timed_part(target, active_qubits(*circuits))
    scheduler = Scheduler(target, method)
    circuits = [scheduler.pad(circuit) for circuit in circuits]
    if decouple:
        decoupler = Decoupler(target)
        circuits = [decoupler.decouple(circuit) for circuit in circuits]
    return circuits


def legal_delay(steps: int, target: Target) -> int:
    """Round a delay down to the device's grid, and to nothing if no pulse is that short."""
    steps -= steps % math.lcm(target.granularity, target.pulse_alignment, target.acquire_alignment)
    return steps if steps >= target.min_length else 0


def with_legal_delays(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """Shorten or drop the delays that a device may refuse. It fills the gaps by itself."""
    instructions = []
    for instruction in circuit.data:
        steps = delay_steps(instruction.operation, target) if instruction.name == "delay" else None
        if steps is None:
            instructions.append(instruction)
            continue
        legal_steps = legal_delay(steps, target)
        if legal_steps == steps > 0:
            instructions.append(instruction)
        elif legal_steps > 0:
            instructions.append(instruction.replace(operation=Delay(legal_steps)))
    return with_instructions(circuit, instructions)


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
