"""Reading CX gates that are undone, and the diagonal gates among them, as rotations of parities.

``cx(a, b) rz(b) cx(a, b)`` rotates a ⊕ b. Such ladders are found by following what each qubit
holds, so it does not matter which gates on other qubits are listed between them. A first pass
finds the CX gates after which their target comes back to what it held. A second leaves those
out, and applies each diagonal gate to the parities that its qubits would have held.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator

from qiskit.circuit import Gate, Operation, Qubit
from qiskit.circuit.library import CXGate

from ...synthesis._internal import PhasePolynomial, restoring_network
from ._diagonal_gates import add_gate, is_standard
from ._known_states import written_qubits
from ._steps import PhaseBlock, Step


def changed_qubits(step: Step) -> set[Qubit]:
    """Return the qubits on which no diagonal gate may pass a step."""
    if isinstance(step.operation, Gate):
        return written_qubits(step.operation, step.qubits)
    return set(step.qubits)


def without_ladders(steps: list[Step], is_read: Callable[[Operation], bool]) -> Iterator[Step]:
    """Yield the same circuit, with a ``PhaseBlock`` for each diagonal gate inside a ladder."""
    in_ladders = _undone_cx_gates(steps, is_read)
    if not in_ladders:
        yield from steps
        return
    deferred = _DeferredGates()
    for index, step in enumerate(steps):
        if index in in_ladders:
            deferred.add_cx(*step.qubits)
        elif is_read(step.operation):
            yield deferred.applied_early(step)
        else:
            yield from deferred.release_for(step)
            yield step
    yield from deferred.release(set(deferred.sums))


def _undone_cx_gates(steps: list[Step], is_read: Callable[[Operation], bool]) -> set[int]:
    """Return the indices of the CX gates in stretches after which their target is as before."""
    rng = random.Random(0)
    # What a qubit holds is known by a hash, which adds up as parities do.
    held: dict[Qubit, int] = defaultdict(lambda: rng.getrandbits(64))
    # For each qubit the CX gates on it that are not yet undone, by what it held before each.
    open_gates: dict[Qubit, dict[int, int]] = defaultdict(dict)
    undone = set()
    for index, step in enumerate(steps):
        if step.operation.name == "cx" and is_standard(step.operation):
            control, target = step.qubits
            gates = open_gates[target]
            gates[held[target]] = index
            held[target] ^= held[control]
            if held[target] in gates:
                undone.add(index)
            while held[target] in gates:
                undone.add(gates.popitem()[1])
        elif open_gates and not is_read(step.operation):
            for qubit in step.qubits:
                open_gates.pop(qubit, None)
            for qubit in changed_qubits(step):
                held.pop(qubit, None)
    return undone


class _DeferredGates:
    """CX gates that have been left out, in the hope that later ones undo them."""

    def __init__(self) -> None:
        #: For each qubit that they would have changed, the qubits whose sum it would hold.
        self.sums: dict[Qubit, dict[Qubit, None]] = {}

    def _sum_on(self, qubit: Qubit) -> dict[Qubit, None]:
        return self.sums.get(qubit, {qubit: None})

    def add_cx(self, control: Qubit, target: Qubit) -> None:
        first = self._sum_on(control)
        second = self._sum_on(target)
        self.sums[target] = {q: None for q in first | second if (q in first) != (q in second)}
        if list(self.sums[target]) == [target]:
            del self.sums[target]

    def applied_early(self, step: Step) -> Step:
        """Return the step that a diagonal one becomes if it goes before the deferred gates."""
        if not any(qubit in self.sums for qubit in step.qubits):
            return step
        sums = [self._sum_on(qubit) for qubit in step.qubits]
        qubits = tuple(dict.fromkeys(qubit for each in sums for qubit in each))
        parities = [sum(1 << qubits.index(qubit) for qubit in each) for each in sums]
        polynomial = PhasePolynomial()
        add_gate(polynomial, step.operation, parities)
        return Step(PhaseBlock(len(qubits), polynomial), qubits)

    def release_for(self, step: Step) -> Iterator[Step]:
        """Yield the deferred gates that another step cannot pass. There are seldom any."""
        if self.sums:
            in_sums = {qubit for each in self.sums.values() for qubit in each}
            displaced = self.sums.keys() & step.qubits
            yield from self.release(displaced | (in_sums & changed_qubits(step)))

    def release(self, qubits: set[Qubit]) -> Iterator[Step]:
        """Yield CX gates that do to some qubits, and to those linked to them, what was deferred."""
        linked: dict[Qubit, dict[Qubit, None]] = {}
        while found := [q for q, each in self.sums.items() if qubits.intersection([q, *each])]:
            for qubit in found:
                linked[qubit] = self.sums.pop(qubit)
                qubits = qubits.union([qubit], linked[qubit])
        wires = list(dict.fromkeys(q for qubit, each in linked.items() for q in (qubit, *each)))
        parities = [sum(1 << wires.index(q) for q in linked.get(wire, [wire])) for wire in wires]
        for control, target in reversed(restoring_network(parities)):
            yield Step(CXGate(), (wires[control], wires[target]))
