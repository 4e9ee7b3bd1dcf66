"""The report of a run."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._metadata import CircuitResult
from .._progress import activity
from ..classical._internal import Evidence, evidence_for
from ..geometry import Geometry
from ._experiment_kinds import KINDS
from ._folder import CIRCUITS, COUNTS, File, check_folder, figure_files, write_folder
from ._job_checks import by_job
from ._manifest import JobEntry, Subject
from ._reanalysis import numeric_options, reanalyse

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
    """Write the report of finished data.

    Args:
        data: The data.
        folder: Where to write.
        geometry: The run's geometry.
        analysis: A new analysis of the experiment's kind.
        packed_circuits: Gives a job's circuits as gzipped QPY, or ``None`` if they were not kept.
    """
    check_folder(folder)
    if not data.data():
        raise ValueError("The run has no shots, so there is nothing to report. See errors().")
    with activity("Writing the report"):
        # The analysis gets the very values that the folder will hold, as a check of it will.
        lines = [json.dumps(result, allow_nan=False) for result in data.data()]
        results = [json.loads(line) for line in lines]
        jobs, circuit_files = _jobs(data.job_ids, results, packed_circuits)
        subject: Subject = {
            "kind": data.metadata["experiment"],
            "run": _run(data),
            "options": _options(data),
            "analysis": _analysis_options(data, analysis),
            "jobs": jobs,
        }
        again, summary = reanalyse(subject, geometry, results, analysis, plot=True)
        fields, _ = summary
        _warn_of_gaps(data, jobs, fields["verdict"])

        def files() -> Iterator[File]:
            yield COUNTS, ["[\n", ",\n".join(lines), "\n]\n"]
            figures = {name: again.figure(name).figure for name in again.figure_names}
            yield from figure_files(figures)
            yield from circuit_files

        evidence = _evidence(geometry, subject["run"], fields)
        return write_folder(folder, subject, geometry, summary, evidence, files())


def _jobs(
    job_ids: list[str],
    results: list[CircuitResult],
    packed_circuits: Callable[[str], bytes | None],
) -> tuple[list[JobEntry], list[File]]:
    """Return the manifest's list of jobs, and the files with their circuits."""
    jobs = {job_id: JobEntry(id=job_id, shots=0, circuits=None) for job_id in job_ids}
    files: list[File] = []
    for number, (job_id, own_results) in enumerate(by_job(results).items(), start=1):
        name = None
        if packed := packed_circuits(job_id):
            name = f"{CIRCUITS}/job-{number:03}.qpy.gz"
            files.append((name, packed))
        shots = sum(result["shots"] for result in own_results)
        jobs[job_id] = JobEntry(id=job_id, shots=shots, circuits=name)
    return list(jobs.values()), files


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries that JSON can hold, but none that is named like a credential."""

    def without_secrets(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in pairs if not _SECRET.search(key)}

    kept: dict[str, Any] = {}
    for key, value in values.items():
        try:
            kept |= json.loads(
                json.dumps({key: value}, allow_nan=False), object_pairs_hook=without_secrets
            )
        except (TypeError, ValueError):
            continue
    return kept


def _run(data: ExperimentData) -> dict[str, Any]:
    """Return the run's metadata, without its geometry and without anything private."""
    unwanted = ("geometry", "_source", "collected_jobs")
    run = _plain({key: value for key, value in data.metadata.items() if key not in unwanted})
    # Its keys are job ids, which may spell anything by chance.
    if "collected_jobs" in data.metadata:
        run["collected_jobs"] = data.metadata["collected_jobs"]
    return run | {"error": _ERROR if run.get("error") else None}


def _options(data: ExperimentData) -> dict[str, Any]:
    if (experiment := data.experiment) is None:
        return {}
    options = {**experiment.experiment_options, **experiment.run_options}
    options |= experiment.transpile_options
    # The checkpoint's path tells of the author's computer, and nothing of the run.
    unwanted = ("checkpoint", "meas_level")
    return _plain({k: v for k, v in options.items() if v is not None and k not in unwanted})


def _analysis_options(data: ExperimentData, analysis: BaseAnalysis) -> dict[str, Any]:
    """Return the levels at which the data was analysed, as far as it tells."""
    options = numeric_options(analysis.options)
    own = getattr(data.experiment, "analysis", None)
    sources = [{} if own is None else own.options]
    table = data.analysis_results(dataframe=True)
    sources += [row.dropna().to_dict() for _, row in table.iterrows()]
    for source in sources:
        options |= {
            name: value for name, value in numeric_options(source).items() if name in options
        }
    return options


def _warn_of_gaps(data: ExperimentData, jobs: list[JobEntry], verdict: str) -> None:
    unkept = [job for job in jobs if job["shots"] and not job["circuits"]]
    if unkept:
        warnings.warn(
            f"The report lacks the circuits of {len(unkept)} job(s). Only the data that run() "
            "returned, its pickles and its checkpoint keep them, since release 0.3.",
            stacklevel=4,
        )
    table = data.analysis_results(dataframe=True)
    if "verdict" in table and verdict not in set(table["verdict"]):
        warnings.warn(
            "The data's results are of another analysis, or of other options than those of "
            f"experiment.analysis. The report says: {verdict}",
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
