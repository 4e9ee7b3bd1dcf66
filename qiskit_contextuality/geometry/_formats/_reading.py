"""Telling a file's format from its contents, and reading it."""

import os
import re
from collections import Counter
from itertools import islice
from typing import TextIO

from .._contents import Contents
from ._dimacs import CLAUSE, HEADER, read_dimacs
from ._gram import all_contexts, read_gram, read_hypergraph
from ._json import read_json
from ._paulis import read_paulis
from ._text import FileError, open_text, rows
from ._titles import NUMBER, PAULI_WORD, ROWS_TO_INSPECT

FORMATS = ("paulis", "hypergraph", "gram", "dimacs", "json")

Path = str | os.PathLike[str]


def checked_format(format: str | None, gram: Path | None) -> str | None:
    """Return the format that the arguments of reading or writing ask for, if any."""
    if format is not None and format not in FORMATS:
        raise ValueError(f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    if gram is not None and format not in (None, "hypergraph"):
        raise ValueError(f"A second file with a Gram matrix goes with a hypergraph, not {format}.")
    return format if gram is None else "hypergraph"


def read(path: Path, format: str | None, gram: Path | None) -> Contents:
    """Read a geometry; see ``Geometry.read``."""
    format = checked_format(format, gram)
    with open_text(path) as text:
        format = format or _detect(path, text)
        if format == "json":
            return read_json(path, text)
        if format == "paulis":
            return read_paulis(path, rows(path, text))
        if format == "dimacs":
            return read_dimacs(path, rows(path, text))
        if format == "gram":
            return all_contexts(read_gram(path, rows(path, text)))
        if gram is None:
            raise FileError(
                path,
                None,
                "it lists point numbers, which do not give the contexts' signs. "
                "Name the file of its Gram matrix too, with the option gram.",
            )
        with open_text(gram) as second:
            return read_hypergraph(path, rows(path, text), read_gram(gram, rows(gram, second)))


def _detect(path: Path, text: TextIO) -> str:
    if re.search(r'^\s*\{\s*"[^"]*"\s*:', text.read(4096), re.MULTILINE):
        return "json"
    votes: Counter[str] = Counter()
    # Comments of any length may precede a DIMACS file's first clause.
    content = (row.fields for row in rows(path, text) if row.fields[0] not in ("c", "C"))
    for fields in islice(content, ROWS_TO_INSPECT):
        line = " ".join(fields)
        if HEADER.fullmatch(line) or (CLAUSE.fullmatch(line) and fields[-1] == "0"):
            return "dimacs"
        if CLAUSE.fullmatch(line):
            votes["dimacs"] += 1
        elif all(map(NUMBER.fullmatch, fields)):
            votes["hypergraph" if re.search("[2-9]", line) else "gram"] += 1
        elif any(map(PAULI_WORD.fullmatch, fields)):
            votes["paulis"] += 1
    return votes.most_common(1)[0][0] if votes else "paulis"
