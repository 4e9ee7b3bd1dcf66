"""One-qubit gates as matrices, and matrices as gates."""

import cmath
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Operation, Qubit
from qiskit.circuit import library as standard
from qiskit.synthesis import OneQubitEulerDecomposer

from ._diagonal_gates import is_standard
from ._steps import Step, global_phase_step

Matrix = NDArray[np.complex128]

IDENTITY = np.eye(2, dtype=complex)
HADAMARD = standard.HGate().to_matrix()
PAULI_X = standard.XGate().to_matrix()
PAULI_Z = standard.ZGate().to_matrix()
#: An entry of a matrix below this is what rounding has left of 0.
TOLERANCE = 1e-10

_EULER = OneQubitEulerDecomposer("ZXZ")


def matrix_of(gate: Operation) -> Matrix | None:
    """Return the matrix of a standard one-qubit gate without free parameters."""
    if gate.num_qubits != 1 or not is_standard(gate) or not hasattr(gate, "__array__"):
        return None
    return None if gate.is_parameterized() else gate.to_matrix()


def x_rotation(angle: float) -> Matrix:
    """Return the matrix of ``rx(angle)``."""
    return math.cos(angle / 2) * IDENTITY - 1j * math.sin(angle / 2) * PAULI_X


def keeps_z_axis(matrix: Matrix) -> bool:
    """Say whether a matrix is diagonal, or is so but for an X."""
    return min(abs(matrix[0, 0]), abs(matrix[1, 0])) < TOLERANCE


def euler_angles(matrix: Matrix) -> tuple[float, float, float, float]:
    """Return the angles of ``rz``, ``rx`` and ``rz`` in the order of time, and the global phase."""
    middle, last, first, phase = _EULER.angles_and_phase(matrix)
    return first, middle, last, phase


def gates_of(matrix: Matrix, qubit: Qubit) -> Iterator[Step]:
    """Yield Z rotations, with a Hadamard or an X rotation between them if one is needed."""
    middle = None
    last = 0.0
    if abs(matrix[1, 0]) < TOLERANCE:
        first = cmath.phase(matrix[1, 1] / matrix[0, 0])
        phase = cmath.phase(matrix[0, 0]) + first / 2
    elif abs(abs(matrix[1, 0]) - abs(matrix[0, 0])) < TOLERANCE:
        middle = standard.HGate()
        first = cmath.phase(matrix[0, 1] / matrix[0, 0])
        last = cmath.phase(matrix[1, 0] / matrix[0, 0])
        phase = cmath.phase(matrix[0, 0]) + (first + last) / 2
    else:
        first, angle, last, phase = euler_angles(matrix)
        middle = standard.RXGate(angle)
    if abs(phase) > TOLERANCE:
        yield global_phase_step(phase)
    if abs(first) > TOLERANCE:
        yield Step(standard.RZGate(first), (qubit,))
    if middle is not None:
        yield Step(middle, (qubit,))
    if abs(last) > TOLERANCE:
        yield Step(standard.RZGate(last), (qubit,))
