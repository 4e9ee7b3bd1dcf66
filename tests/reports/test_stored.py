"""Stored reports still hold, and their numbers are still checked."""

import json
import re
import shutil
from pathlib import Path

import pytest

from qiskit_contextuality._reports._manifest import VERSION
from qiskit_contextuality.cli import main
from tests.reports.forging import forge, put

TESTS = Path(__file__).parents[1]
STORED = sorted([*TESTS.glob("reports/data/v*/*"), *TESTS.glob("promises/data/*/reports/*")])


@pytest.fixture
def of_0_3(tmp_path):
    return lambda name: shutil.copytree(
        TESTS / "promises/data/0.3.0/reports" / name, tmp_path / "r"
    )


def test_there_is_one_of_each_kind():
    for version in range(1, VERSION + 1):
        manifests = [each / "report.json" for each in STORED if each.parent.name == f"v{version}"]
        stored = [json.loads(each.read_text()) for each in manifests]
        assert {each["version"] for each in stored} == {version}
        assert len({each["kind"] for each in stored}) == 4


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: f"{folder.parent.name}/{folder.name}")
def test_a_stored_report_holds(verify, folder):
    assert verify(folder) == ""


@pytest.mark.parametrize(
    ("name", "key", "why"),
    [("stream", "significant", "permutations"), ("adaptive", "amplification_error", "noise")],
)
def test_a_corrected_value_is_printed_both_ways_with_the_reason(
    of_0_3, findings, capsys, name, key, why
):
    folder = of_0_3(name)
    [correction] = [each for each in findings(folder)["corrections"] if each["key"] == key]
    assert correction["stated"] == json.loads((folder / "results.json").read_text())[key]
    assert correction["corrected"] != correction["stated"] and why in correction["reason"]
    main(["verify", str(folder)])
    text = " ".join(capsys.readouterr().out.split())
    assert re.search(rf"Corrected {key} is \S+ in the report, and \S+ now\..* Why .*{why}", text)


def changed(value):
    if isinstance(value, bool):
        return not value
    return 0.5 * value + 1e-3 if isinstance(value, float) else value + 1


@pytest.mark.parametrize("name", ["stream", "adaptive", "line-game", "solve"])
@pytest.mark.slow
def test_every_number_is_checked_and_no_key_may_go(of_0_3, verify, name):
    folder = of_0_3(name)
    results = json.loads((folder / "results.json").read_text())
    # A value may be the corrected one, and "not significant" is that for a stream.
    numbers = [
        key
        for key, value in results.items()
        if isinstance(value, int | float) and (name, key) != ("stream", "significant")
    ]
    for half in (numbers[::2], numbers[1::2]):
        forge(folder, "results.json", json.dumps(results | {k: changed(results[k]) for k in half}))
        assert set(re.findall(r"Results: (\w+) is", verify(folder))) == set(half)
    for half in (list(results)[::2], list(results)[1::2]):
        forge(folder, "results.json", json.dumps({k: results[k] for k in results if k not in half}))
        assert set(re.findall(r"Results: (\w+) is absent", verify(folder))) == set(half)


@pytest.mark.parametrize(
    ("change", "holds"),
    [
        (lambda text: f"{text} In other words, so it is.", True),
        (lambda text: f"{text} It has 99 standard errors.", False),
        (lambda text: text.replace("violates", "destroys"), False),
    ],
)
def test_a_verdict_may_be_explained_otherwise_but_claim_nothing_else(
    of_0_3, findings, change, holds
):
    folder = of_0_3("inequality")
    verdict = json.loads((folder / "results.json").read_text())["verdict"]
    forge(folder, "results.json", put("verdict", change))
    forge(
        folder, "index.html", (folder / "index.html").read_text().replace(verdict, change(verdict))
    )
    found = findings(folder)
    assert found["holds"] == holds == any("wording" in each for each in found["remarks"])


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("stream", ["χ", "Violation", "Verdict", "Corrected bound", "Ran on"]),
        ("adaptive", ["Degree", "Amplification", "Success probability", "Bound on χ", "Run"]),
        ("game", ["Win rate", "Classical bound"]),
    ],
)
def test_the_numbers_on_an_old_page_are_checked(of_0_3, verify, name, labels):
    folder = of_0_3(name)
    page = (folder / "index.html").read_text()
    for label in labels:
        page = page.replace(f"<th>{label}</th><td>", f"<th>{label}</th><td>1")
    forge(folder, "index.html", page)
    assert sorted(re.findall(r"Page: .* for '(.*?)', where", verify(folder))) == sorted(labels)
