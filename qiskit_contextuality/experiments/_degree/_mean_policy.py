"""What QAOA tries where its best level is too rare to count: it lowers the mean level.

The layers, the angles and the price of depth are those with the lowest predicted mean under the
device's noise. That prediction finds no optimum, so the search stays blind.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..._methods import Qaoa
from ...geometry import Geometry
from ...schedules import Schedule
from ...schedules._internal import Floats, varied
from ._budget import LARGEST_ROUND
from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._level_predictor import LevelPredictor
from ._mean_level import mean_comparison
from ._policy import ExpectedRun
from ._rounds import TUNING_STEPS, Plan, witnessed_bounds
from ._verdict import SIGNIFICANCE_LEVEL

# Unless a comment says otherwise, the numbers here were chosen by hand.
# The most layers. Beyond them, even a ladder's light cones are slow to simulate.
_MOST_LAYERS = 4
# A further layer must add this share to the gain over chance, since a device is noisier than its
# calibration says.
_WORTH_A_LAYER = 0.03
# The amplitudes for one evaluation while angles are optimized: about a twentieth of a second.
_WORK_TO_OPTIMIZE = 1 << 24
# The amplitudes for a prediction by which two circuits are compared.
_WORK_TO_COMPARE = 1 << 26
# The evaluations for each direction in which the angles may change.
_EVALUATIONS_PER_DIRECTION = 7
# The furthest that angles may move from the trained rule's, in tuning steps.
_LARGEST_MOVE = 5
# Up to so many contexts, a circuit compiles in seconds, so the compiler's own price is tried too.
_CONTEXTS_TO_COMPILE_TWICE = 160
# The first round asks for shots that put the predicted mean so many standard errors from chance.
_WANTED_SIGMAS = 15
# The best level still falls quickly if the later half of the shots lowered it by more than this,
# in standard deviations of a random assignment's level. Luck does that in about one run of ten.
_QUICK_FALL = 0.5
# A run gives up after so many rounds without a significant mean level.
_ROUNDS_WITHOUT_SIGNAL = 2


class _Design(NamedTuple):
    """A circuit's settings, and by how much its predicted mean level lies below chance."""

    schedule: Schedule
    depth_price: float
    gain: float


