"""A report holds all that a referee needs, and nothing that its author must keep."""

import gzip
import json
import pickle
import re
from html.parser import HTMLParser

import pytest
from qiskit import qpy
from qiskit_aer import AerSimulator

import qiskit_contextuality
from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    Geometry,
    LevelSampler,
    geometries,
)
from qiskit_contextuality._execution import _submitted
from qiskit_contextuality._reports import _folder
from qiskit_contextuality.cli import main
from qiskit_contextuality.experiments import ContextualityData
from tests.experiments.doubles import quiet
from tests.experiments.ibm_cloud import Cloud

GRID = geometries.grid()


def load(folder, name):
    return json.loads((folder / name).read_text())


def circuits_of(folder):
    found = []
    for job in load(folder, "report.json")["jobs"]:
        with gzip.open(folder / job["circuits"]) as file:
            found += qpy.load(file)
    return found


def all_text(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return b"".join(
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        for path in files
    ).decode(errors="replace")


@pytest.mark.parametrize("name", ["adaptive", "inequality", "game", "line game"])
def test_contents(written, verify, name):
    data, folder = written(name)
    manifest = load(folder, "report.json")
    assert Geometry.read(folder / "geometry.json") == GRID
    assert GRID.num_violated(load(folder, "witness.json")["assignment"]) <= 1 + 4 * ("line" in name)
    assert load(folder, "counts.json") == data.data()
    assert [each.metadata for each in circuits_of(folder)] == [d["metadata"] for d in data.data()]
    assert [job["id"] for job in manifest["jobs"]] == data.job_ids
    assert manifest["run"]["seed"] == 1
    assert manifest["run"]["versions"]["qiskit-contextuality"] == qiskit_contextuality.__version__
    assert len(list(folder.glob("figures/*.svg"))) >= 2
    assert load(folder, "results.json")["verdict"] in (folder / "index.html").read_text()
    assert verify(folder) == ""


@pytest.mark.parametrize(
    "command",
    [
        "solve triangle",
        "degree grid --backend levels",
        "inequality grid --shots 20 --stream 3 --disturbance",
    ],
)
def test_results_are_what_json_prints(command, tmp_path, capsys, verify, no_figures):
    folder = tmp_path / "new" / "report"
    assert main([*command.split(), "--json", "--report", str(folder)]) == 0
    out, err = capsys.readouterr()
    printed = {key: value for key, value in json.loads(out).items() if key != "format"}
    assert printed == load(folder, "results.json") and "warning" not in err
    assert verify(folder) == ""


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:No signal")
def test_a_run_at_ibm_that_failed_and_was_resumed(tmp_path, verify, no_figures):
    cloud, path = Cloud(), tmp_path / "run.json"
    experiment = quiet(ContextualityInequalityExperiment(GRID, [0, 1, 2], checkpoint=path, shots=8))
    experiment.set_experiment_options(max_circuits=3)
    cloud.fail("download", lambda: ValueError("Bearer s3cret"), skip=1, times=99)
    failed = experiment.run(cloud.backend).block_for_results()
    failed.metadata["account"] = {"api_key": "s3cret"}
    assert "s3cret" in failed.errors()
    failed.write_report(tmp_path / "failed")
    assert load(tmp_path / "failed", "results.json")["stop_reason"] == "failed"
    assert verify(tmp_path / "failed") == ""

    cloud.recover()
    experiment.run(cloud.backend).block_for_results()
    folder = ContextualityData.from_checkpoint(path).write_report(tmp_path / "whole")
    manifest = load(folder, "report.json")
    assert [job["id"] for job in manifest["jobs"]] == [job.id for job in cloud.jobs]
    assert len(circuits_of(folder)) == len(load(folder, "counts.json"))
    assert manifest["run"]["ran_on"] == "ibm_manila"
    date = cloud.backend.properties().last_update_date.isoformat()
    assert manifest["run"]["calibration_dates"] == [date]
    assert verify(folder) == ""
    text = all_text(folder) + all_text(tmp_path / "failed")
    assert [each for each in ("s3cret", cloud._instance, str(tmp_path)) if each in text] == []


def test_circuits_outlive_copying_and_pickling(written, tmp_path, no_figures):
    data, folder = written("inequality")
    again = pickle.loads(pickle.dumps(data.copy())).write_report(tmp_path)
    assert circuits_of(again) == circuits_of(folder)


def test_many_circuits_are_packed(written, monkeypatch):
    monkeypatch.setattr(_submitted, "_MAX_LOOSE_INSTRUCTIONS", 5)
    store, circuits = _submitted.SubmittedCircuits(), circuits_of(written("inequality")[1])
    store.keep("a", circuits)
    kept = store.packed("a")
    circuits.clear()
    assert store.packed("a") == kept and store.packed("b") is None


def test_the_options_of_the_analysis_are_kept(tmp_path, verify, findings, no_figures):
    experiment = quiet(ContextualityInequalityExperiment(GRID, shots=20))
    experiment.analysis.set_options(sigmas=1000)
    data = experiment.run(AerSimulator())
    folder = data.write_report(tmp_path / "strict")
    assert "sigmas = 1000, and the default is 5" in findings(folder)["remarks"][0]
    assert not load(folder, "results.json")["significant"] and verify(folder) == ""
    with pytest.warns(UserWarning, match="other options"):
        experiment.analysis.run(data, sigmas=1).write_report(tmp_path / "lax")


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("command", "statement"),
    [
        ("inequality", r"χ = ⟨XI·IX·XX⟩ .* −.⟨XX·ZZ·YY⟩ ≤ 4.*L = 6 .* d = 1"),
        ("game", r"Bob gets one observable.*18 questions.*XX·ZZ·YY.=.−1.*at most 17/18"),
        ("degree", "The degree d is the fewest contexts"),
    ],
    ids=["inequality", "game", "degree"],
)
def test_the_page_states_what_was_tested_and_on_which_file(
    command, statement, tmp_path, verify, no_figures
):
    file, folder = tmp_path / "<b>square.csv", tmp_path / "report"
    file.write_text("XI,IX,XX\nIZ,ZI,ZZ\nXZ,ZX,YY\nXI,IZ,XZ\nIX,ZI,ZX\nXX,ZZ,YY\n")
    assert main([command, str(file), "--shots=16", "--seed=1", "--report", str(folder)]) == 0
    page = Tags((folder / "index.html").read_text())
    assert re.search(statement, page.text, re.DOTALL)
    assert "<b>square.csv: 9 points" in page.text and "b" not in page.tags
    assert "Simulatedyes" in page.text
    assert str(tmp_path) not in all_text(folder)
    assert verify(folder) == ""


