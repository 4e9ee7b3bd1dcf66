"""Writing each wait of a qubit as a delay.

The result is that of Qiskit's ``ALAPScheduleAnalysis`` or ``ASAPScheduleAnalysis`` followed by
``PadDelay``, and a test compares the two. Those take several times as long as all the rest of a
streamed rehearsal, whose circuits have thousands of classical bits.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from qiskit.circuit import Bit, CircuitInstruction, Delay, QuantumCircuit, Qubit
from qiskit.transpiler import Target

from ...primitives._internal import delay_seconds, with_instructions

#: As late as possible, and as soon as possible.
SCHEDULING_METHODS = ("alap", "asap")
# The seconds in which time is counted on a target that has no time step of its own.
_FINEST_STEP = 1e-12


class Scheduler:
    """Fills the waits in circuits, on those qubits for which a target has a delay.

    Args:
        target: The durations.
        method: One of :data:`SCHEDULING_METHODS`.
    """

    def __init__(self, target: Target, method: str) -> None:
        self._target = target
        self._is_late = method == "alap"
        self._step = target.dt or _FINEST_STEP
        # The circuits of a round repeat a few hundred operations and waits.
        self._durations: dict[tuple[str, tuple[Qubit, ...]], int] = {}
        self._delays: dict[tuple[Qubit, int], CircuitInstruction] = {}

    def pad(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return a copy of a circuit, with a single delay for each wait."""
        instructions = list(circuit.data)
        if not self._is_late:
            return with_instructions(circuit, self._pad_early(circuit, instructions))
        # As late as possible is as soon as possible with time running backwards.
        backwards = list(self._pad_early(circuit, reversed(instructions)))
        return with_instructions(circuit, reversed(backwards))

    def _pad_early(
        self, circuit: QuantumCircuit, instructions: Iterable[CircuitInstruction]
    ) -> Iterator[CircuitInstruction]:
        """Yield the instructions, each as soon as its bits are free, with delays between them."""
        free_from: dict[Bit, int] = defaultdict(int)
        # When the last operation ended, on each qubit that can be given delays.
        idle_from = {
            qubit: 0
            for index, qubit in enumerate(circuit.qubits)
            if self._target.instruction_supported("delay", (index,))
        }
        for instruction in instructions:
            qubits = instruction.qubits
            bits = qubits + instruction.clbits
            start = max([free_from[bit] for bit in bits], default=0)
            end = start + self._duration(circuit, instruction)
            for bit in bits:
                free_from[bit] = end
            if instruction.name == "delay" and qubits[0] in idle_from:
                # It becomes part of the wait before the qubit's next operation.
                continue
            for qubit in qubits:
                if qubit in idle_from:
                    if start > idle_from[qubit]:
                        yield self._delay(qubit, start - idle_from[qubit])
                    idle_from[qubit] = end
            yield instruction
        last_end = max(free_from.values(), default=0)
        for qubit, time in idle_from.items():
            if last_end > time:
                yield self._delay(qubit, last_end - time)

    def _duration(self, circuit: QuantumCircuit, instruction: CircuitInstruction) -> int:
        """Return an instruction's duration in time steps."""
        name = instruction.name
        if name == "barrier":
            return 0
        if name == "delay":
            return round((delay_seconds(instruction.operation, self._target) or 0) / self._step)
        key = (name, instruction.qubits)
        if key not in self._durations:
            place = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
            # An operation that the target lacks is refused later, with a message that names it.
            seconds = getattr(self._target.get(name, {}).get(place), "duration", None) or 0.0
            self._durations[key] = round(seconds / self._step)
        return self._durations[key]

    def _delay(self, qubit: Qubit, steps: int) -> CircuitInstruction:
        if (qubit, steps) not in self._delays:
            delay = Delay(steps) if self._target.dt else Delay(steps * self._step, "s")
            self._delays[qubit, steps] = CircuitInstruction(delay, (qubit,))
        return self._delays[qubit, steps]
