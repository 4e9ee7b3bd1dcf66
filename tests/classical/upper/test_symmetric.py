import pickle
from itertools import product

import numpy as np
import pytest
from qiskit.quantum_info import Pauli, SparsePauliOp, random_clifford

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree
from qiskit_contextuality.classical._lines import Lines
from qiskit_contextuality.classical._upper._annealing import Annealer
from qiskit_contextuality.classical._upper._operators import Operators
from qiskit_contextuality.classical._upper._symmetric import SymmetricAscent, suits_symmetric_ascent
from qiskit_contextuality.classical._workers import Stop

WORDS = tuple("".join(letters) for letters in product("IXYZ", repeat=3))
OPERATORS = Operators(3)
NUMBERS = OPERATORS.numbers(WORDS)


def matrix_of(values):
    return SparsePauliOp(WORDS, values[NUMBERS]).to_matrix()


def minimize(geometry, work, goal=0):
    heuristic = pickle.loads(pickle.dumps(SymmetricAscent(Lines.of(geometry), Annealer(geometry))))
    level, bits = heuristic.minimize([0], work, goal, Stop(np.inf))
    assert level == geometry.num_violated(1 - 2 * bits)
    return level


@pytest.fixture
def values():
    return np.random.default_rng(0).standard_normal(64, dtype=np.float32)


def test_local_fields_are_the_coefficients_of_the_square(values):
    square = matrix_of(values) @ matrix_of(values)
    np.testing.assert_allclose(matrix_of(OPERATORS.local_fields(values)), square, atol=1e-4)


@pytest.mark.parametrize("axis", ["IIX", "YZI", "YYY", "ZXY"])
def test_a_transvection_is_a_quarter_turn(values, axis):
    turn = (np.eye(8) + 1j * Pauli(axis).to_matrix()) / np.sqrt(2)
    moved = OPERATORS.transvection(OPERATORS.numbers((axis,))[0]).moved(values)
    np.testing.assert_allclose(
        matrix_of(moved), turn @ matrix_of(values) @ turn.conj().T, atol=1e-5
    )


def test_transposition_and_orders(values):
    symmetry = OPERATORS.transposition()
    np.testing.assert_allclose(matrix_of(symmetry.moved(values)), matrix_of(values).T)
    for axis in (0, 5, 17, 44, 63, 9, 30):
        symmetry = symmetry.then(OPERATORS.transvection(axis))
        is_back = [(symmetry.power(k).moved(values) == values).all() for k in range(1, 61)]
        assert symmetry.order() == is_back.index(True) + 1


@pytest.mark.parametrize("name", ["hyperbolic:3:XXI", "elliptic:3:ZYX"])
def test_quadrics_are_the_catalogues(name):
    flags = OPERATORS.quadric(OPERATORS.numbers((name[-3:],))[0])
    assert set(np.array(WORDS)[flags[NUMBERS]]) == set(geometries.from_name(name).labels)


# Muller et al., arXiv:2407.02928.
@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("W(7,2)", 1575),
        pytest.param("elliptic:5", 7087, marks=pytest.mark.slow),
        pytest.param("hyperbolic:5", 6975, marks=pytest.mark.slow),
    ],
)
def test_published_values_are_reached_under_other_labels(name, published):
    space = geometries.from_name(name)
    clifford = random_clifford(len(space.labels[0]), seed=0)
    labels = [Pauli(word).evolve(clifford).to_label() for word in space.labels]
    geometry = Geometry.from_paulis([labels[p] for p in context] for context in space.contexts)
    assert minimize(geometry, 10**9, published) == published


def test_levels_are_true_where_lines_or_points_are_missing_or_repeated():
    space = geometries.symplectic(4)
    assert minimize(space.subgeometry([*range(5000), *range(99)]), 10**7) < 1575
    without = [c for c, points in enumerate(space.contexts) if min(points) > 2]
    assert minimize(space.subgeometry(without), 10**7) < 1575


def test_it_is_used_only_where_it_is_the_cheaper():
    quadric = geometries.elliptic_quadric(6)
    assert suits_symmetric_ascent(Lines.of(quadric))
    sparse = quadric.subgeometry(range(0, quadric.num_contexts, 3))
    for other in (sparse, geometries.perpset(6), geometries.symplectic(4)):
        assert not suits_symmetric_ascent(Lines.of(other))


def test_the_solver_needs_no_other_search_on_six_qubits(monkeypatch):
    monkeypatch.setattr(Annealer, "minimize", lambda *_: (10**9, None))
    result = solve_degree(geometries.hyperbolic_quadric(6), seed=0, target=132_391)
    assert result.upper == 132_391
