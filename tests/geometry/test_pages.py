"""The examples and figures that the manual gives of geometries."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from qiskit_contextuality import geometries
from qiskit_contextuality.classical import solve_degree

DOCS = Path(__file__).parents[2] / "docs"


def run_examples(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    names = {}
    # The example of a cluster needs one to be running.
    exec("\n".join(block for block in blocks if "distributed" not in block), names)
    return names


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_introduction():
    result = run_examples("introduction.md")["result"]
    assert (result.lower, result.upper) == (1, 1)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_page_on_files():
    names = run_examples("how-to/files.md")
    assert Path("grid.csv").read_text() in (DOCS / "how-to/files.md").read_text(encoding="utf-8")
    assert names["friends"].objective(names["best"]) == 5
    assert names["side"]["Ann"] != names["side"]["Bob"]
    assert names["ising"].objective(solve_degree(names["ising"]).assignment) == -0.5


@pytest.mark.slow
def test_the_page_on_solving():
    assert run_examples("how-to/solve.md")["result"].lower == 24


def test_the_table_of_the_gallery():
    text = (DOCS / "gallery.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([\w-]+)` \|[^|]*\|(.*)\|$", text, re.MULTILINE)
    assert len(rows) == 6
    for name, cells in rows:
        geometry = geometries.from_name(name)
        size = geometry.num_contexts
        degree = solve_degree(geometry).lower
        expected = [geometry.num_points, size, geometry.rank, degree]
        expected += [Fraction(2 * degree, size), size - 2 * degree]
        assert list(map(Fraction, cells.split("|"))) == expected
