"""What the command line shows: bounds, progress, figures, and quick refusals."""

import re
import subprocess
import sys
import time
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_contextuality import _progress, classical, geometries
from qiskit_contextuality._execution._internal import CircuitRunner
from qiskit_contextuality._reports import bounds_report, upper_bound
from qiskit_contextuality.cli import _inputs


@given(st.fractions(0, 1, max_denominator=10**12))
def test_a_printed_bound_is_short_and_still_a_bound(value):
    for bound in (value, 1 - value / 10**9):
        text = upper_bound(bound)
        assert bound <= Fraction(text) <= bound + Fraction(1, 10**6)
        assert (Fraction(text) == 1) == (bound == 1)
        assert not re.search(r"/\d{4}", text)


def test_a_shared_caveat_is_stated_once():
    fields, rows = bounds_report(geometries.symplectic(4), 1455, proven=False)
    assert dict(rows)["Point–line game"] == "≤ 0.909431"
    assert dict(rows)["Line–line game"].count("same table") == 1
    assert str(rows).count("may not be tight") == 1
    assert fields["classical_bounds"]["point_line"]["exact"] == "974/1071"
    assert all("may not be tight" in each["note"] for each in fields["classical_bounds"].values())


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_its_time_on_a_terminal_only(cli, capsys, monkeypatch, is_terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(_progress, "_REDRAW_SECONDS", 0.01)
    solve, shown = classical.solve_degree, []

    def slowly(*arguments, **options):
        result = solve(*arguments, **options)
        for _ in range(1000 if is_terminal else 10):
            shown.append(capsys.readouterr().err)
            if "3 ≤ d ≤ 3" in shown[-1]:
                break
            time.sleep(0.01)
        return result

    monkeypatch.setattr(classical, "solve_degree", slowly)
    found, rest = cli("solve doily --json")
    assert found["degree"] == 3
    if is_terminal:
        assert re.search(r"\r0:\d\d  Bounding the degree: 3 ≤ d ≤ 3", shown[-1])
        assert rest.endswith("\r\x1b[K")
    else:
        assert "".join(shown) + rest == ""


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("degree grid --seed 1 --plot run.png", ["run-bounds.png", "run.png"]),
        ("inequality grid --plot run.svg", ["run.svg"]),
        ("game grid --plot run.png", ["run.png"]),
        ("solve doily --plot run.pdf", ["run.pdf"]),
    ],
)
def test_plot_saves_every_figure(cli, tmp_path, line, files):
    _, err = cli(f"{line} --json")
    assert sorted(path.name for path in tmp_path.iterdir()) == files
    for name in files:
        assert f"Saved {name}" in err
        assert name[-3:].encode() in (tmp_path / name).read_bytes()[:100].lower()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("degree grid --plot figure", "end the name with one of .png"),
        ("game grid --plot absent/figure.png", "no folder absent"),
        ("degree grid --dry-run --plot figure.png", "dry run has no figures"),
        ("solve symplectic:4 --plot figure.png", "that a picture can show"),
    ],
)
def test_a_plot_that_would_fail_is_refused_before_the_work(cli, monkeypatch, line, message):
    monkeypatch.setattr(CircuitRunner, "submit", None)
    monkeypatch.setattr(classical, "solve_degree", None)
    assert message in cli(line, status=2)[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("degree doilie", "Did you mean doily?"),
        ("game missing.csv", "No such file"),
        ("inequality grid --backend fake_marakesh", "Did you mean fake_marrakesh?"),
        ("resources grid --backend levels", "Unknown backend"),
    ],
)
def test_a_mistyped_name_is_refused_before_qiskit_loads(line, message):
    command = [sys.executable, "-X", "importtime", "-m", "qiskit_contextuality", *line.split()]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, message in result.stderr) == (2, True)
    assert not re.search(r"\| +(qiskit|scipy|matplotlib|numba)$", result.stderr, re.MULTILINE)


def test_the_quick_list_of_fake_backends_has_them_all():
    assert set(_inputs._fake_names()) >= set(_inputs._fake_classes())


def test_a_runtime_without_fake_kingston(cli, monkeypatch):
    monkeypatch.setattr(_inputs, "_fake_names", lambda: ["fake_marrakesh"])
    assert cli("resources triangle --json")[0]["backend"] == "fake_marrakesh"
    _, err = cli("degree grid --backend fake_kingston", status=2)
    assert "Upgrade it, or use fake_marrakesh" in err
