"""What all the shots so far say of QAOA's success near the angles of the trained rule.

A *point* is a change of those angles, counted in tuning steps: of the height and the slope of the
oracle's angles, and of those of the mixer's. The log odds that a shot reaches the best level are a
Gaussian process over the points x:

    log odds(x) = height − steepness · fall(x) + departure(x)

``fall`` is the shape that success has on random instances, and ``departure`` is what this instance
does otherwise. The hits are binomial, and Laplace's approximation gives the posterior (Rasmussen
and Williams, Gaussian Processes for Machine Learning, section 3.4).
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ..._threads import one_thread
from ...schedules._internal import Floats


class Prior(NamedTuple):
    """The landscape before any shot.

    Attributes:
        curvature: The matrix C of fall(x) = ½ xᵀCx · exp(s·x).
        skew: The vector s. Success falls faster towards large angles.
        departures: Two standard deviations of the departure. Most instances have the small one,
            and a few, such as those with much symmetry, the large one. The shots decide.
        large_departure_chance: The share of the instances that have the large one.
        correlation_length: The distance, between the vectors Cx, over which departures are alike.
    """

    curvature: Floats
    skew: Floats
    departures: tuple[float, float]
    large_departure_chance: float
    correlation_length: float

    @property
    def weights(self) -> Floats:
        """The chance of each size of departure."""
        return np.array([1 - self.large_departure_chance, self.large_departure_chance])

    def fall(self, points: Floats) -> Floats:
        """Return how far the log odds at each point lie below the rule's, per unit of steepness."""
        return np.sum(points @ self.curvature * points, axis=1) * np.exp(points @ self.skew) / 2

    def correlation(self, first: Floats, second: Floats) -> Floats:
        """Return the correlation of the departures at each point of two lists."""
        # Instances differ most in the directions in which success falls fastest.
        first = first @ self.curvature
        second = second @ self.curvature
        squares = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
        return np.exp(-squares / (2 * self.correlation_length**2))


# ``python -m tests.fit_landscape`` fits these on random instances, and prints them.
_PRIOR = Prior(
    curvature=np.array(
        [
            [0.029, 0.0053, -0.0061, 0.0018],
            [0.0053, 0.0182, -0.0014, -0.0053],
            [-0.0061, -0.0014, 0.0289, -0.0085],
            [0.0018, -0.0053, -0.0085, 0.0203],
        ]
    ),
    skew=np.array([0.2028, -0.0898, 0.191, 0.0244]),
    departures=(0.5834, 2.8582),
    large_departure_chance=0.1626,
    correlation_length=0.0521,
)

# The numbers from here on were chosen by hand.
# The least steepness, for instances on which the search is hardly better than chance.
_LEAST_STEEPNESS = 1.5
# The standard deviation of the log odds between encoding offsets, for the same angles.
_BETWEEN_OFFSETS = 0.03
# The same between rounds, as a device drifts.
_BETWEEN_ROUNDS = 0.05
# The same between numbers of layers. It is so large that each number finds its own height.
_BETWEEN_LAYERS = 3.0
# The moves, in tuning steps, that a round may make along each of the four directions.
_MOVES = np.linspace(-2.4, 2.4, 13)
# The largest ½ xᵀCx of a move x, which is about three steps. The fit does not reach further.
_LARGEST_MOVE = 0.13
# A move is judged by its gain less so many standard deviations. On 30 random instances, at four
# layers and 8,192 shots, one round added 6% to the success with 0, and 9% with this value. The
# unluckiest instance lost 22% and 4%.
_CAUTION = 0.75
# The Newton steps towards the posterior's mode.
_NEWTON_STEPS = 8
# The imagined outcomes over which the gain of a further round is averaged.
_OUTCOMES = 256
# That gain is sought among this many of the most promising points.
_CANDIDATES = 1500


class Trials(NamedTuple):
    """Shots, with a row for each round and choice of angles in it."""

    points: Floats
    rounds: Floats
    layers: Floats
    hits: Floats
    shots: Floats


def steepness(log_odds: float, chance: float) -> float:
    """Return the scale of the fall, for a search with these log odds where chance has this share.

    It is the search's lead over chance. Odds fall up to five times faster where nearly every shot
    succeeds, which the second factor follows in a form that was chosen by hand.
    """
    lead = max(log_odds - logit(min(chance, 0.5)), _LEAST_STEEPNESS)
    return float(lead * (1 + 4 * expit(log_odds) ** 3))


