"""After a file is refused: the other formats in which it can be read."""

import io
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._algebra._pauli import ContextError, context_signs
from ._builder import Found
from ._names import FORMATS, option
from ._text import FileError, Source
from ._titles import word_rows
from ._words import as_word

# Of a longer file only the start is tried, so that a refusal stays quick. More would catch a
# later fault in the format that is advised. Chosen, not fitted.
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
        if format == failed or (format == "observables" and _lists_contexts(sample)):
            continue
        trial = sample.again()
        try:
            found = read(trial, format)
        except FileError as error:
            faults[format] = error
            continue
        # Without a negative edge, a signed network asks no question.
        is_trivial = format == "signed" and (found.contents.system.signs > 0).all()
        if found.format == format and not is_trivial and "short rows" not in trial.warnings:
            working.append(format)
    advice = [f"If it holds {FORMATS[format]}, give {option(format)}." for format in working]
    # Rows of numbers have no fault as such, so name that of the reading which got furthest.
    located = [format for format in ("edges", "operator") if format in faults]
    located = [format for format in located if faults[format].args[1]]
    if failed == "hypergraph" and not working and located:
        format = max(located, key=lambda each: faults[each].args[1])
        _, other_line, other_reason = faults[format].args
        advice = [f"In the format {format}, it has a fault on line {other_line}: {other_reason}"]
    return FileError(path, line, " ".join([reason, *advice]))


def _lists_contexts(sample: Source) -> bool:
    """Say whether most rows are contexts. One mistyped row is no reason to take them as a set."""
    try:
        rows = [fields for _, fields in word_rows(sample.again())]
    except FileError:
        return False
    return 2 * sum(map(_is_context, rows)) >= len(rows)


def _is_context(fields: list[str]) -> bool:
    words = [as_word(field) for field in fields]
    dense = [word for word in words if isinstance(word, str)]
    if len(dense) < len(words) or len(set(map(len, dense))) > 1:
        return 3 <= len(words) <= 4
    with suppress(ContextError):
        context_signs(dense, np.arange(len(dense), dtype=np.int32), np.array([0, len(dense)]))
        return True
    return False
