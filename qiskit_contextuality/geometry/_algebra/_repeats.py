"""Contexts that occur more than once."""

import numpy as np
from numpy.typing import NDArray

from ._arrays import context_sums
from ._system import LinearSystem


def find_repeats(
    system: LinearSystem, weights: NDArray | None = None
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the contexts with the points, sign and weight of an earlier one, and each original."""
    rng = np.random.default_rng(0)

    def hashes() -> NDArray[np.uint64]:
        keys = rng.integers(2**64, size=system.num_points + 2, dtype=np.uint64)
        sign_key, weight_key = keys[-2:]
        sums = context_sums(system.points, system.offsets, keys)
        sums[system.signs < 0] ^= sign_key
        if weights is not None:
            # A weight that is too large for an integer is refused later.
            sums ^= np.minimum(weights, 2.0**63).astype(np.uint64) * weight_key
        return sums

    ordered = hashes()
    ordered.sort()
    if (ordered[1:] != ordered[:-1]).all():
        return np.empty(0, np.intp), np.empty(0, np.intp)
    # Two different contexts agree in both hashes with probability 2⁻¹²⁸.
    first = hashes()
    second = hashes()
    order = np.lexsort((first, second))
    is_new = np.r_[True, (np.diff(first[order]) | np.diff(second[order])) != 0]
    earliest = np.empty_like(order)
    earliest[order] = order[is_new][np.cumsum(is_new) - 1]
    repeats = np.flatnonzero(earliest != np.arange(len(order)))
    return repeats, earliest[repeats]
