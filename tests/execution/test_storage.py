import json
import pickle
import shutil
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_experiments.framework import (
    BatchExperiment,
    ExperimentDecoder,
    ExperimentEncoder,
    ParallelExperiment,
)

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    Schedule,
    geometries,
)
from qiskit_contextuality.experiments import ContextualityData, ContextualityDegreeAnalysis
from tests.experiments.doubles import StrictSampler, quiet, results

DATA = Path(__file__).parents[1] / "experiments" / "data"
GRID = geometries.grid()


def through_json(value):
    return json.loads(json.dumps(value, cls=ExperimentEncoder), cls=ExperimentDecoder)


def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.slow
@pytest.mark.parametrize(
    "clone",
    [
        through_json,
        lambda experiment: experiment.copy(),
        lambda experiment: through_json(experiment.config()).experiment(),
        lambda experiment: type(experiment).from_config(experiment.config()),
    ],
)
@pytest.mark.parametrize(
    "make",
    [
        lambda: ContextualityDegreeExperiment(GRID, range(5), schedule=Schedule([1], [2]), seed=3),
        lambda: ContextualityDegreeExperiment(GRID, method="grover", seed=3, max_rounds=1),
        lambda: ContextualityInequalityExperiment(GRID, initial_state=bell(), seed=3),
    ],
)
def test_a_clone_runs_the_same(make, clone):
    experiment = make()
    experiment.set_run_options(shots=16)
    first, second = (
        each.run(AerSimulator(), analysis=None).block_for_results().data()
        for each in (experiment, clone(experiment))
    )
    assert [each["counts"] for each in first] == [each["counts"] for each in second]


def test_a_checkpoint_path_survives_json(tmp_path):
    experiment = through_json(ContextualityDegreeExperiment(GRID, checkpoint=tmp_path / "a.json"))
    assert experiment.experiment_options.checkpoint == str(tmp_path / "a.json")


@pytest.mark.parametrize("store", [through_json, lambda data: pickle.loads(pickle.dumps(data))])
def test_saved_results_analyse_again(store):
    data = ContextualityDegreeExperiment(GRID, seed=1).run(AerSimulator()).block_for_results()
    loaded = store(data)
    again = ContextualityDegreeAnalysis().run(loaded, plot=False)
    for each in (loaded, again):
        assert results(each)["degree"]["assignment"] == results(data)["degree"]["assignment"]
        assert (
            results(each)["amplification"]["p_value"] == results(data)["amplification"]["p_value"]
        )


def test_analysing_again_fetches_nothing_twice(guadalupe, tmp_path):
    strict = StrictSampler(guadalupe)
    experiment = quiet(ContextualityDegreeExperiment(GRID, seed=1, checkpoint=tmp_path / "a.json"))
    for _ in range(2):
        data = experiment.run(sampler=strict).block_for_results()
        assert len(experiment.analysis.run(data).block_for_results().data()) == 64


def test_version_1_degree_checkpoint_opens_and_resumes(tmp_path):
    stored = results(ContextualityData.from_checkpoint(DATA / "degree.checkpoint.v1.json"))
    assert GRID.num_violated(stored["degree"]["assignment"]) == stored["degree"]["value"] == 1
    assert stored["success_probability"]["value"].n == 1
    path = shutil.copy(DATA / "degree.checkpoint.v1.json", tmp_path)
    data = ContextualityDegreeExperiment(GRID, checkpoint=path).run(AerSimulator())
    assert results(data)["success_probability"]["shots"] == 1024


def test_version_1_inequality_checkpoint_opens():
    stored = results(ContextualityData.from_checkpoint(DATA / "inequality.checkpoint.v1.json"))
    assert (stored["chi"]["value"].n, stored["classical_bound"]["value"]) == (6, 4)


def test_version_1_encoded_data_opens():
    data = json.loads((DATA / "degree.encoded.v1.json").read_text(), cls=ExperimentDecoder)
    assert data.experiment.geometry == GRID
    assert data.experiment.config().kwargs["schedule"] == Schedule([0.96])
    again = results(ContextualityDegreeAnalysis().run(data))
    assert again["degree"]["assignment"] == results(data)["degree"]["assignment"]


def test_pinned_rounds_and_inequalities_run_in_a_batch():
    batch = BatchExperiment(
        [
            quiet(ContextualityDegreeExperiment(GRID, schedule=Schedule([0.96]))),
            quiet(ContextualityInequalityExperiment(geometries.doily())),
        ]
    )
    assert {circuit.metadata["composite_index"][0] for circuit in batch.circuits()} == {0, 1}
    found = results(batch.run(AerSimulator(), shots=64))
    assert (found["degree"]["value"], found["chi"]["value"].n) == (1, 15)
    assert found["amplification"]["significant"]


@pytest.mark.filterwarnings("ignore:No signal")
def test_pinned_rounds_run_in_parallel(guadalupe):
    parts = [
        quiet(ContextualityDegreeExperiment(geometries.triangle(), qubits, schedule=Schedule([1])))
        for qubits in ([0, 1], [13, 14])
    ]
    table = (
        ParallelExperiment(parts)
        .run(sampler=AerSampler.from_backend(guadalupe), shots=8)
        .block_for_results()
    )
    assert list(table.analysis_results("degree", dataframe=True).value) == [1, 1]


@pytest.mark.parametrize("composite", [BatchExperiment, ParallelExperiment])
def test_an_adaptive_search_is_refused_in_a_composite(composite):
    with pytest.raises(ValueError, match="pin one round"):
        composite([ContextualityDegreeExperiment(GRID)]).run(AerSimulator())
