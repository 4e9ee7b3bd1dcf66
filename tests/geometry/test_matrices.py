import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from qiskit_contextuality import Geometry, geometries
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick
from tests.support import all_levels

KINDS = [
    np.ndarray.tolist,
    lambda matrix: matrix.astype(bool),
    lambda matrix: matrix.astype(float),
    sparse.csr_matrix,
    sparse.csc_array,
    sparse.coo_array,
    sparse.lil_matrix,
    sparse.dok_array,
]
MATRIX = np.array([[1, 1, 0], [0, 1, 1]])


@quick
@given(instances())
def test_matrices_of_every_kind_come_back(geometry):
    matrix, parities = geometry.to_matrix()
    assert np.array_equal(matrix, oracles.incidence(geometry))
    assert tuple(1 - 2 * parities) == geometry.signs
    assert np.array_equal(geometry.to_matrix(sparse=True)[0].toarray(), matrix)
    ordered = map(sorted, geometry.contexts)
    expected = Geometry(ordered, geometry.signs, num_points=geometry.num_points)
    for kind in KINDS:
        assert Geometry.from_matrix(kind(matrix), kind(parities[:, None])) == expected


@quick
@given(instances(max_points=6))
def test_operator_counts_violated_contexts(geometry):
    assert np.array_equal(geometry.to_operator().to_matrix(), np.diag(all_levels(geometry)))


def test_a_stored_zero_is_no_point_and_the_matrix_is_left_alone():
    matrix = sparse.csr_array(([1, 0, 1], [2, 1, 0], [0, 3]), shape=(1, 3))
    assert Geometry.from_matrix(matrix, [1]) == Geometry([(0, 2)], [-1])
    assert matrix.indices.tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    ("matrix", "parities", "message"),
    [
        (2 * MATRIX, [0, 1], "2 in row 0, column 0"),
        (sparse.coo_array(([1, 1], ([0, 0], [1, 1]))), [0], "2 in row 0, column 1"),
        ([[1, np.nan]], [0], "nan in row 0, column 1"),
        (MATRIX, [1, -1], "Parity 1 is -1.* convert a sign"),
        (MATRIX, [0, 0, 1], "transpose"),
        ([[1, 0], [0, 0]], [0, 1], "Row 1 .* all zeros"),
        ([1, 0], [0], "shape"),
        ([[1, 0], [1]], [0, 0], "regular array"),
        ([["XX", "YY"]], [0], "regular array"),
    ],
)
def test_faults(matrix, parities, message):
    with pytest.raises(ValueError, match=message):
        Geometry.from_matrix(matrix, parities)


@pytest.mark.parametrize("kind", [np.array, *KINDS])
@pytest.mark.parametrize("matrix", [MATRIX, MATRIX.T])
def test_the_constructor_points_a_matrix_to_from_matrix(kind, matrix):
    with pytest.raises(ValueError, match="from_matrix"):
        Geometry(kind(matrix), [1] * len(matrix))


def test_what_is_too_large_to_be_dense():
    wide = Geometry([(0, 1)] * 1000, [1] * 1000, num_points=1_000_000)
    for convert in (wide.to_matrix, wide.to_operator):
        with pytest.raises(ValueError, match="sparse=True"):
            convert()
    assert wide.to_matrix(sparse=True)[0].nnz == 2000
    assert geometries.doily().to_operator().size == 16
