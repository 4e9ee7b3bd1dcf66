"""``verify`` checks that the data is what the run says it took, and where it says it took it.

Most tests edit a checkpoint and write its report, so that all figures agree with the edited data.
"""

import json
import re
import shutil

import pytest
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityGameExperiment,
    ContextualityInequalityExperiment,
    LevelSampler,
    geometries,
)
from qiskit_contextuality.experiments import ContextualityData
from tests.experiments.doubles import StrictSampler, quiet
from tests.experiments.providers import Remote
from tests.reports.forging import put

pytestmark = [
    pytest.mark.usefixtures("no_figures"),
    pytest.mark.filterwarnings("ignore:The report lacks", "ignore:No signal"),
]

GRID = geometries.grid()
EXPERIMENTS = {
    "inequality": lambda **more: ContextualityInequalityExperiment(GRID, shots=400, **more),
    "stream": lambda **more: ContextualityInequalityExperiment(GRID, stream=6, shots=8, **more),
    "game": lambda **more: ContextualityGameExperiment(GRID, shots=32, **more),
    "search": lambda **more: ContextualityDegreeExperiment(GRID, shots=128, **more),
    "qaoa": lambda **more: ContextualityDegreeExperiment(GRID, method="qaoa", shots=128, **more),
}


@pytest.fixture(scope="session")
def checkpoint(tmp_path_factory):
    """Return the checkpoint of a finished run, which is made only once."""
    folder, noise = tmp_path_factory.mktemp("runs"), NoiseModel()
    noise.add_all_qubit_readout_error(ReadoutError([[0.97, 0.03], [0.03, 0.97]]))

    def checkpoint(name):
        if not (path := folder / name).exists():
            backend = AerSimulator(noise_model=None if name in ("search", "qaoa") else noise)
            quiet(EXPERIMENTS[name](seed=1, checkpoint=path)).run(backend).block_for_results()
        return path

    return checkpoint


@pytest.fixture
def edited(checkpoint, tmp_path, findings):
    """Return the findings on an edited run. By default it has only its counts to betray it."""

    def edited(name, *changes, record=False, circuits=False):
        state, path = json.loads(checkpoint(name).read_text()), tmp_path / "run.json"
        if circuits:
            shutil.copytree(f"{checkpoint(name)}.circuits", f"{path}.circuits")
        if not record:
            del state["metadata"]["collected_jobs"]
        for change in changes:
            change(state)
        path.write_text(json.dumps(state))
        return findings(ContextualityData.from_checkpoint(path).write_report(tmp_path / "report"))

    return edited


def keep(condition):
    return put("data", lambda data: [each for each in data if condition(each["metadata"])])


def recounted(change):
    def recount(result):
        counts = change(result["counts"])
        return result | {"counts": counts, "shots": sum(counts.values())}

    return recount


def everywhere(change):
    return put("data", lambda data: list(map(change, data)))


def without_rare(counts):
    return {key: count for key, count in counts.items() if count > 10}


def halved(counts):
    shots = [key for key, count in counts.items() for _ in range(count)][::2]
    return {key: shots.count(key) for key in set(shots)}


def exchange_controls(state):
    for result in state["data"][-2:]:
        result["metadata"]["control"] ^= True


def flipped(mask):
    return f"{int(mask, 16) ^ 1:x}"


def stopped(reason, error=None):
    return lambda state: state["metadata"].update(stop_reason=reason, error=error)


