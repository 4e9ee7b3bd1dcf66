"""Maximisation of a payoff, Σ payoff[ℓ] |amplitude[ℓ]|², over a search's angles.

Angles travel as one array: all oracle angles, then all diffusion phases.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._threads import one_thread
from ._evolution import Floats, evolve, phase_oracles
from ._schedule import Schedule

# Greedy starts, as (first β in units of 2π/L or None, whether the diffusion phases are free).
# Gentle angles come first and win ties: they depend least on the fine structure of the levels.
_STARTS = [(0.5, False), (None, True), (0.75, False), (None, False), (1.0, False), (2.0, False)]
_MORE_STARTS = [(first, free) for first in (0.25, 1.25, 1.5, 3.0) for free in (False, True)]
_SHORT_SCHEDULE = 24
_TIE = 1e-4


def _greedy_queries(
    shares: Floats, payoff: Floats, first: float | None = None, free_phases: bool = False
) -> Iterator[tuple[float, float, float]]:
    """Yield, without end, the β and phase that raise the payoff most, and that payoff."""
    num_contexts = len(shares) - 1
    # Levels spread over √L, so with many contexts only small angles keep any signal.
    widest = min(np.pi, 8 * np.pi / math.sqrt(num_contexts))
    grid = np.linspace(widest, -widest, min(16 * num_contexts + 65, 1025))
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
            best, first = int(np.abs(grid - 2 * np.pi * first / num_contexts).argmin()), None
        phase = -float(np.angle(interference[best])) if free_phases else np.pi
        amplitudes = oracles[best] * amplitudes + (np.exp(1j * phase) - 1) * means[best]
        yield float(grid[best]), phase, float(scores[best])


def greedy_payoffs(shares: Floats, payoff: Floats) -> Iterator[float]:
    """Yield, for 1, 2, 3, … queries, a payoff that :func:`optimize` is sure to reach."""
    runs = [_greedy_queries(shares, payoff, *start) for start in _STARTS[:2]]
    return (max(step[2] for step in steps) for steps in zip(*runs, strict=True))


def optimize(
    shares: Floats, payoff: Floats, queries: int, *, thorough: bool = True, enough: float = math.inf
) -> tuple[Schedule, float]:
    """Return the best schedule found and its payoff, stopping early once that is ``enough``."""
    if queries == 0:
        return Schedule([]), float(payoff.sum())
    starts = _STARTS if thorough else _STARTS[:2]
    if thorough and queries <= _SHORT_SCHEDULE:
        starts = starts + _MORE_STARTS
    best_angles, best = np.empty(0), -1.0
    with one_thread():
        for first, free_phases in starts:
            steps = islice(_greedy_queries(shares, payoff, first, free_phases), queries)
            start = np.array(list(steps))[:, :2].T.ravel()
            angles, value = _polish(start, shares, payoff, iterations=25)
            if value > best * (1 + _TIE):
                best_angles, best = angles, value
            if best >= enough:
                break
        if thorough and best < enough:
            best_angles, best = _polish(best_angles, shares, payoff, iterations=250)
    return Schedule(*np.split(best_angles, 2)), best


def _polish(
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
    kicks = np.exp(1j * phases) - 1
    adjoint = payoff * history[-1].conj()
    value = max((adjoint @ history[-1]).real, 1e-300)
    totals = np.empty(len(betas), dtype=complex)
    adjoints = np.empty_like(oracles)
    for query in reversed(range(len(betas))):
        totals[query] = total = adjoint.sum()
        adjoints[query] = adjoint = adjoint + kicks[query] * total * shares
        adjoint = adjoint * oracles[query]
    marked = history[:-1] * oracles
    by_beta = (adjoints * marked) @ np.arange(len(shares))
    by_phase = (kicks + 1) * totals * (marked @ shares)
    return -math.log(value), 2 * np.concatenate([by_beta, by_phase]).imag / value
