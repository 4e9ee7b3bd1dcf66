"""The layout of a report's folder, and the writing of one."""

from __future__ import annotations

import hashlib
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, cast

from .._version import __version__
from ..classical._internal import Evidence
from ..geometry import Geometry
from ..geometry._internal import json_text
from ._manifest import FORMAT, VERSION, Manifest, Subject
from ._page import page
from ._rows import Summary, as_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MANIFEST = "report.json"
PAGE = "index.html"
RESULTS = "results.json"
COUNTS = "counts.json"
GEOMETRY = "geometry.json"
WITNESS = "witness.json"
CERTIFICATE = "certificate.json"
CIRCUITS = "circuits"
FIGURES = "figures"
_TAKEN = (MANIFEST, PAGE, RESULTS, COUNTS, GEOMETRY, WITNESS, CERTIFICATE, CIRCUITS, FIGURES)

# The most points and contexts of a drawn witness, chosen by eye. More would show a reader nothing.
_MAX_DRAWN_NODES = 150

#: A file's name in the folder, and its contents, whole or in pieces.
File = tuple[str, bytes | Iterable[str]]


def check_folder(folder: str | os.PathLike[str], beside: Iterable[str] = ()) -> Path:
    """Refuse a folder where a report cannot be written, or would replace something.

    ``beside`` names other files that will be written before the report is.
    """
    if not os.fspath(folder):
        raise ValueError("The report's folder has an empty name. Give it one.")
    path = Path(folder)
    nearest = next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))
    if not nearest.is_dir():
        raise NotADirectoryError(f"{nearest} is a file, and a report needs a folder. Name another.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise PermissionError(f"The folder {nearest} cannot be written to. Name another.")
    if taken := [name for name in _TAKEN if os.path.lexists(path / name)]:
        raise FileExistsError(
            f"{path} already holds {', '.join(taken)}, and a report overwrites nothing. "
            "Name a new folder."
        )
    home = path.resolve()
    for file in beside:
        target = Path(file).resolve()
        if target == home or any(target.is_relative_to(home / name) for name in _TAKEN):
            raise ValueError(f"The report needs the name {file} for itself. Choose another.")
    return path


def write_folder(
    folder: str | os.PathLike[str],
    subject: Subject,
    geometry: Geometry,
    summary: Summary,
    evidence: Evidence,
    more: Iterable[File] = (),
) -> Path:
    """Write a report whole, or leave nothing of it."""
    path = check_folder(folder)
    fields, _ = summary
    witness = {
        "assignment": evidence.assignment,
        "violated_contexts": geometry.violated_contexts(evidence.assignment),
    }
    files: list[File] = [
        (RESULTS, [as_json(fields), "\n"]),
        (GEOMETRY, json_text(geometry)),
        (WITNESS, [json.dumps(witness), "\n"]),
        (CERTIFICATE, [json.dumps(evidence.certificate), "\n"]),
    ]
    if geometry.num_points + geometry.num_contexts <= _MAX_DRAWN_NODES:
        files += figure_files({"witness": geometry.draw(evidence.assignment)})
    digests: dict[str, str] = {}
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "written_at": datetime.now(UTC).isoformat(timespec="seconds"),
        # As a reader will find it, since the page must come out the same from that.
        **json.loads(json.dumps(subject)),
        "files": digests,
    }
    made: list[Path] = []
    try:
        for name, contents in chain(files, more):
            digests[name] = _write(path / name, contents, made)
        digests[PAGE] = _write(
            path / PAGE, [page(cast(Manifest, manifest), geometry, summary)], made
        )
        # Last, so that a folder with a manifest is complete.
        _write(path / MANIFEST, [json.dumps(manifest, indent=1), "\n"], made)
    except BaseException:
        for each in reversed(made):
            with suppress(OSError):
                if each.is_dir():
                    each.rmdir()
                else:
                    each.unlink()
        raise
    return path


def figure_files(figures: Mapping[str, Figure]) -> Iterator[File]:
    """Yield each figure as an SVG file."""
    for name, figure in figures.items():
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", bbox_inches="tight", metadata={"Date": None})
        yield f"{FIGURES}/{Path(name).stem}.svg", stream.getvalue()


def _write(path: Path, contents: bytes | Iterable[str], made: list[Path]) -> str:
    """Create a file and its folders, note them in ``made``, and return the file's checksum."""
    for parent in reversed(path.parents):
        if not parent.exists():
            parent.mkdir()
            made.append(parent)
    digest = hashlib.sha256()
    with path.open("xb") as stream:
        made.append(path)
        pieces = [contents] if isinstance(contents, bytes) else map(str.encode, contents)
        for piece in pieces:
            digest.update(piece)
            stream.write(piece)
    return digest.hexdigest()