class MeanPolicy:
    """Sample one circuit until the mean level has its verdict and the best level has settled.

    Args:
        geometry: The geometry.
        circuits: Compiles and predicts its searches.
        max_queries: The most layers.
    """

    def __init__(self, geometry: Geometry, circuits: SearchCircuits, max_queries: int) -> None:
        self._geometry = geometry
        self._circuits = circuits
        self._most_layers = min(max_queries, _MOST_LAYERS)
        self._chance = geometry.num_contexts / 2
        # The standard deviation of a random assignment's level, if no two contexts are the same.
        self._spread = math.sqrt(geometry.num_contexts) / 2

    @property
    def largest_round(self) -> int:
        """A round that follows one without a verdict takes all the shots that it can."""
        return LARGEST_ROUND

    def first_plan(self, evidence: Evidence, *, only: bool) -> Plan:
        """Take the design with the lowest predicted mean, and enough shots to show it."""
        schedule, depth_price, gain = self._design
        shots = math.ceil((_WANTED_SIGMAS * self._spread / max(gain, 1e-3)) ** 2)
        return Plan("sample", None, Qaoa(), schedule, shots, depth_price, self._chance - gain)

    def next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        """Repeat the last round's circuit with more shots, or return ``None`` to stop."""
        if self.conclusion(evidence):
            return None
        return replace(evidence.rounds[-1].plan, shots=LARGEST_ROUND)

    def conclusion(self, evidence: Evidence) -> str | None:
        """Say why the search may end, if it may."""
        if not has_low_mean(evidence):
            return "no signal" if len(evidence.rounds) >= _ROUNDS_WITHOUT_SIGNAL else None
        if evidence.open_levels and self._recent_fall(evidence) > _QUICK_FALL * self._spread:
            return None
        return "mean level measured"

    def _recent_fall(self, evidence: Evidence) -> int:
        """Return by how much the later half of the shots lowered the best level."""
        histograms = np.vstack([each.amplified + each.control for each in evidence.rounds])
        shots = histograms.sum(axis=1)
        starts_early = np.cumsum(shots) - shots < shots.sum() / 2
        early_levels = np.flatnonzero(histograms[starts_early].any(axis=0))
        return int(witnessed_bounds(self._geometry, early_levels).min()) - evidence.best

    def expected_run(self, blind: Evidence, informed: Evidence) -> ExpectedRun:
        """Foresee one round, or two if not even the largest would show the predicted gain."""
        plan = self.first_plan(blind, only=False)
        sigmas = self._design.gain / self._spread * math.sqrt(LARGEST_ROUND)
        return ExpectedRun(plan, 1 if sigmas > _WANTED_SIGMAS / 3 else _ROUNDS_WITHOUT_SIGNAL)

    @cached_property
    def _design(self) -> _Design:
        if self._circuits.noiseless:
            # Without noise, a further layer never hurts.
            layers = 1
            while self._can_predict(layers + 1):
                layers += 1
            return self._optimized(layers, 1.0)
        best = self._optimized(1, self._circuits.qaoa_depth_price)
        may_compile_twice = self._geometry.num_contexts <= _CONTEXTS_TO_COMPILE_TWICE
        if may_compile_twice and (gain := self._gain(best.schedule, 1.0)) > best.gain:
            best = _Design(best.schedule, 1.0, gain)
        while self._another_layer_may_pay(best):
            deeper = self._optimized(len(best.schedule) + 1, best.depth_price)
            if deeper.gain < (1 + _WORTH_A_LAYER) * best.gain:
                break
            best = deeper
        return best

    def _can_predict(self, layers: int) -> bool:
        """A truncated prediction has an unknown error, so it never argues for a layer."""
        if layers > self._most_layers:
            return False
        return not self._circuits.noiseless_predictor(layers).is_truncated

    def _another_layer_may_pay(self, design: _Design) -> bool:
        """Judge that without compiling, as if each layer lost the same share of the gain."""
        layers = len(design.schedule)
        lacks_noise = self._circuits.predictor(layers, design.depth_price).lacks_noise
        if lacks_noise or design.gain <= 0 or not self._can_predict(layers + 1):
            return False
        kept = design.gain / max(self._noiseless_gain(design.schedule), design.gain)
        deeper = Qaoa().blind(self._geometry, layers + 1)
        return kept ** ((layers + 1) / layers) * self._noiseless_gain(deeper) > design.gain

    def _noiseless_gain(self, schedule: Schedule) -> float:
        predictor = self._circuits.noiseless_predictor(len(schedule))
        return self._chance - predictor.mean(schedule, _WORK_TO_OPTIMIZE).value

    def _gain(self, schedule: Schedule, depth_price: float) -> float:
        predictor = self._circuits.predictor(len(schedule), depth_price).predictor
        return self._chance - predictor.mean(schedule, _WORK_TO_COMPARE).value

    def _optimized(self, layers: int, depth_price: float) -> _Design:
        ruled = Qaoa().blind(self._geometry, layers)
        predictor = self._circuits.predictor(layers, depth_price).predictor
        # The optimizer sees few draws, and may have followed their luck. More draws decide.
        designs = [
            _Design(schedule, depth_price, self._gain(schedule, depth_price))
            for schedule in (ruled, _with_lowest_mean(predictor, ruled))
        ]
        return max(designs, key=lambda each: each.gain)


def _with_lowest_mean(predictor: LevelPredictor, start: Schedule) -> Schedule:
    """Vary a schedule's heights and slopes to lower the predicted mean level."""
    # A single layer has no slopes.
    directions = np.diag(TUNING_STEPS)[:: 2 if len(start) == 1 else 1]

    def mean(steps: Floats) -> float:
        return predictor.mean(varied(start, steps @ directions), _WORK_TO_OPTIMIZE).value

    found = minimize(
        mean,
        np.zeros(len(directions)),
        method="COBYQA",
        bounds=[(-_LARGEST_MOVE, _LARGEST_MOVE)] * len(directions),
        options={"maxfev": _EVALUATIONS_PER_DIRECTION * len(directions), "final_tr_radius": 0.1},
    )
    return varied(start, found.x @ directions)


def has_low_mean(evidence: Evidence) -> bool:
    """Say whether the last round's mean level lies significantly below the control and chance."""
    means = mean_comparison(evidence.rounds)
    if means is None:
        return False
    p_value = max(means.p_value_against(means.control), means.p_value_against_chance())
    return p_value < SIGNIFICANCE_LEVEL
