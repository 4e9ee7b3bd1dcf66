"""The features of a geometry from which QAOA's angles are chosen. None tries an assignment."""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._gf2 import bits_of
from ..geometry import Geometry
from ..geometry._internal import system_of
from ._blind import MAX_SEARCH_CONTEXTS
from ._evolution import Floats

# Outliers matter only where nearly every parity is a context, and a high power removes them
# elsewhere. Chosen, not fitted.
_CROWDING_POWER = 8


class Features(NamedTuple):
    """The inputs of the networks that choose the angles.

    Attributes:
        field: The typical change of level when one point is flipped, which sets the scale of β.
        shape: Numbers of order 1 that stay the same when every context is repeated.
        outlier: Where nearly every parity is a context, and they are frustrated, a few
            assignments lie far above the rest. This is about how far, and elsewhere close to 0.
    """

    field: float
    shape: Floats
    outlier: float


@lru_cache(maxsize=16)
def features_of(geometry: Geometry) -> Features:
    """Describe a geometry by its points' degrees, its contexts' sizes and its short cycles."""
    # Contexts on the same points act as one, with the sum of their signs as its weight.
    merged: Counter[int] = Counter()
    for mask, sign in zip(system_of(geometry).masks, geometry.signs, strict=True):
        merged[mask] += sign
    terms = {mask: weight for mask, weight in merged.items() if weight} or {1: 1}
    members = [list(bits_of(mask)) for mask in terms]
    sizes = np.array(list(map(len, members)))
    weights = np.array(list(terms.values()), float)
    points = np.unique(np.concatenate(members), return_inverse=True)[1]
    degrees = np.bincount(points)
    variances = np.bincount(points, np.repeat(weights**2, sizes))
    field = math.sqrt(variances.mean())
    power = weights**2 / (weights @ weights)
    size = power @ sizes**2 / (power @ sizes)
    triangles, squares = _cycles(points, sizes, weights)
    # The divisors bring the inputs to the order of 1. A change to any input needs
    # ``python -m tests.training`` to be run again.
    shape = [
        math.log(degrees.mean() / 4),
        math.log(size / 2.5),
        math.log(len(degrees) / 10),
        variances.std() / variances.mean(),
        math.log(variances.max() / variances.mean()),
        np.mean(degrees == 1),
        np.mean(degrees == 2),
        np.mean(degrees % 2),
        power @ (sizes == 1),
        power @ (sizes == 2),
        math.log(power @ weights**2 / np.mean(weights**2)),
        math.asinh(triangles / field),
        math.asinh(max(-triangles, 0) / field),
        math.asinh(squares / field**2),
    ]
    crowding = len(terms) / (2.0 ** min(len(degrees), 1000) - 1)
    return Features(field, np.array(shape), max(-triangles, 0) * crowding**_CROWDING_POWER)


def _cycles(points: np.ndarray, sizes: np.ndarray, weights: Floats) -> tuple[float, float]:
    """Return the signed sets of three, and of four, contexts through one whose points cancel.

    They are negative where such sets cannot all be satisfied, as in Max-Cut of a dense graph.
    """
    if len(sizes) > 2 * MAX_SEARCH_CONTEXTS:
        return 0.0, 0.0
    keys = np.random.default_rng(0).integers(2**64, size=points.max() + 1, dtype=np.uint64)
    hashes = np.bitwise_xor.reduceat(keys[points], np.cumsum(sizes) - sizes)
    first, second = np.triu_indices(len(sizes), 1)
    sums, which = np.unique(np.append(hashes, hashes[first] ^ hashes[second]), return_inverse=True)
    products = weights[first] * weights[second]
    of_pairs = np.bincount(which[len(sizes) :], products, len(sums))
    total = float(weights @ weights)
    triangles = float(weights @ of_pairs[which[: len(sizes)]])
    return triangles / total, 2 * float(of_pairs @ of_pairs - products @ products) / (3 * total)
