"""The contextual grids and doilies inside a geometry, found from its incidences alone."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ..geometry._internal import checked_geometry, ranges, system_of

# As in W(9,2). On six qubits the copies are too many to list.
_MAX_LINES_PER_POINT = 255

# Points are numbered as they are found. A step is either a point, to any of whose neighbours the
# copy branches, or a line: its first two points are known, and the third is then found or checked.
_GRID = (0, (0, 3, 4), 1, (1, 5, 6), (3, 5, 7), (4, 6, 8), (2, 7, 8))
# Each other point of a doily is collinear with three points of the grid that share no line.
_DOILY = (
    0,
    *((0, 9, 10), (5, 9, 11), (8, 9, 12), (6, 10, 13), (7, 10, 14)),
    *((2, 11, 13), (4, 11, 14), (1, 12, 14), (3, 12, 13)),
)
# Five grids of that doily, by their lines. They generate all its dependencies.
_DOILY_GRIDS = (
    (0, 1, 2, 3, 4, 5),
    (0, 2, 6, 7, 9, 11),
    (1, 4, 6, 8, 9, 14),
    (1, 3, 6, 7, 10, 12),
    (0, 5, 6, 8, 10, 13),
)


class PatternFinder:
    """Grows copies of the grid and the doily from the contexts of three points.

    Args:
        geometry: Where to look.
        width: The most partial copies to carry into a step, drawn at random if there are more.
        seed: For that draw.
    """

    def __init__(self, geometry: Geometry, width: int | None = None, seed: int = 0) -> None:
        self._system = system_of(geometry)
        self._width = width
        self.lines = np.flatnonzero(np.diff(self._system.offsets) == 3)
        self._rng = np.random.default_rng(seed)
        self._size = geometry.num_points
        a, b, c = self._members(self.lines).T
        first = np.concatenate([a, b, a, c, b, c])
        second = np.concatenate([b, a, c, a, c, b])
        self._pairs, kept = np.unique(first * self._size + second, return_index=True)
        self._third = np.concatenate([c, c, b, b, a, a])[kept]
        self._line = np.tile(self.lines, 6)[kept]
        self._starts = np.searchsorted(self._pairs, np.arange(self._size + 1) * self._size)

    def find(self, through: NDArray, lowest: int = 0) -> tuple[NDArray, NDArray]:
        """Return the grids and the doilies on any of the given lines, as rows of contexts.

        Copies with a context below ``lowest`` are left out.
        """
        points, lines = self._grow(self._members(through), through[:, None], _GRID, lowest)
        odd = self._system.signs[lines].prod(axis=1) < 0
        grids, kept = np.unique(np.sort(lines[odd]), axis=0, return_index=True)
        _, lines = self._grow(points[odd][kept], lines[odd][kept], _DOILY, lowest)
        odd = (self._system.signs[lines[:, _DOILY_GRIDS]].prod(axis=2) < 0).all(axis=1)
        return grids, np.unique(np.sort(lines[odd]), axis=0)

    def _members(self, lines: NDArray) -> NDArray[np.int64]:
        positions = self._system.offsets[lines, None] + np.arange(3)
        return np.sort(self._system.points[positions]).astype(np.int64)

    def _grow(
        self, points: NDArray, lines: NDArray, steps: tuple, lowest: int
    ) -> tuple[NDArray, NDArray]:
        rows = np.arange(len(points))
        # New points and lines are held by column, since most copies fail before they are whole.
        new_points: list[NDArray] = []
        new_lines: list[NDArray] = []
        known = points.shape[1]

        def column(index: int) -> NDArray:
            return points[rows, index] if index < known else new_points[index - known]

        for step in steps:
            if isinstance(step, int):
                kept, neighbours = self._branch(column(step))
                added_points = [neighbours]
                added_lines = []
            else:
                pairs = column(step[0]) * self._size + column(step[1])
                found = np.searchsorted(self._pairs, pairs) % max(1, len(self._pairs))
                fits = (self._pairs[found] == pairs) & (self._line[found] >= lowest)
                is_new = step[2] == known + len(new_points)
                if not is_new:
                    fits &= self._third[found] == column(step[2])
                kept = np.flatnonzero(fits)
                added_points = [self._third[found[kept]]] if is_new else []
                added_lines = [self._line[found[kept]]]
            rows = rows[kept]
            new_points = [old[kept] for old in new_points] + added_points
            new_lines = [old[kept] for old in new_lines] + added_lines
        points = np.column_stack([points[rows], *new_points])
        distinct = np.diff(np.sort(points)).all(axis=1)
        return points[distinct], np.column_stack([lines[rows], *new_lines])[distinct]

    def _branch(self, points: NDArray) -> tuple[NDArray, NDArray]:
        starts = self._starts[points]
        counts = self._starts[points + 1] - starts
        if self._width is None or counts.sum() <= self._width:
            rows = np.repeat(np.arange(len(points)), counts)
            pairs = ranges(starts, counts)
        else:
            rows = np.arange(self._width) * len(points) // self._width
            pairs = starts[rows] + self._rng.integers(counts[rows])
        return rows, self._pairs[pairs] % self._size


def grids(geometry: Geometry) -> Iterator[Geometry]:
    """Iterate over the contextual grids among a geometry's contexts of three points.

    They come in the order of their contexts. Where two contexts share two points, which lines
    never do, only one of them is followed.

    Args:
        geometry: Where to look.

    Returns:
        An iterator of subgeometries, with 9 points and 6 contexts each.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If a point lies in more than 255 contexts, as on six qubits.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> len(list(grids(geometries.doily())))
        10
    """
    return map(checked_geometry(geometry).subgeometry, copies(geometry, "grid"))


def doilies(geometry: Geometry) -> Iterator[Geometry]:
    """Iterate over the doilies of degree 3 in a geometry, on the terms of :func:`grids`.

    Args:
        geometry: Where to look.

    Returns:
        An iterator of subgeometries, with 15 points and 15 contexts each.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If a point lies in more than 255 contexts, as on six qubits.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> len(list(doilies(geometries.eloily())))
        36
    """
    return map(checked_geometry(geometry).subgeometry, copies(geometry, "doily"))


def copies(geometry: Geometry, pattern: str) -> Iterator[NDArray]:
    """Iterate over the contexts of every ``"grid"`` or ``"doily"``."""
    most = int(np.bincount(system_of(geometry).points).max())
    if most > _MAX_LINES_PER_POINT:
        raise ValueError(
            f"A point lies in {most:,} contexts, and grids and doilies are listed up to "
            f"{_MAX_LINES_PER_POINT} a point (five qubits). Take a subgeometry first."
        )
    finder = PatternFinder(geometry)

    def starting_at(line: int) -> NDArray:
        grids, doilies = finder.find(np.array([line]), lowest=line)
        return doilies if pattern == "doily" else grids

    return (contexts for line in finder.lines.tolist() for contexts in starting_at(line))
