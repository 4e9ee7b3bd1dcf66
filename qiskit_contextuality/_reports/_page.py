"""The page of a report that a person reads. It has no script, and loads only its own figures."""

import json
from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from ..geometry import Geometry
from ._manifest import SOLVE, JobEntry, Manifest
from ._origin import origin_text
from ._rows import Rows, Summary
from ._statement import TITLES, input_row, statement

_FILES = {
    "results.json": "the results above, and those that are too long to show",
    "geometry.json": "the points, contexts and signs",
    "witness.json": "an assignment of ±1 to the points, and the contexts that it violates",
    "certificate.json": "the proof of the lower bound on the degree",
    "counts.json": "each circuit's raw counts, and how to decode them",
}
_CAPTIONS = {
    "figures/contexts.svg": "The measured term of each context. Their sum is χ.",
    "figures/questions.svg": "The measured win rate of each question.",
    "figures/levels.svg": "How many contexts the shots violate, beside the control and chance.",
    "figures/bounds.svg": "The bounds on the degree, round by round.",
    "figures/witness.svg": "The witness: an assignment, and the contexts that it violates.",
}
_RUN = {
    "input": "Input",
    "ran_on": "Ran on",
    "calibration_dates": "Calibration",
    "physical_qubits": "Qubits",
    "seed": "Seed",
    "settings": "Settings",
    "time_limit": "Time limit in seconds",
    "versions": "Versions",
}
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src 'self' file:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.45 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; width: 100% }
th, td { border-top: 1px solid #ccc; padding: .3em .6em; text-align: left; vertical-align: top }
th { width: 12em }
td { white-space: pre-line; overflow-wrap: anywhere }
figure { margin: 2em 0; text-align: center }
img { max-width: 100% }
</style>"""
_CHECKING = """<h2>Checking it</h2>
<p><code>qiskit-contextuality verify FOLDER</code> recounts the witness, checks the certificate and
analyses any counts again, offline. No check can show that counts came from a device: for that, ask
its provider about the jobs.</p>"""


def page(manifest: Manifest, geometry: Geometry, summary: Summary) -> str:
    """Return the HTML of a report's page."""
    fields, rows = summary
    title = escape(TITLES.get(manifest["kind"], manifest["kind"]))
    results = [input_row(manifest, geometry)]
    if manifest["kind"] != SOLVE:
        results.append(("Simulated", origin_text(manifest["run"])))
    results += [(label, text.replace("see --json", "see results.json")) for label, text in rows]
    parts = [
        _HEAD,
        f"<title>{title}</title>\n<h1>{title}</h1>",
        _table("Results", results),
        _table("What they mean", statement(manifest, geometry, fields)),
        *_figures(manifest),
        _table("The run", _run_rows(manifest)),
        _table("Jobs", map(_job_row, manifest.get("jobs", ()))),
        _table("Files", [each for each in _FILES.items() if each[0] in manifest["files"]]),
        _CHECKING,
    ]
    return "\n".join(filter(None, parts)) + "\n</html>\n"


def _figures(manifest: Manifest) -> Iterator[str]:
    """Yield the figures of the measured data first, and that of the witness last."""
    names = [name for name in manifest["files"] if name.endswith(".svg")]
    order = list(_CAPTIONS)
    for name in sorted(names, key=lambda name: (order.index(name) if name in order else -1, name)):
        caption = escape(_CAPTIONS.get(name, name))
        image = f'<img src="{escape(name)}" alt="{caption}">'
        yield f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _run_rows(manifest: Manifest) -> Rows:
    run = manifest["run"]
    values = [(label, run[key]) for key, label in _RUN.items() if key in run]
    values += [("Options", manifest.get("options")), ("Analysis", manifest.get("analysis"))]
    written = f"{manifest['written_at']}, by qiskit-contextuality {manifest['written_by']}"
    rows = [(label, _text(value)) for label, value in values if value not in (None, [], {})]
    return [*rows, ("Report written", written)]


def _job_row(job: JobEntry) -> tuple[str, str]:
    where = f"circuits in {job['circuits']}" if job["circuits"] else "its circuits were not kept"
    return str(job["id"]), f"{job['shots']:,} shots; {where}"


def _text(value: Any) -> str:
    if isinstance(value, dict):
        # Sorted, so that the page still comes out the same after a tool has reordered the keys.
        return "\n".join(
            f"{key}: {each if isinstance(each, str) else json.dumps(each, sort_keys=True)}"
            for key, each in sorted(value.items())
        )
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _table(heading: str, rows: Iterable[tuple[str, str]]) -> str:
    lines = [f"<tr><th>{escape(label)}</th><td>{escape(text)}</td></tr>" for label, text in rows]
    return "\n".join([f"<h2>{heading}</h2>", "<table>", *lines, "</table>"]) if lines else ""
