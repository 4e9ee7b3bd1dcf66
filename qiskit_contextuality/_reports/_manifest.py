"""The contents of ``report.json``. The keys are part of the stored format."""

from typing import Any, NotRequired, TypedDict

#: The name of the format.
FORMAT = "qiskit-contextuality/report"
#: The version of the format that this release writes. The wording of the page and of the results
#: is part of it, since a check compares them letter by letter.
VERSION = 2
#: The version that release 0.3 wrote.
VERSION_OF_0_3 = 1
#: The ``kind`` of the classical solver's reports.
SOLVE = "solve"
#: The ``kind`` of a search's reports.
SEARCH = "ContextualityDegreeExperiment"
#: The ``kind`` of a game's reports.
GAME = "ContextualityGameExperiment"
#: The ``kind`` of an inequality test's reports.
INEQUALITY = "ContextualityInequalityExperiment"


class JobEntry(TypedDict):
    """One job of a run.

    Attributes:
        id: The job's id at its provider.
        shots: The shots of it that the report holds.
        circuits: The file with its circuits, or ``None`` if they were not kept.
    """

    id: str
    shots: int
    circuits: str | None


class Subject(TypedDict):
    """What a report is about. Only that of an experiment has the last three keys.

    Attributes:
        kind: ``"solve"``, or the name of the experiment's class.
        run: The experiment's metadata without its geometry, or the solver's seed and times.
        options: The experiment, run and transpile options, where they are known.
        analysis: The numeric options of the analysis.
        jobs: The jobs, in the order of their submission.
    """

    kind: str
    run: Any
    options: NotRequired[dict[str, Any]]
    analysis: NotRequired[dict[str, float]]
    jobs: NotRequired[list[JobEntry]]


class Manifest(Subject):
    """A whole ``report.json``.

    Attributes:
        format: The value of :data:`FORMAT`.
        version: The version of the format.
        written_by: The release that wrote the report. No check depends on it.
        written_at: When it did, in UTC.
        files: The SHA-256 checksum of every other file, by its name.
    """

    format: str
    version: int
    written_by: str
    written_at: str
    files: dict[str, str]
