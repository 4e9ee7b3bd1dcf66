from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import solve_degree, verify_certificate, violation_distribution
from qiskit_contextuality.classical._lower._packing import packing_bound
from qiskit_contextuality.classical._lower._proof import Proof
from qiskit_contextuality.classical._lower._squares import squares_bounds
from qiskit_contextuality.classical._lower._squares._basis import largest_basis
from tests.classical.lower.support import checked, recorded
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick


def squares_bound(geometry, steps=60, entries=250_000):
    return [Proof(), *islice(squares_bounds(geometry, Proof(), range(1, entries)), steps)][-1]


def degree_of(geometry):
    return np.flatnonzero(violation_distribution(geometry))[0]


@quick
@given(instances())
def test_sound_and_certified_on_any_instance(geometry):
    proof = squares_bound(geometry, steps=20)
    assert proof.bound == checked(geometry, proof) <= oracles.brute_force_degree(geometry)


@settings(max_examples=8)
@given(st.sampled_from(["affine:3", "W(5,2)", "eloily"]), st.integers(0, 99))
def test_sound_and_certified_on_random_subgeometries(name, seed):
    space = geometries.from_name(name)
    kept = set(np.random.default_rng(seed).permutation(space.num_points)[:25].tolist())
    geometry = space.subgeometry(c for c, each in enumerate(space.contexts) if kept >= set(each))
    proof = squares_bound(geometry, steps=20)
    assert proof.bound == checked(geometry, proof) <= degree_of(geometry)


@pytest.mark.parametrize("sizes", [(2,), (3,), (4,), (1, 2, 3, 4)])
def test_squares_close_most_of_the_gap_that_packing_leaves(sizes):
    geometry = oracles.random_geometry(18, 110, seed=0, sizes=sizes)
    degree, proof = degree_of(geometry), squares_bound(geometry)
    assert proof.bound == checked(geometry, proof) <= degree
    assert 2 * (degree - proof.bound) <= degree - packing_bound(geometry).bound


def test_odd_dependencies_add_to_what_squares_prove():
    # Squares of points alone cannot prove much of a long odd cycle, here 0.06 of each.
    cycle = Geometry([(p, (p + 1) % 40) for p in range(40)], [-1] + [1] * 39)
    cycles = oracles.disjoint_union(cycle, cycle, cycle)
    proof = squares_bound(cycles, steps=400)
    assert proof.pieces and proof.bound == checked(cycles, proof) == 3


def test_contexts_that_cancel():
    contexts = oracles.random_geometry(8, 10, seed=0).contexts
    geometry = Geometry(contexts * 2, [1] * 10 + [-1] * 10)
    assert checked(geometry, squares_bound(geometry)) == 10


def test_long_contexts_are_left_out():
    short = oracles.random_geometry(12, 60, seed=1)
    geometry = Geometry([range(5, 14), *short.contexts], [-1, *short.signs])
    proof = squares_bound(geometry)
    assert proof.bound == checked(geometry, proof) == squares_bound(short).bound > 0
    assert squares_bound(geometries.subspaces(3, 2)).bound == 0


def test_the_basis_shrinks_to_fit():
    geometry = oracles.random_geometry(20, 60, seed=0)
    every_pair = (1 + 20 + 190) ** 2
    assert len(largest_basis(geometry, range(1, 10**6)).products) == every_pair
    assert largest_basis(geometry, range(every_pair + 1, 10**6)) is None
    assert largest_basis(geometry, range(1, 1000)) is None
    for limit in (6000, 20_000):
        assert 0.9 * limit < len(largest_basis(geometry, range(1, limit)).products) < limit
        proof = squares_bound(geometry, entries=limit)
        assert 0 < proof.bound == checked(geometry, proof) <= degree_of(geometry)


@pytest.mark.slow
def test_affine_planes_are_proven_as_one_part_of_a_shuffled_whole():
    union = oracles.disjoint_union(geometries.doily(), geometries.affine_planes(3))
    order = np.random.default_rng(0).permutation(union.num_contexts)
    geometry = oracles.renumbered(union.subgeometry(order), seed=0)
    result = solve_degree(geometry, seed=0, time_limit=None)
    assert result.upper == verify_certificate(geometry, result.certificate) == 3 + 252
    assert result.certificate["version"] == 2


@pytest.fixture(scope="module")
def proven():
    geometry = oracles.random_geometry(10, 60, seed=0)
    return geometry, squares_bound(geometry)


def test_certificate_is_refused_for_another_geometry(proven):
    geometry, proof = proven
    others = [
        Geometry(geometry.contexts, [1] * 60),
        geometry.subgeometry(range(40)),
        oracles.random_geometry(10, 60, seed=1),
        geometries.grid(),
    ]
    for other in others:
        with pytest.raises(ValueError, match="rejected"):
            verify_certificate(other, recorded(geometry, proof))


def block(monomials, *squares):
    return {"blocks": [{"monomials": monomials, "squares": list(squares)}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scale": 0}, "scale is 0"),
        ({"scale": -1}, "no whole number"),
        ({"scale": 1}, "proves only"),
        ({"blocks": []}, "proves only"),
        ({"blocks": [[]]}, "malformed"),
        (block([[10]], [1]), "geometry lacks"),
        (block([[0]], [1, 1]), "no list of"),
        (block([[0]], [0.5]), "no list of"),
        # In 64 bits these squares would wrap round to a negative number, which adds to the bound.
        (block([[0]], [3 * 2**30]), "proves only 0"),
        (block([[0]], [2**31], [2**31], [2**31]), "proves only 0"),
        ({"pieces": [{"contexts": [0], "degree": 1, "weight": 2**60}]}, "piece's degree"),
    ],
)
def test_forgeries(proven, change, message):
    geometry, proof = proven
    certificate = recorded(geometry, proof)
    certificate["parts"][0].update(change)
    with pytest.raises(ValueError, match=message):
        verify_certificate(geometry, certificate)
