"""Which monomials may be added up and squared, and what their products are."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ...._gf2 import Span
from ....geometry import Geometry
from ....geometry._internal import system_of

# A product of two monomials has at most four points.
MAX_CONTEXT_SIZE = 4
# More than the largest program can hold, so the list of pairs is cut off here.
_MAX_MONOMIALS = 40_000
# Larger geometries leave no room for pairs. It also lets four points make one 64-bit key.
_MAX_POINTS = 1000
# Fewer of the pairs cost much time, and add little to those inside contexts.
_LEAST_SHARE_OF_PAIRS = 0.25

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
            rows = pairs.repeat(len(pairs), axis=0)
            columns = np.tile(pairs, (len(pairs), 1))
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


def largest_basis(geometry: Geometry, entries: range) -> Basis | None:
    """Take the points and two halves of each context, then its other pairs, then pairs nearby.

    Flips that change no context must change no square, but for its sign. So monomials that such a
    flip tells apart go into different blocks, at no loss.

    Args:
        geometry: Contexts of at most four points.
        entries: How many entries the Gram matrices may have. There is no basis if the largest
            that has not too many has too few.
    """
    size = geometry.num_points
    if size > _MAX_POINTS:
        return None
    seeds = np.random.default_rng(0).integers(2**64, size=size, dtype=np.uint64)
    idle_flips = Span(system_of(geometry).masks).orthogonalise(seeds).tolist()
    long = [sorted(context) for context in geometry.contexts if len(context) > 2]
    halves = (tuple(half) for context in long for half in (context[:2], context[2:]))
    needed = sorted({(), *combinations(range(size), 1), *halves})
    inner = dict.fromkeys([*needed, *(pair for each in long for pair in combinations(each, 2))])
    blocks: defaultdict[int, list[Monomial]] = defaultdict(list)
    taken = []
    total = 0
    for monomial in inner | dict.fromkeys(_closest_pairs(geometry)):
        first, second = (*(idle_flips[point] for point in monomial), 0, 0)[:2]
        block = blocks[first ^ second]
        if (total := total + 2 * len(block) + 1) >= entries.stop:
            break
        block.append(monomial)
        taken.append(block)
    if len(taken) < len(needed):
        return None
    if len(taken) < _LEAST_SHARE_OF_PAIRS * size**2 / 2:
        for block in reversed(taken[len(inner) :]):
            block.pop()
    useful = [block for block in blocks.values() if len(block) > 1]
    return Basis(geometry, useful) if sum(len(each) ** 2 for each in useful) in entries else None


def _closest_pairs(geometry: Geometry) -> Iterator[Monomial]:
    """Yield the pairs that share a context, and then those with the most neighbours in common."""
    together = np.zeros((geometry.num_points,) * 2)
    for context in geometry.contexts:
        together[np.ix_(context, context)] += 1
    np.fill_diagonal(together, 0)
    first, second = np.triu_indices(geometry.num_points, 1)
    keys = (together @ together)[first, second], together[first, second]
    order = np.lexsort(keys)[::-1][:_MAX_MONOMIALS]
    return zip(first[order].tolist(), second[order].tolist(), strict=True)


def _padded(monomials: Iterable[Monomial], size: int) -> NDArray[np.int16]:
    return np.array([(*each, *(-1,) * (size - len(each))) for each in monomials], dtype=np.int16)


def _keys(quadruples: NDArray[np.int16]) -> NDArray[np.int64]:
    """Return a number for the product of each row's points. A point that occurs twice cancels."""
    rows = np.sort(quadruples + 1)
    for column in range(3):
        rows[rows[:, column] == rows[:, column + 1], column : column + 2] = 0
    return np.sort(rows) @ (_MAX_POINTS + 1) ** np.arange(4, dtype=np.int64)
