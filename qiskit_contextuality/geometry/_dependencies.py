"""Dependencies: sets of contexts that hold each point an even number of times.

Short ones are found by meeting in the middle. A set of four, for example, is two pairs of contexts
whose points have the same sum, so all pairs are listed and matched by a hash of that sum.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._gf2 import combine, dependency_basis, mask_of
from ._algebra._arrays import context_sums, ranges
from ._geometry import Geometry, system_of

# With so few independent dependencies, all their 4,096 sums are listed. Chosen, not fitted.
_MAX_BASIS_TO_EXPAND = 12


class _Subsets(NamedTuple):
    """All sets of one size: their contexts in rising order, and a linear hash of their points."""

    members: NDArray[np.int32]
    hashes: NDArray[np.uint64]


def short_dependencies(
    geometry: Geometry, max_size: int, *, max_work: int = 1_000_000
) -> tuple[list[int], int]:
    """Find the sets of at most ``max_size`` contexts that hold each point an even number of times.

    Args:
        geometry: The geometry.
        max_size: The most contexts in a set.
        max_work: The most half-sets of one size to list; an eighth as many sets are returned.

    Returns:
        The non-empty sets as bit masks over the contexts, by size and then by value, and the size
        up to which they are listed. That is below ``max_size`` if the work ran out.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> short_dependencies(geometries.grid(), 8)
        ([63], 8)
    """
    system = system_of(geometry)
    count = geometry.num_contexts
    if count <= 4096 and count - geometry.rank <= _MAX_BASIS_TO_EXPAND:
        found = [0]
        for dependency in dependency_basis(system.masks):
            found += [dependency ^ other for other in found]
        return _ordered([mask for mask in found[1:] if mask.bit_count() <= max_size]), max_size

    keys = np.random.default_rng(0).integers(2**64, size=geometry.num_points, dtype=np.uint64)
    hashes = context_sums(system.points, system.offsets, keys)
    tables = [_Subsets(np.arange(count, dtype=np.int32)[:, None], hashes)]
    found = []
    for size in range(2, min(max_size, count) + 1):
        if size % 2:
            larger = _grow(tables[-1], hashes, max_work)
            if larger is None:
                return _ordered(found), size - 1
            tables.append(larger)
        matches = _match(tables[size // 2 - 1], tables[-1], max_work)
        if matches is None:
            return _ordered(found), size - 1
        masks = map(mask_of, matches.tolist())
        found += [mask for mask in masks if not combine(system.masks, mask)]
    return _ordered(found), max_size


def _ordered(masks: list[int]) -> list[int]:
    return sorted(masks, key=lambda mask: (mask.bit_count(), mask))


def _grow(subsets: _Subsets, hashes: NDArray[np.uint64], max_work: int) -> _Subsets | None:
    following = subsets.members[:, -1].astype(np.int64) + 1
    choices = len(hashes) - following
    if choices.sum() > max_work:
        return None
    added = ranges(following, choices)
    return _Subsets(
        np.column_stack([np.repeat(subsets.members, choices, axis=0), added.astype(np.int32)]),
        np.repeat(subsets.hashes, choices) ^ hashes[added],
    )


def _match(heads: _Subsets, tails: _Subsets, max_work: int) -> NDArray[np.int32] | None:
    """Join each head to the tails that have its hash and lie wholly after it."""
    count = int(tails.members.max()) + 2
    distinct, tail_class = np.unique(tails.hashes, return_inverse=True)
    keys = tail_class * count + tails.members[:, 0]
    order = np.argsort(keys)
    keys = keys[order]
    by_hash = np.argsort(heads.hashes)
    members = heads.members[by_hash]
    hashes = heads.hashes[by_hash]
    head_class = np.searchsorted(distinct, hashes) % len(distinct)
    starts = np.searchsorted(keys, head_class * count + members[:, -1] + 1)
    stops = np.searchsorted(keys, (head_class + 1) * count)
    lengths = np.where(distinct[head_class] == hashes, stops - starts, 0)
    # Each match is then checked in Python, which costs as much as listing several half-sets.
    if 8 * lengths.sum() > max_work:
        return None
    partners = tails.members[order[ranges(starts, lengths)]]
    return np.hstack([np.repeat(members, lengths, axis=0), partners])
