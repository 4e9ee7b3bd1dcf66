"""The line of counts that may come before a list of edges or terms, and how nodes are numbered."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._algebra._arrays import Offsets, Points
from .._limits import MAX_CONTEXTS, MAX_POINTS
from ._builder import too_large
from ._numbers import as_count
from ._rows import Row
from ._text import FileError, Source
from ._titles import NUMBER


class Counts(NamedTuple):
    """The numbers of nodes and, if it is given, of edges or terms that a line announces."""

    line: int
    nodes: int
    edges: int | None


def as_counts(row: Row) -> Counts | None:
    """Return a row as counts, if it is one or two whole numbers."""
    line, fields = row
    if len(fields) > 2 or not all(map(NUMBER.fullmatch, fields)):
        return None
    return Counts(line, as_count(fields[0]), as_count(fields[1]) if fields[1:] else None)


def check_size(source: Source, counts: Counts | None) -> None:
    """Refuse a file that announces too much, before it is read."""
    if counts and (counts.nodes > MAX_POINTS or (counts.edges or 0) > MAX_CONTEXTS):
        raise FileError(source.path, counts.line, too_large())


def wrong_count(source: Source, counts: Counts, noun: str, found: int) -> FileError:
    """Return the error for a file that has another number of edges or terms than it announces."""
    return FileError(
        source.path,
        counts.line,
        f"it announces {counts.edges} {noun}, and the file has {found}. "
        "Check that the file is complete, and correct the count.",
    )


def is_counts_and_no_edge(source: Source, first: Counts, rest: Iterator[Row]) -> bool:
    """Decide whether two numbers above a list of pairs are its counts, or its first edge.

    Raises:
        FileError: If they may well be either.
    """
    pairs = []
    for _, fields in rest:
        if len(fields) != 2 or not all(map(NUMBER.fullmatch, fields)):
            return False
        pairs.append((as_count(fields[0]), as_count(fields[1])))
        if max(pairs[-1]) > first.nodes or len(pairs) > MAX_CONTEXTS:
            return False
    assert first.edges is not None
    if first.edges > max(first.nodes * (first.nodes - 1), len(pairs)):
        # So few nodes cannot have so many edges.
        return False
    listed = set(pairs)
    one_way = {(a, b) for a, b in listed if (b, a) not in listed}
    is_both_ways = not one_way
    if is_both_ways and len(pairs) in (first.edges, 2 * first.edges):
        return True
    # The line completes a list that has all other edges in both directions.
    if one_way == {(first.edges, first.nodes)} and len(pairs) > max(first.edges, 1):
        return False
    doubt = f"'{first.nodes} {first.edges}' may be an edge, or the numbers of nodes and edges"
    if len(pairs) != first.edges:
        doubt += f", of which the file then has {len(pairs)}: check that it is complete"
    remedy = "If it is an edge, move it to another line. If not, start it with #."
    # As an edge, the line would bring a node that leaves a gap in the numbering.
    if len(pairs) == first.edges or first.edges > first.nodes + 1:
        raise FileError(source.path, first.line, f"{doubt}. {remedy}")
    if first.edges > first.nodes or first.edges > len(pairs) or is_both_ways:
        source.warnings["counts"] = (
            f"on line {first.line}, {doubt}. It is read as an edge. {remedy}"
        )
    return False


def node_numbers(fields: Sequence[str], counts: Counts | None) -> list[int]:
    """Read numbers of nodes, and check them against the limit and the counts."""
    nodes = list(map(as_count, fields))
    if counts and max(nodes) > counts.nodes:
        raise ValueError(
            f"it has node {max(nodes)}, and line {counts.line} announces {counts.nodes} nodes. "
            "Correct one of them."
        )
    if max(nodes) > MAX_POINTS:
        raise ValueError(too_large())
    return nodes


def numbered_from_zero(
    source: Source, nodes: Points, offsets: Offsets, lines: Sequence[int], counts: Counts | None
) -> tuple[Points, range]:
    """Return nodes as points, and each point's node. Nodes count from 1, unless one is 0."""
    first = 0 if nodes.min() == 0 else 1
    points = nodes - np.int32(first)
    size = counts.nodes if counts else int(points.max()) + 1
    if points.max() >= min(size, MAX_POINTS):
        line = lines[int(np.searchsorted(offsets, points.argmax(), side="right")) - 1]
        reason = f"the nodes count from 0, so the last of {size} is {size - 1}. Correct this one."
        raise FileError(source.path, line, reason if counts else too_large())
    return points, range(first, first + size)
