"""Dynamical decoupling: two X pulses in each wait, which undo a slow drift of the qubit's phase.

A wait of length T, with pulses of length t and τ = (T − 2t) / 4, becomes::

    delay τ,  X,  delay 2τ,  RZ(π) X RZ(−π),  delay τ

This is the sequence XpXm. The second pulse turns the other way, so that the pulses' errors cancel.
Qiskit's ``PadDynamicalDecoupling`` places the same pulses, but takes longer for a round's circuits
than rehearsing them does. A test compares the two.
"""

import math

from qiskit.circuit import CircuitInstruction, Delay, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import RZGate, XGate
from qiskit.transpiler import Target

from ...primitives._internal import delay_steps, with_instructions


class Decoupler:
    """Puts pulses into the delays of scheduled circuits on a target's qubits."""

    def __init__(self, target: Target) -> None:
        self._target = target
        # The circuits of a round have mostly the same waits, so each is worked out once.
        self._sequences: dict[tuple[Qubit, float], list[CircuitInstruction]] = {}

    def decouple(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return a copy of a circuit, with pulses in every wait in which a qubit holds a state.

        A qubit holds none before its first operation, after a reset, or after its last operation.
        """
        instructions = list(circuit.data)
        # The positions of each qubit's delays since its last operation, if it holds a state.
        open_waits: dict[Qubit, list[int]] = {}
        to_decouple: set[int] = set()
        for position, instruction in enumerate(instructions):
            name = instruction.name
            if name == "barrier":
                continue
            for qubit in instruction.qubits:
                if name.startswith("reset"):
                    open_waits.pop(qubit, None)
                elif name != "delay":
                    to_decouple.update(open_waits.get(qubit, ()))
                    open_waits[qubit] = []
                elif qubit in open_waits:
                    open_waits[qubit].append(position)
        decoupled = []
        for position, instruction in enumerate(instructions):
            if position in to_decouple:
                decoupled += self._sequence(circuit, instruction)
            else:
                decoupled.append(instruction)
        return with_instructions(circuit, decoupled)

    def _sequence(
        self, circuit: QuantumCircuit, delay: CircuitInstruction
    ) -> list[CircuitInstruction]:
        """Return what takes the place of a delay."""
        key = (delay.qubits[0], delay.params[0])
        if key not in self._sequences:
            qubit = circuit.find_bit(delay.qubits[0]).index
            operations = self._operations(qubit, delay.operation)
            self._sequences[key] = [CircuitInstruction(each, delay.qubits) for each in operations]
        return self._sequences[key]

    def _operations(self, qubit: int, delay: Delay) -> list[Operation]:
        target = self._target
        steps = delay_steps(delay, target)
        if steps is None or not target.instruction_supported("x", (qubit,)):
            return [delay]
        second_pulse = [XGate()]
        if target.instruction_supported("rz", (qubit,)):
            second_pulse = [RZGate(math.pi), XGate(), RZGate(-math.pi)]
        pulse_steps = sum(self._steps_of(gate.name, qubit) for gate in [XGate(), *second_pulse])
        slack = steps - pulse_steps
        if slack <= 0:
            return [delay]
        # Both pulses must start on the device's grid. The middle takes what rounding leaves over.
        grid = target.pulse_alignment
        first = slack // 4 // grid * grid
        middle = (slack - 2 * first) // grid * grid
        last = slack - first - middle
        return [*_delay(first), XGate(), *_delay(middle), *second_pulse, *_delay(last)]

    def _steps_of(self, name: str, qubit: int) -> int:
        properties = self._target[name].get((qubit,))
        return round((getattr(properties, "duration", None) or 0.0) / self._target.dt)


def _delay(steps: int) -> list[Delay]:
    return [Delay(steps)] if steps else []
