"""What all the shots so far say of QAOA's success around the rule's angles.

The log odds of the best level are a Gaussian process over the four ways to vary a ramp, which are
counted in tuning steps. Its prior is measured on random instances.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ..._threads import one_thread
from ...schedules._internal import Floats

# The log odds fall off with this curvature, for each unit by which they exceed those of chance.
_CURVATURE, _LEAST_LIFT = 0.055, 1.5
_SHAPE = np.array(
    [
        [1.00, 0.31, -0.44, 0.20],
        [0.31, 0.72, -0.12, -0.11],
        [-0.44, -0.12, 1.03, -0.45],
        [0.20, -0.11, -0.45, 0.77],
    ]
)
# They fall faster towards large angles, which would otherwise pass for a slope.
_SKEW = np.array([0.16, -0.10, 0.15, 0.06])
# An instance departs from that by this much, over so many steps. A few, such as those with much
# symmetry, depart much further, so the shots decide between two sizes.
_DEPARTURES, _THEIR_CHANCES, _REACH = (0.28, 1.1), (0.75, 0.25), 3.5
# How far log odds differ by other causes: between offsets, rounds, and numbers of layers.
_BY_OFFSET, _BY_ROUND, _BY_LAYERS = 0.03, 0.05, 3.0
# A round moves each of the four by one of these.
_MOVES = np.linspace(-1.2, 1.2, 9)
_NEWTON_STEPS, _DRAWS = 8, 256


class Trials(NamedTuple):
    """Shots, with a row for each round and choice of angles in it."""

    places: Floats
    rounds: Floats
    layers: Floats
    hits: Floats
    shots: Floats


class Landscape:
    """The posterior near the last round's angles. Some shot must have hit.

    Args:
        trials: The shots so far.
        chance: The share of the assignments that would hit.
        here: The last round's angles.
        free: Which of the four may change.
    """

    def __init__(self, trials: Trials, chance: float, here: Floats, free: Floats) -> None:
        self._trials = trials
        self._base = logit((trials.hits.sum() + 0.5) / (trials.shots.sum() + 1))
        self._lift = max(self._base - logit(min(chance, 0.5)), _LEAST_LIFT)
        # Odds fall faster where nearly every shot succeeds.
        self._lift *= 1 + 4 * expit(self._base) ** 3
        self._near = here + np.array(list(product(*(_MOVES if each else [0] for each in free))))
        with one_thread():
            self._fit()
            #: The angles that should succeed best.
            self.best: Floats = self._near[self._mean(self._near).argmax()]

    def _prior(self, places: Floats) -> Floats:
        fall = np.sum(places @ _SHAPE * places, axis=1) * np.exp(places @ _SKEW)
        return self._base - self._lift * _CURVATURE / 2 * fall

    def _fit(self) -> None:
        """Approximate the binomial counts by Gaussians at the posterior's mode (Laplace)."""
        places, rounds, layers, hits, shots = self._trials
        others = _BY_OFFSET**2 * np.eye(len(hits)) + _BY_ROUND**2 * (rounds[:, None] == rounds)
        others += _BY_LAYERS**2 * (layers[:, None] == layers)
        kernels = [size**2 * _likeness(places, places) + others for size in _DEPARTURES]
        prior, odds = self._prior(places), np.full(len(hits), self._base)
        for _ in range(_NEWTON_STEPS):
            shares = expit(odds)
            noise = 1 / np.maximum(shots * shares * (1 - shares), 1e-9)
            seen = odds - prior + (hits - shots * shares) * noise
            totals = [kernel + np.diag(noise) for kernel in kernels]
            weights = [np.linalg.solve(total, seen) for total in totals]
            misfits = np.array(weights) @ seen + np.linalg.slogdet(totals)[1]
            chances = _THEIR_CHANCES * np.exp((misfits.min() - misfits) / 2)
            chances /= chances.sum()
            mode = prior + chances @ [k @ w for k, w in zip(kernels, weights, strict=True)]
            odds += np.clip(mode - odds, -1, 1)
        self._weights = chances * np.square(_DEPARTURES) @ weights
        self._level = _BY_LAYERS**2 * (chances @ weights) @ (layers == layers[-1])
        self._variance = chances @ np.square(_DEPARTURES)
        self._total = np.tensordot(chances, totals, 1)

    def _mean(self, places: Floats) -> Floats:
        learned = _likeness(places, self._trials.places) @ self._weights
        return self._prior(places) + self._level + learned

    def _covariance(self, first: Floats, second: Floats) -> Floats:
        places, _, layers, *_ = self._trials
        level = _BY_LAYERS**2 * (layers == layers[-1])
        left, right = (self._variance * _likeness(each, places) + level for each in (first, second))
        prior = self._variance * _likeness(first, second) + _BY_LAYERS**2
        return prior - left @ np.linalg.solve(self._total, right.T)

    def promise(self, places: Floats, shots: float, rng: np.random.Generator) -> float:
        """Return the share of success that so many shots at each place should add to the best.

        This is the knowledge gradient: what the best angles gain, over draws of the outcome.
        """
        near = self._near - self._near.mean(axis=0)
        near = self.best + near[np.abs(near).sum(axis=1) < 2.5] * 0.75
        with one_thread():
            shares = expit(self._mean(places))
            noise = _BY_OFFSET**2 + 1 / np.maximum(shots * shares * (1 - shares), 1e-9)
            outcome = self._covariance(places, places) + _BY_ROUND**2 + np.diag(noise)
            news = np.linalg.solve(np.linalg.cholesky(outcome), self._covariance(places, near))
            # Only news that tells angles apart is of use.
            news -= news[:, [len(near) // 2]]
            means = self._mean(near)
            later = (means + rng.normal(size=(_DRAWS, len(places))) @ news).max(axis=1)
        now = means[len(near) // 2]
        return float(expit(later).mean() / expit(now) - 1)


def _likeness(first: Floats, second: Floats) -> Floats:
    # Instances differ most in the directions in which success falls fastest.
    first, second = first @ _SHAPE, second @ _SHAPE
    squares = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
    return np.exp(-squares / (2 * _REACH**2))
