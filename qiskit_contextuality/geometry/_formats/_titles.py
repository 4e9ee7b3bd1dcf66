"""Telling a title or a header row from a context, even a mistyped one."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, groupby, islice, takewhile

from ._rows import NUMBERS, Notation, Row, rows
from ._text import Source
from ._words import GAP, WORDS, as_word

NUMBER = re.compile(r"[0-9]+")
# The first rows, from which a file's layout is judged. They must outnumber any titles.
ROWS_TO_INSPECT = 50

# Words and letters wherever they stand, even in markup that we cannot read.
_WORD_INSIDE = re.compile(r"(?<![A-Za-z])((?:[IXYZ]_?[0-9]*+⊗?)++)([A-Za-z]?)")
_LETTER_INSIDE = re.compile(r"(?<![A-Za-z])(?:[XYZ]|(?:σ|sigma|s)[_^]?[xyzXYZ])(?![A-Za-z])")
_NUMBERED_FACTORS = re.compile(r"(?:[A-Za-z]_?[0-9]++\*?){2,}+")


def word_rows(source: Source) -> Iterator[Row]:
    """Yield the rows of a file of Pauli words, without its titles."""
    rest = rows(source, WORDS)
    head = list(islice(rest, ROWS_TO_INSPECT))
    sample = next((fields for _, fields in reversed(head) if all(map(as_word, fields))), [])
    word = as_word(sample[0]) if sample else ""
    length = len(word) if isinstance(word, str) else None
    return _from_first(source, head, rest, lambda row: _like_words(row, length, len(sample)))


def number_rows(source: Source, notation: Notation = NUMBERS) -> Iterator[Row]:
    """Yield the rows of a file of numbers, without its titles."""
    return titled_rows(source, rows(source, notation), like_numbers)


def titled_rows(
    source: Source, found: Iterator[Row], is_like_data: Callable[[list[str]], bool]
) -> Iterator[Row]:
    """Yield rows from the first one that may be data."""
    return _from_first(source, list(islice(found, ROWS_TO_INSPECT)), found, is_like_data)


def preamble(source: Source) -> str:
    """Return the comments and titles at the start of a file, up to its first row of numbers."""
    lines = source.head().splitlines()
    data = re.compile(r"""[\s"'(\[|,;]*+(?:e\s++)?[+-]?[0-9]++\W++[+-]?[0-9]++\W++[+-]?[0-9]""")
    return "\n".join(takewhile(lambda line: not data.match(line), lines))


def lists_numbers(fields: list[str]) -> bool:
    """Say whether a row has three numbers in succession, or a long string of bits."""
    text = " ".join(fields)
    return bool(re.search(r"(?<![\d./-])(?:[1-9]\d*+ -?){2}\d++(?![.:/-])|\b[01]{6,}+\b", text))


def _from_first(
    source: Source, head: list[Row], rest: Iterator[Row], is_like_data: Callable[[list[str]], bool]
) -> Iterator[Row]:
    """Drop the leading lines that cannot be meant as data. Any doubt leaves a line in."""
    titles: dict[int, str] = {}
    start = 0
    for line, group in groupby(head, lambda row: row[0]):
        parts = [fields for _, fields in group]
        whole = list(chain.from_iterable(parts))
        if any(map(is_like_data, [*parts, whole])) or any(f.startswith("#") for f in whole):
            source.skipped.update(titles)
            source.prose_line = line if _holds_no_context(whole) else 0
            return chain(head[start:], rest)
        titles[line] = " ".join(whole).replace(GAP, " ")
        start += len(parts)
    return chain(head, rest)


def _holds_no_context(fields: list[str]) -> bool:
    prose = sum(map(_is_prose, fields))
    data = sum(is_near_word(field) or any(map(str.isdigit, field)) for field in fields)
    return data < min(prose, 2) and not hides_words(fields) and not lists_numbers(fields)


def _like_words(fields: list[str], length: int | None, width: int) -> bool:
    """Judge a row, in a file whose rows have ``width`` words of ``length`` letters, or sparse."""
    fields = [piece for field in fields for piece in field.split(GAP)]
    if length and _is_numbered_header(fields):
        return False
    words = [word for word in map(as_word, fields) if word]
    inside = _words_inside(fields)
    fitting = [w for w in words if (len(w) if isinstance(w, str) else None) == length]
    is_sentence = len(fields) > width and sum(map(_is_prose, fields)) > 2
    if len(fitting) > is_sentence or sum(len(word) == length for word in inside) > 1:
        return True
    if hides_words(fields) or sum(len(word) > 1 for word in words) > 2:
        return True
    fields = [field.lstrip("+-") for field in fields]
    if length is None and any(_NUMBERED_FACTORS.fullmatch(field) for field in fields):
        return True
    near = list(map(is_near_word, fields))
    if len(fields) > 2 and all(len(field) == length for field in fields):
        return any(near) or all(field.replace("_", "I").isalpha() for field in fields)
    return 2 * sum(near) > len(near)


def _is_numbered_header(fields: list[str]) -> bool:
    """Recognise X1, X2, X3, as R names columns. Read as words, they could be no context."""
    stem = fields[0][:-1]
    return len(fields) > 2 and any(
        fields == [f"{stem}{first + index}" for index in range(len(fields))] for first in (0, 1)
    )


def hides_words(fields: list[str]) -> bool:
    """Say whether a row has as many words, letters or tensor signs as the smallest context."""
    text = " ".join(fields)
    words = [word for word in _words_inside(fields) if len(word) > 1 and word.strip("I")]
    tensors = sum("⊗" in field and not re.search("[CH2]", field) for field in fields)
    return len(words) > 2 or tensors > 2 or len(_LETTER_INSIDE.findall(text)) > 3


def _words_inside(fields: list[str]) -> list[str]:
    return [word for word, more in _WORD_INSIDE.findall(" ".join(fields)) if not more]


def is_near_word(field: str) -> bool:
    """Say whether a field is a Pauli word, or may be a mistyped one."""
    return 2 * sum(map(field.upper().count, "IXYZ")) >= len(field)


def _is_prose(field: str) -> bool:
    return len(field) > 2 and field.rstrip(".:").isalpha() and not is_near_word(field)


def like_numbers(fields: list[str]) -> bool:
    """Say whether a row is numbers, perhaps mistyped."""
    near = [
        not field.strip("0123456789OolI") or 2 * sum(map(str.isdigit, field)) > len(field)
        for field in fields
    ]
    # A program writes these in place of a number.
    if any(near) and fields[0].lower() in ("nan", "inf", "infinity", "null", "none"):
        return True
    if re.match(r"[^\W\d]{3}", fields[0]):
        return 2 * sum(near) > len(near) or lists_numbers(fields)
    return any(near) or fields[0][0].isdigit()
