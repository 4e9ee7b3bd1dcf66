import math

import numpy as np
import pytest

from qiskit_contextuality import Schedule, geometries, schedules
from qiskit_contextuality.classical import violation_distribution

DEGREES = {"grid": 1, "two-spread": 1, "doily": 3, "eloily": 9}


def exact(name):
    return violation_distribution(geometries.from_name(name))


def history(name, schedule):
    return schedules.level_probabilities(exact(name), schedule)[:, DEGREES[name]]


@pytest.mark.parametrize(
    ("name", "queries", "probability"),
    [
        ("grid", 2, 0.499924),
        ("two-spread", 4, 0.285883),
        ("doily", 2, 0.099673),
        ("eloily", 2, 0.000153),
    ],
)
def test_fixed_beta_has_its_first_peak_where_the_paper_says(name, queries, probability):
    curve = history(name, schedules.fixed_beta(len(exact(name)) - 1, queries + 1))
    assert curve.argmax() == queries
    assert curve[queries] == pytest.approx(probability, abs=6e-7)


@pytest.mark.parametrize(
    ("name", "queries", "probability"),
    [
        ("grid", 2, 0.49992),
        ("two-spread", 7, 0.46716),
        ("doily", 16, 0.45147),
        ("eloily", 587, 0.49469),
    ],
)
def test_dynamic_multipliers(name, queries, probability):
    curve = history(name, schedules.dynamic_beta(exact(name), DEGREES[name]))
    assert (curve.argmax(), curve.max()) == (queries, pytest.approx(probability, abs=6e-6))


@pytest.mark.parametrize(
    ("name", "queries", "success"),
    [
        ("grid", 2, 0.9998),
        ("two-spread", 6, 0.8704),
        ("doily", 16, 0.7888),
        ("eloily", 385, 0.7872),
    ],
)
def test_multipliers_trained_on_the_binomial(name, queries, success):
    binomial = schedules.binomial_distribution(len(exact(name)) - 1)
    curve = 2 * history(name, schedules.dynamic_beta(binomial, DEGREES[name]))
    assert (curve.argmax(), curve.max()) == (queries, pytest.approx(success, abs=6e-5))


def test_the_printed_sequence_of_the_two_spread():
    schedule = Schedule(2 * math.pi * multiplier / 10 for multiplier in (1, 1, 1, 4, 9, 1, 7))
    assert history("two-spread", schedule)[-1] == pytest.approx(0.46716, abs=6e-6)


@pytest.mark.parametrize("name", DEGREES)
def test_bisection_finds_the_degree(name):
    rng, distribution, calls = np.random.default_rng(0), exact(name), []
    size = len(distribution) - 1

    def measure(schedule):
        calls.append(schedule)
        shares = schedules.level_probabilities(distribution, schedule)[-1]
        levels = rng.choice(size + 1, 1 if not schedule else 2048, p=shares / shares.sum())
        return np.minimum(levels, size - levels).min()

    assert schedules.bisect_levels(size, measure) == DEGREES[name]
    assert len(calls) <= 1 + size.bit_length()


def test_normal_estimate():
    # Φ(-2) = 0.02275, and π/4 / √0.02275 = 5.2.
    assert schedules.normal_grover_queries(16, 4) == 5
    assert schedules.normal_grover_queries(3, 2) == 0
