"""Searches whose best level is too rare to count, and the jobs that any search takes."""

import json
import math

import numpy as np
import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityDegreeExperiment, geometries
from qiskit_contextuality.experiments._degree import _chance, _level_predictor
from qiskit_contextuality.experiments._estimate import estimate_rows
from tests.experiments import ibm_cloud
from tests.experiments.broken import BROKEN, Dead
from tests.experiments.doubles import Device, quiet, results
from tests.instances import ladder

# At 34 points, no state vector is possible.
WIDE = ladder(17, 0)


def search(geometry=WIDE, **options):
    return quiet(ContextualityDegreeExperiment(geometry, **{"seed": 1} | options))


def matrix_product_states():
    return AerSimulator(method="matrix_product_state")


def quick_search(**options):
    experiment = search(shots=64, max_qubits=64, **options)
    experiment.set_experiment_options(max_queries=1)
    return experiment


def test_a_run_ends_on_its_verdict_and_its_plans_owe_nothing_to_the_answer(monkeypatch):
    estimate = quick_search().dry_run(matrix_product_states())

    def forbidden(*_, **__):
        raise AssertionError("A wide search has looked for the optimum.")

    monkeypatch.setattr(_level_predictor.LevelPredictor, "sampled_levels", forbidden)
    monkeypatch.setattr(_chance, "violation_distribution", forbidden)
    data = quick_search().run(matrix_product_states())
    found = results(data)
    assert found["degree"]["stop_reason"] == "mean level measured" and len(data.job_ids) <= 2
    assert found["mean_level"]["significant"] and estimate.expected_signal == "mean_level"
    assert estimate.expected_jobs == 1 and estimate.simulation_seconds < 600
    mean = found["mean_level"]["value"]
    assert estimate.predicted_mean_level == pytest.approx(mean.n, abs=4 * mean.s)


@pytest.mark.parametrize(
    "device",
    [name if name == "stuck" else pytest.param(name, marks=pytest.mark.slow) for name in BROKEN],
)
def test_a_broken_device_costs_two_jobs_and_earns_nothing(device):
    data = quick_search().run(sampler=BROKEN[device](1))
    found = results(data)
    assert len(data.job_ids) == 2 and found["degree"]["stop_reason"] == "no signal"
    assert not found["mean_level"]["significant"] and not found["amplification"]["significant"]


@pytest.mark.slow
def test_a_resumed_run_is_the_uninterrupted_one(path):
    def plans(data):
        return [each["metadata"] for each in data.block_for_results().data()]

    whole = plans(quick_search().run(sampler=Dead()))
    assert len(plans(quick_search(checkpoint=path, max_rounds=1).run(sampler=Dead()))) == 32
    assert plans(quick_search(checkpoint=path).run(sampler=Dead())) == whole


@pytest.mark.slow
def test_fifty_points_are_significant_with_default_options():
    found = results(search(ladder(25, 0)).run(matrix_product_states()))
    assert found["mean_level"]["significant"]
    assert found["mean_level"]["value"].n < 0.6 * found["mean_level"]["chance"]


@pytest.mark.slow
@pytest.mark.usefixtures("low_effort")
@pytest.mark.parametrize("device", ["dead", "uncoupled"])
def test_fifty_points_of_noise_cost_two_jobs_on_a_device(kingston, device):
    data = search(ladder(25, 0), shots=256).run(Device(kingston), BROKEN[device](1))
    assert not results(data)["mean_level"]["significant"] and len(data.job_ids) == 2


@pytest.mark.slow
def test_the_three_qubit_space_expects_its_signal_in_the_mean_level(kingston):
    estimate = search(geometries.from_name("W(5,2)")).dry_run(kingston)
    assert estimate.predicted_mean_level < 153 and estimate.baseline_mean_level > 157
    assert estimate.expected_signal == "mean_level" and math.isnan(estimate.predicted)
    text = json.dumps(estimate_rows(estimate))
    assert not any(each in text for each in ("1.00 times", "days", "NO signal", "nan"))


@pytest.mark.slow
def test_a_hundred_points_are_legal_on_ibm_s_service(monkeypatch):
    if not ibm_cloud.has_snapshot("kingston"):
        pytest.skip("this runtime is older than FakeKingston")

    # No simulator holds these circuits, so the device returns noise.
    def coins(circuit):
        tossed = circuit.copy_empty_like()
        for each in circuit.data:
            if each.name == "measure":
                tossed.h(each.qubits)
                tossed.append(each)
        return tossed

    monkeypatch.setattr(ibm_cloud, "simulable", coins)
    cloud = ibm_cloud.Cloud("kingston")
    experiment = search(ladder(51, 0), shots=64)
    experiment.set_experiment_options(max_queries=1)
    data = experiment.run(cloud.backend)
    assert results(data)["degree"]["stop_reason"] == "no signal", data.errors()
    assert len(cloud.jobs) == 2
    for circuit in cloud.jobs[0].circuits:
        assert circuit.count_ops()["measure"] == 101
        for each in circuit.data:
            qubits = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
            supported = cloud.backend.target.instruction_supported(each.name, qubits)
            assert supported or each.name == "barrier"


@pytest.mark.slow
def test_the_doily_waits_in_the_queue_twice(kingston):
    runs = [search(geometries.doily(), seed=seed).run(kingston) for seed in (1, 2)]
    successes = [results(data)["success_probability"]["value"].n for data in runs]
    assert [len(data.job_ids) for data in runs] == [2, 2] and np.mean(successes) > 0.46
    assert round(search(geometries.doily()).dry_run(kingston).expected_jobs) == 2


def test_an_estimate_shows_itself_in_a_notebook():
    html = search(geometries.grid(), method="qaoa", queries=1).dry_run(AerSimulator())._repr_html_()
    assert html.startswith("<table") and "nothing measured" in html
    assert "Predicted mean level" in html and "nan" not in html
