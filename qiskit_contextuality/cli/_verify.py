"""The ``verify`` command."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .._display import printable
from .._progress import activity
from ._printing import print_report

if TYPE_CHECKING:
    from .._reports import Findings, Rows

SUMMARY = "check a report: its witness, its certificate, and the analysis of its counts"

# The rows of a summary that state its result and its verdicts.
_RESULT_LABELS = {
    *("Degree", "Cut", "Energy", "Frustration", "Confidence"),
    *("Amplification", "Mean level", "Mean level's verdict"),
    *("χ", "Game", "Win rate", "Classical bound", "Violation", "Verdict"),
    *("Corrected bound", "Corrected violation", "Corrected verdict"),
}


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("folder", metavar="FOLDER", help="what --report or write_report wrote")


def run(args: Namespace) -> int:
    """Check a report, and return 1 if anything differs from what it says."""
    from .._reports import SOLVE, StoredReport, verify

    with activity("Checking the report"):
        report = StoredReport(args.folder)
        # The solver's reports do without the experiments, which take seconds to load.
        if report.manifest["kind"] != SOLVE:
            import_module("...experiments", __name__)
        found = verify(report)
    # What is quoted from a report must not move the cursor, or start a line of its own.
    rows = [(label, printable(text)) for label, text in _rows(found)]
    print_report(args.json, _fields(found), rows)
    return 1 if found.differences else 0


def _result_rows(found: Findings) -> Rows:
    if found.summary is None:
        return [("Result", "none: it could not be worked out again")]
    _, rows = found.summary
    return [(label, text) for label, text in rows if label in _RESULT_LABELS]


def _fields(found: Findings) -> dict[str, Any]:
    results = {} if found.summary is None else found.summary[0]
    return {
        "holds": not found.differences,
        "result": dict(_result_rows(found)),
        "verdict": results.get("verdict"),
        "significant": results.get("significant"),
        "ran_on": results.get("ran_on"),
        "simulated": found.simulated,
        "checked": [f"{label}: {text}" for label, text in found.passed],
        "differences": [f"{label}: {text}" for label, text in found.differences],
        "corrections": [each._asdict() for each in found.corrections],
        "remarks": found.remarks,
        "not_checked": found.unchecked,
    }


def _rows(found: Findings) -> Rows:
    outcome = "The report holds."
    if found.corrections:
        outcome = (
            "The report holds: it is what release 0.3 gives. This release corrects "
            f"{len(found.corrections)} of its values, and the result above is the corrected one."
        )
    if found.differences:
        outcome = "The report does NOT hold. Do not rely on the result above: see DIFFERS below."
    return [
        *found.heading,
        *_result_rows(found),
        *found.origin,
        ("Outcome", outcome),
        *((f"DIFFERS: {label.lower()}", text) for label, text in found.differences),
        *_correction_rows(found),
        *(("Remark", text) for text in found.remarks),
        *((f"Checked: {label.lower()}", text) for label, text in found.passed),
        *(("Not checked", text) for text in found.unchecked),
    ]


def _correction_rows(found: Findings) -> Rows:
    """List both values of each correction, and give each reason once, after its values."""
    rows = []
    for reason in dict.fromkeys(each.reason for each in found.corrections):
        for each in found.corrections:
            if each.reason == reason:
                values = f"{_shown(each.stated)} in the report, and {_shown(each.corrected)} now"
                rows.append(("Corrected", f"{each.key} is {values}."))
        rows.append(("Why", reason))
    return rows


def _shown(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
