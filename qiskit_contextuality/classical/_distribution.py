"""The exact number of assignments at each level."""

import numpy as np

from ..geometry import Geometry, reduce_geometry


def violation_distribution(geometry: Geometry) -> list[int]:
    """Count the assignments that violate exactly ℓ contexts, for ℓ from 0 to L."""
    reduced = reduce_geometry(geometry).geometry
    states = np.arange(1 << reduced.num_points, dtype=np.uint32)
    levels = np.zeros(len(states), dtype=np.uint16)
    for mask, sign in zip(reduced._masks, reduced.signs, strict=True):
        levels += (np.bitwise_count(states & mask) & 1) ^ (sign < 0)
    counts = np.bincount(levels, minlength=geometry.num_contexts + 1)
    return [int(count) << (geometry.num_points - reduced.num_points) for count in counts]
