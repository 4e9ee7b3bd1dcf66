"""Contexts as two flat arrays: context c holds ``points[offsets[c]:offsets[c + 1]]``."""

import operator
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ._pauli import ContextError

Points = NDArray[np.int32]
Offsets = NDArray[np.int64]

# Entries that are handled at once. More take more memory, and fewer more calls.
_CHUNK = 1 << 17


def flatten(contexts: Iterable[Iterable[int]]) -> tuple[Points, Offsets]:
    """Return the arrays of contexts given as lists of points, after checking each."""
    points: list[int] = []
    offsets = [0]
    for index, context in enumerate(contexts):
        try:
            members = [operator.index(point) for point in context]
        except TypeError:
            raise ContextError(
                index,
                f"is {context!r}, not a list of point indices. "
                "For Pauli words, use Geometry.from_paulis.",
            ) from None
        if not members:
            raise ContextError(index, "has no points. Remove it.")
        if min(members) < 0 or max(members) >= 2**31:
            raise ContextError(index, f"{tuple(members)} has a point out of range; count from 0.")
        if len(set(members)) < len(members):
            remedy = "Two copies cancel, so remove both."
            if max(members) <= 1:
                remedy = "If it is a row of a matrix of 0 and 1, use Geometry.from_matrix."
            raise ContextError(index, f"names a point twice. {remedy}")
        points += members
        offsets.append(len(points))
    if not points:
        raise ValueError("There are no contexts. A geometry needs at least one.")
    return np.array(points, dtype=np.int32), np.array(offsets, dtype=np.int64)


def select(points: Points, offsets: Offsets, contexts: NDArray) -> tuple[Points, Offsets]:
    """Return the arrays of the contexts with the given indices, in that order."""
    sizes = offsets[contexts + 1] - offsets[contexts]
    kept = np.concatenate([[0], np.cumsum(sizes)])
    return points[ranges(offsets[contexts], sizes)], kept


def ranges(starts: NDArray, lengths: NDArray) -> NDArray[np.int64]:
    """Return ``arange(start, start + length)`` for each start and length, joined."""
    positions = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    positions += np.arange(len(positions))
    return positions


def renumber(points: NDArray) -> tuple[Points, NDArray[np.intp]]:
    """Number points in order of first appearance, and return the old number of each too."""
    size = int(points.max()) + 1
    if size > 4 * len(points):
        used, dense = np.unique(points, return_inverse=True)
        new_points, old = renumber(dense)
        return new_points, used[old]
    first = np.full(size, len(points))
    for start in range(0, len(points), _CHUNK):
        chunk = points[start : start + _CHUNK]
        np.minimum.at(first, chunk, np.arange(start, start + len(chunk)))
    old = np.argsort(first)[: np.count_nonzero(first < len(points))]
    new = np.zeros(len(first), dtype=np.int32)
    new[old] = np.arange(len(old))
    return new[points], old


def context_sums(points: Points, offsets: Offsets, values: NDArray) -> NDArray:
    """Return the exclusive or of the points' values over each context, in bounded memory."""
    sums = np.empty(len(offsets) - 1, dtype=values.dtype)
    for start in range(0, len(sums), _CHUNK):
        edges = offsets[start : start + _CHUNK + 1]
        members = values[points[edges[0] : edges[-1]]]
        sums[start : start + _CHUNK] = np.bitwise_xor.reduceat(members, edges[:-1] - edges[0])
    return sums
