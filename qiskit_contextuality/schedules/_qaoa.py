"""Blind angles for QAOA, and a model of what they achieve.

Both are rules in two counts of a geometry: the contexts through a point, and the points of a
context. ``python -m tests.training`` fits their weights on random instances, and prints them.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import Geometry
from ..geometry._internal import system_of
from ._blind import lowest_occupied
from ._evolution import Floats
from ._schedule import Schedule

#: The logarithms of β and of minus the mixer's phase, over the columns of ``angle_features``.
ANGLE_WEIGHTS = (
    (-0.53, 0.7, -1.19, 0.05, 0.17, -0.56, -0.03, 0.0, -0.89),
    (-0.39, -0.88, -1.3, 0.12, 0.08, -0.01, -0.02, -0.57, 1.0),
)
#: The logit of the power that QAOA raises the best level's share to, over ``power_features``.
POWER_WEIGHTS = (-0.25, -0.47, 0.62, 0.12, 0.97)

# No layer gains by going past a quarter turn, which the rule could do far outside its training.
_LARGEST_ANGLE = 1.5


def _log_counts(geometry: Geometry) -> tuple[float, float]:
    """Return the contexts through a point and the size of a point's context, over typical ones."""
    sizes = np.diff(system_of(geometry).offsets).astype(float)
    through_a_point, size = sizes.sum() / geometry.num_points, sizes @ sizes / sizes.sum()
    return math.log(through_a_point / 4), math.log(size / 3)


def _progress(layers: int) -> Floats:
    """Place the layers evenly between −½ and ½."""
    return (np.arange(layers) + 0.5) / max(layers, 1) - 0.5


def angle_features(geometry: Geometry, layers: int) -> Floats:
    """Return a row for each layer."""
    s = _progress(layers)
    scales = (1 / max(layers, 1), *_log_counts(geometry))
    return np.stack([s**0, s, s**2, *(scale * s**k for scale in scales for k in (0, 1))], axis=1)


def power_features(geometry: Geometry, layers: int) -> Floats:
    """Return one row."""
    return np.array([1, math.log(layers), 1 / layers, *_log_counts(geometry)])


def blind_angles(geometry: Geometry, layers: int, weights: ArrayLike = ANGLE_WEIGHTS) -> Schedule:
    """Return a ramp in which the oracle grows stronger and the mixer weaker."""
    angles = np.exp(np.asarray(weights) @ angle_features(geometry, layers).T)
    betas, phases = np.minimum(angles, _LARGEST_ANGLE)
    return Schedule(betas, -phases)


def varied(schedule: Schedule, change: ArrayLike) -> Schedule:
    """Change the height and the slope of log β, and then those of the phases' logarithm."""
    s = _progress(len(schedule))
    factors = np.exp(np.reshape(change, (2, 2)) @ [s**0, s])
    return Schedule(*(factors * [schedule.betas, schedule.phases]))


def _tilted(shares: Floats, measure: Floats, goal: float) -> Floats:
    """Weigh the shares by e^{−τℓ}, so that the mean of a measure that falls with ℓ meets a goal."""
    from scipy.optimize import brentq

    def thermal(tau: float) -> Floats:
        exponents = np.where(shares > 0, -tau * np.arange(len(shares)), -np.inf)
        weights = shares * np.exp(exponents - exponents.max())
        return weights / weights.sum()

    least, most = (thermal(tau) @ measure for tau in (-10, 10))
    if not least < goal < most:
        return thermal(10 if goal >= most else -10)
    return thermal(brentq(lambda tau: thermal(tau) @ measure - goal, -10, 10))


def qaoa_shares(
    geometry: Geometry, shares: Floats, schedule: Schedule, kept: float = 1.0
) -> Floats:
    """Model the levels after QAOA as thermal, with the best at a power of its former share.

    The power is fitted for the rule's angles. Others are taken to be as good when they are close
    to those, and to do nothing when they are far. Noise leaves the part ``kept`` of the gain.
    """
    if not schedule:
        return shares
    lift = 1 / (1 + math.exp(power_features(geometry, len(schedule)) @ POWER_WEIGHTS))
    given, ruled = (
        np.array([each.betas, each.phases])
        for each in (schedule, blind_angles(geometry, len(schedule)))
    )
    # Negating the betas, or the phases, favours the high levels in place of the low ones.
    signs = np.copysign(1, (given * ruled).sum(axis=1, keepdims=True))
    distance = (((signs * given - ruled) ** 2).sum(axis=1) / (ruled**2).sum(axis=1)).sum()
    order = slice(None, None, int(signs.prod()))
    best = np.arange(len(shares)) <= lowest_occupied(shares[order], geometry.num_points)
    chance = float(shares[order] @ best)
    ideal = chance ** (1 - lift * (1 - min(distance, 1) ** 2))
    return _tilted(shares[order], best.astype(float), chance + kept * (ideal - chance))[order]


def unentangled_shares(
    geometry: Geometry, shares: Floats, schedule: Schedule, kept: float = 1.0
) -> Floats:
    """Model the levels when only the contexts of one point get a phase, by their mean."""
    fields = np.zeros(geometry.num_points)
    for context, sign in zip(geometry.contexts, geometry.signs, strict=True):
        fields[context[0]] += sign * (len(context) == 1)
    states = np.ones((2, geometry.num_points), dtype=complex)
    for beta, phase in zip(schedule.betas, schedule.phases, strict=True):
        states[1] *= np.exp(1j * beta * fields)
        states += (np.exp(1j * phase) - 1) * states.mean(axis=0)
    system, levels = system_of(geometry), np.arange(len(shares))
    values = np.abs(states[0]) ** 2 - 1
    shift = system.signs @ np.multiply.reduceat(values[system.points], system.offsets[:-1]) / 2
    return _tilted(shares, -levels.astype(float), float(kept * shift - shares @ levels))
