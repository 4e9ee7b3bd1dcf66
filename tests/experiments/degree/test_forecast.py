"""The dry run, beside the run that it predicts."""

import math

import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityDegreeExperiment, LevelSampler, Schedule, geometries
from qiskit_contextuality._execution._internal import CircuitRunner
from qiskit_contextuality.experiments import _estimate
from tests.experiments.broken import PATHS, Dead
from tests.experiments.doubles import StrictSampler, quiet, results
from tests.instances import instance_of_rank, max_cut

GRID, DOILY = geometries.grid(), geometries.doily()


def experiment(geometry, **options):
    return quiet(ContextualityDegreeExperiment(geometry, seed=1, **options))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("geometry", "options", "noisy"),
    [
        (instance_of_rank(7, 1, "regular"), {"method": "qaoa", "queries": 2}, True),
        (GRID, {"schedule": Schedule([0.96]), "shots": 256}, True),
        (instance_of_rank(12, 2), {"method": "qaoa", "max_rounds": 1, "shots": 8192}, False),
        (instance_of_rank(12, 3), {"method": "grover"}, False),
        # The model takes angles so far from the rule's to do nothing.
        pytest.param(
            max_cut(6),
            {"method": "qaoa", "schedule": Schedule([0.4], [-2.2])},
            False,
            marks=pytest.mark.filterwarnings("ignore:No signal"),
        ),
    ],
)
def test_the_prediction_is_close_to_the_run(guadalupe, geometry, options, noisy):
    search, where = (
        experiment(geometry, **options),
        [guadalupe] if noisy else [None, LevelSampler()],
    )
    estimate, found = search.dry_run(*where), results(search.run(*where))
    success, control = (found[f"{arm}_probability"]["value"] for arm in ("success", "control"))
    assert estimate.predicted == pytest.approx(success.n, rel=0.3, abs=2 * success.s)
    baseline = max(control.n, found["chance_probability"]["value"])
    assert estimate.baseline == pytest.approx(baseline, abs=3 * control.s)


def test_the_model_s_error_on_a_symmetric_geometry_does_not_reach_the_user():
    search = experiment(geometries.eloily(), method="qaoa", queries=2, shots=8192)
    success = results(search.run(None, LevelSampler()))["success_probability"]["value"].n
    assert search.dry_run(None, LevelSampler()).predicted == pytest.approx(success, rel=0.25)


def test_other_gates_get_a_noiseless_rehearsal_with_the_models_noise():
    search, ions = experiment(DOILY, method="qaoa", queries=2), PATHS["for trapped ions"][0]()
    noisy = search.dry_run(ions)
    assert noisy.expected_signal == "mean_level" and "rough" in noisy.mean_level_caveat
    ideal = search.dry_run(AerSimulator())
    assert noisy.estimated_fidelity < noisy.predicted / ideal.predicted < 1


def test_only_a_simulator_has_a_time_and_it_grows_with_the_work(guadalupe):
    search = experiment(GRID, method="qaoa")
    for sampler in (StrictSampler(guadalupe), Dead()):
        assert math.isnan(search.dry_run(guadalupe, sampler).simulation_seconds)
    few, many = (search.dry_run(guadalupe, shots=n).simulation_seconds for n in (100, 10**6))
    assert 0 < 10 * few < many


def test_a_long_simulation_says_so_before_it_starts(guadalupe, monkeypatch, recwarn):
    seen = []

    def submit(*_):
        seen.extend(str(each.message) for each in recwarn)
        raise RuntimeError("This is far enough.")

    monkeypatch.setattr(CircuitRunner, "submit", submit)
    wide = {"schedule": Schedule([0.3] * 40), "shots": 16}
    for geometry, announced in ((GRID, False), (instance_of_rank(27, 1), True)):
        experiment(geometry, **wide).run(AerSimulator()).block_for_results()
        assert any("This simulation will take about" in each for each in seen) == announced


@pytest.mark.parametrize(
    ("seconds", "words"), [(0.2, "1 s"), (700, "12 minutes"), (9e3, "2 hours"), (1e7, "120 days")]
)
def test_durations_in_words(seconds, words):
    assert _estimate.in_words(seconds) == f"about {words}"
