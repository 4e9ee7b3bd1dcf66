"""Contexts as rows of names, a few at a time, for the formats to write."""

from collections.abc import Iterator
from itertools import pairwise

from numpy.typing import NDArray

from .._algebra._arrays import select
from .._algebra._system import LinearSystem

# Contexts that are turned into text at once. More take more memory, and fewer more calls.
_CHUNK = 1 << 16


def numbers_from(first: int, system: LinearSystem) -> tuple[str, ...]:
    """Name the points by numbers."""
    return tuple(map(str, range(first, first + system.num_points)))


def named_rows(
    system: LinearSystem, chosen: NDArray, names: tuple[str, ...]
) -> Iterator[list[str]]:
    """Yield the names of the points of each chosen context."""
    for start in range(0, len(chosen), _CHUNK):
        points, offsets = select(system.points, system.offsets, chosen[start:][:_CHUNK])
        fields = [names[point] for point in points.tolist()]
        yield from (fields[first:last] for first, last in pairwise(offsets.tolist()))


def csv_lines(system: LinearSystem, chosen: NDArray, names: tuple[str, ...]) -> Iterator[str]:
    """Yield a line for each chosen context, with commas between its points."""
    return (",".join(row) + "\n" for row in named_rows(system, chosen, names))
