"""A cost operator as a geometry: a point for each qubit, and a context for each product of Z."""

from typing import Any

import numpy as np

from ._algebra._pauli import ContextError
from ._algebra._system import LinearSystem
from ._contents import Contents
from ._problem import OPERATOR, Problem
from ._weights import in_units, signs_to_minimize, with_copies

NO_TERM = "has no term with a Z and a coefficient other than 0. A geometry needs one."
NOT_DIAGONAL = (
    "has an X or a Y, and a cost operator has only I and Z. For the contexts among Pauli "
    "observables, give their words without coefficients"
)


def from_operator(operator: Any) -> Contents:
    """Check and convert the argument of ``Geometry.from_operator``."""
    from qiskit.quantum_info import SparsePauliOp

    if not isinstance(operator, SparsePauliOp):
        raise TypeError(
            f"Expected a SparsePauliOp, not {type(operator).__name__}. Build one with "
            "SparsePauliOp.from_list([('ZZI', 1), ...]), or read a file with Geometry.read."
        )
    coefficients = _real_coefficients(operator)
    has_x = operator.paulis.x.any(axis=1) & (coefficients != 0)
    if has_x.any():
        word = operator.paulis[int(has_x.argmax())].to_label()
        raise ValueError(f"The term {word} {NOT_DIAGONAL} to Geometry.from_observables.")
    supports = operator.paulis.z
    is_constant = ~supports.any(axis=1)
    try:
        unit, weights = in_units(np.where(is_constant, 0, coefficients))
    except ContextError as error:
        word = operator.paulis[error.index].to_label()
        raise ValueError(f"In the term {word}, {error.reason}") from None
    terms = np.flatnonzero(weights)
    if not terms.size:
        raise ValueError(f"The operator {NO_TERM}")
    points = np.nonzero(supports[terms])[1].astype(np.int32)
    offsets = np.concatenate([[0], np.cumsum(supports[terms].sum(axis=1))]).astype(np.int64)
    system = LinearSystem(points, offsets, signs_to_minimize(weights[terms]), operator.num_qubits)
    try:
        system = with_copies(system, np.abs(weights[terms]))
    except ValueError as error:
        raise ValueError(f"The operator is too large: {error}") from None
    constant = float(coefficients[is_constant].sum())
    return Contents(system, None, Problem(OPERATOR, range(operator.num_qubits), unit, constant))


def _real_coefficients(operator: Any) -> np.ndarray:
    try:
        # A SparsePauliOp moves its words' phases into the coefficients, unless told not to.
        values = operator.coeffs.astype(complex) * (-1j) ** operator.paulis.phase
    except (TypeError, RuntimeError):
        raise ValueError(
            "The operator has unbound parameters. Give them values with assign_parameters."
        ) from None
    is_real = np.isfinite(values) & np.isclose(values, values.real, rtol=1e-12, atol=0)
    if not is_real.all():
        index = int(is_real.argmin())
        raise ValueError(
            f"The term {operator.paulis[index].to_label()} has the coefficient {values[index]}. "
            "A cost operator's coefficients are finite real numbers."
        )
    return values.real
