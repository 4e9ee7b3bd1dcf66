"""The summary and the report of the classical solver's result."""

import os
from importlib.metadata import version
from pathlib import Path

from .._version import __version__
from ..classical import DegreeResult
from ..classical._internal import Evidence
from ..geometry import Geometry
from ._folder import write_folder
from ._rows import Summary, bounds_report, cut_report, degree_row, witness_rows

SOLVE = "solve"


def solution_summary(geometry: Geometry, result: DegreeResult) -> Summary:
    """Return the JSON fields, and the rows for a person."""
    violated = geometry.violated_contexts(result.assignment)
    bounds, bound_rows = bounds_report(geometry, result.lower, result.proven)
    cut, cut_rows = cut_report(geometry, result.lower, result.upper)
    fields = {
        "degree": result.upper,
        "lower": result.lower,
        "upper": result.upper,
        "proven": result.proven,
        **cut,
        "assignment": result.assignment,
        "violated_contexts": violated,
        "labels": geometry.labels,
        "certificate": result.certificate,
        "stopped": result.stopped,
        **bounds,
    }
    return fields, [
        degree_row(result.lower, result.upper),
        *cut_rows,
        *witness_rows(geometry, result.assignment, violated),
        *bound_rows,
        ("Run", f"classical, {result.seconds:.1f} s; stop: {result.stopped}"),
    ]


def write_solution(
    folder: str | os.PathLike[str],
    geometry: Geometry,
    result: DegreeResult,
    seed: int,
    time_limit: float,
    name: str | None = None,
) -> Path:
    """Write the report of a result, which the solver gave for that seed and time limit.

    ``name`` is the geometry's in the catalogue, or that of its file without the folder.
    """
    run = {
        "input": name,
        "seed": seed,
        # JSON has no infinity.
        "time_limit": None if time_limit == float("inf") else time_limit,
        "seconds": result.seconds,
        "stopped": result.stopped,
        "versions": {"qiskit-contextuality": __version__}
        | {each: version(each) for each in ("numba", "numpy", "scipy")},
    }
    evidence = Evidence(result.assignment, result.certificate)
    summary = solution_summary(geometry, result)
    return write_folder(folder, {"kind": SOLVE, "run": run}, geometry, summary, evidence)
