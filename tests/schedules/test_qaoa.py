from itertools import combinations

import numpy as np
import pytest

from qiskit_contextuality import Geometry, Schedule
from qiskit_contextuality.schedules._features import features_of
from qiskit_contextuality.schedules._internal import (
    blind_angles,
    qaoa_shares,
    unentangled_shares,
    varied,
)
from tests.geometry.oracles import renumbered
from tests.instances import max_cut
from tests.training import INSTANCES, CompleteGraph, Instance

HELD_OUT = [Instance(INSTANCES + seed) for seed in range(40)]


def mean_log_success(change):
    return np.mean(
        [i.log_success(varied(blind_angles(i.geometry, i.layers), change)) for i in HELD_OUT]
    )


@pytest.mark.parametrize(
    "change", [*np.diag([0.25, 0.8, 0.25, 0.8]), *-np.diag([0.25, 0.8, 0.25, 0.8])]
)
def test_the_rule_beats_other_ramps_on_instances_that_it_never_saw(change):
    assert mean_log_success(np.zeros(4)) > mean_log_success(change)


@pytest.mark.parametrize("seed", range(5))
def test_the_rule_reads_no_numbering_and_no_hint_of_the_answer(seed):
    """Flipping points moves the optima anywhere, and changes the signs to match."""
    geometry = HELD_OUT[seed].geometry
    flips = np.random.default_rng(seed).choice([1, -1], geometry.num_points)
    signs = [flips[list(each)].prod() for each in geometry.contexts] * np.array(geometry.signs)
    moved = renumbered(Geometry(geometry.contexts, signs), seed)
    first, second = (blind_angles(each, 3) for each in (geometry, moved))
    assert first.betas + first.phases == pytest.approx(second.betas + second.phases)


def test_repeating_every_context_only_divides_the_betas():
    geometry = HELD_OUT[1].geometry
    once = blind_angles(geometry, 2)
    thrice = blind_angles(Geometry([*geometry.contexts] * 3, [*geometry.signs] * 3), 2)
    assert thrice.phases == pytest.approx(once.phases)
    assert thrice.betas == pytest.approx(np.divide(once.betas, 3))


@pytest.mark.parametrize("seed", range(4))
def test_cycles_are_counted_as_by_brute_force(seed):
    rng = np.random.default_rng(seed)
    pairs = [each for each in combinations(range(6), 2) if rng.random() < 0.8]
    geometry, totals = Geometry(pairs, rng.choice([1, -1, -1], len(pairs))), []
    for size in (3, 4):
        subsets = map(list, combinations(range(len(pairs)), size))
        even = [s for s in subsets if not (np.bincount(np.array(pairs)[s].ravel()) % 2).any()]
        totals.append(size * sum(np.array(geometry.signs)[s].prod() for s in even) / len(pairs))
    field, shape, _ = features_of(geometry)
    assert np.sinh(shape[[-3, -1]]) * [field, field**2] == pytest.approx(totals)


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 4, 7, 8, 10, 13, 18, 30, 36, 45])
def test_blind_angles_beat_chance_on_complete_graphs(size):
    each = CompleteGraph(size)
    for layers in (1, 2, 3, 6):
        assert each.log_success(blind_angles(each.geometry, layers)) > each.log_chance + 0.15


@pytest.mark.parametrize("points", [2, 3, 4, 6])
def test_blind_angles_beat_chance_where_one_assignment_alone_is_bad(points):
    every = [c for size in range(points) for c in combinations(range(points), size + 1)]
    each = Instance(0, Geometry(every, [-1] * len(every)))
    for layers in (1, 2, 3, 6):
        assert each.log_success(blind_angles(each.geometry, layers)) > each.log_chance


@pytest.mark.slow
def test_blind_angles_never_fall_below_chance_on_instances_that_they_never_saw():
    for each in (Instance(INSTANCES + seed) for seed in range(40, 140)):
        for layers in (1, 2, 4):
            assert each.log_success(blind_angles(each.geometry, layers)) > each.log_chance - 1e-4


def test_the_trainings_complete_graph_is_the_one_of_all_amplitudes():
    schedule = Schedule([0.3, 0.5], [-0.9, -0.5])
    short, whole = (each.slopes(schedule) for each in (CompleteGraph(8), Instance(0, max_cut(8))))
    assert np.append(*short) == pytest.approx(np.append(*whole), abs=0.01)


def test_the_trainings_slopes_are_those_of_its_success():
    each, schedule = HELD_OUT[3], Schedule([0.3, 0.5], [-0.9, -0.5])
    changes = [[0.01, 0, 0, 0], [0, 0, 0.01, 0]]
    ups, downs = (
        [each.log_success(varied(schedule, s * np.array(c))) for c in changes] for s in (1, -1)
    )
    assert each.slopes(schedule)[1].sum(axis=0) == pytest.approx(
        np.subtract(ups, downs) / 0.02, abs=0.02
    )


def test_the_model_predicts_success_within_a_small_factor():
    errors = []
    for each in HELD_OUT:
        schedule = blind_angles(each.geometry, each.layers)
        predicted = qaoa_shares(each.geometry, each.shares, schedule)[each.degree]
        errors.append(np.log(predicted) - each.log_success(schedule))
    assert abs(np.mean(errors)) < np.log(1.15) and np.std(errors) < np.log(1.5)


def test_the_model_promises_nothing_of_useless_angles():
    each = HELD_OUT[0]
    good = blind_angles(each.geometry, 2)
    idle = qaoa_shares(each.geometry, each.shares, Schedule([0, 0], good.phases))
    assert idle == pytest.approx(each.shares)
    backwards = qaoa_shares(
        each.geometry, each.shares, Schedule(good.betas, np.negative(good.phases))
    )
    assert backwards[each.degree] < each.shares[each.degree]


def test_the_controls_model_is_exact_for_independent_points():
    geometry, schedule = Geometry([[0], [1], [2]], [1, -1, 1]), Schedule([0.7], [-0.9])
    wrong = (1 - np.sin(0.7) * np.sin(0.9)) / 2
    expected = np.array([1, 3, 3, 1]) * wrong ** np.arange(4) * (1 - wrong) ** np.arange(3, -1, -1)
    assert unentangled_shares(geometry, np.array([1, 3, 3, 1]) / 8, schedule) == pytest.approx(
        expected
    )
