"""The state of a run, and the file that keeps it."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._atomic import write_atomically
from ._lock import FileLock

_FORMAT = "qiskit-contextuality/checkpoint"
_VERSION = 2


@dataclass
class RunState:
    """All that a run has paid for.

    Attributes:
        metadata: The experiment's metadata.
        data: For each finished circuit, its ``counts``, ``shots``, ``metadata`` and ``job_id``.
        in_flight: For each job without a result yet, its ``job_id`` (``None`` until the service
            has replied), its ``tag`` if it has one, its ``shots`` and its ``circuits``' metadata.
            A job at IBM has its ``instance``, and a private one its ``result`` once it was read.
        shots_submitted: The shots of all jobs so far, failed ones included.
    """

    metadata: dict[str, Any]
    data: list[dict[str, Any]] = field(default_factory=list)
    in_flight: list[dict[str, Any]] = field(default_factory=list)
    shots_submitted: int = 0

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "RunState":
        """Read a checkpoint, or say why that cannot be done. The file is never changed."""
        try:
            stored = json.loads(Path(path).read_bytes())
            kind, version = stored["format"], stored["version"]
            if kind == _FORMAT and version in (1, _VERSION):
                state = cls(*(stored[key] for key in vars(cls({}))))
                if version == 1:
                    # Only a job without an id needs its tag and its shots, and all had one.
                    state.in_flight = [{"tag": None, "shots": 0} | e for e in state.in_flight]
                state.check()
                return state
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            spare = _spare(path)
            remedy = f"Copy {spare} over it" if spare.exists() else "Restore it"
            raise ValueError(
                f"{path} is damaged or is no checkpoint ({type(error).__name__}: {error}). "
                f"{remedy} to keep its rounds, or name another checkpoint file to start again."
            ) from None
        if kind != _FORMAT:
            raise ValueError(f"{path} is no checkpoint. Name another file, so that it is kept.")
        raise ValueError(
            f"{path} has checkpoint version {version!r}, and this release reads up to "
            f"{_VERSION}. Upgrade qiskit-contextuality."
        )

    def check(self) -> None:
        """Raise if something is missing or does not add up."""
        missing = {"experiment", "geometry", "settings", "seed", "backend"} - self.metadata.keys()
        if missing:
            raise KeyError(min(missing))
        for entry in self.in_flight:
            if missing := {"job_id", "tag", "shots", "circuits"} - entry.keys():
                raise KeyError(min(missing))
        for datum in self.data:
            if sum(datum["counts"].values()) != datum["shots"] or not datum["metadata"]:
                raise ValueError(f"the counts of job {datum['job_id']} do not add up")

    def check_resumable(self, metadata: dict[str, Any], path: str | os.PathLike[str]) -> None:
        """Refuse to add rounds to those of another experiment."""
        if self.metadata.get("format_version") not in range(1, metadata["format_version"] + 1):
            raise ValueError(f"The data in {path} needs a later qiskit-contextuality. Upgrade it.")
        for key in ("experiment", "geometry", "settings", "backend"):
            if self.metadata[key] != metadata[key]:
                stored = "" if key == "geometry" else f" ({self.metadata[key]})"
                what = "other settings" if key == "settings" else f"another {key}"
                raise ValueError(
                    f"The checkpoint {path} belongs to a run with {what}{stored}. Resume it as it "
                    "was started, or name another checkpoint file."
                )

    def note_versions(self, now: dict[str, Any]) -> None:
        """Name the software that resumes the run, and keep what it was run with before."""
        versions = now["versions"]
        self.metadata["format_version"] = now["format_version"]
        # The releases before 0.3 named none.
        if (earlier := self.metadata.get("versions")) != versions:
            self.metadata.setdefault("earlier_versions", []).append(earlier)
        self.metadata["versions"] = versions


class Checkpoint:
    """A checkpoint file, which one run at a time may hold."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = path
        try:
            self._lock = FileLock(path)
        except BlockingIOError:
            raise ValueError(
                f"The checkpoint {path} is in use by another run. Wait for that one or stop it, "
                "or name another checkpoint file."
            ) from None
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None

    def resumed(self, fresh: RunState) -> RunState:
        """Return the file's state of the same run, or ``fresh`` if there is no file."""
        state = fresh
        if os.path.exists(self.path):
            state = RunState.load(self.path)
            state.check_resumable(fresh.metadata, self.path)
            state.note_versions(fresh.metadata)
        # Find out now, not after paying, if the file cannot be written.
        self.save(state)
        return state

    def save(self, state: RunState) -> None:
        """Replace the file and its spare copy, each in one step."""
        text = json.dumps({"format": _FORMAT, "version": _VERSION} | vars(state))
        write_atomically(self.path, text)
        write_atomically(_spare(self.path), text)

    def release(self) -> None:
        """Let another run use the file."""
        self._lock.release()


def _spare(path: str | os.PathLike[str]) -> Path:
    return Path(f"{os.fspath(path)}.bak")
