"""Collecting a file's contexts in arrays, within the limits and with their line numbers."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._algebra._arrays import Offsets, Points, select
from .._algebra._pauli import ContextError, context_signs
from .._algebra._system import LinearSystem
from .._contents import Contents
from .._limits import MAX_CONTEXTS, MAX_INCIDENCES, MAX_POINTS
from .._problem import Problem
from .._weights import Weights, signs_to_minimize
from ._text import FileError, Source


class Found(NamedTuple):
    """What a file holds.

    Attributes:
        contents: The geometry, with each weighted context once.
        format: The format that it was read in.
        lines: The line of each context, if the contexts have lines.
        copies: How many times each context counts, if they have weights.
    """

    contents: Contents
    format: str
    lines: Sequence[int] | None = None
    copies: Weights | None = None

    def only(self, contexts: NDArray[np.intp]) -> "Found":
        """Return some of the contexts, over the same points."""
        system = self.contents.system
        points, offsets = select(system.points, system.offsets, contexts)
        system = LinearSystem(points, offsets, system.signs[contexts], system.num_points)
        return Found(
            self.contents._replace(system=system),
            self.format,
            None if self.lines is None else array("i", np.asarray(self.lines)[contexts].tolist()),
            None if self.copies is None else self.copies[contexts],
        )


class Builder:
    """The contexts read so far from the file at ``path``."""

    def __init__(self, path: object) -> None:
        self.path = path
        self.lines = array("i")
        self._points = array("i")
        self._offsets = array("q", [0])

    def add(self, line: int, members: list[int]) -> None:
        """Append a context."""
        if len(set(members)) < len(members):
            raise FileError(
                self.path,
                line,
                "a point is named twice. Look for a mistyped one, or for two contexts in one row.",
            )
        self._append(line, members)

    def _append(self, line: int, members: list[int]) -> None:
        self._points.fromlist(members)
        self._offsets.append(len(self._points))
        self.lines.append(line)
        if len(self.lines) > MAX_CONTEXTS or len(self._points) > MAX_INCIDENCES:
            raise FileError(self.path, line, too_large())

    def arrays(self) -> tuple[Points, Offsets]:
        """Return the contexts, of which there must be one."""
        if not self.lines:
            raise FileError(self.path, None, "there are no contexts. A geometry needs one.")
        return np.frombuffer(self._points, np.int32), np.frombuffer(self._offsets, np.int64)

    def labelled(self, labels: tuple[str, ...]) -> LinearSystem:
        """Return the contexts, with the signs that the points' Pauli words give them."""
        points, offsets = self.arrays()
        try:
            signs = context_signs(labels, points, offsets)
        except ContextError as error:
            raise FileError(self.path, self.lines[error.index], error.reason) from None
        return LinearSystem(points, offsets, signs, len(labels))


class WeightedBuilder(Builder):
    """The edges or terms read so far, with their weights."""

    def __init__(self, path: object) -> None:
        super().__init__(path)
        self._weights = array("d")

    def add_term(self, line: int, qubits: list[int], coefficient: float) -> None:
        """Append a term."""
        self.add(line, qubits)
        self._weights.append(coefficient)

    def add_edge(self, line: int, nodes: list[int], weight: float) -> None:
        """Append an edge, which may join a node to itself."""
        self._append(line, nodes)
        self._weights.append(weight)

    def weights(self) -> Weights:
        """Return the weights."""
        return np.array(self._weights)


def weighted(
    source: Source,
    format: str,
    points: Points,
    offsets: Offsets,
    weights: Weights,
    lines: ArrayLike,
    problem: Problem,
) -> Found:
    """Return the contexts that minimize a sum of terms with whole weights, less those of 0."""
    if not weights.any():
        reason = "there are no contexts, since no edge of some weight joins two nodes."
        raise FileError(source.path, None, f"{reason} A geometry needs one.")
    system = LinearSystem(points, offsets, signs_to_minimize(weights), len(problem.names))
    numbers = array("i", np.asarray(lines, dtype=np.intc).tobytes())
    found = Found(Contents(system, None, problem), format, numbers, np.abs(weights))
    return found if weights.all() else found.only(np.flatnonzero(weights))


def too_large() -> str:
    """Return the reason for refusing a geometry that is past a limit."""
    return (
        f"the geometry is past the limit of {MAX_POINTS:,} points, {MAX_CONTEXTS:,} contexts or "
        f"{MAX_INCIDENCES:,} incidences. Number the points without gaps, or split it "
        "into its components."
    )
