"""The report of a run."""

from __future__ import annotations

import json
import logging
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._progress import activity
from ..classical._internal import Evidence, evidence_for
from ..geometry import Geometry
from ._experiment_kinds import KINDS, summarize
from ._folder import CIRCUITS, COUNTS, File, check_folder, figure_files, write_folder
from ._rows import Summary

if TYPE_CHECKING:
    from qiskit_experiments.framework import BaseAnalysis, ExperimentData

_SECRET = re.compile("token|secret|password|credential|api_?key|instance|crn", re.IGNORECASE)
_ERROR = "The run ended early. Its message is left out, since a service's can quote an account."


def write_report(
    data: ExperimentData,
    folder: str | os.PathLike[str],
    geometry: Geometry,
    analysis: BaseAnalysis,
    packed_circuits: Callable[[str], bytes | None],
) -> Path:
    """Write the report of finished data. ``analysis`` is a new one of the experiment's kind."""
    check_folder(folder)
    counts = data.data()
    if not counts:
        raise ValueError("The run has no shots, so there is nothing to report. See errors().")
    with activity("Writing the report"):
        shots = shots_by_job(counts)
        packed = {job_id: packed_circuits(job_id) for job_id in shots}
        names = {
            job_id: f"{CIRCUITS}/job-{number:03}.qpy.gz"
            for number, job_id in enumerate(shots, 1)
            if packed[job_id]
        }
        head = {
            "kind": data.metadata["experiment"],
            "run": _run(data),
            "options": _options(data),
            "analysis": _analysis_options(data, analysis),
            "jobs": [
                {"id": job_id, "shots": shots[job_id], "circuits": names.get(job_id)}
                for job_id in dict.fromkeys([*data.job_ids, *shots])
            ],
        }
        # From the very values that the folder will hold, as a check of it will do.
        lines = [json.dumps(datum, allow_nan=False) for datum in counts]
        again, summary = analysed(head, geometry, list(map(json.loads, lines)), analysis, plot=True)
        _warn_of_gaps(data, geometry, summary, len(shots) - len(names))

        def files() -> Iterator[File]:
            yield COUNTS, ["[\n", ",\n".join(lines), "\n]\n"]
            yield from figure_files(
                {name: again.figure(name).figure for name in again.figure_names}
            )
            yield from ((name, packed[job_id] or b"") for job_id, name in names.items())

        evidence = _evidence(geometry, head["run"], summary[0])
        return write_folder(folder, head, geometry, summary, evidence, files())


def shots_by_job(counts: list[dict[str, Any]]) -> Counter[str]:
    """Return how many shots each job gave."""
    shots: Counter[str] = Counter()
    for datum in counts:
        shots[datum["job_id"]] += datum["shots"]
    return shots


def analysed(
    head: Mapping[str, Any],
    geometry: Geometry,
    counts: list[dict[str, Any]],
    analysis: BaseAnalysis,
    *,
    plot: bool,
) -> tuple[ExperimentData, Summary]:
    """Run an analysis on the parts of a report, and sum it up."""
    # Imported here, so that the report of the classical solver loads no Qiskit Experiments.
    from qiskit_experiments.framework import ExperimentData

    data = ExperimentData(experiment_type=head["kind"])
    data.metadata.update(head["run"], geometry=geometry.__json_encode__())
    data.job_ids.extend(job["id"] for job in head["jobs"])
    data.add_data(counts)
    if unknown := head["analysis"].keys() - _numbers(analysis.options).keys():
        raise ValueError(f"The analysis has no option {min(unknown)!r}.")
    analysis.set_options(**head["analysis"], plot=plot)

    def of_other_data(record: logging.LogRecord) -> bool:
        return data.experiment_id not in record.getMessage()

    # The framework would log the traceback of what is raised below.
    logger = logging.getLogger(ExperimentData.__module__)
    logger.addFilter(of_other_data)
    try:
        analysis.run(data, replace_results=True).block_for_results()
    finally:
        logger.removeFilter(of_other_data)
    if (summary := summarize(geometry, data)) is None:
        cause = data.analysis_errors().strip().rpartition("\n")[2] or "there are no shots"
        raise ValueError(f"The counts cannot be analysed ({cause}).")
    return data, summary


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries that JSON can hold, but none that is named like a credential."""

    def is_public(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in pairs if not _SECRET.search(key)}

    kept: dict[str, Any] = {}
    for key, value in values.items():
        try:
            kept |= json.loads(
                json.dumps({key: value}, allow_nan=False), object_pairs_hook=is_public
            )
        except (TypeError, ValueError):
            continue
    return kept


def _run(data: ExperimentData) -> dict[str, Any]:
    run = _plain({k: v for k, v in data.metadata.items() if k not in ("geometry", "_source")})
    return run | {"error": _ERROR if run.get("error") else None}


def _options(data: ExperimentData) -> dict[str, Any]:
    if (experiment := data.experiment) is None:
        return {}
    options = {**experiment.experiment_options, **experiment.run_options}
    options |= experiment.transpile_options
    # The checkpoint's path tells of the author's computer, and nothing of the run.
    unwanted = ("checkpoint", "meas_level")
    return _plain({k: v for k, v in options.items() if v is not None and k not in unwanted})


def _numbers(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in options.items()
        if isinstance(value, int | float) and not isinstance(value, bool)
    }


def _analysis_options(data: ExperimentData, analysis: BaseAnalysis) -> dict[str, Any]:
    """Return the levels at which the data was analysed, as far as it tells."""
    options = _numbers(analysis.options)
    own = getattr(data.experiment, "analysis", None)
    sources = [{} if own is None else own.options]
    table = data.analysis_results(dataframe=True)
    sources += [row.dropna().to_dict() for _, row in table.iterrows()]
    for source in sources:
        options |= {name: value for name, value in _numbers(source).items() if name in options}
    return options


def _warn_of_gaps(data: ExperimentData, geometry: Geometry, summary: Summary, unkept: int) -> None:
    if unkept:
        warnings.warn(
            f"The report lacks the circuits of {unkept} job(s). Only the data that run() returned, "
            "its pickles and its checkpoint keep them, since release 0.3.",
            stacklevel=4,
        )
    table, fields = data.analysis_results(dataframe=True), summary[0]
    if "verdict" in table and fields["verdict"] not in set(table["verdict"]):
        warnings.warn(
            "The data's results are of another analysis, or of other options than those of "
            f"experiment.analysis. The report says: {fields['verdict']}",
            stacklevel=4,
        )


def _evidence(geometry: Geometry, run: dict[str, Any], fields: dict[str, Any]) -> Evidence:
    """Prove the lower bound that the results rest on. A search brings its own witness."""
    lower, tight = KINDS[run["experiment"]].premise(geometry, run)
    found = evidence_for(geometry, lower, tight=tight)
    if found.certificate["lower"] < lower:
        warnings.warn(
            f"The solver proved only d ≥ {found.certificate['lower']} in its time, and the results "
            f"rest on d ≥ {lower}. This report will not verify: write it on a quieter machine.",
            stacklevel=4,
        )
    return found._replace(assignment=tuple(fields.get("assignment", found.assignment)))
