"""A report that someone else wrote, read as data that may be wrong in any way."""

import gzip
import hashlib
import json
import os
import re
import struct
from pathlib import Path
from typing import Any, cast

from ..geometry import Geometry
from ._folder import GEOMETRY, MANIFEST
from ._manifest import FORMAT, VERSION, VERSION_OF_0_3, Manifest

# A file is read whole, so a larger one is refused. Chosen by hand.
_MAX_FILE_BYTES = 2**31
_PLAIN_NAME = re.compile(r"(\w[\w-]*/)?\w[\w.-]*", re.ASCII)
# A QPY file begins with "QISKIT", four version numbers, and the number of its circuits.
_QPY_HEADER = struct.Struct("!6s4BQ")
_SHAPE = {"written_by": str, "written_at": str, "kind": str, "run": dict, "files": dict}


class StoredReport:
    """A report's folder, from which only plain files inside it are ever read.

    Attributes:
        manifest: The contents of its ``report.json``.

    Raises:
        OSError: If there is no such folder.
        ValueError: If the folder holds no report that this release can read.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = path = Path(folder)
        if not path.exists():
            raise FileNotFoundError(f"There is no folder {path}. Name one that --report wrote.")
        if not path.is_dir():
            raise NotADirectoryError(f"{path} is a file. Name the report's folder, unpacked.")
        try:
            manifest = self.json(MANIFEST)
        except ValueError as error:
            raise ValueError(f"{path} holds no report: {error}") from None
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            raise ValueError(f"{path} holds no report: its {MANIFEST} is another program's.")
        if not isinstance(manifest.get("version"), int | float):
            raise ValueError(f'{path / MANIFEST} is damaged: its "version" is not a number.')
        if manifest.get("version") not in (VERSION_OF_0_3, VERSION):
            raise ValueError(
                f"The report has format version {manifest.get('version')!r}, and this release "
                f"reads up to {VERSION}. Upgrade qiskit-contextuality."
            )
        for key, kind in _SHAPE.items():
            if not isinstance(manifest.get(key), kind):
                raise ValueError(f'{path / MANIFEST} is damaged: it lacks a proper "{key}".')
        self.manifest = cast(Manifest, manifest)

    def _file(self, name: str) -> Path:
        path = self._folder / name
        if not _PLAIN_NAME.fullmatch(name):
            raise ValueError(f"{name!r} is no name of a file in a report.")
        if not os.path.exists(path):
            raise ValueError(f"{name} is missing.")
        if not path.is_file() or not path.resolve().is_relative_to(self._folder.resolve()):
            raise ValueError(f"{name} is no plain file inside the folder.")
        if path.stat().st_size > _MAX_FILE_BYTES:
            raise ValueError(f"{name} is past the limit of {_MAX_FILE_BYTES:,} bytes.")
        return path

    def text(self, name: str) -> str:
        """Return a file's text, whichever line ends it has been given."""
        return self._file(name).read_text(encoding="utf-8-sig")

    def json(self, name: str) -> Any:
        """Return a JSON file's value."""
        try:
            return json.loads(self.text(name), object_pairs_hook=_without_repeats)
        except (json.JSONDecodeError, UnicodeError, RecursionError, KeyError) as error:
            raise ValueError(f"{name} is not valid JSON ({error}).") from None

    def geometry(self) -> Geometry:
        """Return the geometry."""
        return Geometry.read(self._file(GEOMETRY), format="json", distinct=False)

    def num_circuits(self, name: str) -> int:
        """Return the number of circuits in a gzipped QPY file, from its header alone.

        Loading the circuits could import and run code that the file names.
        """
        try:
            with gzip.open(self._file(name)) as stream:
                magic, *_, count = _QPY_HEADER.unpack(stream.read(_QPY_HEADER.size))
        except (OSError, EOFError, struct.error):
            magic = None
        if magic != b"QISKIT":
            raise ValueError(f"{name} is no gzipped QPY file.")
        return count

    def is_unchanged(self, name: str) -> bool:
        """Say whether a file has its checksum. Git on Windows may have changed its line ends."""
        contents = self._file(name).read_bytes()
        return any(
            hashlib.sha256(each).hexdigest() == self.manifest["files"][name]
            for each in (contents, contents.replace(b"\r\n", b"\n"))
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a repeated key, of which a person might read one value and a program the other."""
    value = dict(pairs)
    if len(value) < len(pairs):
        raise KeyError("a key is repeated")
    return value
