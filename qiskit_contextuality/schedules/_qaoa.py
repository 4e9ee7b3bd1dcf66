"""Angles for QAOA that are chosen without trying an assignment, and a model of what they achieve.

Both are small neural networks over a geometry's features. ``python -m tests.training`` fits them on
random instances, and writes ``_qaoa_weights.json``. The angles form a ramp, as in a discretised
annealing: the oracle grows stronger from layer to layer, and the mixer weaker.

>>> from qiskit_contextuality import geometries
>>> schedule = blind_angles(geometries.doily(), layers=3)
>>> schedule.betas[0] < schedule.betas[2], abs(schedule.phases[0]) > abs(schedule.phases[2])
(True, True)
"""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import Geometry
from ..geometry._internal import system_of
from ._blind import lowest_occupied
from ._evolution import Floats
from ._features import features_of
from ._network import Network, trained
from ._schedule import Schedule

# No layer gains by going far past a quarter turn, which the rule could do outside its training.
# In radians, and chosen, not fitted.
_LARGEST_ANGLE = 1.7
# A phase whose sine is below this mixes nothing. It takes 3.14 for π.
_IDLE = 0.005
# The steepest weighting e^{−τℓ} of the levels. It leaves next to nothing on the second level.
_LARGEST_TAU = 10


def _progress(layers: int) -> Floats:
    """Place the layers evenly between −½ and ½."""
    return (np.arange(layers) + 0.5) / max(layers, 1) - 0.5


def angle_inputs(geometry: Geometry, layers: int) -> Floats:
    """Return a row for each layer."""
    place = 2 * _progress(layers)
    shape = features_of(geometry).shape
    per_layer = np.full(layers, 1 / max(layers, 1))
    return np.column_stack(
        [np.ones(layers), place, place**2, per_layer, per_layer**2, np.tile(shape, (layers, 1))]
    )


def gain_inputs(geometry: Geometry, layers: int, shares: Floats) -> Floats:
    """Return one row, which also tells how rare the lowest level is, and how far below the rest."""
    best = lowest_occupied(shares, geometry.num_points)
    levels = np.arange(len(shares))
    rarity = 1 - math.log(shares[: best + 1].sum())
    mean = shares @ levels
    depth = 1 + (mean - best) ** 2 / (2 * shares @ (levels - mean) ** 2 + 1e-9)
    own = [1, math.log(layers), 1 / layers, math.log(rarity / 5), math.log(depth / rarity)]
    return np.append(own, features_of(geometry).shape)


def blind_angles(geometry: Geometry, layers: int, rule: Network | None = None) -> Schedule:
    """Return a ramp in which the oracle grows stronger and the mixer weaker."""
    angles = np.exp((rule or trained("angles"))(angle_inputs(geometry, layers)))
    field, _, outlier = features_of(geometry)
    # The outliers' phase must not wrap around.
    largest = [_LARGEST_ANGLE / max(outlier, 1), _LARGEST_ANGLE]
    betas, phases = np.minimum(angles / [field, 1], largest).T
    return Schedule(betas, -phases)


def warn_of_idle_mixers(schedule: Schedule) -> None:
    """Warn of layers whose mixer only keeps, or only flips, every bit."""
    idle = [layer for layer, phase in enumerate(schedule.phases) if abs(math.sin(phase)) < _IDLE]
    if idle:
        where = "every layer" if len(idle) == len(schedule) else f"layer {idle[0] + 1}"
        warnings.warn(
            f"QAOA's mixer mixes nothing in {where}, since its phase is a multiple of π. That is "
            "a schedule's default, which is meant for Grover's diffusion. Give phases, as in "
            "Schedule(betas, phases), or take blind angles with queries=.",
            stacklevel=4,
        )


def varied(schedule: Schedule, change: ArrayLike) -> Schedule:
    """Change the height and the slope of log β, and then those of the phases' logarithm."""
    place = _progress(len(schedule))
    factors = np.exp(np.reshape(change, (2, 2)) @ [np.ones_like(place), place])
    return Schedule(*(factors * [schedule.betas, schedule.phases]))


def change_of(schedule: Schedule, other: Schedule) -> Floats:
    """Return the change by which ``varied`` takes a schedule closest to another."""
    place = _progress(len(schedule))
    ratios = np.divide([other.betas, other.phases], [schedule.betas, schedule.phases])
    terms = np.column_stack([np.ones_like(place), place])
    heights_and_slopes, *_ = np.linalg.lstsq(terms, np.log(ratios).T, rcond=None)
    return np.ravel(heights_and_slopes.T).astype(float)


def _tilted(shares: Floats, measure: Floats, goal: float) -> Floats:
    """Weigh the shares by e^{−τℓ}, so that the mean of a measure that falls with ℓ meets a goal."""
    from scipy.optimize import brentq

    def thermal(tau: float) -> Floats:
        exponents = np.where(shares > 0, -tau * np.arange(len(shares)), -np.inf)
        weights = shares * np.exp(exponents - exponents.max())
        return weights / weights.sum()

    least, most = (thermal(tau) @ measure for tau in (-_LARGEST_TAU, _LARGEST_TAU))
    if not least < goal < most:
        return thermal(_LARGEST_TAU if goal >= most else -_LARGEST_TAU)
    return thermal(brentq(lambda tau: thermal(tau) @ measure - goal, -_LARGEST_TAU, _LARGEST_TAU))


def qaoa_shares(
    geometry: Geometry, shares: Floats, schedule: Schedule, kept: float = 1.0
) -> Floats:
    """Model the levels after QAOA as thermal, with the best at a power of its former share.

    The power is fitted for the rule's angles. Others are taken to be as good when they are close
    to those, and to do nothing when they are far. Noise leaves the part ``kept`` of the gain.
    """
    if not schedule:
        return shares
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
    # A gain of 0 leaves the chance as it is, and one of 1 makes it certain.
    [logit] = trained("gain")(gain_inputs(geometry, len(schedule), shares[order]))
    gain = (1 + math.tanh(logit)) / 2
    ideal = chance ** (1 - gain * (1 - min(distance, 1) ** 2))
    return _tilted(shares[order], best.astype(float), chance + kept * (ideal - chance))[order]


def unentangled_shares(
    geometry: Geometry, shares: Floats, schedule: Schedule, kept: float = 1.0
) -> Floats:
    """Model the levels when only the contexts of one point get a phase, by their mean."""
    fields = np.zeros(geometry.num_points)
    for context, sign in zip(geometry.contexts, geometry.signs, strict=True):
        if len(context) == 1:
            fields[context[0]] += sign
    states = np.ones((2, geometry.num_points), dtype=complex)
    for beta, phase in zip(schedule.betas, schedule.phases, strict=True):
        states[1] *= np.exp(1j * beta * fields)
        states += (np.exp(1j * phase) - 1) * states.mean(axis=0)
    system = system_of(geometry)
    levels = np.arange(len(shares))
    values = np.abs(states[0]) ** 2 - 1
    shift = system.signs @ np.multiply.reduceat(values[system.points], system.offsets[:-1]) / 2
    return _tilted(shares, -levels.astype(float), float(kept * shift - shares @ levels))
