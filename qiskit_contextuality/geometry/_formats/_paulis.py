"""Qontextium's assignment format: the Pauli words of a context on each line."""

from collections.abc import Iterator

from .._contents import Contents
from .._limits import MAX_POINTS
from .._pauli import unsigned_word
from ._builder import Builder, too_large
from ._text import FileError, Row, quoted
from ._titles import PAULI_WORD, TITLE_HINT, without_titles

_PADDING = -1


def read_paulis(path: object, rows: Iterator[Row]) -> Contents:
    """Read contexts of Pauli words, as ``Geometry.from_paulis`` takes them."""
    builder = Builder(path)
    numbers: dict[str, int] = {}
    spellings: dict[str, int] = {}
    for line, fields in without_titles(rows, numeric=False):
        try:
            members = [spellings[field] for field in fields]
        except KeyError:
            try:
                members = [spellings.setdefault(field, _number(field, numbers)) for field in fields]
            except ValueError as error:
                hint = "" if builder.lines else f" {TITLE_HINT}"
                raise FileError(path, line, f"{error}{hint}") from None
        if _PADDING in members:
            members = [member for member in members if member != _PADDING]
        if members:
            builder.add(line, members)
    labels = tuple(numbers)
    return Contents(builder.labelled(labels), labels)


def _number(field: str, numbers: dict[str, int]) -> int:
    if not PAULI_WORD.fullmatch(field):
        is_number = field.lstrip("+-").isdigit()
        remedy = "leave out signs and row numbers" if is_number else "use only I, X, Y and Z"
        raise ValueError(f"{quoted(field)} is not a Pauli word; {remedy}.")
    word = unsigned_word(field)
    if not word.strip("I"):
        return _PADDING
    first = next(iter(numbers), word)
    if len(word) != len(first):
        raise ValueError(
            f"the Pauli words {quoted(first)} and {quoted(word)} differ in length. "
            "Give every word one letter per qubit."
        )
    if numbers.setdefault(word, len(numbers)) >= MAX_POINTS:
        raise ValueError(too_large())
    return numbers[word]
