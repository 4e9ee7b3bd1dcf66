import numpy as np
from hypothesis import given

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.geometry._internal import fix_points
from tests.geometry.oracles import brute_force_distribution
from tests.support import small_geometries


@given(small_geometries(8, 7))
def test_every_level_keeps_its_share_and_lifts_by_adding_fixed_points(geometry):
    reduction = fix_points(geometry)
    fixed = reduction.geometry
    assert fixed.num_points == geometry.rank
    scale = 2 ** (geometry.num_points - geometry.rank)
    assert [scale * n for n in brute_force_distribution(fixed)] == brute_force_distribution(
        geometry
    )
    assignment = np.random.default_rng(0).choice([1, -1], fixed.num_points)
    lifted = reduction.lift(assignment)
    assert geometry.violated_contexts(lifted) == fixed.violated_contexts(assignment)
    assert lifted.count(-1) == (assignment == -1).sum()


def test_few_contexts_are_cut_down_to_one_point():
    for geometry in (geometries.two_spread(), geometries.doily(), geometries.eloily()):
        assert sum(len(each) == 1 for each in fix_points(geometry).geometry.contexts) <= 2


def test_a_rare_best_choice_is_found_however_the_points_are_numbered():
    """One random choice in a thousand leaves no context of the eloily with a single point."""
    eloily, rng = geometries.eloily(), np.random.default_rng(0)
    for _ in range(3):
        order = rng.permutation(eloily.num_points)
        renumbered = Geometry([order[list(each)] for each in eloily.contexts], eloily.signs)
        assert min(map(len, fix_points(renumbered).geometry.contexts)) == 2
