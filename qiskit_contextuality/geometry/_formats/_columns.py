"""Which columns of a list of edges hold the two nodes, the weight and the sign."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ._cells import SPACE
from ._numbers import DECIMAL
from ._rows import Row
from ._text import plain_typography

_END = re.compile(
    r"(?:source|target|src|dst|dest|destination|origin|from|to|start|end|head|tail|node|vertex"
    r"|qubit|spin|site|[uvij])(?:node|vertex)?(?:id|name|[abuvij])?"
)
_WEIGHT = re.compile(r".*(?:weight|coupling|coeff).*|w|j|jij|value|cost|rating")
_SIGN = re.compile(r"(?:edge)?signs?")
_ROW_NUMBER = re.compile(r"|id|index|no|nr|row|edge|edgeid")


class Columns(NamedTuple):
    """The places of a table's columns, from 0.

    Attributes:
        line: The line of the header.
        titles: Its cells.
        ends: The columns of the two nodes.
        weight: The column of the weight, if there is one.
        sign: The column of the sign, if there is one.
        names_both_ends: Whether the titles of ``ends`` are such as "source" and "target".
    """

    line: int
    titles: list[str]
    ends: tuple[int, int]
    weight: int | None
    sign: int | None
    names_both_ends: bool

    @property
    def names_a_graph(self) -> bool:
        """Whether the titles fit only edges. The columns i, j, k may also be a term's."""
        ends = [_letters(self.titles[end]) for end in self.ends]
        if not self.names_both_ends or any(re.match("[ij]$|qubit|spin|site", end) for end in ends):
            return False
        return not any(is_end_title(self.titles[place]) for place in self.others)

    @property
    def others(self) -> list[int]:
        """The columns that have a title and are not read."""
        used = (*self.ends, self.weight, self.sign)
        return [place for place, title in enumerate(self.titles) if title and place not in used]


def is_number(cell: str) -> bool:
    """Say whether a cell starts with a number and no name goes on from it."""
    words = plain_typography(cell).split()
    is_alone = len(words) == 1 or (len(words) > 1 and words[1][0] in "#%/")
    return is_alone and bool(DECIMAL.fullmatch(words[0].strip("()")))


def is_end_title(title: str) -> bool:
    """Say whether a column's title names a node or a qubit."""
    return bool(_END.fullmatch(_letters(title)))


def is_weight_title(title: str) -> bool:
    """Say whether a column's title names a weight or a coefficient."""
    return bool(_WEIGHT.fullmatch(_letters(title)))


def find_header(head: Sequence[Row], separator: str | None) -> Columns | None:
    """Return the columns that a header among a file's first rows names, if there is one."""
    for index, (line, titles) in enumerate(head[:-1]):
        if sum(map(is_number, titles)) > 1:
            return None
        columns = _columns(line, titles)
        if columns is None:
            continue
        below = [cells for _, cells in head[index + 1 :]]
        if len(below[0]) < min(map(len, below[1:]), default=0) and all(map(is_number, below[0])):
            # A line of counts follows, so this is a list under a title, and no table.
            return None
        # The nodes of a small example may well be called u and v.
        is_edge = any(titles[end] in cells[:2] for end in columns.ends for cells in below)
        is_edge = is_edge and titles not in below
        # Words with spaces between them are more often a sentence.
        is_sentence = separator in (SPACE, None) and (
            len(titles) != len(below[0])
            or not (columns.names_both_ends or all(len(titles[end]) < 3 for end in columns.ends))
        )
        if not is_edge and not is_sentence and not any(map(is_number, titles)):
            return columns
    return None


def _columns(line: int, titles: list[str]) -> Columns | None:
    words = list(map(_letters, titles))
    ends = [place for place, word in enumerate(words) if _END.fullmatch(word)][:2]
    names_both_ends = len(ends) == 2
    free = [place for place in range(len(words)) if not names_both_ends or place not in ends]
    weight = next((place for place in free if _WEIGHT.fullmatch(words[place])), None)
    sign = next((place for place in free if _SIGN.fullmatch(words[place])), None)
    if not names_both_ends:
        ends = [place for place in free if titles[place] and place not in (weight, sign)]
        if len(ends) > 2:
            ends = [place for place in ends if not _ROW_NUMBER.fullmatch(words[place])]
        if len(ends) < 2 or (weight is None and sign is None):
            return None
    return Columns(line, titles, (ends[0], ends[1]), weight, sign, names_both_ends)


def _letters(title: str) -> str:
    """Reduce a title such as "Node 1" or "weight (kg)" to its word."""
    return re.sub(r"\(.*|[\W\d_]", "", title.lower())
