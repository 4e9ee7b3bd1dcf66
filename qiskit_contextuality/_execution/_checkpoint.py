"""The file in which a run keeps its state, and from which a later run resumes."""

import errno
import logging
import os
from pathlib import Path
from typing import Any

import filelock

from .._atomic import write_atomically
from ..geometry import Geometry
from ._state import RunState, spare_copy_of

logger = logging.getLogger(__name__)


class Checkpoint:
    """A checkpoint file, which one run at a time may hold.

    Raises:
        ValueError: If another run holds it.
        OSError: If its folder is missing, or cannot be written.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = path
        resolved = Path(path).resolve()
        if not resolved.parent.is_dir():
            # The lock would create the folder, whose name is more likely mistyped.
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
        # The user's thread takes the lock, and the run's thread lifts it.
        self._lock = filelock.FileLock(f"{resolved}.lock", thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except filelock.Timeout:
            raise ValueError(
                f"The checkpoint {path} is in use by another run. Wait for that one or stop it, "
                "or name another checkpoint file."
            ) from None
        except (NotImplementedError, OSError) as error:
            # Some network file systems have no locks. If the folder cannot be written either,
            # the first save says so.
            logger.warning("%s cannot be locked (%s), so start no other run on it.", path, error)

    def resume(self, fresh: RunState) -> RunState:
        """Return the file's state, if it is of the same run as ``fresh``, or else ``fresh``.

        Raises:
            ValueError: If the file is damaged, or is of another run.
        """
        state = fresh
        if os.path.exists(self.path):
            state = RunState.load(self.path)
            self._check_same_run(state.metadata, fresh.metadata)
            self._check_same_origin(state, fresh.metadata)
            state.metadata["geometry"] = fresh.metadata["geometry"]
            _note_new_software(state.metadata, fresh.metadata)
        # Find out now, not after paying, if the file cannot be written.
        self.save(state)
        return state

    def _check_same_run(self, stored: dict[str, Any], now: dict[str, Any]) -> None:
        if stored.get("format_version") not in range(1, now["format_version"] + 1):
            raise ValueError(
                f"The data in {self.path} needs a later qiskit-contextuality. Upgrade it."
            )
        # Equal geometries may be stored differently: release 0.3 kept no names of a graph's nodes.
        if Geometry.__json_decode__(stored["geometry"]) != Geometry.__json_decode__(
            now["geometry"]
        ):
            raise self._refusal("another geometry")
        differences = {
            "experiment": f"another experiment ({stored['experiment']})",
            "settings": f"other settings ({stored['settings']})",
            "backend": f"another backend ({stored['backend']})",
        }
        for key, difference in differences.items():
            if stored[key] != now[key]:
                raise self._refusal(difference)

    def _check_same_origin(self, state: RunState, now: dict[str, Any]) -> None:
        """Refuse to mix a device's shots with those of a simulator that was compiled for it."""
        if not (state.data or state.in_flight):
            state.metadata["ran_on"] = now["ran_on"]
            return
        stored = state.metadata.get("ran_on", now["ran_on"])
        # A remote simulator was not marked before version 2 of the metadata.
        was_unmarked = state.metadata["format_version"] == 1 and now["ran_on"].startswith(stored)
        if ("(simulated)" in stored) != ("(simulated)" in now["ran_on"]) and not was_unmarked:
            raise self._refusal(f"shots from {stored}")

    def _refusal(self, difference: str) -> ValueError:
        return ValueError(
            f"The checkpoint {self.path} belongs to a run with {difference}. Resume it as it was "
            "started, or name another checkpoint file."
        )

    def save(self, state: RunState) -> None:
        """Replace the file and its spare copy, each in one step."""
        text = state.to_json()
        write_atomically(self.path, text)
        write_atomically(spare_copy_of(self.path), text)

    def release(self) -> None:
        """Let another run use the file."""
        self._lock.release()


def _note_new_software(stored: dict[str, Any], now: dict[str, Any]) -> None:
    """Name the software that resumes a run, and keep what it was run with before."""
    stored["format_version"] = now["format_version"]
    # The releases before 0.3 named none.
    earlier = stored.get("versions")
    if earlier != now["versions"]:
        stored.setdefault("earlier_versions", []).append(earlier)
    stored["versions"] = now["versions"]
