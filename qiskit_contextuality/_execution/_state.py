"""All that a run has paid for, as plain JSON."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from .._atomic import retry_while_open_elsewhere

_FORMAT = "qiskit-contextuality/checkpoint"
# The version of the format. Every earlier one is still read.
_VERSION = 2
_REQUIRED_METADATA = frozenset({"experiment", "geometry", "settings", "seed", "backend"})


class JobInFlight(TypedDict):
    """A job that may cost money, and whose counts the run does not have yet.

    Attributes:
        job_id: The provider's id, or ``None`` until the service has replied.
        tag: Our own mark on the job, by which it is found if that reply is lost. Only IBM has tags.
        shots: The shots that it is billed for, over all its circuits.
        circuits: The metadata of each of its circuits.
        instance: The instance of an IBM account to which it was sent.
        result: The text of a private job's result, which the service gives out only once.
    """

    job_id: str | None
    tag: str | None
    shots: int
    circuits: list[dict[str, Any]]
    instance: NotRequired[str]
    result: NotRequired[str]


@dataclass
class RunState:
    """The state of a run. A checkpoint stores its attributes under their names.

    Attributes:
        metadata: A ``RunMetadata``, with the keys that the experiment adds to it.
        data: A ``CircuitResult`` for each finished circuit.
        in_flight: The jobs without a result yet.
        shots_submitted: The shots of all jobs so far, failed ones included.
    """

    metadata: dict[str, Any]
    data: list[dict[str, Any]] = field(default_factory=list)
    in_flight: list[JobInFlight] = field(default_factory=list)
    shots_submitted: int = 0

    @property
    def job_ids(self) -> list[str]:
        """The ids of the finished jobs, and then of those in flight."""
        ids = [result["job_id"] for result in self.data]
        ids += [job["job_id"] for job in self.in_flight if job["job_id"]]
        return list(dict.fromkeys(ids))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "RunState":
        """Read a checkpoint, or say why that cannot be done. The file is never changed."""
        try:
            stored = json.loads(retry_while_open_elsewhere(Path(path).read_bytes))
            stored_format = stored["format"]
            version = stored["version"]
            if stored_format == _FORMAT and version in (1, _VERSION):
                return cls._from_stored(stored)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            spare = spare_copy_of(path)
            remedy = f"Copy {spare} over it" if spare.exists() else "Restore it"
            raise ValueError(
                f"{path} is damaged or is no checkpoint ({type(error).__name__}: {error}). "
                f"{remedy} to keep its rounds, or name another checkpoint file to start again."
            ) from None
        if stored_format != _FORMAT:
            raise ValueError(f"{path} is no checkpoint. Name another file, so that it is kept.")
        raise ValueError(
            f"{path} has checkpoint version {version!r}, and this release reads up to "
            f"{_VERSION}. Upgrade qiskit-contextuality."
        )

    @classmethod
    def _from_stored(cls, stored: dict[str, Any]) -> "RunState":
        """Return the state in a checkpoint's JSON, unless a part is missing or does not add up."""
        in_flight = stored["in_flight"]
        if stored["version"] == 1:
            # Only a job without an id needs its tag and its shots, and every job had an id.
            in_flight = [{"tag": None, "shots": 0} | job for job in in_flight]
        state = cls(stored["metadata"], stored["data"], in_flight, stored["shots_submitted"])
        if missing := _REQUIRED_METADATA - state.metadata.keys():
            raise KeyError(min(missing))
        for job in state.in_flight:
            if missing := JobInFlight.__required_keys__ - job.keys():
                raise KeyError(min(missing))
        for result in state.data:
            if sum(result["counts"].values()) != result["shots"] or not result["metadata"]:
                raise ValueError(f"the counts of job {result['job_id']} do not add up")
        return state

    def to_json(self) -> str:
        """Return the text of a checkpoint."""
        return json.dumps({"format": _FORMAT, "version": _VERSION} | vars(self))


def spare_copy_of(path: str | os.PathLike[str]) -> Path:
    """Return where the second copy of a checkpoint is kept."""
    return Path(f"{os.fspath(path)}.bak")


def job_name(job: JobInFlight) -> str:
    """Return what a message calls a job, after the word "Job"."""
    if job["job_id"]:
        return job["job_id"]
    return f"tagged {job['tag']}" if job["tag"] else "of unknown id"
