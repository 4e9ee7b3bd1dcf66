"""Reduction of a geometry to as many points as its rank, by fixing the others to +1."""

import numpy as np

from ._geometry import Geometry
from ._gf2 import Span, mask_of
from ._reduction import Reduction

_ORDERS_TO_TRY, _WORK = 300, 1_000_000


def fix_points(geometry: Geometry) -> Reduction:
    """Keep points whose flips reach every set of violated contexts exactly once.

    Unlike after ``reduce_geometry``, flipping one of them is still a small step. Of the choices
    tried, the best leaves short contexts, and few that are cut down to a single point.
    """
    through: list[list[int]] = [[] for _ in range(geometry.num_points)]
    for index, context in enumerate(geometry.contexts):
        for point in context:
            through[point].append(index)
    flips, degrees = list(map(mask_of, through)), np.array(list(map(len, through)))
    used = np.flatnonzero(degrees)
    rng = np.random.default_rng(0)

    def choice() -> list[int]:
        span = Span()
        order = used[np.argsort(degrees[used] + 2 * rng.random(len(used)))]
        return sorted(point for point in order.tolist() if span.add(flips[point]))

    def cost(kept: list[int]) -> int:
        sizes = np.bincount(np.concatenate([through[point] for point in kept]))
        return sizes.sum() + np.count_nonzero(sizes == 1)

    tries = min(_ORDERS_TO_TRY, _WORK // (len(used) * geometry.rank)) * (len(used) > geometry.rank)
    kept = min((choice() for _ in range(max(tries, 1))), key=cost)
    new = {point: index for index, point in enumerate(kept)}
    contexts = [[new[point] for point in context if point in new] for context in geometry.contexts]
    flipped = tuple(1 << point for point in kept)
    return Reduction(Geometry(contexts, geometry.signs), geometry, flipped)
