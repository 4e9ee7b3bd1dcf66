"""The bond dimensions that Aer's matrix product states would reach on a circuit.

Such a state is a chain of the qubits in use. Its size at each *cut* between two neighbours, the
bond dimension, grows with the entanglement across that cut. For a gate on distant qubits, Aer
swaps the right one to the left until they are neighbours, and does not swap it back. The order of
the gates therefore matters: on a ladder of 50 qubits, one order keeps every bond small, and another
turns one leg round and needs a bond of 2^25. So we follow the chain's order gate by gate.
"""

from collections.abc import Iterator

from qiskit.circuit import QuantumCircuit

from ..transpiler._internal import active_qubits


class Chain:
    """The order of the qubits in a matrix product state, and which of them gates have joined.

    Args:
        circuit: The circuit that is simulated.
        layers: How many times the circuit repeats its pattern of two-qubit gates.
        largest_bond: The bond dimension at which the simulator truncates, which may be infinite.
    """

    def __init__(self, circuit: QuantumCircuit, layers: int, largest_bond: float) -> None:
        self._circuit = circuit
        self._layers = layers
        self._largest_bond = largest_bond
        self._order = sorted(active_qubits(circuit))
        # For each qubit, a bit mask of those with which it has shared a gate so far.
        self._joined = dict.fromkeys(self._order, 0)

    def bonds_of_steps(self) -> Iterator[float]:
        """Follow the circuit, and yield the bond dimension at each swap and each gate."""
        for instruction in self._circuit.data:
            if instruction.name != "barrier":
                qubits = [self._circuit.find_bit(qubit).index for qubit in instruction.qubits]
                for other in qubits[1:]:
                    yield from self._apply_gate(qubits[0], other)
        # Aer restores the order before it measures.
        for place, qubit in enumerate(sorted(self._order)):
            yield from self._move_left(self._order.index(qubit), place)

    def bonds(self) -> list[float]:
        """Return the bond dimension at every cut, after the steps so far."""
        return [self._bond_after(place) for place in range(len(self._order) - 1)]

    def _apply_gate(self, first: int, second: int) -> Iterator[float]:
        left, right = sorted([self._order.index(first), self._order.index(second)])
        yield from self._move_left(right, left + 1)
        self._joined[first] |= 1 << second
        self._joined[second] |= 1 << first
        yield self._bond_after(left)

    def _move_left(self, start: int, end: int) -> Iterator[float]:
        for place in reversed(range(end, start)):
            self._order.insert(place, self._order.pop(place + 1))
            yield self._bond_after(place)

    def _bond_after(self, place: int) -> float:
        """Return a bound on the bond dimension at the cut to the right of a place.

        A layer of phases doubles it at most once for each qubit that is joined to the other side,
        counted on the side that has fewer such qubits.
        """
        on_left = self._order[: place + 1]
        left_mask = sum(1 << qubit for qubit in on_left)
        joined_on_left = 0
        reached_on_right = 0
        for qubit in on_left:
            if across := self._joined[qubit] & ~left_mask:
                joined_on_left += 1
                reached_on_right |= across
        doublings = self._layers * min(joined_on_left, reached_on_right.bit_count())
        doublings = min(doublings, len(on_left), len(self._order) - len(on_left))
        return min(2.0**doublings, self._largest_bond)
