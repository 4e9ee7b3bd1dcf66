"""Comparisons of little-endian integers, with each other and with constants."""

from math import pi

import numpy as np
from qiskit.circuit import QuantumCircuit

from ._fourier import add_constant
from ._phase_polynomial import PhasePolynomial
from ._structure import conjugate

# Up to here a table's 2^(n+1) − 2 CX beat the Fourier method's 4n².
MAX_TABLE_BITS = 6


def less_equal(num_bits: int, *, kickback: bool = False) -> QuantumCircuit:
    """Flip the flag if x ≤ y, in under 10n CX. With ``kickback``, flip the sign and take no flag.

    x > y is the carry out of x + ¬y, which ripples through x itself (Takahashi, Tani and
    Kunihiro, arXiv:0910.2530).
    """
    x = range(num_bits)
    y = range(num_bits, 2 * num_bits)
    ripple = QuantumCircuit(2 * num_bits)
    ripple.x(y)
    for bit in range(1, num_bits):
        ripple.cx(x[bit], y[bit])
    for bit in reversed(range(1, num_bits - 1)):
        ripple.cx(x[bit], x[bit + 1])
    for bit in range(num_bits - 1):
        ripple.rccx(x[bit], y[bit], x[bit + 1])
    # The carry out is the product of the two top wires, plus the top bit of x.
    if kickback:
        core = QuantumCircuit(2 * num_bits, global_phase=pi)
        core.cz(x[-1], y[-1])
        circuit = conjugate(ripple, core)
        if num_bits > 1:
            circuit.z(x[-1])
        return circuit
    flag = 2 * num_bits
    core = QuantumCircuit(flag + 1)
    core.ccx(x[-1], y[-1], flag)
    circuit = conjugate(ripple, core)
    circuit.compose(flip_by_parity(int(num_bits > 1), -1), [*x[1:][-1:], flag], inplace=True)
    return circuit


def flip_by_parity(num_bits: int, sign: int) -> QuantumCircuit:
    """Flip the last qubit if the others violate a context of this sign."""
    circuit = QuantumCircuit(num_bits + 1)
    circuit.h(num_bits)
    for bit in range(num_bits):
        circuit.cz(bit, num_bits)
    if sign < 0:
        circuit.z(num_bits)
    circuit.h(num_bits)
    return circuit


def deciding_bits(num_bits: int, value: int) -> range:
    """Return the bits on which x ≤ value depends: those from the lowest 0 of ``value`` up."""
    if not 0 <= value < (1 << num_bits) - 1:
        return range(num_bits, num_bits)
    return range((~value & (value + 1)).bit_length() - 1, num_bits)


def less_equal_constant(
    num_bits: int, value: int, method: str, num_clean: int, *, kickback: bool = False
) -> QuantumCircuit:
    """Flip the flag if x ≤ value. The default method ripples if the clean ancillas suffice."""
    ancillas = len(deciding_bits(num_bits, value)) - 2
    if method == "ripple" or (method == "default" and 0 < ancillas <= num_clean):
        return less_equal_constant_by_ripple(num_bits, value, kickback=kickback)
    return less_equal_constant_without_ancilla(num_bits, value)


def less_equal_constant_phase(num_bits: int, value: int) -> QuantumCircuit | None:
    """Flip the sign if x ≤ value, or return ``None`` where that costs more than using a flag."""
    bits = deciding_bits(num_bits, value)
    if len(bits) > MAX_TABLE_BITS + 1:
        return None
    table = np.arange(1 << len(bits)) <= _clipped(value, bits)
    return PhasePolynomial.of_table(table, pi, bits).circuit(num_bits)


def less_equal_constant_without_ancilla(num_bits: int, value: int) -> QuantumCircuit:
    """Flip the flag if x ≤ value: from a table for few bits, else in 4n² CX by subtraction."""
    bits = deciding_bits(num_bits, value)
    flag = num_bits
    if len(bits) > MAX_TABLE_BITS:
        # With the flag as a top bit, subtracting borrows from it; adding back restores x alone.
        bound = _clipped(value, bits) + 1
        circuit = add_constant(flag + 1, [*bits, flag], -bound)
        circuit.compose(add_constant(flag + 1, bits, bound), inplace=True)
        return circuit
    accepted = np.arange(1 << len(bits)) <= _clipped(value, bits)
    table = np.concatenate([np.zeros_like(accepted), accepted])
    basis = QuantumCircuit(flag + 1)
    basis.h(flag)
    return conjugate(basis, PhasePolynomial.of_table(table, pi, [*bits, flag]).circuit(flag + 1))


def less_equal_constant_by_ripple(
    num_bits: int, value: int, *, kickback: bool = False
) -> QuantumCircuit:
    """Flip the flag if x ≤ value, in about 6n CX, with up to n − 2 clean ancillas.

    With ``kickback``, the flag is taken to be in |−⟩, and the sign may be flipped in its place.
    """
    bits = deciding_bits(num_bits, value)
    flag = num_bits
    if len(bits) < 2:
        return less_equal_constant_without_ancilla(num_bits, value)
    compute = QuantumCircuit(flag + len(bits) - 1)
    # The wire `held` says whether the bits so far are within the value, or else the opposite.
    held = bits[0]
    says_within = False
    for bit, target in zip(bits[1:], [*range(flag + 1, compute.num_qubits), flag], strict=True):
        # Under a 0 of the value, within needs x = 0 and within; under a 1, beyond needs x = 1
        # and beyond.
        needs_within = not value >> bit & 1
        if needs_within:
            compute.x(bit)
        if needs_within != says_within:
            compute.x(held)
        if target != flag:
            compute.rccx(bit, held, target)
            held = target
        says_within = needs_within
    core = QuantumCircuit(compute.num_qubits)
    if kickback:
        core.cz(bits[-1], held)
    else:
        core.ccx(bits[-1], held, flag)
    if not says_within:
        core.compose(flip_by_parity(0, -1), [flag], inplace=True)
    return conjugate(compute, core)


def _clipped(value: int, bits: range) -> int:
    """Return the constant as the deciding bits see it, -1 if nothing is within it."""
    return min(max(value >> bits.start, -1), 1 << len(bits))
