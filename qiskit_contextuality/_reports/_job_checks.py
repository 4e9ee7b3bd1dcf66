"""Checks that a report's counts are what its jobs gave, whatever the experiment."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from .._metadata import CircuitResult, RunMetadata
from ._experiment_kinds import EARLY_STOPS
from ._findings import Remark
from ._folder import COUNTS
from ._manifest import JobEntry
from ._stored import StoredReport

_BITS = re.compile("[01]+")
# Equal counts of two runs of a circuit are taken for a copy below this chance. Chosen by hand, so
# that no honest report is ever likely to fail.
_IMPOSSIBLE_COINCIDENCE = 1e-9


def check_counts(results: Sequence[CircuitResult], jobs: Sequence[JobEntry]) -> None:
    """Raise if the counts are malformed, or do not add up to the shots that the report states."""
    shots: Counter[str] = Counter()
    for index, result in enumerate(results):
        counts = result["counts"]
        if not all(_BITS.fullmatch(key) and type(n) is int and n >= 0 for key, n in counts.items()):
            raise ValueError(f"Entry {index} of {COUNTS} has more than bits and whole numbers.")
        if (total := sum(counts.values())) != result["shots"]:
            raise ValueError(
                f"Entry {index} of {COUNTS} states {result['shots']} shots, and counts {total}."
            )
        if total == 0:
            raise ValueError(f"Entry {index} of {COUNTS} has no shots.")
        shots[result["job_id"]] += total
    listed = {job["id"]: job["shots"] for job in jobs}
    if len(listed) < len(jobs):
        raise ValueError("A job is listed twice.")
    for job_id in {**listed, **shots}:
        if listed.get(job_id) != shots[job_id]:
            raise ValueError(
                f"Job {job_id} has {shots[job_id]} shots in {COUNTS}, and "
                f"{listed.get(job_id, 'no entry')} in the list of jobs."
            )


def by_job(results: Sequence[CircuitResult]) -> dict[str, list[CircuitResult]]:
    """Group a run's results by their jobs, in order."""
    jobs = defaultdict(list)
    for result in results:
        jobs[result["job_id"]].append(result)
    return dict(jobs)


def job_findings(report: StoredReport, results: Sequence[CircuitResult]) -> Iterator[str]:
    """Compare each job's entries with one another, with its circuits, and with the run's record."""
    run: RunMetadata = report.manifest["run"]
    jobs = by_job(results)
    for job in report.manifest["jobs"]:
        entries = jobs.get(job["id"], [])
        if not entries:
            yield Remark(f"Job {job['id']} gave no shots. Its provider can say why.")
            continue
        shots = sorted({entry["shots"] for entry in entries})
        if len(shots) > 1:
            yield (
                f"The circuits of job {job['id']} have from {shots[0]:,} to {shots[-1]:,} shots, "
                "and a job runs all of its circuits equally often."
            )
        if job["circuits"] and (count := report.num_circuits(job["circuits"])) != len(entries):
            yield (
                f"Job {job['id']} has {len(entries):,} entries in {COUNTS}, and {count:,} circuits "
                f"in {job['circuits']}."
            )
    yield from _against_the_record(run, jobs)
    yield from _copied_entries(results)
    if run.get("stop_reason") in EARLY_STOPS and not run.get("error"):
        yield f"The run stopped as {run['stop_reason']!r}, and records no error."


def _against_the_record(run: RunMetadata, jobs: Mapping[str, list[CircuitResult]]) -> Iterator[str]:
    record = run.get("collected_jobs", {})
    for job_id, collected in record.items():
        entries = jobs.get(job_id, [])
        shots = sum(entry["shots"] for entry in entries)
        if (len(entries), shots) != (collected["circuits"], collected["shots"]):
            yield (
                f"The run collected {collected['circuits']:,} circuits and {collected['shots']:,} "
                f"shots from job {job_id}, and {COUNTS} has {len(entries):,} and {shots:,}."
            )
    unrecorded = [job_id for job_id in jobs if job_id not in record]
    # Releases before 0.4 kept no record, and their jobs come first in a run that was resumed.
    if unrecorded != list(jobs)[: len(unrecorded)]:
        yield f"{COUNTS} has shots of job {unrecorded[-1]}, which the run did not collect."
    elif unrecorded:
        yield Remark(
            f"The run has no record of what {len(unrecorded)} job(s) returned, as before release "
            "0.4. So shots that were removed evenly from all circuits of a job may go unnoticed."
        )


def _copied_entries(results: Sequence[CircuitResult]) -> Iterator[str]:
    """Find runs of one circuit whose counts are equal, unless chance can explain that.

    A circuit with many shots is honestly run several times, and with few outcomes two of those
    runs can agree.
    """
    runs: dict[str, list[CircuitResult]] = defaultdict(list)
    for result in results:
        runs[json.dumps(result["metadata"], sort_keys=True)].append(result)
    num_comparisons = sum(math.comb(len(each), 2) for each in runs.values())
    num_copies = 0
    log_chance = 0.0
    for same_circuit in runs.values():
        seen = set()
        for result in same_circuit:
            counts = frozenset(result["counts"].items())
            if counts in seen:
                num_copies += 1
                log_chance += min(_log_likelihood(result) + math.log(num_comparisons), 0)
            seen.add(counts)
    if log_chance < math.log(_IMPOSSIBLE_COINCIDENCE):
        yield f"Entries are counted twice: {num_copies:,} in {COUNTS} copy an earlier one."


def _log_likelihood(result: CircuitResult) -> float:
    """Return the logarithm of the highest multinomial probability that these counts can have."""
    shots = result["shots"]
    terms = (n * math.log(n / shots) - math.lgamma(n + 1) for n in result["counts"].values() if n)
    return math.lgamma(shots + 1) + sum(terms)
