"""Checking a report: all that it states is worked out again from what it holds."""

import json
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from .._metadata import CircuitResult, check_format_version
from ..classical import DegreeResult, verify_certificate
from ..geometry import Geometry
from ._comparison import compare_results, compare_results_of_0_3
from ._experiment_kinds import ANALYSES, KINDS, FormerValue, ReportedRun
from ._findings import Findings, quoted
from ._folder import CERTIFICATE, COUNTS, GEOMETRY, PAGE, RESULTS, WITNESS
from ._job_checks import check_counts, job_findings
from ._manifest import SOLVE, VERSION_OF_0_3
from ._origin import is_simulated, origin_contradictions, origin_text
from ._page import page
from ._page_of_0_3 import compare_page_of_0_3
from ._reanalysis import reanalyse
from ._rows import Summary, as_json, geometry_row
from ._solution import solution_summary
from ._statement import TITLES, input_row
from ._stored import StoredReport

# The last version of a run's metadata that release 0.3 could put in a report.
_METADATA_VERSION_OF_0_3 = 2
_UNCHECKED_IN_A_RUN = [
    "That the counts came from a device, or from the one that is named. Whoever wrote the report "
    "could have made up the counts, job ids and dates, or left other runs out. Ask the provider "
    "about the jobs.",
    "That the circuits are those that gave the counts, and that their gates do what their entries "
    f"in {COUNTS} say.",
]


def verify(report: StoredReport) -> Findings:
    """Check a report. For one of an experiment, the package ``experiments`` must be imported."""
    return _Verification(report).run()


