"""The schedules and estimates of Kelleher and Holweck, arXiv:2509.20250."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._evolution import normalized, phase_oracles
from ._schedule import Schedule


def binomial_distribution(num_contexts: int) -> list[int]:
    """Return the weight that each level would have if all contexts were independent.

    Args:
        num_contexts: The number of contexts, L.

    Returns:
        The binomial coefficient of L and ℓ, for ℓ from 0 to L.
    """
    return [math.comb(num_contexts, level) for level in range(num_contexts + 1)]


def fixed_beta(num_contexts: int, queries: int) -> Schedule:
    """Return the paper's first schedule: β = 2π/L in every query.

    Args:
        num_contexts: The number of contexts, L.
        queries: The number of queries.

    Returns:
        The schedule, whose diffusion phases are π.

    Raises:
        ValueError: If there is no context, or the queries are negative.
    """
    if num_contexts < 1 or queries < 0:
        raise ValueError("A schedule needs at least one context, and 0 queries or more.")
    return Schedule([2 * math.pi / num_contexts] * queries)


def dynamic_beta(distribution: ArrayLike, level: int, *, max_queries: int = 10_000) -> Schedule:
    """Return the paper's dynamic schedule, β = 2π b_t / L.

    Each multiplier b_t moves ``level`` farthest from the mean amplitude, and the rule ends when
    it picks 0. That can be past the best query: see :func:`level_probabilities`. From the exact
    distribution the schedule is informed, and from :func:`binomial_distribution` it is blind.

    Args:
        distribution: A weight for each level from 0 to L.
        level: The level to amplify.
        max_queries: The length at which the schedule is cut off.

    Returns:
        The schedule, whose diffusion phases are π.

    Raises:
        ValueError: If the level is not one of 0 to L, or if the weights are negative, all zero or
            fewer than two.
    """
    shares = normalized(distribution)
    if not 0 <= level < len(shares):
        raise ValueError(f"The level must lie between 0 and {len(shares) - 1}, not {level}.")
    choices = 2 * np.pi * np.arange(len(shares) - 1) / (len(shares) - 1)
    oracles = phase_oracles(choices, len(shares))
    amplitudes = np.ones(len(shares), dtype=complex)
    betas = []
    for _ in range(max_queries):
        marked = oracles * amplitudes
        means = marked @ shares
        distances = np.abs(means - marked[:, level])
        # b and L − b often tie, and rounding must not decide between them.
        multiplier = int(np.argmax(distances > distances.max() - 1e-9))
        if multiplier == 0:
            break
        amplitudes = 2 * means[multiplier] - marked[multiplier]
        betas.append(choices[multiplier])
    return Schedule(betas)


def bisect_levels(num_contexts: int, measure: Callable[[Schedule], int]) -> int:
    """Run the paper's blind search: bisection over target levels, trained on the binomial.

    Args:
        num_contexts: The number of contexts, L.
        measure: Runs a schedule, and returns the lowest level that its shots witness.

    Returns:
        The lowest level seen, an upper bound on the degree. A miss at one level does not rule
        out those below it, so this can lie above the degree.
    """
    binomial = binomial_distribution(num_contexts)
    lowest = 0
    best = measure(Schedule([]))
    while lowest < best:
        target = (lowest + best) // 2
        best = min(best, measure(dynamic_beta(binomial, target)))
        if best > target:
            lowest = target + 1
    return best


def normal_grover_queries(num_contexts: int, threshold: int) -> int:
    """Return the paper's number of Grover queries, ⌊π/4 √(n/m)⌋, with m/n from a normal law.

    The law has the mean L/2 and the variance L/4, which are exact unless two contexts have the
    same points. Its tail is not, and the count can overshoot.

    Args:
        num_contexts: The number of contexts, L.
        threshold: The highest level that the oracle marks.

    Returns:
        The number of queries, which may be 0.

    Example:
        >>> normal_grover_queries(6, 2)
        1
    """
    score = (threshold - num_contexts / 2) / math.sqrt(num_contexts / 4)
    share = max(math.erfc(-score / math.sqrt(2)) / 2, 2.0**-num_contexts)
    return math.floor(math.pi / 4 / math.sqrt(share))