TWICE = put("data", lambda data: data + data)
FIRST_TWICE = put("data", lambda data: data + data[:1])
LAST_DROPPED = put("data", lambda data: data[:-2])
FAILED = stopped("failed", "The job failed.")


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("inequality", [TWICE], "counted twice"),
        ("inequality", [TWICE, FAILED], "counted twice"),
        ("inequality", [everywhere(recounted(without_rare))], "runs all of its circuits equally"),
        ("inequality", [LAST_DROPPED], "2 of its 12 circuits have no shots"),
        ("inequality", [put(["data", 0, "metadata", "flips"], "010")], "negates other"),
        ("inequality", [stopped("proven")], "never stops as 'proven'"),
        ("inequality", [stopped("failed")], "records no error"),
        ("stream", [put(["data", 0, "metadata", "questions"], [0] * 6)], "than the run's seed"),
        ("stream", [put("metadata seed", 2)], "than the run's seed"),
        ("stream", [LAST_DROPPED], "have no shots"),
        ("stream", [put("metadata settings shots", 64)], "ask each question 64 times"),
        ("game", [FIRST_TWICE], "counted twice or lack"),
        ("game", [put(["data", 0, "metadata", "bob", 0, 1], lambda v: 1 - v)], "other player's"),
        ("search", [FIRST_TWICE], "Round 0 counts circuits twice"),
        ("search", [keep(lambda m: m["round"] == 0 or m["pair"] in (2, 7))], "gaps between"),
        ("search", [keep(lambda m: m["round"] > 0)], "leaves no gap"),
        ("search", [put("data", lambda data: data[:-1])], "not both in its job"),
        ("search", [put(["data", -1, "metadata", "offset"], flipped)], "control differs"),
        ("search", [put(["data", -1, "metadata", "betas", 0], 0.1)], "different searches"),
        ("search", [put(["data", -1], recounted(halved))], "unequal shots"),
        ("search", [exchange_controls], "changed places"),
        ("search", [stopped("no lower level found")], "best level is 1 and its bound 1"),
        ("search", [put("metadata lower_bound", 0)], "'proven', but its best level is 1"),
        ("search", [stopped("pinned round")], "no round is pinned"),
        ("search", [put("metadata lower_bound", 0), stopped("no signal")], "only QAOA"),
        ("qaoa", [put("metadata lower_bound", 0), stopped("no signal")], "mean level has p ="),
        ("qaoa", [put("metadata lower_bound", 0), stopped("mean level measured")], "not set out"),
        ("search", [put("metadata lower_bound", 0), stopped("no improvement")], "its method"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_data_that_contradicts_itself(edited, name, changes, message):
    assert re.search(message, "\n".join(edited(name, *changes)["differences"]))


@pytest.mark.parametrize(
    ("name", "changes", "kept", "message"),
    [
        (
            "inequality",
            [everywhere(recounted(halved))],
            "record",
            "collected 12 circuits and 2,400",
        ),
        ("inequality", [LAST_DROPPED, FAILED], "record", "collected 12 circuits"),
        ("inequality", [LAST_DROPPED, FAILED], "circuits", "10 entries .* and 12 circuits"),
        ("search", [keep(lambda m: m["round"] == 0)], "record", "has 0 and 0"),
        ("search", [LAST_DROPPED], "circuits", "30 entries .* and 32 circuits"),
        ("search", [put(["data", -1, "job_id"], "new")], "record", "new, which the run did not"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_data_that_contradicts_the_record_of_its_jobs(edited, name, changes, kept, message):
    found = edited(name, *changes, **{kept: True})
    assert re.search(message, "\n".join(found["differences"]))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_unedited_data_holds_without_a_remark(edited, name):
    found = edited(name, record=True, circuits=True)
    assert (found["differences"], found["remarks"], found["simulated"]) == ([], [], True)


def relabelled(ran_on, backend=None):
    def change(state):
        state["metadata"] |= {"ran_on": ran_on, "backend": backend or state["metadata"]["backend"]}

    return change


RENAMED_JOBS = everywhere(lambda result: result | {"job_id": result["job_id"][:8]})


@pytest.mark.parametrize(
    ("name", "changes", "record", "message"),
    [
        ("game", [relabelled("ibm_kingston")], False, "its backend is 'aer_simulator'"),
        ("game", [relabelled("aer_simulator")], False, "the name of a simulator"),
        ("game", [relabelled("ibm_fez", "ibm_fez")], False, "id of a local simulation"),
        ("game", [relabelled("ionq_qpu", "ionq_qpu")], True, "ran on 'aer_simulator .simulated"),
        ("search", [relabelled("ibm_fez", "ibm_fez"), RENAMED_JOBS], False, "only noiseless"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_a_simulation_that_is_passed_off_as_a_device(edited, name, changes, record, message):
    found = edited(name, *changes, record=record)
    assert re.search(f"Origin: .*{message}", "\n".join(found["differences"]))
    assert found["simulated"] is None


@pytest.mark.parametrize("name", ["inequality", "stream", "game", "search"])
@pytest.mark.slow
def test_an_honest_run_that_failed_and_was_resumed_holds(name, tmp_path, findings):
    """The second job is lost, which leaves a search's first round with a gap."""
    experiment = quiet(EXPERIMENTS[name](seed=1, checkpoint=tmp_path / "run.json"))
    experiment.set_experiment_options(max_circuits=12 if name == "search" else 4)
    if name == "search":
        experiment.set_experiment_options(max_queries=1, max_rounds=2)
        experiment.set_transpile_options(optimization_level=1)
    sampler = StrictSampler(Remote(), {1: "result"})
    failed = findings(experiment.run(sampler=sampler).write_report(tmp_path / "failed"))
    assert failed["differences"] == []
    assert re.search("is incomplete|one of its jobs is lost", "\n".join(failed["remarks"]))
    more = {"shots": 16} if name == "game" else {}
    resumed = experiment.run(sampler=sampler, **more).write_report(tmp_path / "resumed")
    assert json.loads((resumed / "results.json").read_text())["error"] is None
    assert findings(resumed)["differences"] == []


def test_an_honest_run_that_was_cancelled_holds(tmp_path, findings):
    sampler = StrictSampler(Remote(), {1: "hang"})
    data = quiet(EXPERIMENTS["inequality"]()).run(sampler=sampler, max_circuits=8)
    assert sampler.hanging.wait(30) and sampler.jobs[1].waited_for.wait(30)
    data.cancel_jobs()
    sampler.jobs[1].fault = "result"
    sampler.jobs[1].released.set()
    found = findings(data.write_report(tmp_path))
    assert found["holds"] and "4 of its 12 circuits have no shots" in "\n".join(found["remarks"])


def test_a_circuit_that_is_honestly_run_twice_may_give_equal_counts(tmp_path, findings):
    experiment = quiet(ContextualityInequalityExperiment(GRID, shots=8, seed=1))
    data = experiment.run(AerSimulator(), max_executions=4).block_for_results()
    distinct = {
        json.dumps([each["metadata"], each["counts"]], sort_keys=True) for each in data.data()
    }
    assert len(distinct) < len(data.data()) == 24
    assert findings(data.write_report(tmp_path))["differences"] == []


@pytest.mark.parametrize(
    "options",
    [{"max_rounds": 1}, {"max_shots": 300}, {"method": "grover"}],
    ids=str,
)
@pytest.mark.slow
def test_honest_searches_hold_however_they_stop(options, tmp_path, findings):
    experiment = ContextualityDegreeExperiment(geometries.doily(), seed=1, shots=64, **options)
    folder = quiet(experiment).run(sampler=LevelSampler()).write_report(tmp_path)
    assert findings(folder)["differences"] == []
