"""Each error bar of a search covers the truth at its stated rate."""

import math

import numpy as np
import pytest
from scipy.stats import binom

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, geometries
from qiskit_contextuality.experiments._degree._mean_level import mean_with_error
from qiskit_contextuality.experiments._degree._statistics import Comparison
from tests.experiments.doubles import quiet, results

RUNS, PAIRS, SHOTS = 400, 16, 64


def histograms(rng, share, spread=0.0):
    hits = rng.binomial(SHOTS, np.clip(rng.normal(share, spread, PAIRS), 0, 1))
    return np.column_stack([hits, SHOTS - hits])


def assert_covers(values, truth):
    """The limits lie three standard deviations of the count below 68% and 95%."""
    distances = np.array([abs(each.n - truth) / each.s for each in values])
    assert np.mean(distances <= 1) > 0.61 and np.mean(distances <= 2) > 0.92
    assert np.mean(distances > 4) <= 1 / RUNS


@pytest.mark.parametrize(
    ("share", "spread"), [(0.0015, 0), (0.004, 0), (0.4, 0), (0.4, 0.12), (0.998, 0)]
)
def test_a_share(share, spread):
    rng, comparison = np.random.default_rng(0), Comparison(None, [0], None, None)
    assert_covers([comparison.share(histograms(rng, share, spread)) for _ in range(RUNS)], share)


@pytest.mark.parametrize("control", [0.002, 0.03, 0.04, 0.046, 0.052, 0.1])
def test_the_amplification_wherever_the_control_lies_beside_chance(control):
    rng, chance = np.random.default_rng(0), 0.04
    ratios = [
        Comparison(None, [0], histograms(rng, 0.5), histograms(rng, control)).amplification(chance)
        for _ in range(RUNS)
    ]
    assert_covers(ratios, 0.5 / max(control, chance))
    if control < chance / 10:
        # The baseline is then known exactly, and adds no error.
        assert np.median([each.s for each in ratios]) < 1.2 * math.sqrt(0.25 / 1024) / chance


def test_a_ratio_to_a_handful_of_hits_has_no_error_bar():
    rng = np.random.default_rng(0)
    comparison = Comparison(None, [0], histograms(rng, 0.5), histograms(rng, 1e-4))
    assert math.isnan(comparison.amplification(1e-4).s)
    assert 10 < comparison.lower_limit(1e-4, 0.01) < 5000


@pytest.mark.parametrize(("violated", "spread"), [(0.3, 0), (0.3, 0.05), (1e-4, 0)])
def test_the_mean_level(violated, spread):
    rng, means = np.random.default_rng(0), []
    for _ in range(RUNS):
        shares = binom.pmf(np.arange(16), 15, rng.normal(violated, spread, (PAIRS, 1)))
        means.append(mean_with_error(rng.multinomial(SHOTS, shares)))
    assert_covers(means, 15 * violated)


@pytest.mark.slow
def test_the_amplification_of_whole_runs_whose_control_lies_near_chance():
    def amplification(seed, shots):
        options = {"method": "qaoa", "queries": 3, "seed": seed, "shots": shots}
        experiment = quiet(ContextualityDegreeExperiment(geometries.doily(), **options))
        return results(experiment.run(sampler=LevelSampler()))["amplification"]["value"]

    truth = amplification(999, 400_000).n
    ratios = [amplification(seed, 1024) for seed in range(50)]
    assert all(abs(each.n - truth) < 4 * each.s for each in ratios)
