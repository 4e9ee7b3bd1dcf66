import copy
import math
import pickle
import subprocess
import sys
from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Pauli

from qiskit_contextuality import Geometry, geometries
from tests.geometry.oracles import words
from tests.geometry.strategies import instances, quick


@quick
@given(instances(), st.randoms(use_true_random=False))
def test_violations_follow_the_definition(geometry, random):
    values = [random.choice([1, -1]) for _ in range(geometry.num_points)]
    products = [math.prod(values[point] for point in context) for context in geometry.contexts]
    expected = [c for c, sign in enumerate(geometry.signs) if products[c] != sign]
    assert geometry.violated_contexts(values) == expected
    assert geometry.num_violated(values) == len(expected)


@pytest.mark.parametrize("name", ["grid", "pentagram", "eloily", "subspaces:3:2", "affine:3"])
def test_signs_are_those_of_the_matrix_products(name):
    contexts = words(geometries.from_name(name))[:150]
    for context, sign in zip(contexts, Geometry.from_paulis(contexts).signs, strict=True):
        product = reduce(np.matmul, (Pauli(word).to_matrix() for word in context))
        assert np.array_equal(product, sign * np.eye(len(product)))


def test_words_longer_than_a_machine_word():
    spread = [[word[0] + "I" * 70 + word[1] for word in row] for row in words(geometries.grid())]
    assert Geometry.from_paulis(spread).signs == geometries.grid().signs


def test_spellings_of_a_word_are_one_point():
    written = Geometry.from_paulis([[Pauli("-XX"), "yy", " +ZZ", "II"], ["XX", "XI", "IX"]])
    assert written == Geometry.from_paulis([["XX", "YY", "ZZ"], ["XX", "XI", "IX"]])


def test_is_a_value():
    grid = geometries.grid()
    assert {grid, pickle.loads(pickle.dumps(grid)), copy.deepcopy(grid)} == {geometries.grid()}
    assert grid != Geometry(grid.contexts, grid.signs)
    with pytest.raises(AttributeError):
        grid.signs = ()


@pytest.mark.parametrize(
    ("contexts", "signs", "options", "message"),
    [
        ([], [], {}, "no contexts"),
        ([[]], [1], {}, "has no points"),
        ([[0, 1]], [0], {}, r"sign is \+1 or -1"),
        ([[0, 1]], [1, 1], {}, "1 contexts but 2 signs"),
        ([[0, -1]], [1], {}, "count from 0"),
        ([[0, 0]], [1], {}, "twice"),
        ([["XX"]], [1], {}, "from_paulis"),
        ([[0, 5]], [1], {"num_points": 3}, "only 3 points"),
        ([[0, 1, 2]], [1], {"labels": ["XX", "YY", "ZZ"]}, "not the product of its labels"),
        ([[0, 1]], [1], {"labels": ["XX", "XX"]}, "distinct"),
    ],
)
def test_malformed_geometry(contexts, signs, options, message):
    with pytest.raises(ValueError, match=message):
        Geometry(contexts, signs, **options)


@pytest.mark.parametrize(
    ("contexts", "message"),
    [
        ([["XX", "YY", "ZZ"], ["XI", "YI", "ZI"]], "Context 1 .* XI and YI do not commute"),
        ([["XX", "YY"]], "product is not ±I"),
        ([["XX", "XII"]], "differ in length"),
        ([["XA"]], "not a Pauli word"),
        ([["iXX"]], "imaginary"),
        (["XX"], "list of Pauli words"),
        ([], "no contexts"),
    ],
)
def test_malformed_paulis(contexts, message):
    with pytest.raises(ValueError, match=message):
        Geometry.from_paulis(contexts)


@pytest.mark.parametrize("assignment", [[0, 1, 1], [1, 1], [[1, 1, 1]]])
def test_malformed_assignment(assignment):
    with pytest.raises(ValueError, match="each of the 3 points"):
        geometries.triangle().num_violated(assignment)


def test_subgeometry_keeps_words_and_signs():
    space = geometries.symplectic(3)
    assert space.subgeometry([300, 7]) == Geometry.from_paulis([words(space)[c] for c in (300, 7)])


@pytest.mark.parametrize("contexts", [[], [-1], [6], [0.5], np.ones(6, dtype=bool)])
def test_subgeometry_needs_indices(contexts):
    with pytest.raises(ValueError, match="from 0 to 5"):
        geometries.grid().subgeometry(contexts)


def test_small_jobs_load_no_heavy_library():
    script = """
import sys
from qiskit_contextuality import classical, geometries
classical.violation_distribution(geometries.eloily())
classical.solve_degree(geometries.doily())
print(*sorted({"matplotlib", "numba", "pandas", "scipy"} & set(sys.modules)), end="")
from qiskit_contextuality.classical._lower._cheap import cheap_lower_bound
cheap_lower_bound(geometries.eloily())
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
