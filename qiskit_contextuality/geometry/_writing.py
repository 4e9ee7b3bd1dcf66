"""Writing all or some of a geometry's contexts in each format."""

import json
import os
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import select
from ._atomic import write_atomically
from ._geometry import FORMAT_NAME, FORMAT_VERSION, Geometry, system_of
from ._limits import MAX_GRAM_POINTS
from ._pauli import symplectic_vectors
from ._reading import Path, checked_format

_BY_SUFFIX = {".json": "json", ".cnf": "dimacs", ".xcnf": "dimacs", ".dimacs": "dimacs"}
_CHUNK = 1 << 16


def write(
    geometry: Geometry,
    path: Path,
    format: str | None,
    gram: Path | None,
    contexts: str,
    assignment: ArrayLike | None,
) -> None:
    """Write a geometry; see ``Geometry.write``."""
    format = checked_format(format, gram) or _BY_SUFFIX.get(os.path.splitext(path)[1].lower())
    chosen = _choose(geometry, contexts, assignment)
    labels = geometry.labels
    if format == "json":
        write_atomically(path, _json(geometry, chosen))
    elif format == "dimacs" or (format is None and labels is None):
        write_atomically(path, _dimacs(geometry, chosen))
    elif labels is None:
        raise ValueError(
            f"The {format} format needs Pauli labels, and this geometry has none. "
            "Write it as dimacs or json."
        )
    elif format == "gram":
        if contexts != "all":
            raise ValueError("A Gram matrix lists no contexts. Write a hypergraph to choose some.")
        write_atomically(path, _gram(labels))
    elif format == "hypergraph":
        if gram is None or os.path.realpath(gram) == os.path.realpath(path):
            raise ValueError("A hypergraph has no signs. Name a second file for its Gram matrix.")
        numbers = tuple(str(point + 1) for point in range(geometry.num_points))
        write_atomically(gram, _gram(labels))
        write_atomically(path, _table(geometry, chosen, numbers))
    else:
        write_atomically(path, _table(geometry, chosen, labels))


def _choose(geometry: Geometry, contexts: str, assignment: ArrayLike | None) -> NDArray[np.intp]:
    if contexts == "all":
        return np.arange(geometry.num_contexts)
    if contexts not in ("satisfied", "violated"):
        raise ValueError(f"Choose 'all', 'satisfied' or 'violated' contexts, not {contexts!r}.")
    if assignment is None:
        raise ValueError(f"Give the assignment whose {contexts} contexts are to be written.")
    violated = system_of(geometry).violations(geometry._as_bits(assignment))
    return np.flatnonzero(violated == (contexts == "violated"))


def _rows(geometry: Geometry, chosen: NDArray, names: tuple[str, ...]) -> Iterator[list[str]]:
    for start in range(0, len(chosen), _CHUNK):
        points, offsets = select(geometry._points, geometry._offsets, chosen[start:][:_CHUNK])
        fields = [names[point] for point in points.tolist()]
        yield from (fields[first:last] for first, last in pairwise(offsets.tolist()))


def _table(geometry: Geometry, chosen: NDArray, names: tuple[str, ...]) -> Iterator[str]:
    return (",".join(row) + "\n" for row in _rows(geometry, chosen, names))


def _dimacs(geometry: Geometry, chosen: NDArray) -> Iterator[str]:
    yield f"p cnf {geometry.num_points} {len(chosen)}\n"
    rows = _rows(geometry, chosen, tuple(str(point + 1) for point in range(geometry.num_points)))
    for row, sign in zip(rows, geometry._signs[chosen].tolist(), strict=True):
        yield f"x{'-' if sign > 0 else ''}{' '.join(row)} 0\n"


def _json(geometry: Geometry, chosen: NDArray) -> Iterator[str]:
    head = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "num_points": geometry.num_points,
        "labels": geometry.labels,
        "signs": geometry._signs[chosen].tolist(),
    }
    yield "{\n"
    yield from (f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    yield ' "contexts": ['
    rows = _rows(geometry, chosen, tuple(map(str, range(geometry.num_points))))
    yield from (f"{',' if index else ''}\n  [{', '.join(row)}]" for index, row in enumerate(rows))
    yield "\n ]\n}\n"


def _gram(labels: tuple[str, ...]) -> Iterator[str]:
    if len(labels) > MAX_GRAM_POINTS:
        raise ValueError(
            f"{len(labels):,} points are past a Gram matrix's limit, {MAX_GRAM_POINTS:,}. "
            "Write the Pauli words instead."
        )
    x, z = symplectic_vectors(labels)
    for point in range(len(labels)):
        clashes = np.bitwise_count(x & z[point] ^ z & x[point]).sum(axis=1, dtype=np.uint8) & 1
        yield (clashes + ord("0")).tobytes().decode() + "\n"
