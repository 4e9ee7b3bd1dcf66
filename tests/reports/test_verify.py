"""``verify`` finds an altered report, also when its checksums were made to fit."""

import json
import os
import re
import shutil
import socket
from unittest.mock import patch

import pytest

from qiskit_contextuality._reports import summarize
from qiskit_contextuality.cli import main
from tests.reports.forging import forge, put


@pytest.fixture
def report(written, tmp_path):
    return lambda name: shutil.copytree(written(name)[1], tmp_path / "copy")


def flip_last_bits(counts):
    return {key[:-1] + "10"[int(key[-1])]: count for key, count in counts.items()}


def all_zeros(data):
    for datum in data:
        datum["counts"] = {"0" * len(next(iter(datum["counts"]))): datum["shots"]}


@pytest.mark.parametrize(
    ("kind", "name", "change", "message"),
    [
        ("solve", "results.json", put("degree", 2), "degree is 2 .* comes out as 3"),
        ("solve", "results.json", put("classical_bounds chi value", 7.0), r"chi\.value is 7"),
        ("solve", "results.json", put("quantum", True), "quantum is True .* absent"),
        ("solve", "results.json", lambda value: value.pop("proven"), "proven is absent"),
        ("solve", "results.json", '{"degree": 2, "degree": 3}', "repeated"),
        ("solve", "results.json", "[]", "Results: "),
        ("solve", "witness.json", put(["assignment", 0], lambda v: -v), "Witness: It violates"),
        ("solve", "witness.json", put("assignment", [0] * 15), "Witness: An assignment"),
        ("solve", "witness.json", "null", "Witness: .*malformed"),
        ("solve", "certificate.json", put("lower", 4), "Certificate: .*rejected"),
        ("solve", "certificate.json", "[" * 100_000, "Certificate: .*not valid JSON"),
        ("solve", "geometry.json", put(["signs", 0], lambda v: -v), "Geometry: "),
        ("solve", "report.json", put("run stopped", "target"), "cannot have stopped"),
        ("solve", "report.json", put("files", {}), "no checksum for results"),
        ("solve", "index.html", "<h1>The degree is 2</h1>", "Page: "),
        ("adaptive", "results.json", put("p_value", 1e-200), "p_value is 1e-200"),
        ("adaptive", "results.json", put("verdict", "A speed-up."), "verdict is 'A speed-up"),
        ("adaptive", "results.json", put("ran_on", "ibm_kingston"), "ran_on is 'ibm_kingston'"),
        ("adaptive", "report.json", put("version", 1), "format of release 0.3, and a later run"),
        ("pinned qaoa", "results.json", put("mean_level", 0.5), "mean_level is 0.5"),
        ("pinned qaoa", "results.json", put("mean_level_significant", lambda v: not v), "mean_l"),
        ("adaptive", "report.json", put("run lower_bound", 2), "d ≥ 2, which the certificate"),
        ("adaptive", "report.json", put("run format_version", 9), "format version 9"),
        ("adaptive", "report.json", put("analysis significance_level", 1e-200), "significant is"),
        ("adaptive", "report.json", put("analysis", {"figure_names": 1}), "no option"),
        ("adaptive", "report.json", put("kind", "os.system"), "cannot analyse"),
        ("adaptive", "counts.json", all_zeros, "Analysis: |Results: "),
        ("adaptive", "counts.json", lambda data: data.pop(), "in the list of jobs"),
        ("adaptive", "counts.json", put([0, "shots"], 1000), "states 1000 shots"),
        ("adaptive", "counts.json", put([0, "metadata"], {}), "cannot be analysed .KeyError"),
        ("inequality", "counts.json", put([0, "counts"], flip_last_bits), "chi is 6.0"),
        ("inequality", "counts.json", put([0, "counts"], {"0": 99, "1": -35}), "whole numbers"),
        ("inequality", "report.json", put("run lower_bound", 3), "d ≥ 3, which the certificate"),
        ("inequality", "report.json", put("run lower_bound", 0), "d = 0 as proven"),
        ("inequality", "report.json", put("run calibration_dates", ["2031"]), "Page: .*line.*2031"),
        ("game", "report.json", put("run classical_bound value", "5/6"), "d ≥ 3, which"),
        ("game", "report.json", put("run classical_bound value", "19/20"), "No degree gives"),
        ("game", "results.json", put(["question_rates", 2], 0.5), r"question_rates\[2\] is 0.5"),
        ("line game", "report.json", put("run classical_bound value", "1/2"), "it is 8/9"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_forgery(report, verify, caplog, kind, name, change, message):
    folder = report(kind)
    forge(folder, name, change)
    assert re.search(message, verify(folder))
    assert "Traceback" not in caplog.text


def test_a_change_to_any_file_is_named(report, verify):
    folder = report("inequality")
    for name in json.loads((folder / "report.json").read_text())["files"]:
        kept = (folder / name).read_bytes()
        (folder / name).write_bytes(kept + b" ")
        assert f"{name} has changed" in verify(folder)
        (folder / name).unlink()
        assert f"{name} is missing" in verify(folder)
        (folder / name).write_bytes(kept)


def test_what_changes_no_meaning(report, verify, monkeypatch):
    folder = report("adaptive")
    forge(folder, "results.json", put("p_value", lambda value: value * (1 + 1e-9)))
    manifest = json.loads((folder / "report.json").read_text())
    forge(folder, "report.json", json.dumps(manifest, sort_keys=True))
    for path in (*folder.glob("*.*"), *folder.glob("figures/*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (folder / ".DS_Store").touch()
    monkeypatch.setattr(socket, "socket", None)
    assert verify(folder) == ""


@pytest.mark.parametrize("release", ["0.2.9", "0.3.0", "99"])
def test_the_name_of_the_release_switches_no_check_off(report, verify, release):
    folder = report("inequality")
    page = (folder / "index.html").read_text()
    forge(folder, "report.json", put("written_by", release))
    forge(folder, "index.html", re.sub(r"(by qiskit-contextuality) [^<]*", rf"\1 {release}", page))
    assert verify(folder) == ""
    forge(folder, "index.html", page.replace("6.000 ±", "7.000 ±"))
    forge(folder, "results.json", "{}")
    found = verify(folder)
    assert "chi is absent" in found and "significant is absent" in found and "Page: " in found


def test_the_result_its_verdict_and_its_origin_come_first(report, capsys, findings):
    folder = report("inequality")
    main(["verify", str(folder)])
    labels = [line[:21].strip() for line in capsys.readouterr().out.splitlines()]
    first = ["Report", "Geometry", "χ", "Classical bound", "Violation", "Verdict", "Simulated"]
    assert list(filter(None, labels))[:8] == [*first, "Outcome"]
    found = findings(folder)
    assert (found["simulated"], found["significant"]) == (True, True)
    assert found["result"]["χ"].startswith("6.0") and found["verdict"].startswith("χ violates")


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("solve", {"Degree"}),
        ("game", {"Win rate", "Classical bound", "Verdict"}),
        ("pinned qaoa", {"Degree", "Amplification", "Verdict", "Mean level's verdict"}),
    ],
)
def test_each_kind_has_its_result_shown(written, findings, kind, labels):
    assert labels <= findings(written(kind)[1])["result"].keys()


@pytest.mark.parametrize(
    ("seconds", "row"),
    [(None, None), (12.0, "12.0 s, as the service reports (estimated: 3.5 s)")],
)
def test_a_summary_has_the_reported_qpu_time_beside_the_estimate(written, seconds, row):
    data = written("inequality")[0]
    with patch.dict(data.metadata, qpu_seconds=seconds, estimated_qpu_seconds=3.5):
        fields, rows = summarize(data.experiment.geometry, data)
    assert (fields["qpu_seconds"], fields["estimated_qpu_seconds"]) == (seconds, 3.5)
    assert dict(rows).get("QPU time") == row


def test_only_plain_files_inside_the_folder_are_read(report, verify, tmp_path):
    folder = report("solve")
    outside = shutil.move(folder / "witness.json", tmp_path)
    (folder / "witness.json").symlink_to(outside)
    digest = json.loads((folder / "report.json").read_text())["files"]["witness.json"]
    for name in ("../witness.json", outside, "pipe"):
        forge(folder, "report.json", put(["files", name], digest))
    if hasattr(os, "mkfifo"):
        os.mkfifo(folder / "pipe")
    found = verify(folder)
    assert found.count("is no name of a file") == 2
    assert "witness.json is no plain file inside" in found and "Files: pipe is" in found


def test_nothing_that_a_report_names_is_imported(report, verify, tmp_path, monkeypatch):
    folder = report("inequality")
    (folder / "planted.py").write_text("raise SystemExit('code from the folder ran')")
    monkeypatch.syspath_prepend(folder)
    encoded = {"__type__": "type", "__value__": {"module": "planted", "name": "Planted"}}
    forge(folder, "report.json", put("run extra", encoded))
    forge(folder, "counts.json", put([0, "metadata", "extra"], encoded))
    assert verify(folder) == ""


def test_the_text_says_what_differs_and_what_cannot_be_checked(report, capsys):
    folder = report("inequality")
    assert main(["verify", str(folder)]) == 0
    assert "That the counts came from a device" in capsys.readouterr().out
    forge(folder, "results.json", put(["\x1b[2J\nOutcome"], 1))
    assert main(["verify", str(folder)]) == 1
    out = capsys.readouterr().out
    assert "DIFFERS: results" in out and "does NOT hold" in out and "\x1b" not in out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (put("version", 3), "version 3.*Upgrade"),
        (put("version", "2"), "is not a number"),
        (put("format", "other"), "another program's"),
        (put("files", []), 'lacks a proper "files"'),
        ("{", "not valid JSON"),
        ("[]", "holds no report"),
    ],
)
def test_a_manifest_that_cannot_be_read_is_bad_input(report, capsys, change, message):
    folder = report("solve")
    forge(folder, "report.json", change)
    assert main(["verify", str(folder)]) == 2
    assert re.search(message, capsys.readouterr().err)


def test_what_is_no_report_is_bad_input(tmp_path, capsys):
    (tmp_path / "report.zip").touch()
    for name, message in {
        "": "is missing",
        "absent": "no folder",
        "report.zip": "unpacked",
    }.items():
        assert main(["verify", str(tmp_path / name)]) == 2
        assert message in capsys.readouterr().err