class _Verification:
    """The steps of a check. Each of the first four sets the attributes that later ones need."""

    _geometry: Geometry
    _assignment: list[int]
    _certificate: Any
    _lower: int
    _upper: int
    _results: Sequence[CircuitResult]
    _summary: Summary

    def __init__(self, report: StoredReport) -> None:
        self._report = report
        self._manifest = report.manifest
        self._is_experiment = report.manifest["kind"] != SOLVE
        self._is_of_0_3 = report.manifest["version"] == VERSION_OF_0_3
        self._found = Findings()

    def run(self) -> Findings:
        found = self._found
        kind = self._manifest["kind"]
        found.heading.append(("Report", TITLES.get(kind, kind)))
        found.origin = [("Simulated", "no shots were taken: the result is a classical computation")]
        if self._is_experiment:
            found.origin = [("Simulated", "unknown: the report could not be read that far")]
            found.unchecked += _UNCHECKED_IN_A_RUN
        found.unchecked.append("What the figures show. They only keep their checksums.")
        num_files = len(self._manifest["files"])
        found.record("Files", self._changed_files(), f"All {num_files} have their checksums.")
        for label, step in (
            ("Geometry", self._read_geometry),
            ("Witness", self._recount_witness),
            ("Certificate", self._check_certificate),
            ("Analysis", self._analyse_counts if self._is_experiment else self._sum_up_solution),
        ):
            num_passed = len(found.passed)
            with found.step(label):
                found.passed.append((label, step()))
            if len(found.passed) == num_passed:
                found.unchecked.append(f"What rests on the {label.lower()}, since that failed.")
                return found
        found.summary = self._summary
        if self._is_experiment:
            found.record(
                "Data",
                self._data_findings(),
                "The circuits and their shots fit the run's jobs, its plan and its stop reason.",
            )
            with found.step("Origin"):
                self._check_origin()
        found.record(
            "Results", self._result_findings(), f"Every value in {RESULTS} is accounted for."
        )
        found.record("Page", self._page_findings(), f"{PAGE} shows what the other files give.")
        return found

    def _changed_files(self) -> Iterator[str]:
        listed = self._manifest["files"]
        needed = [RESULTS, GEOMETRY, WITNESS, CERTIFICATE, PAGE]
        if self._is_experiment:
            needed.append(COUNTS)
            needed += [job["circuits"] for job in self._manifest["jobs"] if job["circuits"]]
        if unlisted := [name for name in needed if name not in listed]:
            yield f"There is no checksum for {', '.join(unlisted)}."
        for name in listed:
            try:
                if not self._report.is_unchanged(name):
                    yield f"{name} has changed since the report was written."
            except (OSError, ValueError) as error:
                yield str(error)

    def _read_geometry(self) -> str:
        self._geometry = geometry = self._report.geometry()
        self._found.heading.append(input_row(self._manifest, geometry))
        _, size = geometry_row(None, geometry)
        signs = " Their signs follow from their Pauli words." if geometry.labels else ""
        return f"It has {size}.{signs}"

    def _recount_witness(self) -> str:
        witness = self._report.json(WITNESS)
        self._assignment = witness["assignment"]
        violated = self._geometry.violated_contexts(self._assignment)
        if violated != witness["violated_contexts"]:
            raise ValueError(
                f"It violates the contexts {quoted(violated)}, and {WITNESS} lists "
                f"{quoted(witness['violated_contexts'])}."
            )
        self._upper = len(violated)
        return f"Recounted, it proves d ≤ {self._upper}."

    def _check_certificate(self) -> str:
        self._certificate = self._report.json(CERTIFICATE)
        self._lower = verify_certificate(self._geometry, self._certificate)
        return f"It proves d ≥ {self._lower}."

    def _sum_up_solution(self) -> str:
        run = self._manifest["run"]
        if (run["stopped"] == "proven") != (self._lower == self._upper):
            raise ValueError(f"The solver cannot have stopped as {run['stopped']!r}.")
        assignment = tuple(self._assignment)
        result = DegreeResult(
            self._lower, self._upper, assignment, self._certificate, run["stopped"], run["seconds"]
        )
        self._summary = solution_summary(self._geometry, result)
        return "The classical bounds were worked out again from those two."

    def _analyse_counts(self) -> str:
        kind = self._manifest["kind"]
        run = self._manifest["run"]
        if kind not in KINDS or kind != run["experiment"]:
            raise ValueError(f"This release cannot analyse the run as a {kind!r}.")
        check_format_version(run)
        if self._is_of_0_3 and run["format_version"] > _METADATA_VERSION_OF_0_3:
            raise ValueError("The report has the format of release 0.3, and a later run's data.")
        self._results = self._report.json(COUNTS)
        check_counts(self._results, self._manifest["jobs"])
        lower, tight = KINDS[kind].premise(self._geometry, run)
        if not 0 <= lower <= self._lower:
            raise ValueError(f"The run rests on d ≥ {lower}, which the certificate does not prove.")
        if tight and self._upper != lower:
            raise ValueError(
                f"The run takes d = {lower} as proven, which the witness does not show."
            )
        analysis = ANALYSES[kind]()
        defaults = dict(analysis.options)
        _, self._summary = reanalyse(
            self._manifest, self._geometry, self._results, analysis, plot=False
        )
        self._found.remarks += [
            f"The verdict is for {name} = {value}, and the default is {defaults[name]}."
            for name, value in self._manifest["analysis"].items()
            if value != defaults[name]
        ]
        fields, _ = self._summary
        # Any witness that is as good will do, where the results name none.
        if list(fields.get("assignment", self._assignment)) != self._assignment:
            raise ValueError(f"The counts give another witness than that in {WITNESS}.")
        options = ", ".join(f"{key} = {each}" for key, each in self._manifest["analysis"].items())
        return f"{fields['shots']:,} shots were analysed again, with {options}."

    def _reported_run(self) -> ReportedRun:
        manifest = self._manifest
        recorded = manifest["run"].get("collected_jobs", {})
        jobs = [job for job in manifest["jobs"] if job["shots"]]
        return ReportedRun(
            geometry=self._geometry,
            metadata=manifest["run"],
            options=manifest["options"],
            analysis_options=manifest["analysis"],
            results=self._results,
            fields=self._summary[0],
            circuits_confirmed=all(job["circuits"] or job["id"] in recorded for job in jobs),
        )

    def _data_findings(self) -> Iterator[str]:
        yield from job_findings(self._report, self._results)
        yield from KINDS[self._manifest["kind"]].audit(self._reported_run())

    def _check_origin(self) -> None:
        run = self._manifest["run"]
        contradictions = list(origin_contradictions(run, self._results))
        self._found.record("Origin", contradictions, "It fits the run's backend and its jobs.")
        if contradictions:
            self._found.origin = [("Simulated", "unknown: the report contradicts itself on that")]
        else:
            self._found.origin = [("Simulated", origin_text(run))]
            self._found.simulated = is_simulated(run)

    def _result_findings(self) -> Iterator[str]:
        stated = self._report.json(RESULTS)
        fresh = json.loads(as_json(self._summary[0]))
        if self._is_of_0_3:
            corrections = self._found.corrections
            yield from compare_results_of_0_3(stated, fresh, self._former_values, corrections)
        else:
            yield from compare_results(stated, fresh)

    def _former_values(self) -> dict[str, FormerValue]:
        if not self._is_experiment:
            return {}
        return KINDS[self._manifest["kind"]].former_values(self._reported_run())

    def _page_findings(self) -> Iterator[str]:
        html = self._report.text(PAGE)
        if self._is_of_0_3:
            self._found.unchecked.append(
                f"The rest of {PAGE}, beyond its results, since it has the form of release 0.3."
            )
            stated = self._report.json(RESULTS)
            yield from compare_page_of_0_3(html, self._manifest, self._geometry, stated)
            return
        expected = page(self._manifest, self._geometry, self._summary)
        lines = zip_longest(html.split("\n"), expected.split("\n"))
        for number, (line, expected_line) in enumerate(lines, start=1):
            if line != expected_line:
                yield (
                    f"{PAGE} does not say what the other files give. Its line {number} is "
                    f"{quoted(line)}, and comes out as {quoted(expected_line)}."
                )
                return
