"""Reading a file: choosing its reader, trying again without remarks, and telling what was found."""

import logging
import math
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from .._algebra._system import LinearSystem
from .._contents import Contents
from .._weights import with_copies
from ._adjacency import is_symmetric_matrix, read_adjacency
from ._advice import with_other_formats
from ._builder import Found
from ._detection import detect
from ._dimacs import read_dimacs
from ._edge_lists import is_dimacs_graph, is_matrix_market_graph
from ._edges import read_edges
from ._foreign import (
    MATRIX_HINT,
    ForeignError,
    refuse_foreign,
    refuse_incidence_matrix,
    refuse_other_tools,
)
from ._gram import Gram, all_contexts, read_gram, read_hypergraph
from ._json import FORMAT_NAME, is_our_json, read_json
from ._names import FORMATS, option, two_readings
from ._operator import has_words_and_coefficients, read_operator
from ._paulis import read_observables, read_paulis
from ._remarks import without_remarks
from ._repeats import distinct_contexts
from ._rows import Row
from ._table import with_columns
from ._text import FileError, Source, named_lines, open_text, quoted
from ._titles import number_rows, word_rows

logger = logging.getLogger(__name__)

Path = str | os.PathLike[str]


def checked_format(format: str | None, gram: Path | None) -> str | None:
    """Return the format that the arguments of reading or writing ask for, if any."""
    if format is not None and format not in FORMATS:
        raise ValueError(f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    if gram is not None and format not in (None, "hypergraph", "table"):
        raise ValueError(f"A second file with a Gram matrix goes with a hypergraph, not {format}.")
    return format if gram is None else format or "hypergraph"


def read(
    path: Path, format: str | None, gram: Path | None, distinct: bool | None
) -> tuple[Contents, str]:
    """Return a file's geometry and the format that it was read in; see ``Geometry.read``."""
    asked = checked_format(format, gram)
    with open_text(path) as source:
        matrix = None if gram is None else _read_second(gram)
        source, found = _read_or_advise(source, asked, matrix)
        unique = found
        if distinct or found.lines is not None:
            kept = distinct_contexts(source, found, warn=distinct is None)
            unique = found if kept is None else found.only(kept)
        if format is None and found.format in ("paulis", "hypergraph"):
            _warn_of_table(source, matrix, found, unique.contents.system)
    contents, _, _, copies = unique if distinct else found
    if copies is not None:
        try:
            contents = contents._replace(system=with_copies(contents.system, copies))
        except ValueError as error:
            raise FileError(path, None, str(error)) from None
    _log_and_warn(source)
    return contents, found.format


def _warn_of_table(source: Source, gram: Gram | None, found: Found, unique: LinearSystem) -> None:
    """Warn if the rows share no point, and the columns are contexts too."""
    may_be_disjoint = unique.num_contexts > 1 and len(unique.points) <= unique.num_points
    if found.lines is None or not may_be_disjoint or np.bincount(unique.points).max() > 1:
        return
    with suppress(FileError):
        table = _read_rows(source.again(), "table", gram)
        if table.contents.system.num_contexts > len(found.lines):
            source.warnings["table"] = (
                f"the rows on {named_lines(found.lines)} share no point, so their degree is 0, but "
                f"the columns are contexts too. To read both, give {option('table')}."
            )


def _read_second(path: Path) -> Gram:
    with open_text(path) as source:
        refuse_foreign(source)
        gram = read_gram(source)
    _log_and_warn(source, stacklevel=5)
    return gram


def _log_and_warn(source: Source, stacklevel: int = 4) -> None:
    for line, text in sorted(source.skipped.items()):
        logger.info("%s: skipped line %d as a title or header: %s", source.path, line, quoted(text))
    if source.commented_out:
        lines = named_lines(source.commented_out)
        logger.info("%s: skipped the Pauli words in the comment on %s", source.path, lines)
    if unclosed := [line for line in source.unclosed if line not in source.skipped]:
        source.warnings["unclosed"] = (
            f"line {unclosed[0]} opens a list or a table that is never closed. "
            "Check that the file is complete."
        )
    for warning in source.warnings.values():
        warnings.warn(f"{source.path}: {warning}", stacklevel=stacklevel)


def _read_or_advise(source: Source, asked: str | None, gram: Gram | None) -> tuple[Source, Found]:
    try:
        return _read_with_retries(source, asked, gram)
    except FileError as fault:
        if gram is not None or isinstance(fault, ForeignError) or is_our_json(source.head()):
            raise
        failed = asked
        with suppress(FileError):
            failed = asked or detect(source.again())
        if failed is None:
            raise
        raise with_other_formats(source, fault, failed, _read) from None


def _read_with_retries(
    source: Source, asked: str | None, gram: Gram | None
) -> tuple[Source, Found]:
    """Read a file as it stands, or else without its remarks, or else a line at a time.

    The last helps where the lists make no sense, as under a title that opens a bracket.
    """
    try:
        return source, _read(source, asked, gram)
    except FileError as error:
        fault = error
        sheets = without_remarks(source, error.args[1]) if _may_be_sheet(source, asked) else ()
        for trimmed in sheets:
            if _has_lost_data(source, trimmed, asked):
                continue
            try:
                return trimmed, _read(trimmed, asked, gram)
            except FileError as later:
                fault = _real_fault(fault, later)
        if re.search(r"[\[({<]|/\*", source.head()):
            by_lines = Source(source.path, source.text, by_lines=True)
            with suppress(FileError):
                return by_lines, _read(by_lines, asked, gram)
        raise fault from None


def _has_lost_data(whole: Source, trimmed: Source, asked: str | None) -> bool:
    """Say whether what was taken for remarks was the words of an operator, or a graph's mark."""
    with suppress(FileError):
        if has_words_and_coefficients(whole):
            return not has_words_and_coefficients(trimmed) and asked in (None, "operator")
        return asked is None and detect(whole) == "edges" and detect(trimmed) != "edges"
    return False


def _real_fault(whole: FileError, trimmed: FileError) -> FileError:
    """Choose between a file's faults with and without its remarks: the one that got further."""
    first, second = (fault.args[1] or math.inf for fault in (whole, trimmed))
    if first == second and "remarks" in whole.args[2] and whole.args != trimmed.args:
        path, line, reason = whole.args
        return FileError(path, line, f"{reason} Without that column, {trimmed.args[2]}")
    return trimmed if second > first else whole


def _may_be_sheet(source: Source, asked: str | None) -> bool:
    if asked in ("dimacs", "json") or source.reads_own_columns or is_our_json(source.head()):
        return False
    return not re.search(r"^\W*+(p\W|[ex]\W++\d|x-?\d++ -?\d)", source.head(), re.MULTILINE)


def _read(source: Source, asked: str | None, gram: Gram | None = None) -> Found:
    """Call the reader of the format that was asked for, or else of the one that is detected."""
    # A plain list is JSON too, but not ours. And DIMACS names a format for graphs too.
    is_list = asked == "json" and source.head().lstrip().startswith("[")
    if is_list or (asked == "dimacs" and is_dimacs_graph(source)):
        asked = None
    if asked == "json" or (asked is None and is_our_json(source.head())):
        if FORMAT_NAME not in source.head():
            refuse_other_tools(source)
        return Found(read_json(source), "json")
    is_graph = asked in ("edges", "adjacency", "signed")
    if is_graph and is_matrix_market_graph(source):
        return read_edges(source, asked)
    refuse_foreign(source)
    format = asked or detect(source)
    if format == "adjacency" or (format == "signed" and is_symmetric_matrix(source)):
        return read_adjacency(source, asked)
    if format in ("edges", "signed"):
        return read_edges(source, asked)
    if format == "operator":
        return read_operator(source, asked)
    if format == "observables":
        return read_observables(source, word_rows(source))
    if format == "dimacs":
        return read_dimacs(source)
    if format == "gram":
        return Found(all_contexts(read_gram(source)), "gram") if asked else _read_bits(source)
    if format == "hypergraph" and gram is None:
        raise FileError(
            source.path,
            None,
            "it lists numbers, which may mean several things. If they are the points of contexts, "
            "their signs are missing: name the file of its Gram matrix too, with the option gram, "
            "or write DIMACS XOR clauses, or call Geometry(contexts, signs).",
        )
    return _read_rows(source, format, gram)


def _read_rows(source: Source, format: str, gram: Gram | None) -> Found:
    found: Iterator[Row] = word_rows(source) if gram is None else number_rows(source)
    if format == "table":
        found = with_columns(source, found)
    contexts = read_paulis(source, found) if gram is None else read_hypergraph(source, found, gram)
    return contexts._replace(format=format)


def _read_bits(source: Source) -> Found:
    """Read a matrix of 0 and 1 without a format. Every Gram matrix is also an adjacency matrix."""
    try:
        contents = all_contexts(read_gram(source))
    except FileError as error:
        refuse_incidence_matrix(source)
        path, line, reason = error.args
        raise FileError(path, line, f"{reason} {MATRIX_HINT}") from None
    system = contents.system
    # A graph's matrix has a few contexts by accident. They miss points and contradict nothing.
    misses_points = len(np.unique(system.points)) < system.num_points
    if misses_points and system.elimination.rank == system.num_contexts:
        source.warnings["matrix"] = two_readings("adjacency", "gram")
        return read_adjacency(source, None)
    source.warnings["matrix"] = two_readings("gram", "adjacency")
    return Found(contents, "gram")
