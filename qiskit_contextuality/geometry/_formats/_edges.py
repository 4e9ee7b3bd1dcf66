"""Graphs, read for Max-Cut or as signed networks."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._algebra._arrays import Points
from .._limits import MAX_POINTS
from .._problem import MAX_CUT, OPERATOR, SIGNED_NETWORK, Name, Problem
from .._weights import Weights, whole_weight
from ._builder import Found, WeightedBuilder, too_large, weighted
from ._counts import Counts, check_size, node_numbers, numbered_from_zero, wrong_count
from ._edge_lists import EdgeList, edge_list, is_dimacs_graph, is_rudy
from ._names import FORMATS, option, two_readings
from ._numbers import DECIMAL
from ._text import FileError, Source, named_lines, plain_typography, quoted
from ._titles import NUMBER, preamble

_SIGNED = re.compile(r"\bsigned\b|\bsigns?\W*+$", re.IGNORECASE | re.MULTILINE)
_CUT = re.compile(r"\b(?:max)?cut\b", re.IGNORECASE)
# What two spellings of one name may differ in: a comment, markup, spaces and full stops.
_ORNAMENTS = re.compile(r"\s(?:#|//|%).*|</?\w++>|&nbsp;|[\s.*`]")
_NO_NAME = re.compile(r"|nan|NaN|null|NULL|#[A-Z/0]{2,8}[!?]?")


def read_edges(source: Source, asked: str | None) -> Found:
    """Read a list of edges. ``asked`` is the format that the user gave, if any."""
    may_have_fields = asked is None and not is_dimacs_graph(source) and is_rudy(source)
    listed = edge_list(source)
    check_size(source, listed.counts)
    builder = WeightedBuilder(source.path)
    point_of: dict[str, int] = {}
    has_weights = False
    for line, fields in listed.rows:
        try:
            nodes = _nodes(fields, listed, point_of)
            weight = weight_of(fields[2]) if len(fields) == 3 else 1.0
        except ValueError as error:
            raise source.fault(line, error) from None
        has_weights = has_weights or len(fields) == 3
        builder.add_edge(line, nodes, weight)
    points, offsets = builder.arrays()
    names: Sequence[Name] = tuple(point_of)
    if listed.has_names:
        _warn_of_similar_names(source, point_of)
    else:
        points, names = numbered_from_zero(source, points, offsets, builder.lines, listed.counts)
    if listed.counts:
        _check_counts(source, listed.counts, points.reshape(-1, 2), len(names))
    graph = Graph(source, points, builder.weights(), builder.lines, names)
    if has_weights and graph.reads_as_signed(asked, listed.has_signs):
        return graph.found("signed")
    if may_have_fields and graph.has_loops:
        return graph.as_ising_model()
    return graph.found("signed" if asked == "signed" else "edges")


def says_signed(source: Source) -> bool:
    """Say whether a title or a comment before the data calls the file signed."""
    return bool(_SIGNED.search(preamble(source)))


class Graph:
    """A file's edges, before it is decided what their weights mean.

    Args:
        source: The file.
        points: The two points of each edge, one edge after the other.
        weights: The weight of each edge.
        lines: The line of each edge.
        names: The name of each point.
    """

    def __init__(
        self,
        source: Source,
        points: Points,
        weights: Weights,
        lines: Sequence[int],
        names: Sequence[Name],
    ) -> None:
        self._source = source
        self._ends = points.reshape(-1, 2)
        self._weights = weights
        self._lines = np.asarray(lines)
        self._names = names
        self._is_loop = self._ends[:, 0] == self._ends[:, 1]

    @property
    def has_loops(self) -> bool:
        """Whether an edge of some weight joins a node to itself."""
        return bool(self._weights[self._is_loop].any())

    def reads_as_signed(self, asked: str | None, has_signs: bool) -> bool:
        """Choose between Max-Cut and a signed network, and warn unless the choice is certain."""
        warnings = self._source.warnings
        if asked == "signed":
            return True
        if has_signs:
            if asked is not None:
                warnings["signed"] = (
                    f"its edges have a 'sign', so it is read as {FORMATS['signed']}. Give "
                    f"{option('signed')} to end this warning. For Max-Cut with {option(asked)}, "
                    "rename 'sign' to 'weight'."
                )
            return True
        max_cut = asked or "edges"
        if says_signed(self._source):
            if asked is None and not _CUT.search(preamble(self._source)):
                warnings["signed"] = (
                    f"its header says 'signed', so {two_readings('signed', max_cut)}"
                )
                return True
            warnings["signed"] = (
                f"its header says 'signed', but it is read as {FORMATS[max_cut]}. For "
                f"{FORMATS['signed']}, give {option('signed')}."
            )
        elif asked is None and (self._weights < 0).any():
            warnings["signed"] = two_readings(max_cut, "signed")
        return False

    def found(self, format: str) -> Found:
        """Return the edges as contexts, in the meaning of a format."""
        source = self._source
        is_signed = format == "signed"
        zeros = self._lines[self._weights == 0].tolist()
        if zeros and is_signed:
            reason = "the sign is 0. Write a negative edge as -1, and leave out a neutral one."
            raise FileError(source.path, zeros[0], reason)
        if zeros:
            source.warnings["zeros"] = f"an edge of weight 0 is left out: {named_lines(zeros)}."
        if self.has_loops:
            source.warnings["loops"] = (
                "an edge from a node to itself is never cut, and is left out: "
                f"{named_lines(self._lines[self._is_loop].tolist())}. If these are the fields of "
                f"an Ising model, list its terms as 'i j J' and 'i i h', with {option('operator')}."
            )
        weights = np.where(self._is_loop, 0, -self._weights if is_signed else self._weights)
        offsets = np.arange(0, self._ends.size + 1, 2, dtype=np.int64)
        problem = Problem(SIGNED_NETWORK if is_signed else MAX_CUT, self._names)
        return weighted(source, format, self._ends.ravel(), offsets, weights, self._lines, problem)

    def as_ising_model(self) -> Found:
        """Return the edges as couplings, and those from a node to itself as its fields."""
        self._source.warnings.pop("signed", None)
        self._source.warnings["fields"] = (
            f"an entry 'i i h' is taken for the field on node i, on "
            f"{named_lines(self._lines[self._is_loop].tolist())}. So "
            f"{two_readings('operator', 'edges')}"
        )
        refuse_qubo(self._source)
        is_kept = np.column_stack([np.ones_like(self._is_loop), ~self._is_loop])
        offsets = np.concatenate([[0], np.cumsum(is_kept.sum(axis=1))]).astype(np.int64)
        points = self._ends[is_kept]
        problem = Problem(OPERATOR, self._names)
        return weighted(
            self._source, "operator", points, offsets, self._weights, self._lines, problem
        )


def refuse_qubo(source: Source) -> None:
    """Refuse a cost function whose variables are 0 and 1, since its file looks like one of ±1."""
    words = re.findall(r"[a-z]++", preamble(source).lower())
    if "qubo" in words and "ising" not in words:
        raise FileError(
            source.path,
            None,
            "its header says QUBO, whose variables are 0 and 1, and a cost operator's are ±1. "
            "Convert it to an Ising model first, with x = (1 − s) / 2.",
        )


@lru_cache(maxsize=1 << 10)
def weight_of(field: str) -> float:
    """Read the weight of an edge, which may be a bare sign."""
    if field in ("+", "-"):
        field += "1"
    return whole_weight(float(field) if DECIMAL.fullmatch(field) else field)


def _nodes(fields: list[str], listed: EdgeList, point_of: dict[str, int]) -> list[int]:
    """Return an edge's nodes by their numbers, or else number their names as they appear."""
    if not 2 <= len(fields) <= 3:
        raise ValueError(
            f"{quoted(' '.join(fields))} is no edge. Give two nodes and perhaps a weight, or name "
            "the columns in a header such as 'source, target, weight, year'."
        )
    for field in fields[:2]:
        if listed.has_names and _NO_NAME.fullmatch(field):
            raise ValueError(f"{quoted(field)} stands where a node's name is missing. Fill it in.")
        if not listed.has_names and not NUMBER.fullmatch(field):
            raise ValueError(
                f"{quoted(field)} is no node's number. Number the nodes from 0 or from 1, or give "
                "all of them names."
            )
    if not listed.has_names:
        return node_numbers(fields[:2], listed.counts)
    nodes = [point_of.setdefault(name, len(point_of)) for name in fields[:2]]
    if len(point_of) > MAX_POINTS:
        raise ValueError(too_large())
    return nodes


def _warn_of_similar_names(source: Source, point_of: dict[str, int]) -> None:
    first_of: dict[str, str] = {}
    for name in point_of:
        plain = _ORNAMENTS.sub("", plain_typography(name)).casefold()
        if first_of.setdefault(plain, name) != name:
            source.warnings["names"] = (
                f"{quoted(first_of[plain])} and {quoted(name)} are read as two nodes. If they are "
                "one, spell them alike."
            )
            return


def _check_counts(source: Source, counts: Counts, ends: Points, num_nodes: int) -> None:
    if num_nodes > counts.nodes:
        reason = f"it announces {counts.nodes} nodes, and the file has {num_nodes}. Correct it."
        raise FileError(source.path, counts.line, reason)
    if counts.edges in (None, len(ends)):
        return
    # Some files list each edge in both directions, and count it once.
    distinct = np.unique(np.sort(ends), axis=0)
    num_loops = int(np.count_nonzero(distinct[:, 0] == distinct[:, 1]))
    is_both_ways = len(ends) in (2 * len(distinct), 2 * len(distinct) - num_loops)
    if len(distinct) != counts.edges or not is_both_ways:
        raise wrong_count(source, counts, "edges", len(ends))
