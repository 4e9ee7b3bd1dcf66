"""Reading diagonal gates, anyone's, as phase polynomials."""

import math
from functools import reduce
from operator import xor

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit import library as standard
from qiskit.quantum_info import Statevector

from ..._gf2 import combine, walsh_hadamard
from ...library._internal import is_diagonal, phased_contexts
from ...synthesis._internal import AngleSum, PhasePolynomial, numeric
from ._steps import PhaseBlock, Step

# The gates that give an angle, their own or so many half turns, to the state of all ones.
_ON_ALL_ONES = dict.fromkeys(("p", "u1", "cp", "cu1", "mcphase", "z", "cz", "ccz"), 1.0)
_ON_ALL_ONES |= {"s": 0.5, "cs": 0.5, "sdg": -0.5, "csdg": -0.5, "t": 0.25, "tdg": -0.25}
#: The names of the standard gates that are always diagonal.
DIAGONAL_NAMES = frozenset([*_ON_ALL_ONES, "rz", "rzz", "crz"])
#: The names of those that are diagonal if their first angle is 0.
EULER_NAMES = frozenset(["u", "u3"])
_CLASSES = {
    name: gate.base_class for name, gate in standard.get_standard_gate_name_mapping().items()
}
_CLASSES["mcphase"] = standard.MCPhaseGate
#: The names of all standard operations.
STANDARD_NAMES = frozenset(_CLASSES)
# A phase on the ones of n qubits has 2ⁿ − 1 parities, and so takes as many gates. Chosen by hand.
_MOST_CONTROLS = 4
# A gate that is given by its table has up to 2ⁿ parities too. This limit was chosen by hand.
_WIDEST_TABLE = 10
# An angle below this, in radians, is what rounding has left of 0.
_NEGLIGIBLE = 1e-12


def is_standard(gate: Operation) -> bool:
    """Say whether a gate is the one of Qiskit's that its name says."""
    return getattr(gate, "base_class", None) is _CLASSES.get(gate.name, False)


def evolved_terms(gate: standard.PauliEvolutionGate) -> list[tuple[str, list[int], complex]]:
    """List the letters, the qubits and the coefficient of each term of an evolution."""
    operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    return [term for operator in operators for term in operator.to_sparse_list()]


def is_phase(gate: Operation) -> bool:
    """Say whether an operation can be read as a phase polynomial."""
    if is_standard(gate):
        if gate.name in EULER_NAMES:
            return numeric(gate.params[0]) == 0
        return gate.name in DIAGONAL_NAMES and gate.num_qubits <= _MOST_CONTROLS + 1
    if isinstance(gate, standard.PauliEvolutionGate):
        return not any(letters.strip("Z") for letters, _, _ in evolved_terms(gate))
    if isinstance(gate, standard.DiagonalGate | standard.PhaseOracleGate):
        return gate.num_qubits <= _WIDEST_TABLE
    return isinstance(gate, PhaseBlock) or is_diagonal(gate)


def add_gate(polynomial: PhasePolynomial, gate: Operation, parities: list[int]) -> None:
    """Apply a diagonal gate whose qubits hold these parities."""
    if is_standard(gate):
        _add_standard_gate(polynomial, gate, parities)
    elif isinstance(gate, PhaseBlock):
        polynomial.include(gate.polynomial, parities)
    elif isinstance(gate, standard.PauliEvolutionGate):
        time = AngleSum(gate.params[0])
        for _, qubits, weight in evolved_terms(gate):
            parity = reduce(xor, (parities[qubit] for qubit in qubits), 0)
            polynomial.rotate(parity, time, 2 * float(weight.real))
    elif is_diagonal(gate):
        beta = AngleSum(gate.params[0])
        for points, sign in phased_contexts(gate):
            polynomial.add(reduce(xor, (parities[point] for point in points)), beta, sign)
    else:
        angles = _rotations_of_table(_phases_of(gate))
        for subset in np.flatnonzero(abs(angles) > _NEGLIGIBLE).tolist():
            polynomial.rotate(combine(parities, subset), float(angles[subset]))


def _add_standard_gate(polynomial: PhasePolynomial, gate: Operation, parities: list[int]) -> None:
    if gate.name in ("rz", "rzz"):
        polynomial.rotate(reduce(xor, parities), gate.params[0])
    elif gate.name == "crz":
        control, target = parities
        polynomial.rotate(target, gate.params[0], 0.5)
        polynomial.rotate(control ^ target, gate.params[0], -0.5)
    elif gate.name in EULER_NAMES:
        for angle in gate.params[1:]:
            polynomial.add(parities[0], angle)
    else:
        # A product of bits is uv = (u + v − u ⊕ v) / 2, and likewise for more.
        total = AngleSum(gate.params[0] if gate.params else math.pi * _ON_ALL_ONES[gate.name])
        for subset in range(1, 1 << len(parities)):
            share = (-1) ** (subset.bit_count() - 1) / 2 ** (len(parities) - 1)
            polynomial.add(combine(parities, subset), total, factor=share)


def _phases_of(gate: Operation) -> NDArray[np.float64]:
    """Return the phase that a diagonal gate gives to each basis state."""
    if isinstance(gate, standard.DiagonalGate):
        return np.angle(np.array(gate.params, complex))
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.h(circuit.qubits)
    signs = Statevector(circuit.compose(gate.definition)).data.real
    return np.where(signs < 0, np.pi, 0.0)


def _rotations_of_table(phases: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the ``rz`` angle of each parity, for phases that are known only up to whole turns.

    A cost function of low degree has few parities, but its phases have many once they are reduced
    to one turn. Its coefficients on products of bits are still whole turns where they should be 0.
    So those are reduced to one turn too, and the sparser of the two readings is taken.
    """
    coefficients = _subset_sums(phases, -1)
    coefficients -= 2 * np.pi * np.round(coefficients / (2 * np.pi))
    readings = [phases.copy(), _subset_sums(coefficients, 1)]
    for reading in readings:
        walsh_hadamard(reading)
        reading *= -2 / len(phases)
    # Only the parities of several qubits take two-qubit gates.
    is_joint = np.bitwise_count(np.arange(len(phases))) > 1
    return min(readings, key=lambda angles: np.count_nonzero(abs(angles[is_joint]) > _NEGLIGIBLE))


def _subset_sums(values: NDArray[np.float64], sign: int) -> NDArray[np.float64]:
    """Return the sum over each index's subsets, or with the sign −1 undo that (Möbius)."""
    values = values.copy()
    for position in range(len(values).bit_length() - 1):
        halves = values.reshape(-1, 2, 1 << position)
        halves[:, 1] += sign * halves[:, 0]
    return values


def as_block(steps: list[Step]) -> Step:
    """Return one step for some diagonal gates."""
    qubits = tuple(dict.fromkeys(qubit for step in steps for qubit in step.qubits))
    single = {qubit: 1 << index for index, qubit in enumerate(qubits)}
    polynomial = PhasePolynomial()
    for step in steps:
        add_gate(polynomial, step.operation, [single[qubit] for qubit in step.qubits])
    return Step(PhaseBlock(len(qubits), polynomial, steps), qubits)
