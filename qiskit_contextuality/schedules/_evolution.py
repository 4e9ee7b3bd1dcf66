"""Exact evolution of a search, with one amplitude per level.

Assignments of one level share an amplitude, so L + 1 numbers stand for the whole state. They are
scaled to start at 1, which makes a squared magnitude the level's gain over uniform sampling.

A query multiplies the amplitude of level ℓ by e^{iβℓ}, and then adds (e^{iφ} − 1) times the mean
amplitude to each. The reduction to levels is that of Kelleher and Holweck, arXiv:2509.20250.
Where level 1 has a quarter of the assignments, one query with β = φ = π is Grover's, and exact:

>>> level_probabilities([3, 1], Schedule([np.pi])).round(3).tolist()
[[0.75, 0.25], [0.0, 1.0]]
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._schedule import Schedule

Floats = NDArray[np.float64]
Amplitudes = NDArray[np.complex128]


def normalized(distribution: ArrayLike) -> Floats:
    """Return the share of each level, given a weight per level."""
    weights = np.asarray(distribution)
    if weights.dtype == object and weights.ndim == 1 and weights.size and weights.max() > 0:
        weights = weights / weights.max()  # Exact counts can be too large for a float.
    if weights.ndim == 1 and weights.size >= 2:
        weights = weights.astype(float)
        if np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0:
            return weights / weights.sum()
    raise ValueError(
        "A distribution is a list of non-negative weights, not all zero, for the levels 0 to L. "
        "See classical.violation_distribution and schedules.binomial_distribution."
    )


def is_symmetric(shares: Floats) -> bool:
    """Say whether the levels ℓ and L − ℓ always have the same share."""
    return np.allclose(shares, shares[::-1], rtol=1e-9, atol=0)


def target_levels(shares: Floats, threshold: int) -> NDArray[np.bool_]:
    """Flag the levels up to ``threshold``, and their mirrors if the shares are symmetric."""
    targets = np.arange(len(shares)) <= threshold
    return targets | targets[::-1] if is_symmetric(shares) else targets


def phase_oracles(betas: ArrayLike, num_levels: int) -> Amplitudes:
    """Return the factor e^{iβℓ} of every level, one row per angle."""
    return np.exp(1j * np.outer(np.asarray(betas), np.arange(num_levels)))


def threshold_oracles(angles: ArrayLike, num_levels: int, threshold: int) -> Amplitudes:
    """Return the factor that a threshold oracle gives every level, one row per angle."""
    marked = np.where(np.arange(num_levels) <= threshold, 1.0, 0.0)
    return np.exp(1j * np.outer(np.asarray(angles), marked))


def evolve(shares: Floats, oracles: Amplitudes, phases: Iterable[float]) -> Amplitudes:
    """Return the amplitudes before the first query and after each one."""
    history = np.ones((len(oracles) + 1, len(shares)), dtype=complex)
    mean_factors = np.exp(1j * np.fromiter(phases, float)) - 1
    for query, (oracle, mean_factor) in enumerate(zip(oracles, mean_factors, strict=True)):
        marked = history[query] * oracle
        history[query + 1] = marked + mean_factor * (marked @ shares)
    return history


def level_probabilities(distribution: ArrayLike, schedule: Schedule) -> Floats:
    """Predict the share of every level after every query of a quasi-Grover search.

    Args:
        distribution: A weight for each level from 0 to L.
        schedule: The angles of the search.

    Returns:
        An array whose entry ``[t, ℓ]`` is the probability of level ℓ after t queries. Row 0 is
        uniform sampling.
    """
    shares = normalized(distribution)
    oracles = phase_oracles(schedule.betas, len(shares))
    return shares * np.abs(evolve(shares, oracles, schedule.phases)) ** 2


def success_probability(distribution: ArrayLike, schedule: Schedule, threshold: int) -> float:
    """Predict the probability of ℓ ≤ threshold, or of its mirror in a symmetric distribution.

    Args:
        distribution: A weight for each level from 0 to L.
        schedule: The angles of a quasi-Grover search.
        threshold: The highest level that counts as a success.

    Returns:
        The exact probability after the last query, without noise.
    """
    targets = target_levels(normalized(distribution), threshold)
    return float(level_probabilities(distribution, schedule)[-1, targets].sum())
