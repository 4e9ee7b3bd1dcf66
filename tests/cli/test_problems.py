"""What the commands print of graphs and cost operators, and what their stored files keep."""

import json
from pathlib import Path

import pytest

from qiskit_contextuality._execution._internal import CircuitRunner
from qiskit_contextuality.cli._inputs import _FORMATS
from qiskit_contextuality.geometry._internal import FORMATS

FILES = {
    "friends.csv": "source,target,weight\nAnn,Bob,3\nBob,Cy Li,2\nAnn,Cy Li,2\n",
    "tribes.csv": "source,target,sign\n1,2,1\n2,3,1\n1,3,-1\n",
    "cost.txt": "IZZ, 0.5\nZZI, 0.5\nZIZ, 0.5\nIII, -1.5\n",
    "set.txt": "XI\nIX\nXX\nIZ\nZI\nZZ\nXZ\nZX\nYY\n",
    "triangle.rudy": "3 3\n1 2 1\n2 3 1\n1 3 1\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def rows(out):
    return {line[:21].strip(): line[21:] for line in out.splitlines()}


def test_every_format_has_its_flag():
    assert tuple(FORMATS) == _FORMATS


def test_a_graph_speaks_of_nodes_and_cuts(cli):
    out, _ = cli("solve friends.csv")
    shown = rows(out)
    assert shown["Graph"].startswith("friends.csv: 3 nodes, 3 edges, whose weights make 7")
    assert shown["Cut"] == "5 (proven to be the maximum)"
    assert shown["Uncut edges"] in ("Bob – 'Cy Li' (weight 2)", "Ann – 'Cy Li' (weight 2)")
    assert "χ" not in out and "game" not in out and "2d/L" not in out
    found, _ = cli("solve friends.csv --json")
    side = dict(zip(found["names"], found["assignment"], strict=True))
    assert (found["format"], found["cut"]) == ("edges", 5) and side["Ann"] != side["Bob"]


def test_a_signed_network_has_a_frustration_and_no_cut(cli):
    assert rows(cli("solve tribes.csv")[0])["Frustration"] == "1 (proven to be the minimum)"
    found, _ = cli("solve tribes.csv --json")
    assert (found["format"], found["degree"], found["cut"]) == ("signed", 1, None)


def test_an_operator_has_its_energy(cli):
    assert rows(cli("solve cost.txt")[0])["Energy"] == "-2 (proven to be the minimum)"
    found, _ = cli("solve cost.txt --json")
    assert (found["degree"], found["energy"], found["energy_bound"]) == (1, -2, -2)


def test_a_geometry_has_its_ratio(cli):
    shown = rows(cli("solve set.txt")[0])
    assert (shown["2d/L"], shown["Bound on χ"]) == ("1/3 ≈ 0.333", "≤ 4")
    found, _ = cli("solve doily --json")
    assert (found["format"], found["degree_ratio"], found["degree_ratio_bound"]) == (None, 0.4, 0.4)


@pytest.mark.parametrize("command", ["degree", "inequality", "game"])
def test_every_command_names_the_format(cli, command):
    assert cli(f"{command} set.txt --dry-run --json")[0]["format"] == "observables"


@pytest.mark.parametrize("name", ["friends.csv", "cost.txt"])
def test_a_report_keeps_the_problem(cli, name):
    found, _ = cli(f"solve {name} --json --report report")
    again, _ = cli("solve report/geometry.json --json")
    assert all(again[key] == found[key] for key in ("names", "cut", "energy"))
    assert cli("verify report --json")[0]["holds"]


def test_a_checkpoint_without_the_problem_resumes_and_gains_it(cli):
    line = "degree triangle.rudy --backend levels --shots 32 --seed 1 --checkpoint run.json --json"
    first, _ = cli(line)
    stored = json.loads(Path("run.json").read_text())
    # As release 0.3 wrote the geometry.
    assert stored["metadata"]["geometry"].pop("problem")["names"] == [1, 2, 3]
    stored["metadata"]["geometry"]["version"] = 1
    Path("run.json").write_text(json.dumps(stored))
    again, _ = cli(line)
    assert (again["job_ids"], again["names"], again["cut"]) == (first["job_ids"], [1, 2, 3], 2)


@pytest.mark.parametrize(
    ("name", "key", "best"), [("friends.csv", "cut", 5), ("cost.txt", "energy", -2)]
)
def test_a_run_that_failed_resumes_from_its_checkpoint(cli, monkeypatch, name, key, best):
    line = f"degree {name} --shots 64 --seed 1 --checkpoint run.json --json"
    submit = CircuitRunner.submit
    calls = []

    def fail_after_the_first(*arguments, **options):
        calls.append(None)
        if len(calls) > 1:
            raise RuntimeError("the queue is down")
        return submit(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(CircuitRunner, "submit", fail_after_the_first)
        first, _ = cli(line, status=1)
    again, _ = cli(line)
    assert len(again["job_ids"]) > 1 and again["job_ids"][:1] == first["job_ids"]
    assert (again[key], again["proven"], again["names"]) == (best, True, first["names"])
