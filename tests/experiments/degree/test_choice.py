"""The method of a call that names none."""

import json

import numpy as np
import pytest
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    Geometry,
    LevelSampler,
    Schedule,
    geometries,
)
from qiskit_contextuality.cli import main
from qiskit_contextuality.experiments._degree import _forecast
from qiskit_contextuality.experiments._degree._rounds import read_rounds
from tests.experiments.broken import Dead
from tests.experiments.doubles import quiet, results
from tests.geometry.oracles import random_geometry

GRID, DOILY = geometries.grid(), geometries.doily()


def experiment(geometry, **options):
    return quiet(ContextualityDegreeExperiment(geometry, **{"seed": 1, "shots": 64} | options))


def methods_of(geometry, data):
    assert not data.block_for_results().errors()
    return {each.plan.method.name for each in read_rounds(geometry, data.data())}


def first_round_only(path):
    stored = json.loads(path.read_text())
    stored["data"] = [each for each in stored["data"] if each["metadata"]["round"] == 0]
    path.write_text(json.dumps(stored))


@pytest.mark.parametrize(
    ("geometry", "method"),
    [(GRID, "quasi_grover"), pytest.param(DOILY, "qaoa", marks=pytest.mark.slow)],
)
def test_noise_decides_and_every_output_says_so(kingston, geometry, method):
    plain = experiment(geometry, max_rounds=2)
    estimate, data = plain.dry_run(kingston), plain.run(kingston, Dead())
    assert methods_of(geometry, data) == {method}
    degree = results(data)["degree"]
    assert estimate.method == data.metadata["method"] == degree["method"] == method
    assert estimate.method_reason == data.metadata["method_reason"] == degree["method_reason"]
    assert "noise" in estimate.method_reason
    plain.backend = kingston
    assert (plain.circuits()[0].metadata.get("method") == "qaoa") == (method == "qaoa")


@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.usefixtures("low_effort")
def test_the_choice_and_the_plans_owe_nothing_to_the_answer(monkeypatch):
    # With a device of its own, each run compiles for itself.
    geometry, guadalupe = random_geometry(7, 12, 1), FakeGuadalupeV2()

    def plans(each):
        data = experiment(each, max_rounds=3, shots=16).run(guadalupe, Dead(), analysis=None)
        data.block_for_results()
        return data.metadata["method_reason"], [datum["metadata"] for datum in data.data()]

    honest = plans(geometry)
    lies = []
    monkeypatch.setattr(_forecast, "exact_shares", lambda _: lies.append(1) or np.full(13, 1 / 13))
    assert plans(geometry) == honest and lies


@pytest.mark.parametrize(
    ("rank", "on_aer", "by_levels"),
    [(10, "quasi_grover", "quasi_grover"), (22, "qaoa", "quasi_grover"), (28, "qaoa", "qaoa")],
)
def test_without_noise_a_confidence_is_preferred_while_it_is_quick(rank, on_aer, by_levels):
    ring = Geometry(
        [[point, (point + 1) % (rank + 1)] for point in range(rank + 1)], [-1] * (rank + 1)
    )
    plain = experiment(ring)
    for where, method in (([AerSimulator(), None], on_aer), ([None, LevelSampler()], by_levels)):
        copy, runner = plain._prepared(*where, {})
        assert copy._planner(runner, to_run=False).choice.method.name == method


@pytest.mark.filterwarnings("ignore:No signal")
def test_noise_of_unknown_size_goes_by_the_rank():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.01, 2), ["cx"])
    backend = AerSimulator(noise_model=noise)
    assert [experiment(each).dry_run(backend).method for each in (GRID, DOILY)] == [
        "quasi_grover",
        "qaoa",
    ]


@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.parametrize(
    ("pins", "method"),
    [({"schedule": Schedule([0.5])}, "quasi_grover"), ({"threshold": 1, "queries": 0}, "grover")],
)
@pytest.mark.usefixtures("low_effort")
def test_a_pinned_call_keeps_the_method_that_it_implies(guadalupe, pins, method):
    assert experiment(geometries.two_spread(), **pins).dry_run(guadalupe).method == method


@pytest.mark.parametrize("method", ["grover", "qaoa", None])
def test_a_checkpoint_resumes_with_the_method_that_it_began_with(path, method):
    experiment(DOILY, method=method, checkpoint=path).run(None, LevelSampler()).block_for_results()
    began = method or "quasi_grover"
    for named in (None, began):
        first_round_only(path)
        resumed = experiment(DOILY, method=named, checkpoint=path)
        assert resumed.dry_run(None, LevelSampler()).method == began
        data = resumed.run(None, LevelSampler())
        assert methods_of(DOILY, data) == {began} and data.metadata["method"] == began
        assert data.data()[-1]["metadata"]["round"] > 0
    other = "qaoa" if began == "grover" else "grover"
    with pytest.raises(ValueError, match="other settings"):
        experiment(DOILY, method=other, checkpoint=path).run(None, LevelSampler())


def test_blind_angles_of_an_earlier_rule_resume(path):
    old = Schedule([0.5, 0.87], [-1.08, -0.6])
    began = experiment(DOILY, method="qaoa", schedule=old, checkpoint=path)
    began.run(None, LevelSampler()).block_for_results()
    data = experiment(DOILY, method="qaoa", queries=2, checkpoint=path).run(None, LevelSampler())
    assert [each.plan.schedule for each in read_rounds(DOILY, data.block_for_results().data())] == [
        old
    ]
    for other in ({"queries": 3}, {"schedule": Schedule([0.5, 0.9], [-1, -0.6])}):
        with pytest.raises(ValueError, match="other settings"):
            experiment(DOILY, method="qaoa", checkpoint=path, **other).run(None, LevelSampler())


def test_the_command_line_names_the_method(capsys):
    arguments = ["degree", "grid", "--backend=levels", "--seed=1", "--shots=64"]
    for extra in (["--dry-run"], []):
        assert main([*arguments, *extra, "--json"]) == 0
        fields = json.loads(capsys.readouterr().out)
        assert fields["method"] == "quasi_grover"
    assert fields["chance_probability"] == 0.375
    assert main(arguments) == 0
    assert "Method quasi_grover: without noise" in " ".join(capsys.readouterr().out.split())
