"""Printing, as aligned text or as JSON."""

import shutil
from collections.abc import Sequence
from typing import Any

from .._display import as_text

# Text is wrapped to the terminal, but below this width too little is left beside the labels,
_LEAST_COLUMNS = 60
# and above this one the lines are too long to read.
_MOST_COLUMNS = 100


def print_report(in_json: bool, fields: dict[str, Any], rows: Sequence[tuple[str, str]]) -> None:
    """Print the fields as one JSON object, or else the rows."""
    if in_json:
        from .._reports import as_json

        print(as_json(fields))
        return
    columns = shutil.get_terminal_size().columns
    print(as_text(rows, width=min(max(columns, _LEAST_COLUMNS), _MOST_COLUMNS)))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows with the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        print(first.ljust(widths[0]), *map(str.rjust, others, widths[1:]), sep="   ")
