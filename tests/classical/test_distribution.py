from math import comb

import pytest
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import _enumeration, violation_distribution
from tests.geometry import oracles
from tests.geometry.strategies import instances, quick

# The table of distributions in Kelleher and Holweck, arXiv:2509.20250, up to the middle level.
PUBLISHED = {
    "grid": {1: 3 * 2**5, 3: 5 * 2**6},
    "two-spread": {1: 5 * 2**7, 3: 15 * 2**9, 5: 63 * 2**8},
    "doily": {3: 5 * 2**7, 4: 15 * 2**7, 5: 9 * 2**8, 6: 15 * 2**8, 7: 15 * 2**9},
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_distributions(name):
    geometry = geometries.from_name(name)
    top = geometry.num_contexts
    expected = [PUBLISHED[name].get(min(level, top - level), 0) for level in range(top + 1)]
    assert violation_distribution(geometry) == expected


def test_distributions_without_a_mirror():
    assert violation_distribution(geometries.triangle()) == [0, 6, 0, 2]
    assert violation_distribution(geometries.pentagram()) == [0, 320, 0, 640, 0, 64]


def test_eloily():
    counts = violation_distribution(geometries.eloily())
    assert (counts[:10], sum(counts)) == ([0] * 9 + [2560], 2**27)


@quick
@given(instances())
def test_against_brute_force(geometry):
    assert violation_distribution(geometry) == oracles.brute_force_distribution(geometry)


@pytest.mark.parametrize(("points", "contexts"), [(13, 40), (12, 150), (14, 25)])
def test_compiled_enumeration_in_many_tasks(monkeypatch, points, contexts):
    monkeypatch.setattr(_enumeration, "SMALL_WORK", 0)
    monkeypatch.setattr(_enumeration, "_TASK_WORK", 2**11)
    geometry = oracles.random_geometry(points, contexts, seed=0)
    assert violation_distribution(geometry) == oracles.brute_force_distribution(geometry)
    enumeration = _enumeration.Enumeration(geometry)
    enumeration.run_here()
    if contexts > 2 * points:
        witness = 1 - 2 * enumeration.witness()
        assert geometry.num_violated(witness) == oracles.brute_force_degree(geometry)


def test_threads_count_every_word():
    halves = [oracles.random_geometry(12, 30, seed) for seed in range(2)]
    first, second = map(oracles.brute_force_distribution, halves)
    expected = [0] * 61
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            expected[i + j] += a * b
    assert violation_distribution(oracles.disjoint_union(*halves)) == expected


def test_long_cycle_is_counted_exactly_from_its_one_dependency():
    cycle = Geometry([(p, (p + 1) % 300) for p in range(300)], [-1] + [1] * 299)
    assert violation_distribution(cycle) == [2 * comb(300, k) * (k % 2) for k in range(301)]


@pytest.mark.parametrize("name", ["W(5,2)", "W(9,2)"])
def test_refusal(name):
    with pytest.raises(ValueError, match=r"out of reach.*solve_degree"):
        violation_distribution(geometries.from_name(name))
