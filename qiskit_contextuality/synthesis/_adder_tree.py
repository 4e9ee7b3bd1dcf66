"""Counting with carry-save adders that leave garbage and relative phases, to be undone later."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from .._gf2 import bits_of
from ._fourier import add_violations, count_from_zero, fourier_transform, popcount_by_fourier
from ._structure import conjugate


@dataclass(frozen=True)
class Count:
    """A circuit after which the count is ``constant`` plus the weights of the wires that are 1."""

    circuit: QuantumCircuit
    wires: list[int]
    weights: list[int]
    constant: int


class _Bit(NamedTuple):
    wire: int
    # The bit's value as a sum: of 1 in the lowest place, then of inputs and carries.
    value: int


def count_by_adders(
    num_inputs: int, parities: Sequence[int], signs: Sequence[int], *, stop_at: int = 0
) -> Count:
    """Count violated contexts, with a clean ancilla per carry and per context of several points.

    Adding ends when each weight has one wire, or when only ``stop_at`` wires are left.
    """
    trees = [
        _Tree(num_inputs).count(parities, signs, stop_at, chained) for chained in (False, True)
    ]
    return min(trees, key=lambda count: count.circuit.num_nonlocal_gates())


def popcount(num_bits: int, method: str) -> QuantumCircuit:
    """Add the number of ones among the bits to the counter after them."""
    # The tree must undo its garbage, so it is shallower for large n but takes more gates.
    return popcount_by_adders(num_bits) if method == "adder_tree" else popcount_by_fourier(num_bits)


def popcount_to_undo(num_bits: int, max_width: int) -> QuantumCircuit:
    """Count into a counter at 0, with garbage only if there is room, and with relative phases."""
    if (tree := popcount_with_garbage(num_bits)).num_qubits <= max_width:
        return tree
    counter = range(num_bits, num_bits + num_bits.bit_length())
    return count_from_zero([1 << bit for bit in range(num_bits)], [1] * num_bits, counter)


def popcount_by_adders(num_bits: int) -> QuantumCircuit:
    """Add the number of ones to the counter in logarithmic depth, with about n clean ancillas."""
    count = _count_ones(num_bits)
    size = num_bits.bit_length()
    width = count.circuit.num_qubits + size
    # Built with the counter last, then moved so that it comes before the ancillas.
    counter = range(width - size, width)
    parities = [1 << wire for wire in count.wires]
    core = add_violations(parities, [1] * len(parities), counter, count.weights)
    circuit = conjugate(count.circuit, conjugate(fourier_transform(width, counter), core))
    places = [*range(num_bits), *range(num_bits + size, width), *range(num_bits, num_bits + size)]
    return QuantumCircuit(width).compose(circuit, places)


def popcount_with_garbage(num_bits: int) -> QuantumCircuit:
    """Write the number of ones to a counter at 0, and spoil the bits and some clean ancillas."""
    count = _count_ones(num_bits)
    counter = range(num_bits, num_bits + num_bits.bit_length())
    # Every place above the lowest ends on a carry's wire, which may as well be the counter's.
    places = dict(zip(count.wires[1:], counter[1:], strict=True))
    spare = [wire for wire in range(num_bits, count.circuit.num_qubits) if wire not in places]
    places |= {wire: counter.stop + position for position, wire in enumerate(spare)}
    circuit = QuantumCircuit(counter.stop + len(spare))
    order = [places.get(wire, wire) for wire in range(count.circuit.num_qubits)]
    circuit.compose(count.circuit, order, inplace=True)
    circuit.cx(count.wires[0], counter[0])
    return circuit


def _count_ones(num_bits: int) -> Count:
    return count_by_adders(num_bits, [1 << bit for bit in range(num_bits)], [1] * num_bits)


class _Tree:
    """Records steps first, so that those which the count does not need can be left out."""

    def __init__(self, num_inputs: int) -> None:
        self._num_inputs = self._width = num_inputs
        self._steps: list[tuple[str, tuple[int, ...]]] = []

    def count(
        self, parities: Sequence[int], signs: Sequence[int], stop_at: int, chained: bool
    ) -> Count:
        column = self._load(parities, signs)
        weight = 1
        constant = 0
        done: list[tuple[_Bit, int]] = []
        while column:
            carries: deque[_Bit] = deque()
            while len(column) > 1:
                if len(column) == 2 and column[0].value ^ column[1].value == 1:
                    # One of the two is always set, as when a dependency fixes the parity of ℓ.
                    constant += weight
                    column.clear()
                elif len(column) == 2 and column[0].value == column[1].value:
                    carries.append(column[0])
                    column.clear()
                elif len(done) + len(column) + len(carries) <= stop_at:
                    break
                else:
                    total, carry = self._add([column.popleft() for _ in range(min(3, len(column)))])
                    column.insert(0 if chained else len(column), total)
                    carries.append(carry)
            done += [(bit, weight) for bit in column]
            column, weight = carries, 2 * weight
        circuit, wires = self._build([bit.wire for bit, _ in done])
        return Count(circuit, wires, [weight for _, weight in done], constant)

    def _load(self, parities: Sequence[int], signs: Sequence[int]) -> deque[_Bit]:
        in_place: dict[int, _Bit] = {}
        copied = []
        for parity, sign in zip(parities, signs, strict=True):
            value = parity << 1 | (sign < 0)
            if parity.bit_count() == 1 and parity not in in_place:
                in_place[parity] = _Bit(parity.bit_length() - 1, value)
            else:
                copied.append(_Bit(self._fresh_wire(), value))
                self._steps += [("cx", (wire, copied[-1].wire)) for wire in bits_of(parity)]
        bits = deque([*in_place.values(), *copied])
        self._steps += [("x", (bit.wire,)) for bit in bits if bit.value & 1]
        return bits

    def _fresh_wire(self) -> int:
        self._width += 1
        return self._width - 1

    def _add(self, bits: list[_Bit]) -> tuple[_Bit, _Bit]:
        carry = self._fresh_wire()
        wires = [bit.wire for bit in bits]
        self._steps.append(("majority" if len(bits) == 3 else "rccx", (*wires, carry)))
        # The majority leaves a ⊕ b on its first wire, so one CX completes either sum.
        self._steps.append(("cx", (wires[0], wires[-1])))
        value = bits[0].value ^ bits[1].value ^ (bits[2].value if len(bits) == 3 else 0)
        return _Bit(wires[-1], value), _Bit(carry, 2 << carry)

    def _build(self, outputs: list[int]) -> tuple[QuantumCircuit, list[int]]:
        needed = set(outputs)
        kept = []
        for name, wires in reversed(self._steps):
            written = (*wires[:2], wires[-1]) if name == "majority" else wires[-1:]
            if needed.intersection(written):
                needed.update(wires)
                kept.append((name, wires))
        order = sorted(needed.union(range(self._num_inputs)))
        place = {wire: position for position, wire in enumerate(order)}
        circuit = QuantumCircuit(len(order))
        for name, wires in reversed(kept):
            qubits = [place[wire] for wire in wires]
            if name == "majority":
                _majority(circuit, *qubits)
            else:
                getattr(circuit, name)(*qubits)
        return circuit, [place[wire] for wire in outputs]


def _majority(circuit: QuantumCircuit, a: int, b: int, c: int, carry: int) -> None:
    """Flip ``carry`` by the majority, up to phases, in 6 CX. Leaves a ⊕ b, b ⊕ c and c."""
    # The majority is (a + b + c − a ⊕ b ⊕ c) / 2, so the carry's wire visits four parities.
    circuit.h(carry)
    circuit.p(pi / 2, carry)
    for source, other in ((a, None), (a, b), (b, c)):
        if other is not None:
            circuit.cx(other, source)
        circuit.cx(source, carry)
        circuit.p(-pi / 4, carry)
    circuit.cx(a, carry)
    circuit.p(pi / 4, carry)
    circuit.h(carry)
