"""The files that a release wrote still open."""

import json
import shutil

import pytest
from qiskit import qpy
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import ExperimentDecoder

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.classical import verify_certificate
from qiskit_contextuality.experiments import ContextualityData
from tests.promises import record
from tests.promises.checks import RUNS, assert_analyses_again, assert_finds_the_grids_answer
from tests.support import assert_same_state


def decoded(path):
    return json.loads(path.read_text(), cls=ExperimentDecoder)


def test_geometry(release):
    assert Geometry.read(release / "geometry.json") == geometries.doily()


def test_schedule(release):
    assert decoded(release / "schedule.json") == record.SCHEDULE


@pytest.mark.parametrize(
    ("method", "name", "degree"),
    [("enumeration", "doily", 3), ("packing", "hyperbolic:3", 21), ("spectral", "W(5,2)", 63)],
)
def test_certificate(release, method, name, degree):
    certificate = decoded(release / f"{method}.certificate.json")
    assert verify_certificate(geometries.from_name(name), certificate) == degree


def test_circuit(release):
    with open(release / "circuit.qpy", "rb") as file:
        both = qpy.load(file)[0], record.circuits()["quasi_grover"]
    assert_same_state(*(circuit.remove_final_measurements(inplace=False) for circuit in both))


@pytest.mark.parametrize("name", RUNS)
def test_encoded_data(release, name):
    if name == "inequality" and qpy.QPY_VERSION < 18:
        pytest.skip("the file holds circuits from a later Qiskit than this one")
    assert_analyses_again(decoded(release / f"{name.replace(' ', '-')}.encoded.json"))


@pytest.mark.parametrize("name", RUNS)
def test_checkpoint_opens_and_resumes_with_its_counts(release, name, tmp_path):
    path = shutil.copy(release / f"{name.replace(' ', '-')}.checkpoint.json", tmp_path)
    stored = ContextualityData.from_checkpoint(path)
    assert_finds_the_grids_answer(stored)
    experiment = record.unrun_experiments()[name]
    experiment.set_experiment_options(checkpoint=path)
    resumed = experiment.run(AerSimulator(), analysis=None).block_for_results()
    assert not resumed.errors()
    kept = [(datum["job_id"], datum["counts"]) for datum in stored.data()]
    assert [(datum["job_id"], datum["counts"]) for datum in resumed.data()][: len(kept)] == kept
