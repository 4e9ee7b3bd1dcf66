"""Writing all or some of a geometry's contexts in each format."""

import os

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._atomic import write_atomically
from .._algebra._system import LinearSystem
from .._contents import Contents
from ._dimacs import dimacs_lines
from ._gram import gram_lines
from ._json import json_lines
from ._listing import csv_lines, numbers_from
from ._reading import Path, checked_format

_BY_SUFFIX = {".json": "json", ".cnf": "dimacs", ".xcnf": "dimacs", ".dimacs": "dimacs"}


def write(
    contents: Contents,
    path: Path,
    format: str | None,
    gram: Path | None,
    contexts: str,
    assignment: ArrayLike | None,
) -> None:
    """Write a geometry; see ``Geometry.write``."""
    format = checked_format(format, gram) or _BY_SUFFIX.get(os.path.splitext(path)[1].lower())
    if format == "table":
        raise ValueError("A table is only read. Write the geometry as paulis, a context a line.")
    if format in ("edges", "adjacency", "signed", "operator", "observables"):
        raise ValueError(f"The format {format} is only read. Write the geometry as json.")
    system, labels, _ = contents
    chosen = _choose(system, contexts, assignment)
    if format == "json":
        write_atomically(path, json_lines(contents, chosen))
    elif format == "dimacs" or (format is None and labels is None):
        write_atomically(path, dimacs_lines(system, chosen))
    elif labels is None:
        raise ValueError(
            f"The {format} format needs Pauli labels, and this geometry has none. "
            "Write it as dimacs or json."
        )
    elif format == "gram":
        if contexts != "all":
            raise ValueError("A Gram matrix lists no contexts. Write a hypergraph to choose some.")
        write_atomically(path, gram_lines(labels))
    elif format == "hypergraph":
        if gram is None or os.path.realpath(gram) == os.path.realpath(path):
            raise ValueError("A hypergraph has no signs. Name a second file for its Gram matrix.")
        write_atomically(gram, gram_lines(labels))
        write_atomically(path, csv_lines(system, chosen, numbers_from(1, system)))
    else:
        write_atomically(path, csv_lines(system, chosen, labels))


def _choose(system: LinearSystem, contexts: str, assignment: ArrayLike | None) -> NDArray[np.intp]:
    if contexts == "all":
        return np.arange(system.num_contexts)
    if contexts not in ("satisfied", "violated"):
        raise ValueError(f"Choose 'all', 'satisfied' or 'violated' contexts, not {contexts!r}.")
    if assignment is None:
        raise ValueError(f"Give the assignment whose {contexts} contexts are to be written.")
    violated = system.violations(system.as_bits(assignment))
    return np.flatnonzero(violated == (contexts == "violated"))
