"""The analysis of a stored report's counts, after checks of all that it takes for granted."""

import re
from typing import Any

from .._metadata import check_format_version
from ..geometry import Geometry
from ._experiment_kinds import ANALYSES, KINDS
from ._experiment_report import analysed, shots_by_job
from ._folder import COUNTS
from ._rows import Summary
from ._verification import Bounds

_BITS = re.compile("[01]+")


def reanalyse(manifest: dict[str, Any], geometry: Geometry, counts: Any, bounds: Bounds) -> Summary:
    """Sum up a report's counts as its experiment's own analysis does."""
    kind, run = manifest["kind"], manifest["run"]
    if kind not in KINDS or kind != run["experiment"]:
        raise ValueError(f"This release cannot analyse the run as a {kind!r}.")
    check_format_version(run)
    _check_counts(counts, manifest["jobs"])
    lower, tight = KINDS[kind].premise(geometry, run)
    if not 0 <= lower <= bounds.lower:
        raise ValueError(f"The run rests on d ≥ {lower}, which the certificate does not prove.")
    if tight and bounds.upper != lower:
        raise ValueError(f"The run takes d = {lower} as proven, which the witness does not show.")
    return analysed(manifest, geometry, counts, ANALYSES[kind](), plot=False)[1]


def _check_counts(counts: Any, jobs: list[dict[str, Any]]) -> None:
    for index, datum in enumerate(counts):
        outcomes = datum["counts"]
        if not all(
            _BITS.fullmatch(key) and type(n) is int and n >= 0 for key, n in outcomes.items()
        ):
            raise ValueError(f"Entry {index} of {COUNTS} has more than bits and whole numbers.")
        if (total := sum(outcomes.values())) != datum["shots"]:
            raise ValueError(
                f"Entry {index} of {COUNTS} states {datum['shots']} shots, and counts {total}."
            )
    shots, listed = shots_by_job(counts), {job["id"]: job["shots"] for job in jobs}
    for job_id in {**listed, **shots}:
        if listed.get(job_id) != shots[job_id]:
            raise ValueError(
                f"Job {job_id} has {shots[job_id]} shots in {COUNTS}, and "
                f"{listed.get(job_id, 'no entry')} in the list of jobs."
            )
