"""The bound from a sum of squares."""

from collections import Counter
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ._fields import natural, require


def squares_bound(
    geometry: Geometry, contexts: NDArray, part: Any, loads: Counter[int], least_load: int
) -> int:
    """Take the pieces and the squares from 2 · scale · ℓ, and bound the rest term by term.

    A polynomial in ±1 values is held as the coefficient of each set of points, given as a bit mask.
    """
    scale = natural(part["scale"])
    require(scale, "its scale is 0")
    rest: Counter[int] = Counter({0: 2 * least_load})
    for context in contexts.tolist():
        # A context is violated (1 − sign · product) / 2 times.
        weight = scale - loads[context]
        rest[0] += weight
        rest[_mask(geometry.contexts[context], geometry)] -= weight * geometry.signs[context]
    for block in part["blocks"]:
        masks = [_mask(monomial, geometry) for monomial in block["monomials"]]
        for row, coefficients in enumerate(_gram_matrix(block["squares"], len(masks))):
            rest[0] -= coefficients[row]
            for column in range(row):
                rest[masks[row] ^ masks[column]] -= 2 * coefficients[column]
    constant = rest.pop(0)
    return max(0, ceil(Fraction(constant - sum(map(abs, rest.values())), 2 * scale)))


def _mask(points: Any, geometry: Geometry) -> int:
    mask = 0
    for point in points:
        require(natural(point) < geometry.num_points, "it names a point that the geometry lacks")
        mask ^= 1 << point
    return mask


def _gram_matrix(squares: Any, size: int) -> list[list[int]]:
    """Multiply out squares, each of which lists the coefficients of the last monomials."""
    for square in squares:
        is_whole = all(type(value) is int for value in square)
        require(is_whole and len(square) <= size, "a square is no list of its monomials' integers")
    fits = sum(value * value for square in squares for value in square) < 2**63
    factor = np.zeros((size, len(squares)), dtype=np.int64 if fits else object)
    for column, square in enumerate(squares):
        factor[size - len(square) :, column] = square
    return (factor @ factor.T).tolist()
