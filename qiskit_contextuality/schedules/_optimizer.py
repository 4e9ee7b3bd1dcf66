"""Maximisation of a payoff, Σ payoff[ℓ] |amplitude[ℓ]|², over a search's angles.

A start is built greedily, by giving each query in turn the angles that raise the payoff most. Each
start gets a few steps of L-BFGS-B, and the best gets many. The gradient is exact, by the adjoint
method. Angles travel as one array: all oracle angles, then all diffusion phases.

With a level's share as its payoff, the payoff is the probability of measuring that level:

>>> shares = np.array([0.75, 0.25])
>>> schedule, success = optimize(shares, shares * [0, 1], queries=1)
>>> round(success, 6)
1.0

The numbers here were chosen, not fitted. ``python -m tests.benchmarks --only schedules`` shows
what a change to one does.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._threads import one_thread
from ._evolution import Floats, evolve, phase_oracles
from ._schedule import Schedule


class _Start(NamedTuple):
    """How a greedy schedule begins.

    Attributes:
        first_beta: The first query's β in units of 2π/L, or ``None`` to choose it greedily too.
        free_phases: Whether the diffusion phases are chosen too, and are not all π.
    """

    first_beta: float | None
    free_phases: bool


# Small angles come first and win ties: they depend least on the fine structure of the levels.
_QUICK_STARTS = [_Start(0.5, free_phases=False), _Start(None, free_phases=True)]
_THOROUGH_STARTS = [_Start(first, free_phases=False) for first in (0.75, None, 1.0, 2.0)]
_STARTS_FOR_SHORT_SCHEDULES = [
    _Start(first, free) for first in (0.25, 1.25, 1.5, 3.0) for free in (False, True)
]
# Up to so many queries a start is cheap, and local optima differ most.
_SHORT_SCHEDULE = 24
# A later start must be better by this share to replace an earlier one.
_TIE = 1e-4
# The steps of L-BFGS-B for each start.
_ITERATIONS_PER_START = 25
# The steps for the best of them.
_FINAL_ITERATIONS = 250
# The greedy choice tries so many values of β for each context.
_BETAS_PER_CONTEXT = 16
# It tries at least and at most so many. Both are odd, so that 0 is among the values.
_FEWEST_BETAS = 65
_MOST_BETAS = 1025  # As above.


def _greedy_queries(
    shares: Floats, payoff: Floats, first: float | None = None, free_phases: bool = False
) -> Iterator[tuple[float, float, float]]:
    """Yield, without end, the β and phase that raise the payoff most, and that payoff."""
    num_contexts = len(shares) - 1
    # Levels spread over √L, so with many contexts only small angles keep any signal.
    widest = min(np.pi, 8 * np.pi / math.sqrt(num_contexts))
    num_betas = min(_BETAS_PER_CONTEXT * num_contexts + _FEWEST_BETAS, _MOST_BETAS)
    grid = np.linspace(widest, -widest, num_betas)
    oracles = phase_oracles(grid, len(shares))
    amplitudes = np.ones(len(shares), dtype=complex)
    while True:
        means = oracles @ (shares * amplitudes)
        # After the diffusion, a level holds (marked − mean) + e^{iφ} mean.
        overlap = (oracles @ (payoff * amplitudes)).conj() * means
        interference = overlap - payoff.sum() * np.abs(means) ** 2
        turned = np.abs(interference) if free_phases else -interference.real
        scores = payoff @ np.abs(amplitudes) ** 2 + 2 * (turned - interference.real)
        if first is None:
            best = int(np.argmax(scores >= scores.max() * (1 - 1e-9)))
        else:
            best = int(np.abs(grid - 2 * np.pi * first / num_contexts).argmin())
            first = None
        phase = -float(np.angle(interference[best])) if free_phases else np.pi
        amplitudes = oracles[best] * amplitudes + (np.exp(1j * phase) - 1) * means[best]
        yield float(grid[best]), phase, float(scores[best])


def greedy_payoffs(shares: Floats, payoff: Floats) -> Iterator[float]:
    """Yield, for 1, 2, 3, … queries, a payoff that :func:`optimize` is sure to reach."""
    runs = [_greedy_queries(shares, payoff, *start) for start in _QUICK_STARTS]
    return (max(reached for _, _, reached in steps) for steps in zip(*runs, strict=True))


def optimize(
    shares: Floats, payoff: Floats, queries: int, *, thorough: bool = True, enough: float = math.inf
) -> tuple[Schedule, float]:
    """Return the best schedule found and its payoff, stopping early once that is ``enough``."""
    if queries == 0:
        return Schedule([]), float(payoff.sum())
    starts = list(_QUICK_STARTS)
    if thorough:
        starts += _THOROUGH_STARTS
    if thorough and queries <= _SHORT_SCHEDULE:
        starts += _STARTS_FOR_SHORT_SCHEDULES
    best_angles = np.empty(0)
    best = -1.0
    with one_thread():
        for first, free_phases in starts:
            steps = islice(_greedy_queries(shares, payoff, first, free_phases), queries)
            betas, phases, _ = zip(*steps, strict=True)
            start = np.array([*betas, *phases])
            angles, value = _refine(start, shares, payoff, iterations=_ITERATIONS_PER_START)
            if value > best * (1 + _TIE):
                best_angles = angles
                best = value
            if best >= enough:
                break
        if thorough and best < enough:
            best_angles, best = _refine(best_angles, shares, payoff, iterations=_FINAL_ITERATIONS)
    return Schedule(*np.split(best_angles, 2)), best


def _refine(
    angles: Floats, shares: Floats, payoff: Floats, iterations: int
) -> tuple[Floats, float]:
    from scipy.optimize import minimize

    options = {"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-13, "gtol": 1e-8}
    result = minimize(_loss, angles, (shares, payoff), jac=True, method="L-BFGS-B", options=options)
    return result.x, math.exp(-result.fun)


def _loss(angles: Floats, shares: Floats, payoff: Floats) -> tuple[float, Floats]:
    """Return −log(payoff) and its gradient, from one pass forward and one back."""
    betas, phases = np.split(angles, 2)
    oracles = phase_oracles(betas, len(shares))
    history = evolve(shares, oracles, phases)
    mean_factors = np.exp(1j * phases) - 1
    adjoint = payoff * history[-1].conj()
    value = max((adjoint @ history[-1]).real, 1e-300)
    totals = np.empty(len(betas), dtype=complex)
    adjoints = np.empty_like(oracles)
    for query in reversed(range(len(betas))):
        totals[query] = total = adjoint.sum()
        adjoints[query] = adjoint = adjoint + mean_factors[query] * total * shares
        adjoint = adjoint * oracles[query]
    marked = history[:-1] * oracles
    by_beta = (adjoints * marked) @ np.arange(len(shares))
    by_phase = (mean_factors + 1) * totals * (marked @ shares)
    return -math.log(value), 2 * np.concatenate([by_beta, by_phase]).imag / value
