"""Running an experiment's own analysis on the parts of a report."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._metadata import CircuitResult
from ..geometry import Geometry
from ._experiment_kinds import summarize
from ._manifest import Subject
from ._rows import Summary

if TYPE_CHECKING:
    from qiskit_experiments.framework import BaseAnalysis, ExperimentData


def reanalyse(
    subject: Subject,
    geometry: Geometry,
    results: Sequence[CircuitResult],
    analysis: BaseAnalysis,
    *,
    plot: bool,
) -> tuple[ExperimentData, Summary]:
    """Analyse a report's counts with its options, and return the new data and its summary."""
    # The solver's reports do without Qiskit Experiments, which takes seconds to load.
    from qiskit_experiments.framework import ExperimentData

    data = ExperimentData(experiment_type=subject["kind"])
    data.metadata.update(subject["run"], geometry=geometry.__json_encode__())
    data.job_ids.extend(job["id"] for job in subject["jobs"])
    data.add_data(list(results))
    if unknown := subject["analysis"].keys() - numeric_options(analysis.options).keys():
        raise ValueError(f"The analysis has no option {min(unknown)!r}.")
    analysis.set_options(**subject["analysis"], plot=plot)

    def is_of_other_data(record: logging.LogRecord) -> bool:
        return data.experiment_id not in record.getMessage()

    # The framework would log the traceback of what is raised below.
    logger = logging.getLogger(ExperimentData.__module__)
    logger.addFilter(is_of_other_data)
    try:
        analysis.run(data, replace_results=True).block_for_results()
    finally:
        logger.removeFilter(is_of_other_data)
    if (summary := summarize(geometry, data)) is None:
        cause = data.analysis_errors().strip().rpartition("\n")[2] or "there are no shots"
        raise ValueError(f"The counts cannot be analysed ({cause}).")
    return data, summary


def numeric_options(options: Mapping[str, Any]) -> dict[str, float]:
    """Return the options whose values are numbers, which are all that a report may set."""
    return {
        name: value
        for name, value in options.items()
        if isinstance(value, int | float) and not isinstance(value, bool)
    }
