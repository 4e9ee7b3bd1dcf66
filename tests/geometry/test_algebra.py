from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hadamard

from qiskit_contextuality import Geometry, _gf2, geometries
from qiskit_contextuality._gf2 import walsh_hadamard
from qiskit_contextuality.geometry import reduce_geometry
from qiskit_contextuality.geometry._dependencies import short_dependencies
from qiskit_contextuality.geometry._internal import system_of
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick

vectors = st.lists(st.integers(0, 63), min_size=1, max_size=8)


@quick
@given(vectors)
def test_span_holds_exactly_the_sums(rows):
    span = _gf2.Span()
    basis = [row for row in rows if span.add(row)]
    sums = {_gf2.combine(rows, selection) for selection in range(2 ** len(rows))}
    assert len(sums) == 2 ** len(span)
    for vector in range(64):
        selection = span.coordinates(vector)
        assert (selection is not None) == (vector in sums)
        assert selection is None or _gf2.combine(basis, selection) == vector
    products = [[(a & b).bit_count() % 2 for a in basis] for b in _gf2.dual_basis(basis)]
    assert products == np.eye(len(basis)).tolist()


@quick
@given(vectors, st.integers(0, 255))
def test_solve_finds_a_solution_whenever_there_is_one(rows, pattern):
    values = [pattern >> j & 1 for j in range(len(rows))]
    solutions = [x for x in range(64) if [(x & row).bit_count() % 2 for row in rows] == values]
    assert _gf2.solve(rows, values) in (solutions or [None])


@quick
@given(instances())
def test_elimination_on_small_instances(geometry):
    matrix = oracles.incidence(geometry)
    dependencies = system_of(geometry).elimination.dependencies()
    assert geometry.rank == oracles.dense_rank(geometry) == len(matrix) - len(dependencies)
    assert not any((matrix[each].sum(axis=0) % 2).any() for each in dependencies)


def test_rank_counts_a_context_that_sampling_passes_over():
    space = oracles.renumbered(geometries.symplectic(4), seed=1)
    contexts = list(space.contexts)
    contexts.insert(1234, (200,))
    extended = Geometry(contexts, [1] * len(contexts))
    assert extended.rank == oracles.dense_rank(extended) == space.rank + 1


@quick
@given(instances(max_points=6))
def test_mirror_exists_exactly_when_a_flip_toggles_everything(geometry):
    flips = range(2**geometry.num_points)
    mirrors = [
        x for x in flips if all((x & mask).bit_count() % 2 for mask in system_of(geometry).masks)
    ]
    assert system_of(geometry).mirror in (mirrors or [None])


@quick
@given(instances(), st.randoms(use_true_random=False))
def test_reduction_keeps_the_shares_and_lifts_the_violations(geometry, random):
    reduction = reduce_geometry(geometry)
    reduced = reduction.geometry
    assert reduced.num_points == geometry.rank
    copies = 2 ** (geometry.num_points - geometry.rank)
    scaled = [copies * count for count in oracles.brute_force_distribution(reduced)]
    assert scaled == oracles.brute_force_distribution(geometry)
    values = [random.choice([1, -1]) for _ in range(reduced.num_points)]
    assert geometry.violated_contexts(reduction.lift(values)) == reduced.violated_contexts(values)


def dependencies_by_trial(geometry, max_size):
    sets = (
        _gf2.mask_of(chosen)
        for size in range(1, max_size + 1)
        for chosen in combinations(range(geometry.num_contexts), size)
    )
    return sorted(mask for mask in sets if not _gf2.combine(system_of(geometry).masks, mask))


@pytest.mark.parametrize(("points", "contexts", "size"), [(6, 20, 3), (7, 20, 2), (8, 12, 3)])
def test_short_dependencies_are_complete(points, contexts, size):
    geometry = oracles.random_geometry(points, contexts, seed=0, sizes=(size,))
    found, complete = short_dependencies(geometry, 5)
    assert (sorted(found), complete) == (dependencies_by_trial(geometry, 5), 5)


def test_short_dependencies_say_where_the_work_ran_out():
    geometry = oracles.random_geometry(8, 24, seed=0)
    found, complete = short_dependencies(geometry, 8, max_work=2000)
    assert complete == 4
    assert sorted(found) == dependencies_by_trial(geometry, 4)


def test_the_walsh_hadamard_transform_is_a_product_with_the_hadamard_matrix():
    values = np.random.default_rng(0).normal(size=16)
    expected = hadamard(16) @ values
    walsh_hadamard(values)
    np.testing.assert_allclose(values, expected)
