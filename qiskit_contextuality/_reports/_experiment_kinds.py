"""A run's results as fields and rows, whatever its experiment."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..geometry import Geometry
from ._rows import Results, Summary

if TYPE_CHECKING:
    from qiskit_experiments.framework import BaseAnalysis, ExperimentData


class Premise(NamedTuple):
    """The lower bound on the degree that results rest on, and whether they take it for exact."""

    lower: int
    tight: bool


class Kind(NamedTuple):
    """How an experiment sums up its analysis, and how its premise is read from its metadata."""

    summary: Callable[[Geometry, Results], Summary]
    premise: Callable[[Geometry, dict[str, Any]], Premise]


#: By the name of the experiment's class.
KINDS: dict[str, Kind] = {}
#: The analysis of each kind of experiment, which enters itself when its class is defined.
ANALYSES: dict[str, type[BaseAnalysis]] = {}


def summarize(geometry: Geometry, data: ExperimentData) -> Summary | None:
    """Sum up analysed data and its run, or return ``None`` if there are no results."""
    table, metadata = data.analysis_results(dataframe=True), data.metadata
    if table.empty:
        return None
    results = {row["name"]: row for row in table.to_dict("records")}
    fields, rows = KINDS[metadata["experiment"]].summary(geometry, results)
    shots = sum(datum["shots"] for datum in data.data())
    fields |= {key: metadata.get(key) for key in ("ran_on", "seed", "stop_reason", "error")}
    fields |= {"shots": shots, "job_ids": data.job_ids}
    jobs = f"{len(data.job_ids)} job{'s' * (len(data.job_ids) != 1)}"
    stop = fields["error"] or fields["stop_reason"]
    return fields, [*rows, ("Run", f"{jobs}, {shots:,} shots, seed {fields['seed']}; stop: {stop}")]
