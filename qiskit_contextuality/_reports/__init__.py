"""Results as they leave the program: rows for people, fields for JSON, and the report folder."""

from ._experiment_kinds import ANALYSES, KINDS, FormerValue, Kind, Premise, ReportedRun, summarize
from ._experiment_report import write_report
from ._findings import Findings, Remark
from ._folder import check_folder
from ._job_checks import by_job
from ._manifest import GAME, INEQUALITY, SEARCH, SOLVE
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
    with_error,
    witness_rows,
)
from ._solution import solution_summary, write_solution
from ._stored import StoredReport
from ._verification import verify

__all__ = [
    "ANALYSES",
    "GAME",
    "INEQUALITY",
    "KINDS",
    "SEARCH",
    "SOLVE",
    "Findings",
    "FormerValue",
    "Kind",
    "Premise",
    "Remark",
    "ReportedRun",
    "Results",
    "Rows",
    "StoredReport",
    "Summary",
    "as_json",
    "bounds_report",
    "by_job",
    "check_folder",
    "cut_report",
    "degree_row",
    "geometry_row",
    "measured",
    "solution_summary",
    "summarize",
    "upper_bound",
    "verify",
    "with_error",
    "witness_rows",
    "write_report",
    "write_solution",
]
