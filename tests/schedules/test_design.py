import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit_experiments.framework import ExperimentDecoder, ExperimentEncoder

from qiskit_contextuality import Schedule, geometries, schedules
from qiskit_contextuality.classical import violation_distribution
from qiskit_contextuality.library import quasi_grover_circuit
from tests.geometry.oracles import random_geometry
from tests.support import all_levels, level_shares

INFORMED = [("grid", 1, 1), ("two-spread", 1, 5), ("doily", 3, 8), ("eloily", 9, 140)]


def success(name, model, degree, queries):
    exact = violation_distribution(geometries.from_name(name))
    shares = schedules.level_probabilities(exact, schedules.design(model or exact, degree, queries))
    return shares[-1, degree] + shares[-1, -1 - degree]


@pytest.mark.parametrize(("name", "degree", "queries"), INFORMED)
def test_informed(name, degree, queries):
    assert success(name, None, degree, queries) >= 0.999


@pytest.mark.parametrize(("name", "degree", "queries"), INFORMED)
def test_blind_from_moments(name, degree, queries):
    model = schedules.blind_distribution(geometries.from_name(name))
    assert success(name, list(model), degree, queries) >= 0.99


@pytest.mark.parametrize(
    ("name", "model", "degree", "queries", "floor"),
    [
        ("grid", schedules.binomial_distribution(6), 1, 1, 0.999),
        ("two-spread", [math.comb(10, k) * (k % 2) for k in range(11)], 1, 4, 0.95),
        ("doily", schedules.binomial_distribution(15), 3, 8, 0.95),
        ("eloily", schedules.binomial_distribution(45), 9, 140, 0.94),
    ],
)
def test_blind_from_the_binomial(name, model, degree, queries, floor):
    assert success(name, model, degree, queries) >= floor


@given(st.lists(st.integers(1, 50), min_size=3, max_size=7), st.integers(0, 1))
def test_one_query_is_as_good_as_a_grid_search(weights, threshold):
    weights = [*weights, 99]  # Never symmetric.
    shares, grid = np.array(weights) / sum(weights), np.linspace(-np.pi, np.pi, 200)
    marked = np.exp(1j * np.outer(grid, range(len(weights))))
    after = marked + (np.exp(1j * grid) - 1)[:, None, None] * (marked @ shares)[:, None]
    best = (abs(after) ** 2 * shares)[..., : threshold + 1].sum(axis=-1).max()
    schedule = schedules.design(weights, threshold, 1)
    assert schedules.success_probability(weights, schedule, threshold) >= best - 2e-4


@pytest.mark.parametrize(("name", "queries"), [("triangle", 1), ("pentagram", 2)])
def test_asymmetric_geometries_reach_certainty_in_the_real_circuit(name, queries):
    geometry = geometries.from_name(name)
    schedule = schedules.design(violation_distribution(geometry), 1, queries)
    assert level_shares(quasi_grover_circuit(geometry, schedule), geometry)[1] > 0.999


@pytest.mark.parametrize(("name", "degree", "queries"), INFORMED)
def test_shortest(name, degree, queries):
    exact = violation_distribution(geometries.from_name(name))
    schedule = schedules.shortest(exact, degree, 0.999)
    assert len(schedule) <= queries
    assert schedules.success_probability(exact, schedule, degree) >= 0.999


def test_shortest_takes_no_query_where_chance_is_enough():
    assert len(schedules.shortest([0, 6, 0, 2], 1, 0.7)) == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_blind_model_has_the_exact_low_moments(seed):
    geometry = random_geometry(12, 26, seed, sizes=(2, 3, 4))
    centred = (np.arange(27) - 13) / 2.5
    model, levels = schedules.blind_distribution(geometry), all_levels(geometry)
    for power in range(1, 7):
        assert model @ centred**power == pytest.approx(np.mean(centred[levels] ** power), abs=0.02)


def test_counts_too_large_for_a_float():
    shares = schedules.level_probabilities([0, 3 << 2000, 1 << 2000], Schedule([]))
    assert shares.tolist() == [[0, 0.75, 0.25]]


def test_plot_shows_the_levels_up_to_the_middle():
    exact = violation_distribution(geometries.doily())
    schedule = schedules.design(exact, 3, 4)
    lines = schedules.plot_evolution(exact, schedule).axes[0].lines
    assert [line.get_label() for line in lines] == [f"ℓ = {level}" for level in range(3, 8)]
    assert 2 * lines[0].get_ydata()[-1] == pytest.approx(
        schedules.success_probability(exact, schedule, 3)
    )


def test_schedule_is_a_value():
    schedule = Schedule([1, 2], [3, 4])
    assert (
        json.loads(json.dumps(schedule, cls=ExperimentEncoder), cls=ExperimentDecoder) == schedule
    )
    assert {schedule[:1]} == {Schedule([1], [3])}
    assert Schedule([1]).phases == (math.pi,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Schedule([1], [1, 2]), "one of each"),
        (lambda: Schedule([math.inf]), "finite"),
        (lambda: Schedule(0.5), "list of numbers"),
        (lambda: schedules.design([0, 0], 1, 1), "not all zero"),
        (lambda: schedules.design([0, 0, 1, 2], 1, 1), "Raise the threshold to 2"),
        (lambda: schedules.design([1, 2], 0, 10**9), "between 0 and"),
        (lambda: schedules.shortest([1, 10**12, 5], 0, 0.9), "No schedule of up to"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
