"""A spreadsheet's columns of remarks, told from its columns of Pauli words or of numbers."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from ._cells import SEPARATORS, records
from ._text import Source, plain_typography, quoted
from ._titles import hides_words, is_near_word, lists_numbers
from ._words import as_word

# The sheet is held in memory. No spreadsheet program saves much more.
_MAX_CHARACTERS = 20_000_000
# The first lines show whether a long file is worth a survey of all its cells. Chosen, not fitted.
_LINES_TO_SAMPLE = 200
_NUMBERS = "numbers"
_SPARSE = "sparse words"
_TEXT = "text"
_OTHER = "other"
_NUMERIC = re.compile(r"[+-]?[0-9][0-9.,eE+%-]*+")
_REMARKS = re.compile(r"remark|comment|note|descri", re.IGNORECASE)
_DATA = re.compile(r"weight|sign|parity", re.IGNORECASE)

#: A row's cells, and how many lines of the file it takes.
_Record = tuple[list[str], int]


def without_remarks(source: Source, fault: int | None) -> Iterator[Source]:
    """Yield the file without its remarks, for each separator under which it seems to have some.

    ``fault`` is the line at which reading it as it stands has failed.
    """
    source.text.seek(0)
    text = source.text.read(_MAX_CHARACTERS + 1)
    if len(text) > _MAX_CHARACTERS:
        return
    lines = list(islice(io.StringIO(text), max(fault or 0, _LINES_TO_SAMPLE)))
    sample = "".join([*lines[:_LINES_TO_SAMPLE], *lines[_LINES_TO_SAMPLE:][-1:]])
    for separator in SEPARATORS:
        # A long file with a mere typing error must not wait for a survey of all its cells.
        is_long = len(lines) >= _LINES_TO_SAMPLE
        if separator not in sample or (is_long and not _may_have_remarks(sample, separator)):
            continue
        try:
            sheet = _Sheet(list(_records(text, separator)))
        except csv.Error:
            continue
        if sheet.remarks:
            trimmed = Source(source.path, io.StringIO("".join(sheet.lines(separator))))
            names = ", ".join(map(sheet.name, sheet.remarks))
            subject = f"columns {names} are" if sheet.remarks[1:] else f"column {names} is"
            trimmed.warnings["remarks"] = f"{subject} taken for remarks, and left out."
            yield trimmed


def _may_have_remarks(sample: str, separator: str) -> bool:
    try:
        return bool(_Sheet(list(_records(sample, separator))).remarks)
    except csv.Error:
        return True


def _records(text: str, separator: str) -> Iterator[_Record]:
    return records(io.StringIO(text), separator)


@lru_cache(maxsize=1 << 12)
def _kind(cell: str) -> str | int | None:
    """Say what a cell holds, if anything. For dense Pauli words that is their length."""
    fields = plain_typography(cell).strip("\"' ").split()
    if not fields:
        return None
    if all(map(_NUMERIC.fullmatch, fields)):
        return _NUMBERS
    words = [as_word(field.strip(",;")) for field in fields]
    if all(words):
        return len(words[0]) if isinstance(words[0], str) else _SPARSE
    # These may be mistyped words, signs, or what a spreadsheet made of a word with a sign.
    is_doubtful = all(is_near_word(f) or f[0] == "#" or not f.strip("+-") for f in fields)
    return _OTHER if is_doubtful else _TEXT


class _Sheet:
    """The rows of a file as cells.

    Attributes:
        remarks: The columns that hold text and none of the data, counted from 0.
    """

    def __init__(self, rows: list[_Record]) -> None:
        self._records = rows
        kinds = [list(map(_kind, cells)) for cells, _ in rows]
        found = Counter(kind for row in kinds for kind in row if kind not in (None, _TEXT, _OTHER))
        self._data = data = found.most_common(1)[0][0] if found else _NUMBERS
        self._first = next((index for index, row in enumerate(kinds) if data in row), len(kinds))
        self._header = next((cells for cells, _ in rows[: self._first][::-1] if any(cells)), [])
        columns: defaultdict[int, Counter[object]] = defaultdict(Counter)
        for row in kinds[self._first :]:
            for column, kind in enumerate(row):
                columns[column][kind] += 1
        self.remarks = [column for column in sorted(columns) if self._is_remarks(column, columns)]

    def _is_remarks(self, column: int, columns: dict[int, Counter[object]]) -> bool:
        kinds = columns[column]
        title = self._title(column)
        is_filled = kinds.total() > kinds[None]
        if _REMARKS.search(title) and len(self._header) > 1 and self._header.index(title):
            return is_filled
        # A Pauli word that is left out spoils its context, and so shows. A weight would not.
        if self._data == _NUMBERS and _DATA.search(title):
            return False
        return bool(kinds[_TEXT]) and not kinds[self._data]

    def _title(self, column: int) -> str:
        return self._header[column] if column < len(self._header) else ""

    def name(self, column: int) -> str:
        """Name a column by its number, and by its title if it has one."""
        title = self._title(column).strip() if sum(map(bool, self._header)) > 1 else ""
        return f"{column + 1} ({quoted(title)})" if title else str(column + 1)

    def lines(self, separator: str) -> Iterator[str]:
        """Yield the text without the remarks, with each row on the line where it was."""
        for index, (cells, height) in enumerate(self._records):
            kept = [cell for column, cell in enumerate(cells) if column not in self.remarks]
            fields = re.findall(r"[^\s,;|]+", " ".join(cells))
            # What looks like a context, and stands alone in its row, is no remark on anything.
            is_alone = not "".join(kept).strip() and (hides_words(fields) or lists_numbers(fields))
            if is_alone or index < self._first:
                kept = cells
            yield separator.join(kept).replace("\n", " ") + "\n" * height
