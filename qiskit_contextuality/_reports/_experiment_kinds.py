"""What a report needs to know of each kind of experiment, and the summary of any run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._metadata import CircuitResult, RunMetadata
from ..geometry import Geometry
from ._rows import Results, Rows, Summary

if TYPE_CHECKING:
    from qiskit_experiments.framework import BaseAnalysis, ExperimentData

#: The stop reasons of a run that did not reach its end.
EARLY_STOPS = ("failed", "interrupted", "cancelled", "timed out")


class Premise(NamedTuple):
    """The lower bound on the degree that results rest on, and whether they take it for exact."""

    lower: int
    tight: bool


class ReportedRun(NamedTuple):
    """A run as its report tells it.

    Attributes:
        geometry: The geometry.
        metadata: The run's metadata, of its experiment's own type.
        options: The experiment, run and transpile options, where they are known.
        analysis_options: The numeric options of the analysis.
        results: The counts of every circuit.
        fields: The results of this release's analysis of those counts.
        circuits_confirmed: Whether each job's number of circuits is confirmed by another record.
    """

    geometry: Geometry
    metadata: Any
    options: dict[str, Any]
    analysis_options: dict[str, float]
    results: Sequence[CircuitResult]
    fields: dict[str, Any]
    circuits_confirmed: bool

    @property
    def is_unfinished(self) -> bool:
        """Whether the run ended early, or was still going on when its checkpoint was read."""
        return self.metadata.get("stop_reason") in (None, *EARLY_STOPS)


class FormerValue(NamedTuple):
    """A value as release 0.3 worked it out, and the reason for which this release differs."""

    value: Any
    reason: str


class Kind(NamedTuple):
    """What a report needs to know of one kind of experiment.

    Attributes:
        summary: Sums up the analysis's results.
        premise: Reads from a run's metadata what its analysis takes on trust.
        audit: Yields whatever in the circuits and the stop reason is not as a run leaves it.
        former_values: Works out, by key, the values that release 0.3 may have given otherwise.
    """

    summary: Callable[[Geometry, Results], Summary]
    premise: Callable[[Geometry, Any], Premise]
    audit: Callable[[ReportedRun], Iterable[str]]
    former_values: Callable[[ReportedRun], dict[str, FormerValue]]


#: By the name of the experiment's class.
KINDS: dict[str, Kind] = {}
#: The analysis of each kind of experiment, which enters itself when its class is defined.
ANALYSES: dict[str, type[BaseAnalysis]] = {}


def summarize(geometry: Geometry, data: ExperimentData) -> Summary | None:
    """Sum up analysed data and its run, or return ``None`` if there are no results."""
    table = data.analysis_results(dataframe=True)
    if table.empty:
        return None
    run: RunMetadata = data.metadata
    results = {row["name"]: row for row in table.to_dict("records")}
    fields, rows = KINDS[run["experiment"]].summary(geometry, results)
    shots = sum(result["shots"] for result in data.data())
    fields |= {
        "ran_on": run.get("ran_on"),
        "seed": run.get("seed"),
        "stop_reason": run.get("stop_reason"),
        "error": run.get("error"),
        "shots": shots,
        "job_ids": data.job_ids,
        "qpu_seconds": run.get("qpu_seconds"),
        "estimated_qpu_seconds": run.get("estimated_qpu_seconds"),
    }
    jobs = "1 job" if len(data.job_ids) == 1 else f"{len(data.job_ids)} jobs"
    stop = run.get("error") or run.get("stop_reason") or "not reached"
    run_row = ("Run", f"{jobs}, {shots:,} shots, seed {run.get('seed')}; stop: {stop}")
    return fields, [*rows, run_row, *_qpu_time_rows(run)]


def _qpu_time_rows(run: RunMetadata) -> Rows:
    if run.get("qpu_seconds") is None:
        return []
    text = f"{run['qpu_seconds']:,.1f} s, as the service reports"
    if run.get("estimated_qpu_seconds") is not None:
        text += f" (estimated: {run['estimated_qpu_seconds']:,.1f} s)"
    return [("QPU time", text)]
