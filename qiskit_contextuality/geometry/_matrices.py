"""A geometry as the matrix and vector of Ax = b, and as an operator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._algebra._system import LinearSystem
from ._limits import MAX_DENSE_ENTRIES

if TYPE_CHECKING:
    from qiskit.quantum_info import SparsePauliOp


def is_surely_matrix(contexts: Any) -> bool:
    """Say whether what was given as contexts has a type that cannot hold indices of points."""
    return _is_sparse(contexts) or (isinstance(contexts, np.ndarray) and contexts.dtype == bool)


def looks_like_matrix(contexts: Any) -> bool:
    """Say whether what was given as contexts, and is none, is a matrix of 0 and 1."""
    try:
        values = np.asarray(contexts)
    except ValueError:
        return False
    # A pair of small indices may well be a mistyped context.
    is_wide = values.ndim == 2 and (values.shape[1] > 2 or values.dtype.kind in "bf")
    return bool(
        is_wide and values.size and values.dtype.kind in "biuf" and np.isin(values, (0, 1)).all()
    )


def from_matrix(matrix: Any, parities: Any) -> LinearSystem:
    """Check and convert the arguments of ``Geometry.from_matrix``."""
    if not _is_sparse(matrix):
        matrix = _numbers(matrix, "matrix")
    if len(matrix.shape) != 2 or 0 in matrix.shape:
        raise ValueError(
            f"The matrix has the shape {matrix.shape}. It needs a row for each context and a "
            "column for each point."
        )
    if _is_sparse(matrix):
        compressed = matrix.tocsr(copy=True)
        compressed.sum_duplicates()
        compressed.eliminate_zeros()
        entries = compressed.tocoo()
        rows = entries.row
        columns = entries.col
        values = entries.data
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    if (wrong := np.flatnonzero(values != 1)).size:
        raise ValueError(
            f"The matrix has {values[wrong[0]]} in row {rows[wrong[0]]}, column "
            f"{columns[wrong[0]]}. Its entries are 0 and 1; reduce integers modulo 2."
        )
    if matrix.shape[1] > 2**31:
        raise ValueError("The matrix has more than 2³¹ columns. Leave out those of zeros.")
    signs = _signs(parities, matrix.shape)
    sizes = np.bincount(rows, minlength=matrix.shape[0])
    if not sizes.all():
        raise ValueError(
            f"Row {sizes.argmin()} of the matrix is all zeros, and a context needs a point. Leave "
            "out such rows, and add 1 to the degree for each whose parity is 1."
        )
    offsets = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
    return LinearSystem(columns.astype(np.int32), offsets, signs, int(matrix.shape[1]))


def to_matrix(system: LinearSystem, sparse: bool) -> tuple[Any, NDArray[np.int8]]:
    """Return A and b; see ``Geometry.to_matrix``."""
    parities = (system.signs < 0).astype(np.int8)
    if not sparse:
        return _dense(system, "A dense matrix").view(np.int8), parities
    from scipy.sparse import csr_array

    arrays = np.ones(len(system.points), np.int8), system.points, system.offsets
    matrix = csr_array(arrays, shape=(system.num_contexts, system.num_points), copy=True)
    matrix.sort_indices()
    return matrix, parities


def to_operator(system: LinearSystem) -> SparsePauliOp:
    """Return the sum over contexts of (1 − sign · Z…Z) / 2."""
    from qiskit.quantum_info import PauliList, SparsePauliOp

    z = np.vstack([np.zeros(system.num_points, bool), _dense(system, "The operator")])
    coefficients = np.concatenate([[system.num_contexts], -system.signs]) / 2
    return SparsePauliOp(PauliList.from_symplectic(z, np.zeros_like(z)), coefficients).simplify()


def _dense(system: LinearSystem, what: str) -> NDArray[np.bool_]:
    if system.num_contexts * system.num_points > MAX_DENSE_ENTRIES:
        raise ValueError(
            f"{what} of {system.num_contexts:,} contexts by {system.num_points:,} points is past "
            f"the limit of {MAX_DENSE_ENTRIES:,} entries. Use to_matrix(sparse=True)."
        )
    matrix = np.zeros((system.num_contexts, system.num_points), dtype=bool)
    matrix[np.repeat(np.arange(system.num_contexts), np.diff(system.offsets)), system.points] = True
    return matrix


def _is_sparse(value: Any) -> bool:
    # Asking SciPy would load it for everyone.
    return hasattr(value, "tocsr")


def _numbers(value: Any, name: str) -> NDArray:
    try:
        array = np.asarray(value.toarray() if _is_sparse(value) else value)
        return array if array.dtype.kind in "biuf" else array.astype(float, casting="unsafe")
    except (TypeError, ValueError):
        raise ValueError(f"The {name} must be a regular array of the numbers 0 and 1.") from None


def _signs(parities: Any, shape: tuple[int, ...]) -> NDArray[np.int8]:
    values = _numbers(parities, "parities")
    if values.shape not in ((shape[0],), (shape[0], 1), (1, shape[0])):
        hint = " If the columns are the contexts, transpose it." if values.size == shape[1] else ""
        raise ValueError(
            f"The matrix has {shape[0]} rows, and the parities have the shape {values.shape}. "
            f"Give one for each row.{hint}"
        )
    values = values.ravel()
    if (wrong := np.flatnonzero(~np.isin(values, (0, 1)))).size:
        raise ValueError(
            f"Parity {wrong[0]} is {values[wrong[0]]}. A parity is 0 for a positive context and 1 "
            "for a negative one; convert a sign s to (1 - s) // 2."
        )
    return np.where(values == 1, -1, 1).astype(np.int8)
