"""Nothing that a run returns carries a credential or an absolute path into a file."""

import copy
import gzip
import json
import pickle

import dill
import pytest
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import ExperimentEncoder
from qiskit_ibm_runtime.api.exceptions import RequestsApiError

from qiskit_contextuality import ContextualityInequalityExperiment, geometries
from qiskit_contextuality._execution._internal import format_error, without_folders
from qiskit_contextuality.experiments import ContextualityData, ContextualityInequalityAnalysis
from tests.execution.test_ibm_jobs import inequality
from tests.experiments.doubles import quiet, results
from tests.experiments.ibm_cloud import API_KEY, Cloud

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

GRID = geometries.grid()
WRITERS = [pickle.dumps, dill.dumps, lambda each: json.dumps(each, cls=ExperimentEncoder).encode()]


def assert_holds_no_secret(value, folder):
    for write in WRITERS:
        octets = write(value)
        assert API_KEY.encode() not in octets
        assert folder.name.encode() not in octets


def test_the_stand_in_holds_a_key_that_could_leak():
    client = Cloud().backend._api_client
    assert API_KEY.encode() in dill.dumps(client._session)


def test_data_from_a_device_is_stored_whole_without_its_account(path):
    data = inequality(Cloud(), path).block_for_results()
    for each in (data, data.copy(), ContextualityData.from_checkpoint(path)):
        assert_holds_no_secret(each, path.parent)
    assert data.backend is data.experiment.backend is not None
    assert data.experiment.experiment_options.checkpoint == str(path)
    loaded = pickle.loads(pickle.dumps(data))
    assert (loaded.backend, loaded.backend_name) == (None, "ibm_manila")
    assert (loaded.data(), loaded.job_ids) == (data.data(), data.job_ids)
    assert results(loaded.experiment.analysis.run(loaded))["chi"]["value"].n == 6


def test_a_pickle_of_loaded_data_takes_its_circuits_along(path):
    inequality(Cloud(), path).block_for_results()
    loaded = pickle.loads(pickle.dumps(ContextualityData.from_checkpoint(path)))
    path.with_name("run.json.circuits").rename(path.with_name("elsewhere"))
    assert gzip.decompress(loaded._submitted.packed("job-0")).startswith(b"QISKIT")


def test_an_experiment_keeps_its_device_in_copies_and_not_in_files(path):
    backend = Cloud().backend
    experiment = ContextualityInequalityExperiment(GRID, backend=backend)
    assert_holds_no_secret(experiment, path.parent)
    assert experiment.copy().backend is backend
    assert copy.deepcopy(experiment).backend.name == backend.name
    simulated = ContextualityInequalityExperiment(GRID, backend=AerSimulator())
    assert pickle.loads(pickle.dumps(simulated)).backend.name == "aer_simulator"


def test_an_error_that_quotes_a_key_or_a_folder_is_stored_without_them(tmp_path):
    cloud, folder = Cloud(), tmp_path / "Jane Doe's runs"
    folder.mkdir()
    message = f"Authorization: apikey {API_KEY} was refused, see {folder / 'log.txt'}"
    cloud.fail("submit", lambda: RequestsApiError(message, 403), skip=1)
    data = inequality(cloud, folder / "run.json", jobs=2).block_for_results()
    assert "was refused, see log.txt" in data.errors()
    assert_holds_no_secret(data, tmp_path)
    assert API_KEY not in (stored := (folder / "run.json").read_text()) and "Jane" not in stored


def test_a_failed_analysis_is_stored_without_the_folders_of_its_traceback(monkeypatch):
    monkeypatch.setattr(ContextualityInequalityAnalysis, "_run_analysis", lambda *_: 1 / 0)
    experiment = quiet(ContextualityInequalityExperiment(GRID, shots=2))
    data = experiment.run(AerSimulator()).block_for_results()
    assert __file__ in data.errors()
    for write in WRITERS:
        assert __file__.encode() not in write(data)
    assert "ZeroDivisionError" in pickle.loads(pickle.dumps(data)).errors()


@pytest.mark.parametrize(
    ("message", "stored"),
    [
        ("Bearer eyJhbGciOi.J9x-_ expired", "Bearer [hidden] expired"),
        ('{"access_token": "abcdef123456"}', '{"access_token": "[hidden]"}'),
        (r"denied: 'C:\\Users\\jd\\run.json'", "denied: 'run.json'"),
        (r"C:\Users\jd\run.json is open", "run.json is open"),
        ("https://example.org/api/v1/jobs: 3/4 of a token", None),
        ("runs/today/run.json or ./run.json", None),
    ],
)
def test_what_is_left_of_a_message(message, stored):
    assert without_folders(format_error(OSError(message))) == f"OSError: {stored or message}"
