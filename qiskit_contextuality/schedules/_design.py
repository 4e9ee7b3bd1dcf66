"""Design of schedules with free oracle angles and diffusion phases."""

import math
import operator

import numpy as np
from numpy.typing import ArrayLike

from ._evolution import Floats, normalized, success_probability, target_levels
from ._optimizer import optimize
from ._paper import binomial_distribution
from ._schedule import Schedule

# The numbers here were chosen, not fitted. The optimizer's memory is queries times levels.
MAX_QUERIES = 10_000
# As above.
_MAX_LEVELS = 4096
# The predicted success that is given up for a schedule that does not count on the lowest levels.
_ACCEPTED_LOSS = 0.01
# ``shortest`` tries longer schedules from fewer starts, since each try is slow.
_MAX_THOROUGH_QUERIES = 50


def design(distribution: ArrayLike, threshold: int, queries: int) -> Schedule:
    """Return the best schedule found for reaching ℓ ≤ ``threshold`` in so many queries.

    Where the distribution is symmetric, the mirrored levels count as reached too. The schedule
    is informed if the distribution is exact, and blind if it is a model.

    The plain binomial is only ever a model, and its lowest levels are those that a contextual
    geometry lacks. For it alone, up to 0.01 of predicted success is given up for a schedule that
    works best when nothing lies below the threshold.

    Args:
        distribution: A weight for each level from 0 to L.
        threshold: The highest level that counts as a success.
        queries: The number of queries, at most 10,000.

    Returns:
        The schedule, with an oracle angle and a diffusion phase for each query.

    Raises:
        ValueError: If the queries are out of range, if no weight lies at or below the threshold, or
            if there are more than 4,096 levels.

    Example:
        >>> grid = [0, 96, 0, 320, 0, 96, 0]
        >>> round(success_probability(grid, design(grid, 1, 1), 1), 4)
        1.0
    """
    if not 0 <= operator.index(queries) <= MAX_QUERIES:
        raise ValueError(f"queries must lie between 0 and {MAX_QUERIES:,}, not {queries}.")
    shares, payoff = _objective(distribution, threshold)
    schedule, success = optimize(shares, payoff, queries)
    binomial = normalized(binomial_distribution(len(shares) - 1))
    if 0 < threshold < (len(shares) - 1) / 2 and np.allclose(shares, binomial, rtol=1e-9, atol=0):
        trimmed = shares * ~target_levels(shares, threshold - 1)
        cautious, _ = optimize(*_objective(trimmed, threshold), queries)
        if success_probability(shares, cautious, threshold) >= success - _ACCEPTED_LOSS:
            return cautious
    return schedule


def shortest(
    distribution: ArrayLike, threshold: int, probability: float, *, max_queries: int = 2000
) -> Schedule:
    """Return the schedule with the fewest queries found that succeeds with ``probability``.

    Success means what it does in :func:`design`.

    Args:
        distribution: A weight for each level from 0 to L.
        threshold: The highest level that counts as a success.
        probability: The success to reach, strictly between 0 and 1.
        max_queries: The longest schedule to try.

    Returns:
        The schedule. A shorter one may exist, since the design finds a local optimum.

    Raises:
        ValueError: If no schedule of up to ``max_queries`` queries was found.

    Example:
        >>> two_spread = [0, 640, 0, 7680, 0, 16128, 0, 7680, 0, 640, 0]
        >>> len(shortest(two_spread, 1, 0.999))
        5
    """
    if not 0 < probability < 1:
        raise ValueError(f"probability must lie strictly between 0 and 1, not {probability}.")
    shares, payoff = _objective(distribution, threshold)

    def attempt(queries: int) -> Schedule | None:
        schedule, success = optimize(
            shares, payoff, queries, thorough=queries <= _MAX_THOROUGH_QUERIES, enough=probability
        )
        return schedule if success >= probability else None

    # No oracle beats Grover's rotation by 2θ a query.
    theta = math.asin(math.sqrt(min(payoff.sum(), 1)))
    too_few = max(math.ceil((math.asin(math.sqrt(probability)) / theta - 1) / 2 - 1e-9), 0) - 1
    limit = min(max_queries, MAX_QUERIES)
    found = None
    stride = max(1, too_few // 8)
    while found is None:
        if too_few >= limit:
            raise ValueError(
                f"No schedule of up to {limit:,} queries was found that succeeds with probability "
                f"{probability}. Lower the probability, or raise the threshold or max_queries."
            )
        queries = min(too_few + stride, limit)
        if (found := attempt(queries)) is None:
            too_few = queries
            stride *= 2
    while len(found) - too_few > 1:
        queries = (too_few + len(found)) // 2
        if (shorter := attempt(queries)) is None:
            too_few = queries
        else:
            found = shorter
    return found


def _objective(distribution: ArrayLike, threshold: int) -> tuple[Floats, Floats]:
    shares = normalized(distribution)
    if len(shares) > _MAX_LEVELS:
        raise ValueError(f"Design is limited to {_MAX_LEVELS:,} levels, and got {len(shares):,}.")
    payoff = shares * target_levels(shares, operator.index(threshold))
    if not payoff.any():
        raise ValueError(
            f"The distribution has no weight at or below level {threshold}. "
            f"Raise the threshold to {np.flatnonzero(shares)[0]} or more."
        )
    return shares, payoff
