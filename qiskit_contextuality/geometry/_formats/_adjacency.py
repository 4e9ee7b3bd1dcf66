"""A graph's adjacency matrix, whose entry in row i and column j is the weight of their edge."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from .._limits import MAX_MATRIX_ROWS
from .._problem import Name
from ._builder import Found, WeightedBuilder
from ._cells import SPACE, Cells, as_field
from ._columns import is_number
from ._edge_lists import EDGES
from ._edges import Graph, weight_of
from ._rows import Row
from ._text import FileError, Source, quoted
from ._titles import NUMBER, ROWS_TO_INSPECT, number_rows

_SQUARE = "An adjacency matrix has a row and a column for each node, and 0 where there is no edge."


class _Layout(NamedTuple):
    """How a matrix is framed: by a row and a column of names, or by a line with its size."""

    size: int
    has_first_row: bool
    has_first_column: bool


def is_symmetric_matrix(source: Source) -> bool:
    """Say whether a file starts like an adjacency matrix, and not like a list of edges."""
    head = [fields for _, fields in islice(number_rows(source.again(), EDGES), ROWS_TO_INSPECT)]
    if len(head) == 3 and all(len(row) == 3 for row in head):
        is_symmetric = all(head[i][j] == head[j][i] for i in range(3) for j in range(i))
        return is_symmetric and all(head[i][i] == "0" for i in range(3))
    try:
        layout = _layout(source, _rows(source.again()))
    except FileError:
        return False
    # Up to four columns may also be edges with a weight and a sign.
    return layout.size + layout.has_first_column > 4 or (
        layout.size == 4 and not layout.has_first_row
    )


def read_adjacency(source: Source, asked: str | None) -> Found:
    """Read a symmetric or triangular matrix. ``asked`` is the format that the user gave, if any."""
    layout = _layout(source, _rows(source.again()))
    found = _rows(source)
    top = next(found)[1] if layout.has_first_row else []
    builder = WeightedBuilder(source.path)
    side = []
    for row, (line, fields) in enumerate(found):
        if layout.has_first_column:
            side.append(fields.pop(0))
        if len(fields) != layout.size:
            reason = f"it has {len(fields)} entries, and there are {layout.size} rows. {_SQUARE}"
            raise FileError(source.path, line, reason)
        for column, field in enumerate(fields):
            try:
                if field != "0" and (weight := weight_of(as_field(field, EDGES))):
                    builder.add_edge(line, [row, column], weight)
            except ValueError as error:
                raise FileError(source.path, line, f"in column {column + 1}, {error}") from None
    names = _names(source, top[-layout.size :] if len(top) >= layout.size else [], side)
    ends = builder.arrays()[0].reshape(-1, 2)
    lines = np.asarray(builder.lines)
    kept = _one_triangle(source, ends, builder.weights(), lines, layout.size)
    graph = Graph(
        source, ends[kept], builder.weights()[kept], lines[kept], names or range(layout.size)
    )
    is_signed = graph.reads_as_signed(asked or "adjacency", has_signs=False)
    return graph.found("signed" if is_signed else "adjacency")


def _rows(source: Source) -> Iterator[Row]:
    """Yield the matrix with its names. A row of bits needs no separators."""
    cells = Cells(source, EDGES)
    head = Cells(source.again(), EDGES).head()
    numeric = [index for index, (_, row) in enumerate(head) if _ends_in_numbers(row)]
    if numeric and cells.separator is not None:
        start = numeric[0]
        width = len(list(filter(None, head[start][1])))
        has_side = not is_number(next(filter(None, head[start][1])))
        above = len(list(filter(None, head[start - 1][1]))) if start else 0
        fits_above = above == width or (has_side and above == width - 1)
        # Words with spaces between them are more often a title than the names of the columns.
        has_top = fits_above and (cells.separator != SPACE or has_side)
        if has_side or has_top:
            return _from_line(source, cells, head[start - 1 if has_top else start][0])
    return (
        (line, list(fields[0]) if len(fields) == 1 and not fields[0].strip("01") else fields)
        for line, fields in number_rows(source, EDGES)
    )


def _ends_in_numbers(row: list[str]) -> bool:
    filled = list(filter(None, row))
    return len(filled) > 2 and all(map(is_number, filled[1:]))


def _from_line(source: Source, cells: Cells, first: int) -> Iterator[Row]:
    source.reads_own_columns = True
    for line, row in cells:
        if line < first:
            source.skipped[line] = " ".join(row)
        else:
            yield line, list(filter(None, row))


def _layout(source: Source, found: Iterator[Row]) -> _Layout:
    """Tell the names from the entries by the shape of the whole."""
    head = list(islice(found, 2))
    if len(head) < 2:
        raise FileError(source.path, None, f"it has fewer than two rows. {_SQUARE}")
    (_, first), (line, second) = head
    width = len(second)
    if width > MAX_MATRIX_ROWS + 1:
        reason = (
            f"it is past a matrix's limit of {MAX_MATRIX_ROWS:,} nodes. List the edges instead."
        )
        raise FileError(source.path, line, reason)
    height = sum(1 for _ in islice(chain(head, found), width + 2))
    is_size = len(first) <= 2 and set(first) == {str(width)}
    if height == width + 1 and (is_size or len(first) == width):
        return _Layout(width, has_first_row=True, has_first_column=False)
    has_corner = len(first) == width and not is_number(first[0]) and not is_number(first[0][1:])
    if height == width and (len(first) == width - 1 or has_corner):
        return _Layout(width - 1, has_first_row=True, has_first_column=True)
    if height == width and len(first) == width:
        return _Layout(width, has_first_row=False, has_first_column=False)
    if height == width - 1 and len(first) == width:
        return _Layout(height, has_first_row=False, has_first_column=True)
    raise FileError(
        source.path, line, f"it has {width} entries, which does not fit the other rows. {_SQUARE}"
    )


def _names(source: Source, top: list[str], side: list[str]) -> Sequence[Name]:
    """Return the names of the rows, or else of the columns, or else none."""
    for names, where in ((top, "row"), (side, "column")):
        if len(set(names)) < len(names):
            raise FileError(
                source.path,
                None,
                f"the matrix is not square, and its first {where} is no list of distinct names "
                f"either. {_SQUARE} Check that the file is complete.",
            )
    if top and side and top != side and set(top) == set(side):
        name = next(a for a, b in zip(top, side, strict=True) if a != b)
        reason = f"the column of {quoted(name)} is not in the place of its row. Sort both alike."
        raise FileError(source.path, None, reason)
    names = side or top
    are_numbers = all(NUMBER.fullmatch(name) and len(name) < 10 for name in names)
    return tuple(map(int, names)) if are_numbers else tuple(names)


def _one_triangle(
    source: Source, ends: np.ndarray, weights: np.ndarray, lines: np.ndarray, size: int
) -> np.ndarray:
    """Flag the entries that give each edge once, after checking the others against them."""
    rows, columns = ends.T.astype(np.int64)
    if (rows <= columns).all() or (rows >= columns).all():
        return np.ones(len(ends), dtype=bool)
    places = rows * size + columns
    mirrors = np.searchsorted(places, columns * size + rows) % len(places)
    differs = (places[mirrors] != columns * size + rows) | (weights[mirrors] != weights)
    if differs.any():
        index = int(differs.argmax())
        raise FileError(
            source.path,
            int(lines[index]),
            f"entry {columns[index] + 1} differs from entry {rows[index] + 1} of row "
            f"{columns[index] + 1}. A cut has no direction: make the matrix symmetric.",
        )
    return rows <= columns
