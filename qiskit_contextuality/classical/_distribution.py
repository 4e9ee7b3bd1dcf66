"""The exact number of assignments at each level."""

from contextlib import closing

from ..geometry import Geometry
from ..geometry._internal import system_of
from ._enumeration import SMALL_WORK, Enumeration, enumeration_work
from ._workers import Workers

# About half a minute of one core, at 10⁹ steps a second.
_MAX_WORK = 2**35
# Steps of the MacWilliams transform, on Python's integers. Chosen, not fitted.
_MAX_TRANSFORM_STEPS = 2**22


def violation_distribution(geometry: Geometry) -> list[int]:
    """Count the assignments that violate exactly ℓ contexts, for ℓ from 0 to L.

    It takes 2^k · ⌈L/64⌉ steps, where k is the smaller of the rank and L − rank, at about 10⁹ a
    second on each core.

    Args:
        geometry: The geometry, with V points and L contexts.

    Returns:
        L + 1 exact counts, which add up to 2^V.

    Raises:
        TypeError: If ``geometry`` is no ``Geometry``.
        ValueError: If that is more than 2³⁵ steps. Also if L − rank is the smaller and the
            transform from it is too long, which needs over 2,048 contexts.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> violation_distribution(geometries.grid())
        [0, 96, 0, 320, 0, 96, 0]
    """
    if not system_of(geometry).elimination.is_quick or not _is_within_limits(geometry):
        raise ValueError(
            f"The exact distribution of {geometry!r} is out of reach: it needs the rank or "
            "L − rank to be at most 35, and less with more than 64 contexts. "
            "solve_degree gives bounds on the degree at any size."
        )
    enumeration = Enumeration(geometry)
    if enumeration_work(geometry) <= SMALL_WORK:
        enumeration.run_here()
    else:
        with closing(Workers()) as workers:
            workers.run(enumeration.tasks())
    return [count << (geometry.num_points - geometry.rank) for count in enumeration.counts()]


def _is_within_limits(geometry: Geometry) -> bool:
    count = geometry.num_contexts
    nullity = count - geometry.rank
    if enumeration_work(geometry) > _MAX_WORK:
        return False
    # A step of the transform handles numbers of up to L bits.
    steps = count * min(count, 2**nullity) * -(-count // 2048) if nullity < geometry.rank else 0
    return steps <= _MAX_TRANSFORM_STEPS
