import numpy as np
import pytest
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical._lower._cheap import cheap_lower_bound
from qiskit_contextuality.classical._lower._packing import packing_bound
from qiskit_contextuality.classical._lower._proof import Proof
from tests.classical.lower.support import checked
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick


@pytest.mark.parametrize(
    ("name", "degree"),
    [
        ("triangle", 1),
        ("grid", 1),
        ("pentagram", 1),
        ("two-spread", 1),
        ("doily", 3),
        ("eloily", 9),
        ("hyperbolic:3", 21),
        ("W(5,2)", 63),
        ("hexagon:skew", 0),
        ("hexagon:complement", 0),
        ("hexagon:skew:complement", 24),
    ],
)
def test_cheap_bound_meets_the_published_degrees(name, degree):
    geometry = geometries.from_name(name)
    assert cheap_lower_bound(geometry) == degree
    assert cheap_lower_bound(oracles.renumbered(geometry, seed=0)) == degree


@quick
@given(instances())
def test_cheap_bound_is_sound_and_detects_contextuality(geometry):
    degree = oracles.brute_force_degree(geometry)
    assert min(degree, 1) <= cheap_lower_bound(geometry) <= degree


@pytest.mark.slow
def test_cheap_bound_ignores_the_numbering_where_it_samples():
    geometry = oracles.random_geometry(40, 300, seed=0)
    assert len({cheap_lower_bound(oracles.renumbered(geometry, seed)) for seed in range(3)}) == 1


@pytest.mark.parametrize("seed", range(6))
def test_packing_is_sound_and_certified_with_other_signs_and_repeats(seed):
    rng = np.random.default_rng(seed)
    doily = geometries.doily().subgeometry([*range(15), *rng.integers(15, size=seed)])
    signs = np.where(rng.random(doily.num_contexts) < 0.1, -1, 1) * doily.signs
    geometry = Geometry(doily.contexts, signs)
    proof = packing_bound(geometry)
    assert 0 < proof.bound == checked(geometry, proof) <= oracles.brute_force_degree(geometry)


@pytest.mark.slow
def test_packing_finds_the_frustrated_squares_of_a_large_lattice():
    side = 40
    sites = np.arange(side**2).reshape(side, side)
    bonds = [np.column_stack([sites.ravel(), np.roll(sites, 1, axis).ravel()]) for axis in (0, 1)]
    # With the horizontal bonds of every other row negative, each square is odd. A bond lies in two
    # squares, so the degree is half their number, which all +1 reaches.
    signs = np.concatenate([np.ones(side**2), 1 - 2 * (sites.ravel() // side % 2)])
    lattice = Geometry(np.concatenate(bonds), signs)
    proof = packing_bound(lattice)
    assert 0.9 * side**2 / 2 < proof.bound == checked(lattice, proof) <= side**2 / 2


def test_parity_rounds_a_bound_up_only_where_it_is_fixed():
    assert [Proof(bound).rounded(geometries.grid()).bound for bound in (0, 1)] == [1, 1]
    assert Proof(2).rounded(geometries.doily()).bound == 2
