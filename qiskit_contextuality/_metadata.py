"""The metadata that every run stores. Each experiment extends :class:`RunMetadata`.

All of it is plain JSON. The keys are part of the stored formats (checkpoints, encoded experiment
data and reports), so none may be renamed. A key is optional where an earlier release lacked it, or
where it is known only once the run has begun.
"""

from typing import Any, NotRequired, TypedDict

#: The version of a run's metadata and of its circuits' metadata. From version 2 on, the
#: inequality's bits are flipped as each circuit's metadata says. From version 3 on, a stream's
#: questions are drawn independently, and a search plans its rounds otherwise.
METADATA_VERSION = 3


class CollectedJob(TypedDict):
    """What one job added to a run's data.

    Attributes:
        circuits: The number of its circuits.
        shots: The shots of all of them.
        ran_on: Where the shots come from, in the words of ``RunMetadata.ran_on``.
    """

    circuits: int
    shots: int
    ran_on: str


class RunMetadata(TypedDict):
    """What ``data.metadata`` holds for every experiment.

    Attributes:
        format_version: The value of :data:`METADATA_VERSION` in the release that last ran it.
        experiment: The name of the experiment's class.
        geometry: The geometry, in its JSON form.
        seed: The seed from which all of the run's random choices follow.
        backend: The name of the backend that the circuits were compiled for, if any.
        physical_qubits: The qubits that the circuits have used so far.
        ran_on: Where the shots come from, in words that say whether they are simulated.
        versions: The version of this package, and of the libraries that shape circuits and shots.
        earlier_versions: The ``versions`` before each resumption with other software.
        calibration_dates: The dates of the calibrations that circuits were compiled for.
        stop_reason: Why the run ended, or ``None`` while it goes on.
        error: Why it ended early, if it did.
        live_jobs: The jobs that may still be queued or running at the provider.
        qpu_seconds: The QPU time that the service reports for the finished jobs, if it does.
        estimated_qpu_seconds: Our estimate for the same jobs.
        qpu_seconds_by_job: What the service has reported so far, by job id.
        collected_jobs: What each job added to the data, by its id. Jobs that a release before 0.4
            collected are not listed.
        input: The geometry's name in the catalogue, or its file's name, on the command line.
    """

    format_version: int
    experiment: str
    geometry: dict[str, Any]
    seed: int
    backend: str | None
    physical_qubits: list[int]
    ran_on: NotRequired[str]
    versions: NotRequired[dict[str, str]]
    earlier_versions: NotRequired[list[dict[str, str] | None]]
    calibration_dates: NotRequired[list[str]]
    stop_reason: NotRequired[str | None]
    error: NotRequired[str | None]
    live_jobs: NotRequired[list[str]]
    qpu_seconds: NotRequired[float]
    estimated_qpu_seconds: NotRequired[float]
    qpu_seconds_by_job: NotRequired[dict[str, float]]
    collected_jobs: NotRequired[dict[str, CollectedJob]]
    input: NotRequired[str]


class CircuitResult(TypedDict):
    """The outcome of one circuit, as ``data.data()`` lists it.

    Attributes:
        counts: How often each string of bits was measured. Classical bit 0 is the last character.
        shots: The sum of the counts.
        metadata: The circuit's metadata, which says how to read the bits. Each experiment has its
            own definition of it.
        job_id: The job that ran the circuit.
    """

    counts: dict[str, int]
    shots: int
    metadata: Any
    job_id: str


def check_format_version(metadata: Any) -> None:
    """Refuse a run's metadata that this release cannot read."""
    version = metadata.get("format_version")
    if version not in range(1, METADATA_VERSION + 1):
        raise ValueError(
            f"The data has format version {version!r}, and this release reads up to "
            f"{METADATA_VERSION}. It is another experiment's, or needs an upgrade."
        )
