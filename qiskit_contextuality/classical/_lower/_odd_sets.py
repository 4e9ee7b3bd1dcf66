"""Short odd dependencies: sets of contexts that no assignment satisfies together."""

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of, dependency_basis, mask_of, pack
from ...geometry import Geometry
from ...geometry._internal import short_dependencies, system_of

_MAX_CONTEXTS_AS_A_WHOLE = 3000
_NEIGHBOURHOOD = 200
_BASES_PER_SEPARATION = 16
_SHARE_NOISE = 0.1
_INCIDENCES_PER_EFFORT = 120_000


def odd_dependencies(component: Geometry, effort: int) -> set[tuple[int, ...]]:
    """Collect the shortest, and short ones over bases drawn from all or from nearby contexts."""
    count = component.num_contexts
    rng = np.random.default_rng(0)
    found: set[tuple[int, ...]] = set()
    if count <= _MAX_CONTEXTS_AS_A_WHOLE:
        shortest, complete = short_dependencies(component, count, max_work=30_000 * effort)
        found = _odd(component, np.arange(count), shortest, 2000 * effort)
        if complete == count:
            return found
        for _ in range(min(8 * effort, _MAX_CONTEXTS_AS_A_WHOLE * effort // count)):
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
    order, seen = [start], {start}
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
    negative, contexts = pack(system_of(component).signs[order] < 0), order.tolist()
    odd = [mask for mask in masks if (mask & negative).bit_count() & 1][:most]
    return {tuple(sorted(contexts[position] for position in bits_of(mask))) for mask in odd}


def rarely_violated(
    component: Geometry, shares: NDArray, rng: np.random.Generator
) -> set[tuple[int, ...]]:
    """Find odd dependencies whose contexts' shares of being violated add up to less than 1.

    They lie among the dependencies over a basis of contexts that are rarely violated.
    """
    system, found = system_of(component), set()
    for _ in range(_BASES_PER_SEPARATION):
        order = np.argsort(shares + rng.exponential(_SHARE_NOISE, len(shares)))[
            :_MAX_CONTEXTS_AS_A_WHOLE
        ]
        masks = dependency_basis([system.masks[context] for context in order])
        odd = _odd(component, order, sorted(masks, key=int.bit_count), 300)
        found |= {each for each in odd if shares[list(each)].sum() < 0.98}
    return found
