"""Every experiment keeps Qiskit's habits: chosen qubits, composites, options and job ids."""

import pytest
import qiskit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_experiments.framework import ExperimentStatus, ParallelExperiment

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityGameExperiment,
    ContextualityInequalityExperiment,
    LevelSampler,
    Schedule,
    __version__,
    geometries,
)
from qiskit_contextuality._execution._runners import _rehearsal
from tests.experiments.doubles import Job, StrictSampler, quiet

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

GRID = geometries.grid()
# How to make each experiment, the result that is its score, and the most that the score can be.
KINDS = {
    "search": (
        ContextualityDegreeExperiment,
        {"schedule": Schedule([0.955])},
        "success_probability",
        1,
    ),
    "inequality": (ContextualityInequalityExperiment, {}, "chi", 6),
    "game": (ContextualityGameExperiment, {}, "win_rate", 1),
}


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


def make(kind, qubits=None):
    experiment, options, *_ = KINDS[kind]
    return quiet(experiment(GRID, qubits, seed=1, **options))


def scores(kind, data):
    *_, name, most = KINDS[kind]
    table = data.block_for_results().analysis_results(name, dataframe=True)
    return [value.n / most for value in table.value]


@pytest.mark.parametrize("noisy", [range(5), range(5, 10), ()], ids=["others", "chosen", "none"])
def test_physical_qubits_hold_on_aer(kind, noisy):
    noise = NoiseModel()
    for qubit in noisy:
        noise.add_readout_error([[0.5, 0.5], [0.5, 0.5]], [qubit])
    data = make(kind, range(5, 10)).run(AerSimulator(noise_model=noise), shots=64)
    [score] = scores(kind, data)
    assert score < 0.7 if 5 in noisy else score > 0.98
    assert set(data.metadata["physical_qubits"]) <= set(range(5, 10))


def test_parallel_experiments_run_on_aer(kind):
    parts = [make(kind, range(5)), make(kind, range(9, 4, -1))]
    first, second = scores(kind, ParallelExperiment(parts, AerSimulator()).run(shots=8))
    assert min(first, second) > 0.95


@pytest.mark.parametrize(
    "options",
    [
        {"layout_method": "nonsense"},
        {"optimization_level": 7},
        {"scheduling_method": "soon"},
        {"no_such_option": 1},
        {"basis_gates": ["nonsense"]},
    ],
    ids=str,
)
def test_a_bad_transpile_option_is_refused_before_anything_starts(kind, options, path):
    strict, experiment = StrictSampler(GenericBackendV2(5, seed=1)), make(kind)
    experiment.set_transpile_options(**options)
    for call in (experiment.run, experiment.dry_run):
        with pytest.raises(ValueError, match=next(iter(options))):
            call(sampler=strict, checkpoint=path)
    assert not strict.attempts
    assert not path.exists()


def test_transpile_options_are_used(guadalupe, kind):
    def sent(**options):
        strict, experiment = StrictSampler(guadalupe), make(kind)
        experiment.set_transpile_options(**options)
        assert scores(kind, experiment.run(sampler=strict, shots=4)) == [1]
        return [pub.circuit for pub in strict.pubs]

    assert sent(scheduling_method="asap") != sent(scheduling_method="alap")
    if kind != "search":
        unoptimized, optimized = (sent(optimization_level=level) for level in (0, 3))
        assert sum(map(len, unoptimized)) > sum(map(len, optimized))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shots": 10**12}, "limit is 1,000,000,000"),
        ({"shots": 10**7, "max_executions": 8}, "circuits"),
    ],
)
def test_too_many_shots_are_refused_at_once(kind, options, message):
    for call in (make(kind).run, make(kind).dry_run):
        with pytest.raises(ValueError, match=message):
            call(AerSimulator(), **options)


def test_a_budget_may_cut_any_number_of_shots_down():
    estimate = make("search").dry_run(sampler=LevelSampler(), shots=10**12, max_shots=1000)
    assert estimate.max_shots == 1000


def test_backend_run_records_the_backends_own_job(kind):
    class Recording(AerSimulator):
        def run(self, *args, **options):
            jobs.append(super().run(*args, **options))
            return jobs[-1]

    jobs = []
    data = make(kind).run(Recording(), backend_run=True, shots=16)
    assert scores(kind, data) == [1]
    assert data.job_ids == [job.job_id() for job in jobs]


@pytest.mark.filterwarnings("ignore:ExperimentData object data is empty")
def test_a_stop_request_reaches_a_rehearsals_job(guadalupe, path, monkeypatch):
    job = Job(None, "hang")
    monkeypatch.setattr(_rehearsal, "rehearse", lambda *_, **__: job)
    data = make("inequality").run(guadalupe, checkpoint=path)
    assert job.waited_for.wait(60)
    assert data.cancel_jobs()
    assert job.was_cancelled
    assert data.block_for_results().status() == ExperimentStatus.CANCELLED
    job.released.set()


def test_results_name_the_versions(kind, path):
    def metadata():
        return make(kind).run(AerSimulator(), shots=1, checkpoint=path).block_for_results().metadata

    now = metadata()["versions"]
    assert (now["qiskit-contextuality"], now["qiskit"]) == (__version__, qiskit.__version__)
    assert "earlier_versions" not in metadata()
    path.write_text(path.read_text().replace(f'ity": "{__version__}"', 'ity": "0.0.1"'))
    resumed = metadata()
    assert resumed["versions"] == now
    assert resumed["earlier_versions"] == [now | {"qiskit-contextuality": "0.0.1"}]


@pytest.mark.parametrize(
    ("option", "advice"),
    [
        ({"optimization_level": 1}, r"set_transpile_options\(optimization_level=1\)"),
        ({"initial_layout": [0, 1]}, "set_transpile_options"),
        ({"physical_qubits": [0, 1]}, r"Give it to Contextuality\w+Experiment"),
        ({"plot": False}, r"analysis\.set_options"),
        ({"shot": 5}, "Did you mean 'shots'"),
        ({"noise_model": None}, "simulator's own options"),
    ],
)
def test_an_option_in_the_wrong_place_gets_advice(kind, option, advice):
    experiment = make(kind)
    for call in (experiment.run, experiment.dry_run):
        with pytest.raises(ValueError, match=advice):
            call(AerSimulator(), **option)
    if "transpile" in advice:
        with pytest.raises(AttributeError, match=advice):
            experiment.set_experiment_options(**option)
