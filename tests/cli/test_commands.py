import json
import subprocess
import sys

import pytest
import qiskit_ibm_runtime
from qiskit_ibm_runtime.accounts import AccountNotFoundError

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality._execution._internal import CircuitRunner
from qiskit_contextuality.classical import verify_certificate

SQUARE = "XI,IX,XX\nIZ,ZI,ZZ\nXZ,ZX,YY\nXI,IZ,XZ\nIX,ZI,ZX\nXX,ZZ,YY\n"


@pytest.fixture(autouse=True)
def square(tmp_path):
    (tmp_path / "square.txt").write_text(SQUARE)


def test_degree_of_a_file_under_noise(cli):
    found, progress = cli("degree square.txt --backend fake_marrakesh --shots 256 --seed 1 --json")
    assert (found["degree"], found["proven"], found["significant"]) == (1, True, True)
    assert found["success_probability"] > 0.7
    baseline = max(found["control_probability"], found["chance_probability"])
    assert found["amplification"] == pytest.approx(found["success_probability"] / baseline)
    assert (
        Geometry.read("square.txt").violated_contexts(found["assignment"])
        == found["violated_contexts"]
    )
    assert found["ran_on"] == "fake_marrakesh (simulated)"
    assert "Round 2" in progress


def test_degree_as_text(cli):
    out, _ = cli("degree grid --method grover --seed 1")
    lines = {line[:21].strip(): line[21:] for line in out.splitlines()}
    assert lines["Degree"].startswith("1 (proven")
    assert set(lines["Violated contexts"].split()[:3]) < set(geometries.grid().labels)
    assert (lines["Bound on χ"], lines["Point–line game"]) == ("≤ 4", "≤ 17/18")
    assert out == cli("degree grid --method grover --seed 1")[0]


def test_an_unproven_degree_says_so_and_bounds_come_from_the_lower_bound(cli):
    out, _ = cli("degree eloily --backend levels --threshold 20 --queries 0 --shots 4 --seed 1")
    assert "not proven: the lower bound is 9" in out
    assert "≤ 27" in out
    assert "No significant amplification" in out


def test_dry_run_submits_nothing(cli, monkeypatch):
    monkeypatch.setattr(CircuitRunner, "submit", None)
    assert cli("degree grid --dry-run --max-rounds 3 --json")[0]["max_shots"] == 3 * 2048
    assert "6,144 shots" in cli("inequality grid --dry-run --backend fake_manila")[0]


def test_a_failed_run_prints_its_rounds_and_resumes(cli, monkeypatch):
    submit = CircuitRunner.submit

    def once(self, request, *args):
        if request.circuits[0].metadata["round"]:
            raise RuntimeError("the queue is down")
        return submit(self, request, *args)

    with monkeypatch.context() as patch:
        patch.setattr(CircuitRunner, "submit", once)
        found, err = cli("degree grid --checkpoint run.json --json", status=1)
    assert found["degree"] == 1
    assert "the queue is down" in err
    assert cli("degree grid --checkpoint run.json --json")[0]["job_ids"][0] == found["job_ids"][0]


def test_solve_and_export(cli):
    found, _ = cli("solve doily --json --export violated.csv --contexts violated")
    assert (found["lower"], found["upper"], found["proven"]) == (3, 3, True)
    assert verify_certificate(geometries.doily(), found["certificate"]) == 3
    assert found["classical_bounds"]["line_line"]["exact"] == "13/15"
    assert Geometry.read("violated.csv").num_contexts == 3
    assert "… and 245 more" in cli("solve hyperbolic:4")[0]


def test_solve_on_a_dask_cluster(cli):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert cli(f"solve eloily --json --scheduler {cluster.scheduler_address}")[0]["lower"] == 9


def test_inequality(cli):
    found, _ = cli("inequality doily --json")
    assert (found["chi"], found["classical_bound"], found["significant"]) == (15, 9, True)
    assert "violates" in cli("inequality grid")[0]


def test_resources(cli):
    found, _ = cli("resources grid --json")
    assert 10 * found["two_qubit_gates"] < found["paper"]["two_qubit_gates"]
    assert found["paper"]["width"] >= 11
    out, err = cli("resources triangle --backend fake_manila --threshold 2")
    assert "ours" in out
    assert "needs 11 qubits" in err


def test_a_doubtful_file_says_how_else_to_read_it(cli, tmp_path):
    (tmp_path / "printed.txt").write_text("Mermin square\n" + SQUARE[:27])
    found, err = cli("solve printed.txt --json")
    assert found["degree"] == 0
    assert "skipped line 1 as a title or header: 'Mermin square'" in err
    assert "warning: printed.txt: the rows on lines 2 to 4 share no point" in err
    assert cli("solve printed.txt --format table --json")[0]["degree"] == 1
    (tmp_path / "twice.txt").write_text(2 * SQUARE)
    for flag, degree in (("", 2), ("--distinct", 1), ("--no-distinct", 2)):
        found, err = cli(f"solve twice.txt --json {flag}")
        assert (found["degree"], "line 7 repeats line 1" in err) == (degree, not flag)


def test_list(cli):
    assert [line.split()[0] for line in cli("list")[0].splitlines()] == list(cli("list --json")[0])


def test_an_ibm_name_goes_to_the_saved_account(cli, monkeypatch, marrakesh):
    class Service:
        def backend(self, name):
            assert name == "ibm_marrakesh"
            return marrakesh

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", Service)
    assert cli("degree grid --backend ibm_marrakesh --dry-run --json")[0]["signal_expected"]

    def no_account():
        raise AccountNotFoundError("Unable to find account.")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", no_account)
    assert "save_account" in cli("degree grid --backend ibm_marrakesh", status=2)[1]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("XI,ZI,YI", "degree bad.txt", "do not commute"),
        ("XI,IX", "degree bad.txt", "not ±I"),
        ("XI,IX,XXI", "solve bad.txt", "length"),
        ("", "degree bad.txt", "no contexts"),
        (
            json.dumps(geometries.triangle().__json_encode__() | {"signs": [1, 1, 2]}),
            "degree bad.txt",
            "+1 or -1",
        ),
        ("", "degree missing.txt", "missing.txt: No such file"),
        ("", "degree doilie", "no geometry named"),
        ("", "degree grid --backend fake_marakesh", "Did you mean fake_marrakesh?"),
        ("", "degree doily --backend fake_manila", "needs 10 qubits"),
        ("", "degree symplectic:3", "needs 56 qubits"),
        ("", "degree grid --shots 0", "at least 1"),
        ("", "inequality triangle", "no Pauli labels"),
    ],
)
def test_bad_input_is_one_line(cli, tmp_path, text, line, message):
    (tmp_path / "bad.txt").write_text(text)
    out, err = cli(line, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_help_loads_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "qiskit_contextuality", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "inequality" in result.stdout
    assert "numpy" not in result.stderr
