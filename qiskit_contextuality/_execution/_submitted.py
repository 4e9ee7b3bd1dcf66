"""The circuits of a run's jobs as they were submitted, which its report holds."""

import gzip
import hashlib
import io
import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qiskit import qpy
from qiskit.circuit import QuantumCircuit

from .._atomic import retry_while_open_elsewhere

logger = logging.getLogger(__name__)

# Up to so many instructions, circuits stay as they are: most runs write no report, and packing
# takes time. Chosen by hand, as about 100 MB.
_MAX_LOOSE_INSTRUCTIONS = 2_000_000


class SubmittedCircuits:
    """Keeps each job's circuits, in memory or else in a folder beside the run's checkpoint."""

    def __init__(self, checkpoint: str | os.PathLike[str] | None = None) -> None:
        self._folder = Path(f"{os.path.abspath(checkpoint)}.circuits") if checkpoint else None
        self._held: dict[str, list[QuantumCircuit] | bytes] = {}
        self._instructions = 0

    def keep(self, job_id: str, circuits: list[QuantumCircuit]) -> None:
        """Keep a job's circuits. This never raises, since the job is paid for."""
        self._held[job_id] = circuits
        self._instructions += sum(map(len, circuits))
        if not self._folder and self._instructions <= _MAX_LOOSE_INSTRUCTIONS:
            return
        # QPY would synthesize each of our gates, which takes far longer than LevelSampler's run.
        if any(name.startswith("contextuality_") for name in circuits[0].count_ops()):
            return
        self._held[job_id] = packed = self.packed(job_id) or b""
        if self._folder and packed:
            try:
                self._folder.mkdir(exist_ok=True)
                draft = self._file(job_id).with_suffix(".tmp")
                draft.write_bytes(packed)
                retry_while_open_elsewhere(lambda: draft.replace(self._file(job_id)))
            except OSError as error:
                logger.warning("The circuits of job %s were not saved (%s).", job_id, error)

    def packed(self, job_id: str) -> bytes | None:
        """Return a job's circuits as gzipped QPY, if they were kept."""
        held = self._held.get(job_id)
        try:
            if held is None:
                return self._file(job_id).read_bytes() if self._folder else None
            if isinstance(held, bytes):
                return held or None
            stream = io.BytesIO()
            qpy.dump(held, stream)
        except FileNotFoundError:
            return None
        except Exception as error:
            logger.warning("The circuits of job %s cannot be kept (%s).", job_id, error)
            return None
        return gzip.compress(stream.getvalue(), compresslevel=6, mtime=0)

    def _file(self, job_id: str) -> Path:
        assert self._folder
        # A provider's id need not be fit for a file's name.
        return self._folder / f"{hashlib.sha256(job_id.encode()).hexdigest()[:20]}.qpy.gz"

    def for_storage(self, job_ids: Iterable[str]) -> "SubmittedCircuits":
        """Return a copy that holds these jobs' circuits itself, and names no folder.

        They are packed: unlike a pickled circuit, QPY opens in every later Qiskit.
        """
        stored = SubmittedCircuits()
        stored._held = {job_id: self.packed(job_id) or b"" for job_id in job_ids}
        return stored

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.3 stored the folder, as a string.
        vars(self).update(state, _folder=state["_folder"] and Path(state["_folder"]))
