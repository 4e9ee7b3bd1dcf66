"""The degree of a small geometry, by going through a code or its dual."""

from math import comb

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ._fields import require


def exact_degree(geometry: Geometry, max_dimension: int) -> int:
    """Enumerate the points' flips, or the dependencies if there are fewer of those."""
    length = geometry.num_contexts
    negative = sum(1 << index for index, sign in enumerate(geometry.signs) if sign < 0)
    flips = [0] * geometry.num_points
    for index, context in enumerate(geometry.contexts):
        for point in context:
            flips[point] |= 1 << index
    basis: dict[int, int] = {}
    for flip in flips:
        while flip.bit_length() in basis:
            flip ^= basis[flip.bit_length()]
        if flip:
            basis[flip.bit_length()] = flip
    dimension = min(len(basis), length - len(basis))
    require(dimension <= max_dimension, f"it needs max_dimension={dimension} to be checked")
    if dimension == len(basis):
        return int(np.flatnonzero(_weights(list(basis.values()), negative, length))[0])

    # Each context that leads no basis vector starts a dependency. Its sign goes into extra bits,
    # where an odd dependency outweighs every even one.
    dependencies = []
    rising = sorted(basis.items())
    for word in (1 << index for index in range(length) if index + 1 not in basis):
        for top, flip in rising:
            word |= (word & flip).bit_count() % 2 << (top - 1)
        if (word & negative).bit_count() % 2:
            word |= (2 ** (length + 1) - 1) << length
        dependencies.append(word)
    counts = _weights(dependencies, 0, 2 * length + 1).tolist()
    signed = {w: counts[w] - counts[w + length + 1] for w in range(length + 1)}
    # By MacWilliams, the number of assignments at a level is a multiple of this sum.
    return next(
        level
        for level in range(length + 1)
        if sum(
            count * (-1) ** j * comb(weight, j) * comb(length - weight, level - j)
            for weight, count in signed.items()
            if count
            for j in range(level + 1)
        )
    )


def _weights(generators: list[int], offset: int, length: int) -> NDArray[np.int64]:
    """Count the words offset + any sum of generators by weight."""
    size = length // 64 + 1

    def limbs(word: int) -> NDArray[np.uint64]:
        return np.frombuffer(word.to_bytes(8 * size, "little"), dtype=np.uint64)[:, None]

    # The first generators make a table of about 2¹⁶ limbs, and the others follow a Gray code.
    low = max(0, 16 - size.bit_length())
    words = limbs(offset).copy()
    for generator in generators[:low]:
        words = np.hstack([words, words ^ limbs(generator)])
    counts = np.zeros(length + 2, dtype=np.int64)
    for step in range(2 ** len(generators[low:])):
        if step:
            words ^= limbs(generators[low + (step & -step).bit_length() - 1])
        weights = np.bitwise_count(words).sum(axis=0, dtype=np.int32)
        counts += np.bincount(weights, minlength=length + 2)
    return counts
