"""Results as they leave the program: rows for people, fields for JSON, and the report folder."""

from ._experiment_kinds import ANALYSES, KINDS, Kind, Premise, summarize
from ._experiment_report import write_report
from ._folder import CIRCUITS, COUNTS, File, check_folder, figure_files, write_folder
from ._reanalysis import reanalyse
from ._rows import (
    Results,
    Rows,
    Summary,
    as_json,
    bounds_report,
    cut_report,
    degree_row,
    geometry_row,
    measured,
    upper_bound,
    violation_report,
    with_error,
    witness_rows,
)
from ._solution import solution_summary, write_solution
from ._stored import StoredReport
from ._verification import Bounds, verify

__all__ = [
    "ANALYSES",
    "CIRCUITS",
    "COUNTS",
    "KINDS",
    "Bounds",
    "File",
    "Kind",
    "Premise",
    "Results",
    "Rows",
    "StoredReport",
    "Summary",
    "as_json",
    "bounds_report",
    "check_folder",
    "cut_report",
    "degree_row",
    "figure_files",
    "geometry_row",
    "measured",
    "reanalyse",
    "solution_summary",
    "summarize",
    "upper_bound",
    "verify",
    "violation_report",
    "with_error",
    "witness_rows",
    "write_folder",
    "write_report",
    "write_solution",
]
