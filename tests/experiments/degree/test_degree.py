import numpy as np
import pytest
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import BaseAnalysis, BaseExperiment, ExperimentStatus

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    Geometry,
    LevelSampler,
    Schedule,
    classical,
    geometries,
)
from qiskit_contextuality._methods import QuasiGrover
from qiskit_contextuality.experiments._degree import _circuits, _evidence, _experiment
from qiskit_contextuality.experiments._degree._rounds import read_rounds
from tests.experiments.doubles import JunkSampler, quiet, results, rounds_of
from tests.geometry.oracles import random_geometry, renumbered
from tests.support import all_levels

METHODS = ["quasi_grover", "grover"]
GRID = geometries.grid()


def search(geometry, backend=None, sampler=None, **options):
    experiment = quiet(ContextualityDegreeExperiment(geometry, **{"seed": 1} | options))
    data = experiment.run(backend, sampler).block_for_results()
    assert data.status() == ExperimentStatus.DONE, data.errors()
    return data


def witnessed_degree(geometry, data):
    degree = results(data)["degree"]
    assert geometry.violated_contexts(degree["assignment"]) == degree["violated_contexts"]
    assert len(degree["violated_contexts"]) == degree["value"] >= degree["lower_bound"]
    assert degree["proven"] == (degree["value"] == degree["lower_bound"])
    return degree["value"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "degree", "by_chance"),
    [
        ("triangle", 1, 0.75),
        ("grid", 1, 0.375),
        ("pentagram", 1, 0.3125),
        pytest.param("two-spread", 1, 0.039, marks=pytest.mark.slow),
        pytest.param("doily", 3, 0.039, marks=pytest.mark.slow),
    ],
)
def test_the_catalogue_on_aer(name, degree, by_chance, method):
    geometry = geometries.from_name(name)
    data = search(geometry, AerSimulator(), method=method)
    found = results(data)
    assert witnessed_degree(geometry, data) == degree
    assert found["degree"]["proven"]
    assert found["success_probability"]["value"].n > 0.92
    control = found["control_probability"]["value"]
    assert abs(control.n - by_chance) < 4 * control.s
    assert found["amplification"]["significant"]
    assert "simulated" in found["amplification"]["verdict"]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "geometry",
    [
        Geometry([[0]], [-1]),
        Geometry([[0, 1, 2]], [1], num_points=5),
        Geometry([[0], [0]], [1, -1]),
        Geometry([[0, 1]] * 4, [1, 1, 1, -1]),
        Geometry([[0, 1], [1, 2], [2, 3], [0, 3]], [1, -1, 1, -1]),
        random_geometry(7, 16, seed=1, sizes=(2, 4)),
        random_geometry(7, 8, seed=2, sizes=(1, 2, 3, 4)),
        random_geometry(8, 15, seed=3),
    ],
    ids=repr,
)
@pytest.mark.usefixtures("low_effort")
def test_odd_instances_on_aer(geometry, method):
    data = search(geometry, AerSimulator(), method=method, shots=128)
    assert witnessed_degree(geometry, data) == all_levels(geometry).min()


