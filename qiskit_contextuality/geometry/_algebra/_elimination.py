"""Gaussian elimination that stays quick when contexts far outnumber points.

For the contexts (0, 1), (1, 2) and (0, 2), point 0 is free and fixes the points 1 and 2. The
context that is left over is then a sum of the other two, so the rank is 2.
"""

from collections.abc import Iterable
from functools import cached_property, reduce
from operator import xor

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import Span, bits_of, mask_of
from ._arrays import Offsets, Points, context_sums

# The second step takes time cubic in the free points. Chosen, not fitted.
_MAX_QUICK_DIMENSION = 5000
# Every point is held as a sum of the free ones. These bits are 512 MB.
_MAX_QUICK_BITS = 2**32


class Elimination:
    """A basis of the contexts, found in two steps.

    A point that is the highest of some context is fixed by lower points, so every point is a sum
    of the few that are free. The other contexts are then eliminated over the free points alone.
    """

    def __init__(self, points: Points, offsets: Offsets) -> None:
        self._points = points
        self._offsets = offsets
        used = np.zeros(int(points.max()) + 1, dtype=bool)
        used[points] = True
        fixing = np.full(len(used), -1)
        fixing[np.maximum.reduceat(points, offsets[:-1])] = np.arange(len(offsets) - 1)
        fixed = np.flatnonzero(fixing >= 0)
        self._size = len(used)
        self._fixed = list(zip(fixed.tolist(), fixing[fixed].tolist(), strict=True))
        self._free: list[int] = np.flatnonzero(used & (fixing < 0)).tolist()

    @property
    def is_quick(self) -> bool:
        """Whether the second step, which is cubic, ends within seconds."""
        others = len(self._offsets) - 1 - len(self._fixed)
        fits = len(self._free) * (len(self._free) + len(self._fixed)) <= _MAX_QUICK_BITS
        return fits and min(len(self._free), others) <= _MAX_QUICK_DIMENSION

    @property
    def rank(self) -> int:
        """The number of independent contexts."""
        return len(self._fixed) + len(self._rest[1])

    def solve(self, parities: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return bits per point that give each basis context its parity."""
        span, contexts = self._rest
        start = self._propagate([0] * len(self._free), parities)
        wrong = (j for j, c in enumerate(contexts) if self._sum(start, c) != parities[c])
        free = span.solve(mask_of(wrong))
        values = self._propagate((free >> j & 1 for j in range(len(self._free))), parities)
        return np.array(values, dtype=bool)

    def dependency(self, context: int) -> list[int]:
        """Return a context outside the basis, and then the basis contexts that add up to it."""
        span, contexts = self._rest
        selection = span.coordinates(self._sum(self._in_free_points, context)) or 0
        chosen = [context, *(contexts[j] for j in bits_of(selection))]
        odd: set[int] = set()
        for member in chosen:
            odd.symmetric_difference_update(self._members(member))
        for point, fixing in reversed(self._fixed):
            if point in odd:
                chosen.append(fixing)
                odd.symmetric_difference_update(self._members(fixing))
        return chosen

    def dependencies(self) -> list[list[int]]:
        """Return the dependency of each context outside the basis."""
        basis = {context for _, context in self._fixed}.union(self._rest[1])
        return [self.dependency(c) for c in range(len(self._offsets) - 1) if c not in basis]

    def _members(self, context: int) -> list[int]:
        return self._points[self._offsets[context] : self._offsets[context + 1]].tolist()

    def _sum(self, values: list[int], context: int) -> int:
        return reduce(xor, (values[point] for point in self._members(context)))

    def _propagate(self, free: Iterable[int], parities: NDArray | None = None) -> list[int]:
        values = [0] * self._size
        for point, value in zip(self._free, free, strict=True):
            values[point] = value
        for point, context in self._fixed:
            parity = 0 if parities is None else int(parities[context])
            values[point] = self._sum(values, context) ^ parity
        return values

    @cached_property
    def _in_free_points(self) -> list[int]:
        return self._propagate(1 << j for j in range(len(self._free)))

    @cached_property
    def _rest(self) -> tuple[Span, list[int]]:
        """The contexts that complete the basis, and their span over the free points."""
        span = Span()
        contexts = []
        rng = np.random.default_rng(0)
        batch = 2 * len(self._free) + 256
        pending = np.arange(len(self._offsets) - 1)
        while True:
            for context in pending[:: len(pending) // batch + 1].tolist():
                if span.add(self._sum(self._in_free_points, context)):
                    contexts.append(context)
            if len(pending) < batch:
                return span, contexts
            # 64 random solutions of the basis so far: a context outside its span fails one of
            # them, except with probability 2⁻⁶⁴.
            seeds = rng.integers(2**64, size=len(self._free), dtype=np.uint64)
            solutions = np.array(self._propagate(span.orthogonalise(seeds).tolist()), np.uint64)
            pending = np.flatnonzero(context_sums(self._points, self._offsets, solutions))
