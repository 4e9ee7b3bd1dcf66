"""Finding the edges in a file: DIMACS's, rudy's, NetworkX's, a plain list, or a table with titles.

Whatever the layout, an edge comes out as a row of two nodes and perhaps a weight.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from ._cells import Cells, as_field
from ._columns import Columns, find_header, is_number
from ._counts import Counts, as_counts, is_counts_and_no_edge
from ._dimacs import uncommented
from ._numbers import DECIMAL, Weighted, as_count
from ._rows import Row
from ._text import FileError, Source, quoted
from ._titles import NUMBER, ROWS_TO_INSPECT, number_rows

_PROBLEM = re.compile(r"p (?:edges?|col) ([0-9]++) ([0-9]++)", re.IGNORECASE)
_EDGE = re.compile(r"e [0-9]++ [0-9]++( \S++)?", re.IGNORECASE)
_ATTRIBUTES = re.compile(r"""(?<=[\s,;|])"?\{\s*+(?:["'][^"']*+["']++\s*+:[^{}]*+)?\}"?""")
_ATTRIBUTE = r"""(?i)["']{}["']++\s*+:\s*+([^,}}]*+)"""
_MATRIX_MARKET = re.compile(r"\s*+%%matrixmarket matrix coordinate \w++ symmetric", re.IGNORECASE)


class EdgeList(NamedTuple):
    """A file's edges.

    Attributes:
        rows: For each edge, its two nodes, and its weight if it has one.
        counts: What the file announces, if anything.
        has_names: Whether the nodes are names, and not numbers.
        has_signs: Whether the weights come from a column or an attribute called "sign".
    """

    rows: Iterator[Row]
    counts: Counts | None = None
    has_names: bool = False
    has_signs: bool = False


class _Edges(Weighted):
    """Also turns NetworkX's attributes, such as {'weight': 2, 'sign': -1}, into one weight."""

    def prepare(self, line: str) -> str:
        if "{" in line:
            line = _ATTRIBUTES.sub(self._weight, line)
        return super().prepare(line)

    def _weight(self, attributes: re.Match[str]) -> str:
        weight, sign = (
            re.search(_ATTRIBUTE.format(key), attributes[0]) for key in ("weight", "sign")
        )
        plain = super().prepare
        return _signed_weight(
            plain(weight[1]).strip("'\" ") if weight else "1",
            plain(sign[1]).strip("'\" ") if sign else None,
        )


EDGES = _Edges(fewest_cells=3)


@lru_cache(maxsize=1 << 10)
def _signed_weight(weight: str, sign: str | None) -> str:
    """Return the size of a weight under a sign, or the weight as it is if there is no sign."""
    if sign is None:
        return weight
    if sign in ("+", "-"):
        sign += "1"
    if not DECIMAL.fullmatch(sign) or abs(float(sign)) != 1:
        raise ValueError(f"the sign is {quoted(sign)}. Give 1 or -1.")
    size = weight.lstrip("+-")
    return size if float(sign) > 0 else f"-{size}"


def is_dimacs_graph(source: Source) -> bool:
    """Say whether a file has DIMACS's line ``p edge``, or its lines ``e 1 2``."""
    head = islice(uncommented(source.again()), ROWS_TO_INSPECT)
    lines = [" ".join(fields) for _, fields in head]
    edges = sum(bool(_EDGE.fullmatch(line)) for line in lines)
    return any(map(_PROBLEM.fullmatch, lines)) or 2 * edges >= max(len(lines), 1)


def is_rudy(source: Source) -> bool:
    """Say whether a file has two counts, and then rows of two nodes and a weight."""
    head = [fields for _, fields in islice(number_rows(source.again(), EDGES), ROWS_TO_INSPECT)]
    if len(head) < 2 or len(head[0]) != 2 or not all(map(NUMBER.fullmatch, head[0])):
        return False
    edges = [
        row
        for row in head[1:]
        if len(row) == 3 and all(map(NUMBER.fullmatch, row[:2])) and DECIMAL.fullmatch(row[2])
    ]
    # A matrix of bits may come under its shape, and a hypergraph may start with two points.
    largest = max((as_count(node) for row in edges for node in row[:2]), default=0)
    if 2 * len(edges) < len(head) or largest < 2:
        return False
    # Each edge may be listed in both directions.
    fits = largest <= as_count(head[0][0]) and len(edges) <= 2 * as_count(head[0][1])
    return fits or all(row[2] in ("1", "-1") for row in edges)


def is_marked_as_edges(source: Source) -> bool:
    """Say whether a file has NetworkX's attributes, or a header such as "source, target"."""
    if re.search(rf"(?m)^[^\s#{{}}\[][^{{}}\[\n]*{_ATTRIBUTES.pattern}[\s,;]*$", source.head()):
        return True
    cells = Cells(source.again(), EDGES)
    header = find_header(cells.head(), cells.separator)
    if header is None:
        return False
    return header.names_a_graph or (header.sign is not None and len(header.titles) == 3)


def is_matrix_market_graph(source: Source) -> bool:
    """Say whether a file is a symmetric sparse matrix, whose entries are a graph's edges."""
    return bool(_MATRIX_MARKET.match(source.head()))


def edge_list(source: Source) -> EdgeList:
    """Find a file's edges, in whichever layout it has."""
    if is_dimacs_graph(source):
        return _dimacs(source)
    if is_matrix_market_graph(source):
        return _matrix_market(source)
    cells = Cells(source, EDGES)
    head = Cells(source.again(), EDGES).head()
    header = find_header(head, cells.separator)
    if header is not None:
        return _table(source, cells, header, [row for row in head if row[0] > header.line])
    has_signs = _has_sign_attribute(source)
    if _are_names([[cell for cell in row if cell][:2] for _, row in head], need_both=True):
        return _named(source, cells, head)._replace(has_signs=has_signs)
    return _numbered(source)._replace(has_signs=has_signs)


def _has_sign_attribute(source: Source) -> bool:
    """Look through the whole file, since NetworkX writes an attribute only where it was set."""
    if "{" not in source.head():
        return False
    pattern = re.compile(_ATTRIBUTE.format("sign"))
    return any(pattern.search(line) for _, line in source.lines())


def _are_names(ends: list[list[str]], need_both: bool) -> bool:
    """Say whether most edges have names. A few among numbers are titles or typing errors."""
    combine = all if need_both else any
    pairs = [pair for pair in ends if len(pair) == 2]
    return 2 * sum(combine(map(_is_name, pair)) for pair in pairs) > len(ends)


def _is_name(cell: str) -> bool:
    return not is_number(cell) and not re.match(r"\W*+\d++\b", cell)


def _dimacs(source: Source) -> EdgeList:
    found = uncommented(source, EDGES)
    counts = None
    for line, fields in found:
        text = " ".join(fields)
        if problem := _PROBLEM.fullmatch(text):
            counts = Counts(line, as_count(problem[1]), as_count(problem[2]))
            break
        if len(fields[0]) < 3 or not fields[0][:3].isalpha():
            found = chain([(line, fields)], found)
            break
        source.skipped[line] = text

    def edges() -> Iterator[Row]:
        for line, fields in found:
            if fields[0] not in ("e", "E"):
                reason = "is no edge such as 'e 1 2'. Start a comment with c and a space."
                raise FileError(source.path, line, f"{quoted(' '.join(fields))} {reason}")
            yield line, fields[1:]

    return EdgeList(edges(), counts)


def _matrix_market(source: Source) -> EdgeList:
    found = number_rows(source, EDGES)
    line, shape = next(found, (1, []))
    if len(shape) != 3 or not all(map(NUMBER.fullmatch, shape)) or shape[0] != shape[1]:
        reason = "a graph's matrix starts with its number of nodes, twice, and of entries."
        raise FileError(source.path, line, reason)
    counts = Counts(line, as_count(shape[0]), as_count(shape[2]))
    return EdgeList(_equally_long(source, found), counts)


def _numbered(source: Source) -> EdgeList:
    """Read rows of numbers, the first of which may be counts."""
    trial = number_rows(source.again(), EDGES)
    head = list(islice(trial, 2))
    counts = as_counts(head[0]) if len(head) == 2 else None
    may_be_edge = counts is not None and len(head[0][1]) == len(head[1][1]) == 2
    if counts and may_be_edge and not is_counts_and_no_edge(source, counts, chain(head[1:], trial)):
        counts = None
    found = islice(number_rows(source, EDGES), 1 if counts else 0, None)
    return EdgeList(_equally_long(source, found), counts)


def _named(source: Source, cells: Cells, head: list[Row]) -> EdgeList:
    """Read rows of two names and perhaps a weight, under no header that we know."""
    source.reads_own_columns = True
    indent = min(next(place for place, cell in enumerate(row) if cell) for _, row in head)
    head = [(line, row[indent:]) for line, row in head]
    width = Counter(len(row) for _, row in head).most_common(1)[0][0]
    uses = Counter(name for _, row in head for name in set(row[:2]))
    counts = None
    start = 0
    for line, row in head[:-1]:
        fits = len(row) == width and (width == 2 or is_number(row[2]) or row[2] in ("+", "-"))
        has_known_node = len(row) > 1 and any(uses[name] > 1 for name in row[:2])
        if not has_known_node and not counts and (counts := as_counts((line, row))):
            start = line
        elif fits or (has_known_node and len(row) <= width):
            break
        else:
            source.skipped[line] = " ".join(row)
            start = line
    found: Iterator[Row] = (
        (line, [*row[indent:][:2], *(as_field(cell, EDGES) for cell in row[indent + 2 :])])
        for line, row in cells
        if line > start
    )
    if width == 2:
        found = _warning_of_first(source, found)
    return EdgeList(_equally_long(source, found), counts, has_names=True)


def _warning_of_first(source: Source, found: Iterator[Row]) -> Iterator[Row]:
    """Warn of a first edge that touches no other, since a title of two words looks the same."""
    first: list[str] = []
    first_line = 0
    is_alone = None
    for line, names in found:
        yield line, names
        if not first:
            first_line = line
            first = names
        elif is_alone is not False:
            is_alone = set(first).isdisjoint(names)
    if is_alone:
        source.warnings["header"] = (
            f"{quoted(' '.join(first))} on line {first_line} is read as an edge, but shares no "
            "node with another. If it is a title, start it with #. If not, put the header "
            "'source, target' above it."
        )


def _table(source: Source, cells: Cells, header: Columns, head: list[Row]) -> EdgeList:
    """Read the columns that a header names."""
    source.reads_own_columns = True
    header = _with_unread_columns_noted(source, header, head)
    ends = [[row[end] for end in header.ends if end < len(row)] for _, row in head]
    has_names = _are_names(ends, need_both=False)

    def edges() -> Iterator[Row]:
        for line, row in cells:
            if line <= header.line or row == header.titles:
                source.skipped[line] = " ".join(row)
                continue
            try:
                yield line, _picked(row, header, has_names)
            except ValueError as error:
                raise FileError(source.path, line, str(error)) from None

    return EdgeList(edges(), None, has_names, header.sign is not None)


def _with_unread_columns_noted(source: Source, header: Columns, head: list[Row]) -> Columns:
    others = header.others
    names = ", ".join(quoted(header.titles[place]) for place in others)
    is_third = len(others) == 1 and others[0] == max(header.ends) + 1
    are_numbers = is_third and all(
        row[others[0] :] and is_number(row[others[0]]) for _, row in head
    )
    if are_numbers and header.weight is None and header.sign is None:
        source.warnings["columns"] = (
            f"the column {names} is read as the weights. If it holds none, delete it. If it does, "
            "call it 'weight'."
        )
        return header._replace(weight=others[0])
    if others:
        source.warnings["columns"] = (
            f"only the nodes, 'weight' and 'sign' are read, which leaves out the column {names}."
        )
    return header


def _picked(row: list[str], header: Columns, has_names: bool) -> list[str]:
    """Return the nodes and the weight of a table's row."""
    if len(row) > len(header.titles):
        raise ValueError(
            f"it has {len(row)} cells, and the header on line {header.line} has "
            f"{len(header.titles)}. Give every column a title."
        )

    def cell(place: int) -> str:
        if place >= len(row) or not row[place]:
            raise ValueError(f"the cell under {quoted(header.titles[place])} is empty. Fill it in.")
        return row[place]

    fields = [cell(end) if has_names else as_field(cell(end), EDGES) for end in header.ends]
    if header.weight is None and header.sign is None:
        return fields
    weight = "1" if header.weight is None else as_field(cell(header.weight), EDGES)
    sign = None if header.sign is None else as_field(cell(header.sign), EDGES)
    return [*fields, _signed_weight(weight, sign)]


def _equally_long(source: Source, found: Iterator[Row]) -> Iterator[Row]:
    first = width = 0
    for line, fields in found:
        if not first:
            first = line
            width = len(fields)
        elif len(fields) != width and 2 <= len(fields) <= 3:
            raise FileError(
                source.path,
                line,
                f"it has {len(fields)} entries, and line {first} has {width}. Give every edge two "
                "nodes, and either all or none a weight.",
            )
        yield line, fields
