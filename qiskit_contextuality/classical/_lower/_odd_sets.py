"""Short odd dependencies: sets of contexts that no assignment satisfies together.

Such a set holds each point an even number of times, and has an odd number of negative signs. In a
graph for Max-Cut it is a cycle of odd length. Packings and sums of squares are built from them.

>>> from qiskit_contextuality import geometries
>>> odd_dependencies(geometries.grid(), effort=1)
{(0, 1, 2, 3, 4, 5)}

The numbers here were chosen, not fitted. They trade time for a better bound, and never decide
whether a bound holds.
"""

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of, dependency_basis, mask_of, pack
from ...geometry import Geometry
from ...geometry._internal import short_dependencies, system_of

# Eliminating takes time cubic in the contexts, so more than these are taken by neighbourhoods.
_MAX_CONTEXTS_AS_A_WHOLE = 3000
# The contexts of one neighbourhood.
_NEIGHBOURHOOD = 200
# For each unit of effort: the incidences of all neighbourhoods together.
_INCIDENCES_PER_EFFORT = 120_000
# The half-sets that are listed in looking for the shortest dependencies.
_HALF_SETS_PER_EFFORT = 30_000
# The shortest dependencies that are kept.
_SHORTEST_PER_EFFORT = 2000
# The random bases of all contexts.
_BASES_PER_EFFORT = 8
# For the sum of squares: the bases that one call of ``rarely_violated`` tries.
_BASES_PER_SEPARATION = 16
# The mean of the noise that makes those bases differ, as a share of being violated.
_SHARE_NOISE = 0.1
# The shortest dependencies of each basis that are looked at.
_CANDIDATES_PER_BASIS = 300
# A dependency whose shares add up to just below 1 would raise the bound too little.
_LARGEST_TOTAL_SHARE = 0.98


def odd_dependencies(component: Geometry, effort: int) -> set[tuple[int, ...]]:
    """Collect the shortest, and short ones over bases drawn from all or from nearby contexts."""
    count = component.num_contexts
    rng = np.random.default_rng(0)
    found: set[tuple[int, ...]] = set()
    if count <= _MAX_CONTEXTS_AS_A_WHOLE:
        shortest, complete = short_dependencies(
            component, count, max_work=_HALF_SETS_PER_EFFORT * effort
        )
        found = _odd(component, np.arange(count), shortest, _SHORTEST_PER_EFFORT * effort)
        if complete == count:
            return found
        for _ in range(min(_BASES_PER_EFFORT * effort, _MAX_CONTEXTS_AS_A_WHOLE * effort // count)):
            found |= _over_a_basis(component, rng.permutation(count))
    if count > _NEIGHBOURHOOD:
        system = system_of(component)
        by_point = np.argsort(system.points, kind="stable")
        owners = np.repeat(np.arange(count), np.diff(system.offsets))[by_point]
        through = np.split(owners, np.cumsum(np.bincount(system.points))[:-1])
        rounds = _INCIDENCES_PER_EFFORT * effort * count // (_NEIGHBOURHOOD * len(owners))
        for start in rng.permutation(count)[:rounds].tolist():
            found |= _over_a_basis(component, _around(component, through, start, rng))
    return found


def _around(
    component: Geometry, through: list[NDArray], start: int, rng: np.random.Generator
) -> NDArray:
    """Return the contexts nearest to one, given those through each point."""
    order = [start]
    seen = {start}
    visited: set[int] = set()
    for context in order:
        for point in set(component.contexts[context]) - visited:
            visited.add(point)
            order += [c for c in rng.permutation(through[point]).tolist() if c not in seen]
            seen.update(order)
        if len(order) >= _NEIGHBOURHOOD:
            break
    return np.array(order[:_NEIGHBOURHOOD])


def _over_a_basis(component: Geometry, order: NDArray) -> set[tuple[int, ...]]:
    masks = [mask_of(context) for context in component.subgeometry(order).contexts]
    dependencies = sorted(dependency_basis(masks), key=int.bit_count)
    return _odd(component, order, dependencies, len(order) // 4)


def _odd(component: Geometry, order: NDArray, masks: list[int], most: int) -> set[tuple[int, ...]]:
    """Return the first odd dependencies among masks over the contexts in ``order``."""
    negative = pack(system_of(component).signs[order] < 0)
    contexts = order.tolist()
    odd = [mask for mask in masks if (mask & negative).bit_count() & 1][:most]
    return {tuple(sorted(contexts[position] for position in bits_of(mask))) for mask in odd}


def rarely_violated(
    component: Geometry, shares: NDArray, rng: np.random.Generator
) -> set[tuple[int, ...]]:
    """Find odd dependencies whose contexts' shares of being violated add up to less than 1.

    They lie among the dependencies over a basis of contexts that are rarely violated.
    """
    system = system_of(component)
    found = set()
    for _ in range(_BASES_PER_SEPARATION):
        order = np.argsort(shares + rng.exponential(_SHARE_NOISE, len(shares)))[
            :_MAX_CONTEXTS_AS_A_WHOLE
        ]
        masks = dependency_basis([system.masks[context] for context in order])
        odd = _odd(component, order, sorted(masks, key=int.bit_count), _CANDIDATES_PER_BASIS)
        found |= {each for each in odd if shares[list(each)].sum() < _LARGEST_TOTAL_SHARE}
    return found
