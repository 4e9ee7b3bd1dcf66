"""QAOA's tuning, on shots drawn from a known landscape."""

import numpy as np
import pytest

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, geometries
from qiskit_contextuality._methods import Qaoa
from qiskit_contextuality.experiments._degree._evidence import Evidence
from qiskit_contextuality.experiments._degree._rounds import TUNING_STEPS, Round
from qiskit_contextuality.experiments._degree._tuning import WITHOUT_A_QUEUE, TuningPolicy
from qiskit_contextuality.schedules._internal import change_of, varied
from tests.experiments.doubles import quiet, results

GEOMETRY, DEGREE, PAIRS, SHOTS = geometries.eloily(), 9, 16, 64


def tuned(peak, summit, seed, layers=2, max_rounds=20, control=0):
    """Return the success of the first and of the last angles, and the number of rounds."""
    sizes = (lambda _: PAIRS, lambda _: PAIRS * SHOTS)
    policy = TuningPolicy(Qaoa(), lambda *_: 1.0, *sizes, layers, WITHOUT_A_QUEUE)
    ruled, rng, rounds = Qaoa().blind(GEOMETRY, layers), np.random.default_rng(seed), []

    def success(schedule):
        return peak * np.exp(
            -0.2 * np.sum((change_of(ruled, schedule) / TUNING_STEPS - summit) ** 2)
        )

    plan = policy.first_plan(Evidence(GEOMETRY, DEGREE, []), only=False)
    while plan.purpose != "confirm":
        changes = np.array([plan.variation(pair) for pair in range(PAIRS)])
        hits = rng.binomial(SHOTS, [success(varied(plan.schedule, each)) for each in changes])
        levels = np.zeros((PAIRS, GEOMETRY.num_contexts + 1), dtype=int)
        levels[:, DEGREE], levels[:, 20] = hits, SHOTS - hits
        shots = (levels, control * levels)
        rounds.append(Round(len(rounds), plan, 1, None, *shots, 0, DEGREE, [], changes, True, None))
        plan = policy.next_plan(Evidence(GEOMETRY, DEGREE, rounds), max_rounds - len(rounds), rng)
    return success(ruled), success(plan.schedule), len(rounds) + 1


def test_a_change_of_angles_is_read_back():
    ruled, change = Qaoa().blind(GEOMETRY, 3), [0.2, -0.5, -0.1, 0.3]
    assert change_of(ruled, varied(ruled, change)) == pytest.approx(change)


def test_a_few_hits_a_round_add_up():
    first, last, _ = np.mean([tuned(0.03, [1.2, 0, -1.2, 0], seed) for seed in range(4)], axis=0)
    assert last > 1.3 * first


def test_a_far_summit_is_climbed_in_several_moves():
    first, last, _ = tuned(0.6, [1, 2, -2, -1], seed=0)
    assert first < 0.1 and last > 0.5


def test_a_single_layer_has_only_heights():
    first, last, _ = tuned(0.3, [1, 0, -1, 0], seed=0, layers=1)
    assert last > 1.3 * first


def test_a_search_that_does_no_better_than_its_control_is_not_tuned_on():
    assert tuned(0.03, [1, 0, -1, 0], seed=0, control=1)[2] == 2 < tuned(0.03, [1, 0, -1, 0], 0)[2]


def test_tuning_leaves_a_round_to_confirm():
    assert tuned(0.6, [1, 2, -2, -1], seed=0, max_rounds=3)[2] == 3


def test_good_angles_are_kept_and_cost_no_further_round():
    experiment = ContextualityDegreeExperiment(geometries.grid(), method="qaoa", seed=1)
    data = quiet(experiment).run(None, LevelSampler())
    assert results(data)["success_probability"]["value"].n > 0.97 and len(data.job_ids) == 2
