"""Which monomials may be added up and squared, and what their products are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ....geometry import Geometry
from ....geometry._internal import Span, system_of

MAX_CONTEXT_SIZE = 4
_MAX_MONOMIALS = 40_000
_MAX_POINTS = 1000

Monomial = tuple[int, ...]


class Basis:
    """Blocks of monomials of up to two points. A square holds monomials of one block.

    The blocks' Gram matrices are kept in one flat array.

    Attributes:
        blocks: The monomials of each block, with the blocks in order of size.
        products: For each entry of the flat array, the number of its product. The constant is 0.
        of_contexts: The number of each context's product.
    """

    def __init__(self, geometry: Geometry, blocks: list[list[Monomial]]) -> None:
        self.blocks = sorted(blocks, key=len)
        self._shapes = np.unique([len(block) for block in blocks], return_counts=True)
        keys = [_keys(_padded(geometry.contexts, MAX_CONTEXT_SIZE))]
        for block in self.blocks:
            pairs = _padded(block, 2)
            rows, columns = pairs.repeat(len(pairs), axis=0), np.tile(pairs, (len(pairs), 1))
            keys.append(_keys(np.hstack([rows, columns])))
        numbers = np.unique(np.concatenate(keys), return_inverse=True)[1]
        self.of_contexts, self.products = np.split(numbers, [geometry.num_contexts])

    def stacks(self, flat: NDArray) -> Iterator[NDArray]:
        """Yield views of a flat array as stacks of matrices of one size."""
        start = 0
        for size, number in zip(*self._shapes, strict=True):
            yield flat[start : (start := start + number * size**2)].reshape(number, size, size)

    def collect(self, flat: NDArray) -> NDArray:
        """Return the coefficient of each product in the polynomial of some Gram matrices."""
        return np.bincount(self.products, flat)


def richest_basis(geometry: Geometry, entries: range) -> Basis | None:
    """Take all pairs of points, or else those inside contexts, or else two halves of each.

    Flips that change no context must change no square, but for its sign. So monomials that such a
    flip tells apart go into different blocks, at no loss.

    Args:
        geometry: Contexts of at most four points.
        entries: How many entries the Gram matrices may have. There is no basis if the richest
            that has not too many has too few.
    """
    points, contexts = range(geometry.num_points), geometry.contexts
    if len(points) > _MAX_POINTS:
        return None
    seeds = np.random.default_rng(0).integers(2**64, size=len(points), dtype=np.uint64)
    idle_flips = Span(system_of(geometry).masks).orthogonalise(seeds).tolist()
    choices: list[Iterable[Monomial]] = [
        (pair for each in contexts if len(each) > 2 for pair in combinations(sorted(each), 2)),
        (
            tuple(sorted(half))
            for each in contexts
            if len(each) > 2
            for half in (each[:2], each[2:])
        ),
    ]
    if len(points) ** 2 <= 2 * _MAX_MONOMIALS:
        choices.insert(0, combinations(points, 2))
    for choice in choices:
        blocks = defaultdict(list)
        for monomial in sorted({(), *combinations(points, 1), *choice}):
            first, second = (*(idle_flips[point] for point in monomial), 0, 0)[:2]
            blocks[first ^ second].append(monomial)
        useful = [block for block in blocks.values() if len(block) > 1]
        if (size := sum(len(block) ** 2 for block in useful)) < entries.stop:
            return Basis(geometry, useful) if size in entries else None
    return None


def _padded(monomials: Iterable[Monomial], size: int) -> NDArray[np.int16]:
    return np.array([(*each, *(-1,) * (size - len(each))) for each in monomials], dtype=np.int16)


def _keys(quadruples: NDArray[np.int16]) -> NDArray[np.int64]:
    """Return a number for the product of each row's points. A point that occurs twice cancels."""
    rows = np.sort(quadruples + 1)
    for column in range(3):
        rows[rows[:, column] == rows[:, column + 1], column : column + 2] = 0
    return np.sort(rows) @ (_MAX_POINTS + 1) ** np.arange(4, dtype=np.int64)