def test_a_users_text_stays_text(tmp_path, verify):
    backend = AerSimulator()
    backend.name = name = '</td><script>alert("$x^$")</script> --> & <b>'
    data = quiet(ContextualityInequalityExperiment(GRID, shots=4)).run(backend)
    folder = data.write_report(tmp_path)
    assert name in Tags((folder / "index.html").read_text()).text
    for path in (folder / "index.html", *folder.glob("figures/*")):
        assert not Tags(path.read_text()).tags & {"script", "b"}
    assert verify(folder) == ""


def test_nothing_is_overwritten(written, tmp_path, no_figures):
    data, folder = written("inequality")
    before = all_text(folder)
    with pytest.raises(FileExistsError, match=r"already holds report\.json"):
        data.write_report(folder)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(NotADirectoryError):
        data.write_report(tmp_path / "notes.txt" / "report")
    (tmp_path / "results.json").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(FileExistsError, match=r"results\.json"):
        data.write_report(tmp_path)
    (tmp_path / "results.json").unlink()
    data.write_report(tmp_path)
    assert (all_text(folder), (tmp_path / "notes.txt").read_text()) == (before, "mine")


def test_a_report_that_fails_leaves_nothing(written, tmp_path, monkeypatch, no_figures):
    def full_disk(*_):
        raise OSError("No space left")

    monkeypatch.setattr(_folder, "page", full_disk)
    with pytest.raises(OSError, match="No space"):
        written("inequality")[0].write_report(tmp_path / "a" / "b")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--report taken", "overwrites nothing"),
        ("--report new --dry-run", "dry run"),
        ("--report . --checkpoint counts.json", "needs the name"),
        ("--report new --checkpoint new", "needs the name"),
    ],
)
def test_the_folder_is_checked_before_the_run(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ContextualityDegreeExperiment, "run", None)
    (tmp_path / "taken" / "figures").mkdir(parents=True)
    assert main(["degree", "grid", *flags.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore:ExperimentData object data is empty")
def test_a_run_without_shots(tmp_path):
    class Broken(LevelSampler):
        def run(self, pubs, *, shots=None):
            raise RuntimeError("out of order")

    with pytest.raises(ValueError, match="no shots"):
        ContextualityDegreeExperiment(GRID).run(sampler=Broken()).write_report(tmp_path)
