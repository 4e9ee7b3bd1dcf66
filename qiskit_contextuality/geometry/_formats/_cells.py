"""The rows of a file as a spreadsheet's cells, which may be empty or hold spaces and punctuation.

Names of nodes and titles of columns need these. All else is read from the fields of ``rows``.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from ._rows import COLOUR, Notation, Row, fields_of, rows
from ._text import (
    FileError,
    Source,
    is_comment,
    plain_name,
    plain_typography,
    without_line_comment,
)
from ._titles import ROWS_TO_INSPECT

SEPARATORS = "\t;,|"
SPACE = " "

# Lists of a programming language, and rows of LaTeX.
_MARKUP = re.compile(r"""^\s*+(?:[\w.]++\s*+:?=\s*+)?[\[({]\s*+(?:[\[({"'\d]|$)|\\\\\s*+$""")
# A list of bare names, such as [Ann, Bob]. One alone may be a title.
_BRACKETED = re.compile(r"\s*+[\[({].*[\])}][\s,;]*+")
# Excel's note of its separator, a rule under a header, and Markdown's fence.
_DECORATION = re.compile(r"""\W*+sep=.\W*+|[-=+:_|,;"\s]*+|```\w*+\s*+""")


def records(lines: Iterable[str], separator: str) -> Iterator[tuple[list[str], int]]:
    """Yield each row's cells, and how many lines it takes. A fault raises ``csv.Error``."""
    # Strictly, since a quote that is never closed would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
    done = 0
    for cells in reader:
        yield cells, reader.line_num - done
        done = reader.line_num


class Cells:
    """A file's cells, under the separator that most of its first lines have.

    Attributes:
        separator: One of ``SEPARATORS`` or ``SPACE``, or ``None`` for lists and LaTeX, whose cells
            are their fields.
    """

    def __init__(self, source: Source, notation: Notation) -> None:
        self._source = source
        self._notation = notation
        sample: list[str] = []
        with suppress(FileError):
            sample.extend(islice(filter(str.strip, self._lines()), ROWS_TO_INSPECT))
        common = [each for each in SEPARATORS if 2 * sum(each in s for s in sample) > len(sample)]
        self.separator: str | None = common[0] if common else SPACE
        num_bracketed = sum(bool(_BRACKETED.fullmatch(line)) for line in sample)
        if any(map(_MARKUP.search, sample)) or 2 * num_bracketed > len(sample):
            self.separator = None

    def __iter__(self) -> Iterator[Row]:
        """Yield the rows that are not empty, without the empty cells at their ends."""
        if self.separator is None:
            yield from rows(self._source, self._notation)
            return
        lines = self._lines()
        if self.separator == SPACE:
            lines = (" ".join(re.split(r"\s(?:#|//|%)", line)[0].split()) for line in lines)
        number = 1
        try:
            for cells, height in records(lines, self.separator):
                names = list(map(plain_name, cells))
                while names and not names[-1]:
                    names.pop()
                if names:
                    yield number, names
                number += height
        except csv.Error as error:
            reason = f"its cells cannot be told apart ({error}). Check its quotes."
            raise FileError(self._source.path, number, reason) from None

    def head(self) -> list[Row]:
        """Return the first rows, up to any fault."""
        found: list[Row] = []
        with suppress(FileError):
            found.extend(islice(self, ROWS_TO_INSPECT))
        return found

    def _lines(self) -> Iterator[str]:
        """Yield every line, with comments and decoration as empty ones."""
        for number, line in self._source.lines():
            line = COLOUR.sub("", line).strip("\ufeff\x1a")
            if is_comment(line) or _DECORATION.fullmatch(line):
                yield "\n"
                continue
            try:
                yield self._notation.prepare(line).rstrip("\n ") + "\n"
            except ValueError as error:
                raise FileError(self._source.path, number, str(error)) from None


def as_field(cell: str, notation: Notation) -> str:
    """Return a cell that should hold a number, as ``rows`` would give it."""
    if cell.isascii() and cell.removeprefix("-").isdigit():
        return cell
    text = notation.join_fields(f" {without_line_comment(plain_typography(cell))}")
    # A comma that is left in a cell is no separator, so it must not vanish.
    return cell if "," in text else " ".join(fields_of(text)) or text.strip()
