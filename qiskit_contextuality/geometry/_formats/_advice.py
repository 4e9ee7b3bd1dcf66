"""After a file is refused: the other formats in which it can be read."""

import io
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._algebra._pauli import ContextError, context_signs
from ._builder import Found
from ._names import FORMATS, option
from ._text import FileError, Source
from ._titles import number_rows, word_rows
from ._words import as_word

# Of a longer file only the start is tried, so that a refusal stays quick. Chosen by hand: each
# format takes up to 0.1 s for this much.
_CHARACTERS_TO_TRY = 100_000
_CANDIDATES = ("edges", "signed", "adjacency", "operator", "observables", "paulis", "dimacs")

Reader = Callable[[Source, str], Found]


def with_other_formats(source: Source, fault: FileError, failed: str, read: Reader) -> FileError:
    """Return a fault that also names each format which works, where ``failed`` has not."""
    path, line, reason = fault.args
    source.text.seek(0)
    text = source.text.read(_CHARACTERS_TO_TRY)
    if len(text) == _CHARACTERS_TO_TRY:
        text = text[: text.rfind("\n") + 1]
        # The start of the file then shows nothing of its fault.
        if line is not None and line > text.count("\n"):
            return fault
    sample = Source(path, io.StringIO(text))
    faults = {}
    working = []
    for format in _CANDIDATES:
        if format != failed and _is_plausible(sample, format):
            try:
                found = read(sample.again(), format)
            except FileError as error:
                faults[format] = error
                continue
            # Without a negative edge, a signed network asks no question.
            if format == "signed" and (found.contents.system.signs > 0).all():
                continue
            if found.format == format:
                working.append(format)
    advice = [f"If it holds {FORMATS[format]}, give {option(format)}." for format in working]
    if failed == "hypergraph" and not working and faults["edges"].args[1]:
        _, edge_line, edge_reason = faults["edges"].args
        advice = [f"Read as a graph's edges, it has a fault on line {edge_line}: {edge_reason}"]
    return FileError(path, line, " ".join([reason, *advice]))


def _is_plausible(sample: Source, format: str) -> bool:
    """Rule out the readings that work on almost anything, and would hide the real fault."""
    try:
        if format == "observables":
            # One mistyped context is no reason to take all the words as a set.
            words = [fields for _, fields in word_rows(sample.again())]
            return 2 * sum(map(_is_context, words)) < len(words)
        if format == "operator":
            # Pairs of numbers are edges, though each could be a qubit and its field.
            numbers = [fields for _, fields in number_rows(sample.again())]
            return not all(len(row) <= 2 and "".join(row).isdigit() for row in numbers)
    except FileError:
        return False
    return True


def _is_context(fields: list[str]) -> bool:
    words = [as_word(field) for field in fields]
    dense = [word for word in words if isinstance(word, str)]
    if len(dense) < len(words) or len(set(map(len, dense))) > 1:
        return 3 <= len(words) <= 4
    with suppress(ContextError):
        context_signs(dense, np.arange(len(dense), dtype=np.int32), np.array([0, len(dense)]))
        return True
    return False
