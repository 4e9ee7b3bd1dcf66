import numpy as np
import pytest

from qiskit_contextuality import Geometry, Schedule
from qiskit_contextuality.schedules._internal import (
    blind_angles,
    qaoa_shares,
    unentangled_shares,
    varied,
)
from tests.geometry.oracles import renumbered
from tests.training import INSTANCES, Instance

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


def test_the_rule_reads_neither_signs_nor_numbering():
    geometry = HELD_OUT[0].geometry
    unsigned = Geometry(geometry.contexts, [1] * geometry.num_contexts)
    assert blind_angles(renumbered(unsigned, 1), 3) == blind_angles(geometry, 3)


def test_the_model_predicts_success_within_a_small_factor():
    errors = []
    for each in HELD_OUT:
        schedule = blind_angles(each.geometry, each.layers)
        predicted = qaoa_shares(each.geometry, each.shares, schedule)[each.degree]
        errors.append(np.log(predicted) - each.log_success(schedule))
    assert abs(np.mean(errors)) < np.log(1.3) and np.std(errors) < np.log(2)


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
