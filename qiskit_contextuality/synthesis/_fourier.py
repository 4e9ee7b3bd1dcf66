"""Counting in the Fourier basis, where adding a bit is a phase and needs no ancilla."""

import math
from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit

from .._gf2 import bits_of
from ._parity_network import Network, closed_network
from ._phase_polynomial import PhasePolynomial
from ._structure import conjugate


def fourier_transform(width: int, register: Sequence[int]) -> QuantumCircuit:
    """Return the transform after which qubit j of the register has the phase π · value / 2^j."""
    circuit = QuantumCircuit(width)
    for high in reversed(range(len(register))):
        circuit.h(register[high])
        for low in reversed(range(high)):
            circuit.cp(math.ldexp(math.pi, low - high), register[low], register[high])
    return circuit


def add_constant(width: int, register: Sequence[int], value: int) -> QuantumCircuit:
    """Add ``value`` to a register, modulo its size."""
    core = QuantumCircuit(width)
    for position, qubit in enumerate(register):
        core.p(math.pi * (value % (2 << position) / (1 << position)), qubit)
    return conjugate(fourier_transform(width, register), core)


def popcount_by_fourier(num_bits: int) -> QuantumCircuit:
    """Add the number of ones among the bits to the counter after them."""
    counter = range(num_bits, num_bits + num_bits.bit_length())
    core = add_violations([1 << bit for bit in range(num_bits)], [1] * num_bits, counter)
    return conjugate(fourier_transform(counter.stop, counter), core)


def count_from_zero(
    parities: Sequence[int], signs: Sequence[int], counter: range
) -> QuantumCircuit:
    """Count violated contexts into a counter at 0, up to phases that the undoing removes."""
    circuit = QuantumCircuit(counter.stop)
    circuit.h(counter)
    circuit.compose(add_violations(parities, signs, counter, exact=False), inplace=True)
    circuit.compose(fourier_transform(counter.stop, counter).inverse(), inplace=True)
    return circuit


def add_violations(
    parities: Sequence[int],
    signs: Sequence[int],
    counter: range,
    weights: Sequence[int] | None = None,
    *,
    exact: bool = True,
) -> QuantumCircuit:
    """Add each violated context's weight (default 1) to a transformed counter, placed last.

    Unless it is ``exact``, it leaves out phases that depend on the points alone.
    """
    polynomial = PhasePolynomial()
    odd_parity = odd_constant = 0
    for parity, sign, weight in zip(parities, signs, weights or [1] * len(signs), strict=True):
        if weight & 1:
            odd_parity ^= parity
            odd_constant ^= sign < 0
        for position, qubit in enumerate(counter):
            if position:
                # A product of bits is uv = (u + v − u ⊕ v) / 2.
                half = math.pi * weight / (2 << position)
                polynomial.add(parity, half if exact else 0.0, sign)
                polynomial.add(1 << qubit, half)
                polynomial.add(parity | 1 << qubit, -half, sign)

    def route(width: int, terms: list[int]) -> Network:
        candidates = [closed_network(width, terms)]
        if all(parity.bit_count() == 1 for parity in parities):
            bits = sorted({parity.bit_length() - 1 for parity in parities})
            candidates.append(_walk_along_counter(bits, counter[1:]))
        return min(candidates, key=len)

    circuit = polynomial.circuit(counter.stop, route)
    # The lowest counter qubit only ever turns by π, so it needs one CZ per bit.
    for qubit in bits_of(odd_parity):
        circuit.cz(qubit, counter[0])
    if odd_constant:
        circuit.p(math.pi, counter[0])
    return circuit


def _walk_along_counter(bits: list[int], counter: range) -> Network:
    """Let every bit meet each counter qubit in one CX, by holding their differences."""
    differences = [(qubit - 1, qubit) for qubit in reversed(counter[1:])]
    walk = [(qubit, bit) for bit in bits for qubit in counter]
    restore = [(qubit, bit) for bit in bits for qubit in counter[-1:]]
    return differences + walk + differences[::-1] + restore
