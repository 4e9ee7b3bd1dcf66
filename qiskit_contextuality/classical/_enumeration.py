"""Exact counts of violated contexts, from the words of a linear code or of its dual.

Write the contexts that an assignment violates as a word of L bits. Flipping a point adds a fixed
word to it, so these words are a coset of the code that the points generate, with 2^rank words. A
dependency is a set of contexts that holds each point an even number of times. The dependencies are
the dual code, with 2^(L − rank) words, and give the same counts by the MacWilliams identity. The
smaller of the two codes is enumerated.

The Mermin square has rank 5, so its dual code has only the empty set and all six contexts:

>>> from qiskit_contextuality import geometries
>>> enumeration = Enumeration(geometries.grid())
>>> enumeration.run_here()
>>> list(enumeration.counts())
[0, 6, 0, 20, 0, 6, 0]
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._gf2 import Span, bits_of, combine, mask_of, pack
from ..geometry import Geometry
from ..geometry._internal import system_of
from ._workers import Stop, Task

# Work counts words times their 64-bit limbs, of which a core does about 10⁹ a second. The three
# numbers were chosen, not fitted. Up to this much work, NumPy saves loading a compiled kernel.
SMALL_WORK = 1 << 22
# One task takes about a tenth of a second, so that a deadline is kept.
_TASK_WORK = 1 << 27
# The kernel's inner loop runs over a table of 2⁸ words, which stays in the processor's cache.
_TABLE_BITS = 8


def enumeration_work(geometry: Geometry) -> int:
    """Return the cost of enumerating the smaller of the two codes."""
    count = geometry.num_contexts
    return _num_limbs(count) << min(geometry.rank, count - geometry.rank)


def _num_limbs(length: int) -> int:
    return (length + 63) // 64


class Enumeration:
    """The tasks that enumerate a geometry, and what their results add up to."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._length = geometry.num_contexts
        self._is_dual = self._length - geometry.rank < geometry.rank
        system = system_of(geometry)
        negative = pack(system.signs < 0)
        if self._is_dual:
            dependencies = [mask_of(each) for each in system.elimination.dependencies()]
            odd = [each for each in dependencies if (each & negative).bit_count() & 1]
            even = [each for each in dependencies if each not in odd]
            self._generators = even + [odd[0] ^ each for each in odd[1:]]
            # The transform counts the odd dependencies against the even ones.
            self._cosets = [(0, 1), (odd[0], -1)] if odd else [(0, 1)]
        else:
            self._points, self._generators = _independent_points(geometry)
            self._cosets = [(negative, 1)]
        words_per_task = max(1, _TASK_WORK // _num_limbs(self._length))
        self._inner = min(len(self._generators), words_per_task.bit_length() - 1)
        self._counts = np.zeros(self._length + 1, dtype=np.int64)
        self._lightest = (self._length + 1, 0)
        self.num_tasks = len(self._cosets) << (len(self._generators) - self._inner)
        self.num_done = 0

    def tasks(self) -> Iterator[Task]:
        """Yield the tasks, each for one choice of the last generators."""
        inner = self._generators[: self._inner]
        outer = self._generators[self._inner :]
        for offset, sign in self._cosets:
            for choice in range(1 << len(outer)):
                work = partial(_weights, inner, offset ^ combine(outer, choice), self._length)
                yield Task(work, partial(self._accept, sign, choice))

    def _accept(self, sign: int, choice: int, result: tuple[NDArray, int] | None) -> None:
        if result is not None:
            counts, selection = result
            self._counts += sign * counts
            lightest = int(np.flatnonzero(counts)[0]), choice << self._inner | selection
            self._lightest = min(self._lightest, lightest)
            self.num_done += 1

    def run_here(self) -> None:
        """Do all the tasks in this thread."""
        for task in self.tasks():
            task.accept(task.work(Stop(np.inf)))

    def witness(self) -> NDArray[np.bool_] | None:
        """Return the best assignment so far as bits. The dual code gives none."""
        if self._is_dual:
            return None
        bits = np.zeros(self._geometry.num_points, dtype=bool)
        bits[[self._points[j] for j in bits_of(self._lightest[1])]] = True
        return bits

    def counts(self) -> Iterator[int]:
        """Yield how many words of the coset have each weight, once all tasks are done."""
        if not self._is_dual:
            yield from self._counts.tolist()
            return
        weights = np.flatnonzero(self._counts)
        signed = self._counts[weights].astype(object)
        for values in _krawtchouk(weights, self._length):
            yield int(values @ signed) >> (self._length - self._geometry.rank)


def _krawtchouk(weights: NDArray, length: int) -> Iterator[NDArray]:
    """Yield the coefficients of (1 − z)^w (1 + z)^(length − w) for each weight w, exactly."""
    slopes = (length - 2 * weights).astype(object)
    previous = 0 * slopes
    current = 0 * slopes + 1
    for level in range(length + 1):
        yield current
        following = (slopes * current - (length - level + 1) * previous) // (level + 1)
        previous, current = current, following


def _independent_points(geometry: Geometry) -> tuple[list[int], list[int]]:
    """Return ``rank`` points whose flips are independent, and the contexts that each toggles."""
    system = system_of(geometry)
    owners = np.repeat(np.arange(geometry.num_contexts), np.diff(system.offsets))
    order = np.argsort(system.points)
    used, starts = np.unique(system.points[order], return_index=True)
    span = Span()
    points = []
    columns = []
    for point, contexts in zip(used.tolist(), np.split(owners[order], starts[1:]), strict=True):
        column = pack(np.bincount(contexts))
        if span.add(column):
            points.append(point)
            columns.append(column)
    return points, columns


def as_limbs(words: list[int], length: int) -> NDArray[np.uint64]:
    """Return words of ``length`` bits as rows of 64-bit limbs, lowest first."""
    size = _num_limbs(length)
    octets = b"".join(word.to_bytes(8 * size, "little") for word in words)
    return np.frombuffer(octets, dtype="<u8").astype(np.uint64).reshape(len(words), size)


def _span(generators: NDArray[np.uint64]) -> NDArray[np.uint64]:
    words = np.zeros((1, generators.shape[1]), dtype=np.uint64)
    for generator in generators:
        words = np.concatenate([words, words ^ generator])
    return words


def _weights(
    generators: list[int], offset: int, length: int, stop: Stop
) -> tuple[NDArray, int] | None:
    """Count a coset's words by weight, and say which generators give a lightest one."""
    if stop:
        return None
    rows = as_limbs(generators, length)
    start = as_limbs([offset], length)[0]
    if len(start) << len(rows) <= SMALL_WORK:
        weights = np.bitwise_count(_span(rows) ^ start).sum(axis=1, dtype=np.intp)
        return np.bincount(weights, minlength=length + 1), int(weights.argmin())

    from ._kernels import coset_weights

    counts = np.zeros(length + 1, dtype=np.int64)
    table = np.ascontiguousarray(_span(rows[:_TABLE_BITS]).T)
    column, selection = coset_weights(table, rows[_TABLE_BITS:], start, counts)
    return counts, selection << _TABLE_BITS | column