class Landscape:
    """The posterior near the last round's angles. Some shot must have hit.

    Args:
        trials: The shots so far.
        chance: The share of the assignments that would hit.
        centre: The point of the last round.
        free: Which of the four directions may change.

    Attributes:
        best: The point that should succeed best, judged with caution.
    """

    def __init__(self, trials: Trials, chance: float, centre: Floats, free: Floats) -> None:
        self._trials = trials
        self._height = logit((trials.hits.sum() + 0.5) / (trials.shots.sum() + 1))
        self._steepness = steepness(self._height, chance)
        moves = np.array(list(product(*(_MOVES if each else [0] for each in free))))
        self._moves = moves[np.sum(moves @ _PRIOR.curvature * moves, axis=1) / 2 <= _LARGEST_MOVE]
        with one_thread():
            self._fit()
            reachable = centre + self._moves
            scores = self._mean(reachable) - _CAUTION * self._error_of_gain(reachable, centre)
            self.best: Floats = reachable[scores.argmax()]

    def _prior_mean(self, points: Floats) -> Floats:
        return self._height - self._steepness * _PRIOR.fall(points)

    def _fit(self) -> None:
        """Approximate the binomial counts by Gaussians at the posterior's mode."""
        points, rounds, layers, hits, shots = self._trials
        other_causes = _BETWEEN_OFFSETS**2 * np.eye(len(hits))
        other_causes += _BETWEEN_ROUNDS**2 * np.equal.outer(rounds, rounds)
        other_causes += _BETWEEN_LAYERS**2 * np.equal.outer(layers, layers)
        variances = np.square(_PRIOR.departures)
        # One covariance for each size of departure.
        covariances = variances[:, None, None] * _PRIOR.correlation(points, points) + other_causes
        prior_mean = self._prior_mean(points)
        log_odds = np.full(len(hits), self._height)
        for _ in range(_NEWTON_STEPS):
            shares = expit(log_odds)
            shot_noise = _shot_variance(shares, shots)
            observed = log_odds - prior_mean + (hits - shots * shares) * shot_noise
            totals = covariances + np.diag(shot_noise)
            coefficients = np.array([np.linalg.solve(total, observed) for total in totals])
            misfits = coefficients @ observed + np.linalg.slogdet(totals)[1]
            weights = _PRIOR.weights * np.exp((misfits.min() - misfits) / 2)
            weights /= weights.sum()
            mode = prior_mean + np.einsum("k,kij,kj->i", weights, covariances, coefficients)
            log_odds += np.clip(mode - log_odds, -1, 1)
        self._coefficients = weights * variances @ coefficients
        self._has_last_layers = np.equal(layers, layers[-1])
        self._height_shift = _BETWEEN_LAYERS**2 * (weights @ coefficients) @ self._has_last_layers
        self._variance = weights @ variances
        self._total_covariance = np.tensordot(weights, totals, 1)

    def _mean(self, points: Floats) -> Floats:
        departure = _PRIOR.correlation(points, self._trials.points) @ self._coefficients
        return self._prior_mean(points) + self._height_shift + departure

    def _error_of_gain(self, points: Floats, centre: Floats) -> Floats:
        """Return the standard deviation of each point's log odds less those of the centre."""
        prior = 2 * self._variance * (1 - _PRIOR.correlation(points, centre[None])[:, 0])
        with_trials = _PRIOR.correlation(np.vstack([centre, points]), self._trials.points)
        differences = self._variance * (with_trials[1:] - with_trials[0])
        explained = np.sum(differences @ np.linalg.inv(self._total_covariance) * differences, 1)
        return np.sqrt(np.maximum(prior - explained, 0))

    def _covariance(self, first: Floats, second: Floats) -> Floats:
        def with_trials(points: Floats) -> Floats:
            by_departure = self._variance * _PRIOR.correlation(points, self._trials.points)
            return by_departure + _BETWEEN_LAYERS**2 * self._has_last_layers

        prior = self._variance * _PRIOR.correlation(first, second) + _BETWEEN_LAYERS**2
        explained = with_trials(first) @ np.linalg.solve(
            self._total_covariance, with_trials(second).T
        )
        return prior - explained

    def expected_gain(self, points: Floats, shots: float, rng: np.random.Generator) -> float:
        """Return the share by which so many shots at each point should raise the best success.

        This is the knowledge gradient: the mean gain of the best point, over imagined outcomes.
        """
        with one_thread():
            # The first candidate is the best before any new shot.
            candidates = self.best + self._moves / 2
            candidates = candidates[np.argsort(-self._mean(candidates))[:_CANDIDATES]]
            noise = _BETWEEN_OFFSETS**2 + _shot_variance(expit(self._mean(points)), shots)
            outcomes = self._covariance(points, points) + _BETWEEN_ROUNDS**2 + np.diag(noise)
            updates = np.linalg.solve(
                np.linalg.cholesky(outcomes), self._covariance(points, candidates)
            )
            # What moves all candidates alike helps to choose none.
            updates -= updates[:, :1]
            means = self._mean(candidates)
            later = (means + rng.normal(size=(_OUTCOMES, len(points))) @ updates).max(axis=1)
        return float(expit(later).mean() / expit(means[0]) - 1)


def _shot_variance(shares: Floats, shots: Floats | float) -> Floats:
    """Return the variance of log odds that are measured with so many shots."""
    return 1 / np.maximum(shots * shares * (1 - shares), 1e-9)
