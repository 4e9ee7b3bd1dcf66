"""The pass that cheapens a count which is computed, read and undone."""

from qiskit.circuit import QuantumCircuit, Qubit

from ...library import PopcountGate
from ...library._internal import settings_of
from ...synthesis._internal import popcount_to_undo
from ._known_states import KnownStates, written_qubits
from ._rewriting import RewritingPass, inline
from ._steps import Step


class PairPopcountAdders(RewritingPass):
    """Use a cheaper count where a :class:`.PopcountGate` is later undone by its inverse.

    The counter must be known to start at 0, and in between the counter and the bits may only be
    read: as controls, by diagonal gates and comparators, or by measurement. If the bits are not
    touched at all and enough other qubits rest at 0, the count becomes an adder tree that leaves
    garbage and relative phases. Otherwise it drops one Fourier transform each way.

    Args:
        qubits_initially_zero: Whether the circuit starts in 0, as it does in ``transpile``.
    """

    def _rewrite(self, steps: list[Step], known: KnownStates) -> list[Step]:
        rewritten = []
        # For each open pair, by the index of its inverse: the undoing, and the qubits it clears.
        closings: dict[int, tuple[Step, list[Qubit]]] = {}
        for index, step in enumerate(steps):
            if index in closings:
                undoing, cleared = closings.pop(index)
                rewritten.append(undoing)
                known |= dict.fromkeys(cleared, "0")
            elif (end := _partner(steps, index, known)) is not None:
                size = settings_of(step.operation)[0]
                circuit, qubits = _cheap_count(step, steps[index + 1 : end], known)
                # While a pair is open, its bits hold garbage whatever they were known to be.
                rewritten.append(inline(circuit, qubits))
                closings[end] = inline(circuit.inverse(), qubits), qubits[size:]
                for qubit in qubits:
                    known.pop(qubit, None)
            else:
                known.apply(step.operation, step.qubits)
                rewritten.append(step)
        return rewritten


def _cheap_count(
    count: Step, between: list[Step], known: KnownStates
) -> tuple[QuantumCircuit, list[Qubit]]:
    """Return a count that will be undone after some steps, and its qubits with any it borrows."""
    size = settings_of(count.operation)[0]
    touched = {qubit for step in between for qubit in step.qubits}
    busy = touched.union(count.qubits)
    resting = [qubit for qubit in known if known[qubit] == "0" and qubit not in busy]
    may_leave_garbage = touched.isdisjoint(count.qubits[:size])
    circuit = popcount_to_undo(size, len(count.qubits) + len(resting) if may_leave_garbage else 0)
    return circuit, [*count.qubits, *resting][: circuit.num_qubits]


def _partner(steps: list[Step], start: int, known: KnownStates) -> int | None:
    """Return the index of the inverse that closes a cheap pair opened at ``start``, if any."""
    gate, qubits, _ = steps[start]
    if not isinstance(gate, PopcountGate):
        return None
    size, subtracts = settings_of(gate)
    if subtracts or known.integer(qubits[size:]) != 0:
        return None
    inverse = gate.inverse()
    for index in range(start + 1, len(steps)):
        step = steps[index]
        if step.qubits == qubits and step.operation == inverse:
            return index
        if written_qubits(step.operation, step.qubits).intersection(qubits):
            return None
    return None