@pytest.mark.slow
def test_a_hundred_random_instances(monkeypatch):
    # Designing the confirming round takes most of the time, and a weak one only makes this harder.
    monkeypatch.setattr(QuasiGrover, "strongest", lambda *_: Schedule([0.3]))
    wrong = 0
    for seed in range(100):
        points = 6 + seed % 15
        sizes = [(3,), (2, 4), (1, 2, 3, 4, 5)][seed // 15 % 3]
        geometry = random_geometry(points, points + seed * 7 % (2 * points), seed, sizes=sizes)
        data = search(geometry, sampler=LevelSampler(), seed=seed)
        wrong += witnessed_degree(geometry, data) != all_levels(geometry).min()
    assert wrong <= 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_numbering_the_points_differently_changes_nothing(seed):
    geometry = random_geometry(16, 45, seed)
    first, second = (
        search(g, sampler=LevelSampler()) for g in (geometry, renumbered(geometry, seed))
    )
    assert [each["counts"] for each in first.data()] == [each["counts"] for each in second.data()]
    assert (
        results(first)["degree"]["violated_contexts"]
        == results(second)["degree"]["violated_contexts"]
    )


@pytest.mark.parametrize("method", METHODS)
def test_the_eloily_is_found_blind_and_amplified(method):
    found = results(search(geometries.eloily(), sampler=LevelSampler(), method=method))
    assert (found["degree"]["value"], found["degree"]["proven"]) == (9, True)
    assert found["success_probability"]["value"].n > 0.8
    assert "classical simulation" in found["amplification"]["verdict"]
    assert "never reached it" in found["amplification"]["verdict"]


@pytest.mark.slow
@pytest.mark.usefixtures("low_effort")
def test_a_costly_simulation_with_its_shorter_controls(monkeypatch):
    # Any simulation is now too costly for a second pair of circuits.
    monkeypatch.setattr(_circuits, "_WORK_FOR_OFFSETS", 1)
    geometry = random_geometry(12, 34, seed=0)
    data = search(geometry, AerSimulator(), shots=256)
    assert witnessed_degree(geometry, data) == all_levels(geometry).min()
    assert results(data)["amplification"]["significant"]
    assert len(data.data()) == 2 * len(rounds_of(data))
    assert data.data(0)["metadata"]["purpose"] == "search"
    # Each circuit is decoded in its own basis, so every control is uniform over the levels.
    for finished in read_rounds(geometry, data.data()):
        mean = finished.control.sum(axis=0) @ np.arange(35) / finished.control.sum()
        assert mean == pytest.approx(17, abs=0.8)


def test_the_eloily_takes_21_qubits_on_aer():
    estimate = ContextualityDegreeExperiment(geometries.eloily()).dry_run(
        AerSimulator(), shots=10**6
    )
    assert estimate.width == 21


def test_the_search_never_asks_the_classical_solver(monkeypatch):
    for name in ("solve_degree", "violation_distribution"):
        monkeypatch.setattr(classical, name, None)
    monkeypatch.setattr(_experiment, "_lower_bound", lambda geometry: 0)
    # One shot that is all zeros in the encoding cannot be expected to be an optimum.
    doily = geometries.doily()
    junk = search(doily, AerSimulator(), JunkSampler(0, 0), shots=1, max_rounds=1)
    assert witnessed_degree(doily, junk) > 3
    degree = results(search(doily, AerSimulator()))["degree"]
    assert (degree["value"], degree["proven"]) == (3, False)
    assert degree["confidence"] > 0.98
    assert degree["stop_reason"] == "no lower level found"


@pytest.mark.parametrize("seed", range(4))
def test_the_fallback_finds_the_degree_when_the_model_is_wrong(monkeypatch, seed):
    geometry = random_geometry(18, 50, seed)
    wrong = np.exp(-(((np.arange(51) - 25) / 12) ** 2))
    monkeypatch.setattr(_evidence, "_prior", lambda *_: wrong / wrong.sum())
    monkeypatch.setattr(_evidence, "_agrees", lambda *_: True)
    data = search(geometry, sampler=LevelSampler(), seed=seed)
    assert witnessed_degree(geometry, data) == all_levels(geometry).min()
    assert "fallback" in {datum["metadata"]["purpose"] for datum in data.data()}


def test_the_same_seed_gives_the_same_shots():
    def counts(backend, seed):
        return [datum["counts"] for datum in search(GRID, backend, seed=seed, shots=64).data()]

    assert counts(AerSimulator(), 5) == counts(AerSimulator(), 5) != counts(AerSimulator(), 6)
    seeded = AerSimulator(seed_simulator=3)
    assert counts(seeded, None) == counts(seeded, None)


@pytest.mark.parametrize(
    ("pinned", "success"),
    [
        ({"schedule": Schedule([np.pi / 2])}, 0.844),
        ({"threshold": 2, "queries": 1}, 0.961),
        ({"method": "quasi_grover", "threshold": 1, "queries": 1}, 1),
    ],
)
def test_a_pinned_round_runs_once(pinned, success):
    data = search(GRID, AerSimulator(), shots=4096, **pinned)
    assert rounds_of(data) == [0]
    assert results(data)["success_probability"]["value"].n == pytest.approx(success, abs=0.02)
    # The pair that first saw the best level is left out.
    assert results(data)["success_probability"]["shots"] == 4096 - 256


def test_the_mirror_is_not_used_where_there_is_none():
    # Grover overshoots on the triangle: every amplified shot has ℓ = 3, and L − 3 is no bound.
    found = results(search(geometries.triangle(), AerSimulator(), threshold=2, queries=1))
    assert found["degree"]["value"] == 1
    assert found["success_probability"]["value"].n == 0
    assert not found["amplification"]["significant"]


def test_it_is_a_qiskit_experiment_with_two_figures():
    experiment = ContextualityDegreeExperiment(GRID, backend=AerSimulator(), seed=1)
    assert isinstance(experiment, BaseExperiment)
    assert isinstance(experiment.analysis, BaseAnalysis)
    assert "contextuality_violation_phase" in experiment.circuits()[0].count_ops()
    data = experiment.run().block_for_results()
    assert list(results(data)) == [
        "degree",
        "success_probability",
        "control_probability",
        "amplification",
        "chance_probability",
    ]
    amplified = data.figure(0).figure.axes[0].containers[1]
    assert amplified[1].get_height() + amplified[5].get_height() > 0.99
    assert list(data.figure(1).figure.axes[0].lines[0].get_ydata()) == [1, 1]
    assert not results(experiment.run(analysis=None))


@pytest.mark.slow
@pytest.mark.parametrize("device", ["kingston", "marrakesh"])
def test_the_grid_under_device_noise_with_idle_noise(request, device):
    data = search(GRID, request.getfixturevalue(device))
    assert 0.86 <= results(data)["success_probability"]["value"].n < 0.98
    assert results(data)["amplification"]["significant"]


@pytest.mark.slow
def test_grover_is_significant_under_device_noise(kingston):
    found = results(search(GRID, kingston, method="grover", shots=256, max_rounds=1))
    assert found["amplification"]["significant"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "annealing"}, "method must be"),
        ({"method": "grover", "schedule": Schedule([1])}, "A schedule is for"),
        ({"threshold": 2}, "both a threshold and"),
        ({"threshold": 2, "queries": 10**12}, "limited to 10,000 queries"),
        ({"max_rounds": 0}, "max_rounds must be at least 1"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"shots": 1.5}, "whole number"),
        ({"max_shots": 3}, "does not pay"),
        ({"max_qubits": 4}, "needs 5 qubits"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ContextualityDegreeExperiment(GRID, **options).run(AerSimulator())


def test_max_qubits_lifts_the_memory_limit_only_for_an_unknown_sampler(kingston):
    wide = Geometry([[point] for point in range(40)], [1] * 40)
    experiment = quiet(ContextualityDegreeExperiment(wide, schedule=Schedule([]), shots=2))
    for sampler, limit in ((None, 156), (JunkSampler(0.5, 1), None)):
        with pytest.raises(ValueError, match="needs 40 qubits, but the simulator's memory"):
            experiment.run(kingston, sampler, max_qubits=limit)
    with pytest.warns(UserWarning, match="No signal"):
        found = results(experiment.run(kingston, JunkSampler(0.5, 1), max_qubits=156))
    assert found["degree"]["value"] == wide.num_violated(found["degree"]["assignment"])


def test_bad_places_to_run(guadalupe):
    eloily = ContextualityDegreeExperiment(geometries.eloily())
    with pytest.raises(ValueError, match="needs 21 qubits, but the simulator's memory holds 16"):
        eloily.run(AerSimulator(max_memory_mb=1))
    with pytest.raises(ValueError, match=r"needs 21 qubits.* 16"):
        eloily.run(guadalupe)
    with pytest.raises(ValueError, match="nowhere to run"):
        eloily.run()
    with pytest.raises(TypeError, match="sampler="):
        eloily.run(LevelSampler())
    with pytest.raises(ValueError, match="'shotz' is no option"):
        eloily.run(AerSimulator(), shotz=5)
