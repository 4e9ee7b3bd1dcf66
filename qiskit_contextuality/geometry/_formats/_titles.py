"""Telling a title or a header row from a context, even a mistyped one."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from ._text import Row

PAULI_WORD = re.compile(r"[+-]?[IXYZ]+", re.IGNORECASE | re.ASCII)
NUMBER = re.compile(r"[0-9]+")

ROWS_TO_INSPECT = 50
TITLE_HINT = "If the line is a title, start it with #."


def without_titles(rows: Iterator[Row], *, numeric: bool) -> Iterator[Row]:
    """Drop the leading rows that cannot be meant as data. Any doubt leaves a row in."""
    head = list(islice(rows, ROWS_TO_INSPECT))
    words = [row.fields[0] for row in head if all(map(PAULI_WORD.fullmatch, row.fields))]
    length = len(words[-1].lstrip("+-")) if words else 0
    for start, row in enumerate(head):
        is_like_data = _like_numbers(row.fields) if numeric else _like_words(row.fields, length)
        if is_like_data or any(field.startswith("#") for field in row.fields):
            return chain(head[start:], rows)
    return chain(head, rows)


def _like_words(fields: list[str], length: int) -> bool:
    fields = [field.lstrip("+-").upper() for field in fields]
    if any(len(field) == length and PAULI_WORD.fullmatch(field) for field in fields):
        return True
    near = [2 * sum(map(field.count, "IXYZ")) >= len(field) for field in fields]
    if len(fields) > 2 and all(len(field) == length for field in fields):
        return any(near) or all(map(str.isalpha, fields))
    return 2 * sum(near) > len(near)


def _like_numbers(fields: list[str]) -> bool:
    near = [
        not field.strip("0123456789OolI") or 2 * sum(map(str.isdigit, field)) > len(field)
        for field in fields
    ]
    if re.match(r"[^\W\d]{3}", fields[0]):
        return 2 * sum(near) > len(near)
    return any(near) or fields[0][0].isdigit()
