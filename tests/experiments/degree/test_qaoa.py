import json
import pickle

import numpy as np
import pytest
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import ExperimentStatus

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    Geometry,
    LevelSampler,
    Schedule,
    geometries,
)
from qiskit_contextuality.cli import main
from qiskit_contextuality.experiments import ContextualityData
from qiskit_contextuality.experiments._degree._rounds import read_rounds
from qiskit_contextuality.experiments._degree._statistics import Comparison
from qiskit_contextuality.primitives._internal import TrajectorySampler
from tests.experiments.doubles import quiet, results
from tests.geometry.oracles import brute_force_degree, random_geometry

GRID, DOILY = geometries.grid(), geometries.doily()
UNPROVABLE = random_geometry(12, 60, seed=1)


def qaoa(geometry, **options):
    return quiet(ContextualityDegreeExperiment(geometry, **{"method": "qaoa", "seed": 1} | options))


def finished(experiment, *where, **options):
    data = experiment.run(*where, **options).block_for_results()
    assert data.status() == ExperimentStatus.DONE, data.errors()
    return data


@pytest.mark.parametrize("name", ["triangle", "grid", "pentagram", "two-spread"])
def test_the_catalogue_on_aer(name):
    found = results(finished(qaoa(geometries.from_name(name), max_rounds=2), AerSimulator()))
    assert (found["degree"]["value"], found["degree"]["proven"]) == (1, True)
    assert found["success_probability"]["value"].n > 0.7


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 5])
def test_random_instances(seed):
    geometry = random_geometry(11 + seed, 20 + 6 * seed, seed, sizes=(2, 3, 4, 5))
    degree = results(finished(qaoa(geometry), None, LevelSampler()))["degree"]
    assert geometry.num_violated(degree["assignment"]) == brute_force_degree(geometry)


@pytest.mark.slow
def test_the_eloily_without_noise():
    data = finished(qaoa(geometries.eloily(), queries=8), None, LevelSampler())
    found = results(data)
    assert (found["degree"]["value"], found["degree"]["proven"]) == (9, True)
    assert found["success_probability"]["value"].n > 0.25
    assert 30 < found["amplification"]["lower_limit"] < found["amplification"]["value"].n
    assert "only known to be at least" in found["amplification"]["verdict"]


@pytest.mark.slow
def test_the_doily_under_noise_is_tuned_and_rehearsed_by_trajectories(kingston, monkeypatch):
    jobs, run = [], TrajectorySampler.run
    monkeypatch.setattr(TrajectorySampler, "run", lambda *a, **k: jobs.append(1) or run(*a, **k))
    data = finished(qaoa(DOILY, max_rounds=3), kingston)
    found, rounds = results(data), read_rounds(DOILY, data.data())
    assert [each.plan.purpose for each in rounds] == ["tune", "confirm"]
    assert len(jobs) == 2 and rounds[0].plan.schedule != rounds[-1].plan.schedule
    success, control = (found[f"{arm}_probability"]["value"].n for arm in ("success", "control"))
    assert success > max(0.42, 4 * control)
    assert found["amplification"]["significant"]


@pytest.mark.filterwarnings("ignore:No signal")
def test_noise_takes_layers_away(guadalupe, kingston):
    def layers(backend):
        [datum, _] = finished(qaoa(GRID, shots=1, max_rounds=1), backend).data()
        return len(datum["metadata"]["betas"])

    assert layers(guadalupe) < layers(kingston) <= layers(AerSimulator()) == 10


def test_one_qubit_terms_earn_no_amplification():
    """Every context is a single point, so guessing each by itself solves this."""
    trivial = Geometry([[point] for point in range(8)], [1, -1] * 4)
    for where in ([AerSimulator()], [None, LevelSampler()]):
        found = results(finished(qaoa(trivial, queries=2), *where))
        assert found["control_probability"]["value"].n > 0.3
        assert not found["amplification"]["significant"]


def test_it_claims_no_confidence_that_a_lower_level_is_absent():
    degree = results(finished(qaoa(UNPROVABLE), None, LevelSampler()))["degree"]
    assert degree["value"] == brute_force_degree(UNPROVABLE) > degree["lower_bound"]
    assert (degree["confidence"], degree["stop_reason"]) == (0, "no improvement")


def test_the_first_angles_know_neither_the_degree_nor_the_labels():
    satisfiable = Geometry(DOILY.contexts, [1] * 15)
    first, second = (qaoa(each).circuits()[0].metadata["betas"] for each in (DOILY, satisfiable))
    assert first == second


