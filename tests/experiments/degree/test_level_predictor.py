"""The predicted mean level of QAOA, beside simulations that share none of its code."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityDegreeExperiment, Schedule, geometries, library
from qiskit_contextuality.experiments._degree._level_predictor import LevelPredictor
from tests.experiments.doubles import quiet, results
from tests.instances import KINDS, drawn_instance, instance_of_rank, ladder, max_cut, noisy_chain
from tests.support import all_levels

WORK = 1 << 22


def exact_mean(geometry, schedule):
    circuit = library.qaoa_circuit(geometry, schedule).remove_final_measurements(inplace=False)
    return Statevector(circuit).probabilities() @ all_levels(geometry)


def assert_agrees(geometry, backend, layers, shots):
    """The run and its dry run differ by less than four errors, and chance by far more."""
    options = {"method": "qaoa", "queries": layers, "shots": shots, "seed": 1}
    experiment = quiet(ContextualityDegreeExperiment(geometry, **options))
    estimate = experiment.dry_run(backend)
    found = results(experiment.run(backend))["mean_level"]
    error = math.hypot(found["value"].s, estimate.predicted_mean_level_error)
    assert estimate.mean_level_caveat is None
    assert abs(estimate.predicted_mean_level - found["value"].n) < 4 * error
    assert found["chance"] - found["value"].n > 8 * error
    baseline = min(found["control"], found["chance"])
    assert abs(estimate.baseline_mean_level - baseline) < 4 * max(found["control_error"], error)
    return estimate


@settings(max_examples=12)
@given(st.sampled_from(list(KINDS)), st.integers(0, 10**6), st.integers(1, 3))
def test_light_cones_give_the_mean_of_the_whole_state(kind, seed, layers):
    rng = np.random.default_rng(seed)
    geometry = drawn_instance(kind, 7, rng)
    schedule = Schedule(rng.uniform(0.1, 1, layers), rng.uniform(-1, -0.1, layers))
    value, error = LevelPredictor(geometry, layers).mean(schedule, WORK)
    assert value == pytest.approx(exact_mean(geometry, schedule), abs=4.5 * error + 1e-3)
    assert error < 0.02 * geometry.num_contexts


def test_variables_outside_a_cone_are_rightly_drawn():
    geometry, schedule = ladder(7, 0), Schedule([0.5, 0.9], [-0.9, -0.4])
    predictor = LevelPredictor(geometry, 2)
    value, error = predictor.mean(schedule, 8 * WORK)
    assert not predictor.is_truncated and 0 < error < 0.05
    assert value == pytest.approx(exact_mean(geometry, schedule), abs=4 * error)


def test_a_truncated_prediction_says_so(monkeypatch):
    assert not LevelPredictor(max_cut(30), 1).is_truncated
    assert LevelPredictor(max_cut(30), 2).is_truncated
    monkeypatch.setattr(
        "qiskit_contextuality.primitives._rotations._light_cones.MAX_CONE_VARIABLES", 5
    )
    experiment = ContextualityDegreeExperiment(ladder(17, 0), method="qaoa", queries=2)
    estimate = experiment.dry_run(AerSimulator(method="matrix_product_state"))
    assert "truncated" in estimate.mean_level_caveat and "truncated" in estimate._repr_html_()


@pytest.mark.slow
def test_under_noise_it_agrees_with_aer(guadalupe):
    """Aer gets the device's circuits and its own noise model, with relaxation untwirled."""
    geometry = instance_of_rank(5, 1, "regular")
    noisy = assert_agrees(geometry, AerSimulator.from_backend(guadalupe), 2, 2048)
    experiment = ContextualityDegreeExperiment(geometry, method="qaoa", queries=2)
    ideal = experiment.dry_run(AerSimulator())
    assert noisy.predicted_mean_level - ideal.predicted_mean_level > 0.2


def test_it_agrees_with_a_small_rehearsal(guadalupe):
    assert_agrees(instance_of_rank(5, 1, "regular"), guadalupe, 2, 2048)


@pytest.mark.slow
@pytest.mark.parametrize("layers", [1, 2, 3])
def test_it_agrees_with_rehearsals(kingston, layers):
    assert_agrees(geometries.doily(), kingston, layers, 4096)


@pytest.mark.slow
@pytest.mark.parametrize("noisy", [False, True])
def test_it_agrees_with_matrix_product_states_on_fifty_points(noisy):
    backend = noisy_chain(50) if noisy else AerSimulator(method="matrix_product_state")
    assert_agrees(ladder(25, 0), backend, 1 if noisy else 2, 128)