@pytest.mark.parametrize(("success", "control"), [(0.01, 0.0001), (0.01, 0.002), (0.5, 0.05)])
def test_the_lower_limit_covers_the_true_ratio_and_is_not_idle(success, control):
    rng, limits = np.random.default_rng(0), []
    for _ in range(300):
        hits = (rng.binomial(256, share, 16) for share in (success, control))
        arms = (np.column_stack([each, 256 - each]) for each in hits)
        limits.append(Comparison(None, [0], *arms).lower_limit(control / 2, 0.1))
    assert np.mean(np.array(limits) > success / control) <= 0.12
    assert np.median(limits) > 0.1 * success / control


def test_a_resumed_run_is_the_uninterrupted_one(path):
    whole = finished(qaoa(DOILY, max_rounds=2), None, LevelSampler())
    qaoa(DOILY, max_rounds=2, checkpoint=path).run(None, LevelSampler()).block_for_results()
    stored = json.loads(path.read_text())
    stored["data"] = [each for each in stored["data"] if each["metadata"]["round"] == 0]
    stored["shots_submitted"] = 2048
    path.write_text(json.dumps(stored))
    resumed = finished(qaoa(DOILY, max_rounds=2, checkpoint=path), None, LevelSampler())
    assert [each["counts"] for each in resumed.data()] == [each["counts"] for each in whole.data()]
    assert results(ContextualityData.from_checkpoint(path))["degree"]["value"] == 3
    with pytest.raises(ValueError, match="other settings"):
        qaoa(DOILY, method="quasi_grover", checkpoint=path).run(None, LevelSampler())


def test_budgets_pins_and_pickles():
    data = finished(qaoa(UNPROVABLE, max_shots=3000), None, LevelSampler())
    assert sum(each["shots"] for each in data.data()) <= 3000
    schedule = Schedule([0.6, 1.1], [-0.9, -0.5])
    pinned = pickle.loads(pickle.dumps(qaoa(DOILY, schedule=schedule))).config().experiment()
    [only] = read_rounds(DOILY, finished(pinned, AerSimulator()).data())
    assert (only.plan.method.name, only.plan.schedule) == ("qaoa", schedule)
    assert not only.variations.any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": 3, "queries": 1}, "'qaoa' has no threshold"),
        ({"schedule": Schedule([0.5]), "queries": 1}, "not both"),
        ({"queries": -1}, "at least 0"),
        ({"queries": 10**9}, "limited to 10,000"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        qaoa(DOILY, **options)


@pytest.mark.parametrize("phases", [None, [0, 0], [-0.9, 3.14]])
def test_a_mixer_that_mixes_nothing_gets_a_warning(phases, recwarn):
    qaoa(DOILY, schedule=Schedule([0.6, 1.1], [-0.9, -0.5]))
    ContextualityDegreeExperiment(DOILY, schedule=Schedule([0.6, 1.1], phases))
    assert not recwarn
    with pytest.warns(UserWarning, match="mixes nothing") as said:
        ContextualityDegreeExperiment(DOILY, method="qaoa", schedule=Schedule([0.6, 1.1], phases))
    assert len(said) == 1


def test_a_hopeless_search_points_here(guadalupe):
    with pytest.warns(UserWarning, match="No signal.*method='qaoa'"):
        ContextualityDegreeExperiment(GRID, schedule=Schedule([0.96] * 30)).dry_run(guadalupe)
    assert qaoa(GRID).dry_run(guadalupe).signal_expected


def test_the_first_figure_shades_the_levels_that_count():
    experiment = ContextualityDegreeExperiment(DOILY, method="qaoa", queries=2, seed=1)
    [axes] = finished(experiment, None, LevelSampler()).figure(0).figure.axes
    shaded = [each for each in axes.patches if each.get_alpha()]
    assert [each.get_x() + 0.5 for each in shaded] == [3, 12]
    labels = set(axes.get_legend_handles_labels()[1])
    assert {"success: the best level, 3", "success too: ℓ = 12 flips to 3"} <= labels


@pytest.mark.slow
def test_the_command_line(capsys, tmp_path):
    UNPROVABLE.write(file := tmp_path / "random.json")
    assert main(["degree", str(file), "--method=qaoa", "--backend=levels", "--seed=1"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Confidence none" in text and "Amplification at least" in text
    assert main(["resources", "grid", "--method=qaoa", "--queries=2", "--json"]) == 0
    cost = json.loads(capsys.readouterr().out)
    assert (cost["method"], cost["width"], cost["paper"]["width"] >= 9) == ("qaoa", 5, True)
    assert cost["two_qubit_gates"] < cost["paper"]["two_qubit_gates"] / 3
