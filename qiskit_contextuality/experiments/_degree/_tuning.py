"""What QAOA tries where its best level is hit often: it tunes its angles on those hits.

The angles start from a trained rule. The best mean level is not the best success, so the
prediction of the mean plays no part here.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._methods import Method
from ...schedules import Schedule
from ...schedules._internal import Floats, change_of, varied
from ._budget import LARGEST_ROUND
from ._evidence import Evidence
from ._landscape import Landscape, Trials
from ._mean_policy import has_low_mean
from ._metadata import Purpose
from ._policy import ExpectedRun
from ._rounds import TUNING_STEPS, Plan, Round, witnessing_levels

# All numbers here were chosen by hand.
# The most layers of the first round.
_FIRST_LAYERS = 10
# The layers that each further round of an unsettled search may add.
_MORE_LAYERS = 2
# The most layers of any round. The rule for the angles was trained up to here.
_MOST_LAYERS = 16
# A further layer must promise this factor on the success.
_WORTH_A_LAYER = 1.01
# Below this fidelity, a small error in the calibration would undo what a further layer promises.
_LEAST_FIDELITY = 0.05
# Fewer pairs of circuits than this cannot tell the four ways to vary the angles apart.
_PAIRS_TO_TUNE = 8
# A settled search tunes on only while its hits exceed the control's by so many standard errors.
_SIGMAS_TO_TUNE = 1.5
# A best level that so many shots have shown keeps recurring, so a lower one should have shown too.
_RECURRING = 30
# A tuning round asks for shots that measure the success within this relative error.
_TUNING_PRECISION = 0.01
# A confirming round does the same. It is about a hundred hits, where they are rare.
_CONFIRMING_PRECISION = 0.1


class Pace(NamedTuple):
    """How readily a run takes another round.

    Attributes:
        patience: The rounds for which an unproven best level must stand.
        patience_if_recurring: The same, if that level keeps recurring.
        worth_tuning: The share of success that further tuning must promise, once the level stands.
        most_tuning_rounds: No further round tunes after so many, once the level stands.
        spends_shots: Whether rounds ask for more shots, so that fewer of them are needed.
    """

    patience: int
    patience_if_recurring: int
    worth_tuning: float
    most_tuning_rounds: int
    spends_shots: bool


#: On a simulator without a device's noise, a round costs only its own time.
WITHOUT_A_QUEUE = Pace(6, 2, 0.1, 8, spends_shots=False)
#: On a device each round is a wait in the queue, often of hours. A rehearsal does as it would.
WITH_A_QUEUE = Pace(1, 0, 0.3, 2, spends_shots=True)


@dataclass(frozen=True)
class TuningPolicy:
    """Search and tune until the best level stops falling, then confirm it on fresh shots.

    Attributes:
        method: The method of the run.
        fidelity: The estimated fidelity of so many layers.
        num_pairs: The pairs of circuits that a plan would get.
        num_shots: The amplified shots that a plan would get.
        max_queries: The most layers.
        pace: How readily it takes another round.
        depth_price: The factor on the compiler's price of depth.
    """

    method: Method
    fidelity: Callable[[Method, int], float]
    num_pairs: Callable[[Plan], int]
    num_shots: Callable[[Plan], int]
    max_queries: int
    pace: Pace
    depth_price: float = 1.0

    @property
    def largest_round(self) -> int | None:
        """The most amplified shots that any of its plans asks for, if one asks."""
        return LARGEST_ROUND if self.pace.spends_shots else None

    def first_plan(self, evidence: Evidence, *, only: bool) -> Plan:
        """Take the rule's angles, for as many layers as the noise allows."""
        schedule = self.method.blind(evidence.geometry, self._layers(evidence, 0))
        success = self._modelled_success(evidence, len(schedule))
        if only:
            shots = self._shots_for(success, _CONFIRMING_PRECISION)
            return self._plan("search", None, schedule, shots)
        return self._searching_plan(schedule, success)

    def next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        """Return the next round, or ``None`` to stop."""
        last = evidence.rounds[-1].plan
        conclusion = self.conclusion(evidence)
        # Without a signal, a lower level is only luck, and earns no further round.
        is_confirmed = last.target == evidence.best or conclusion == "no signal"
        if last.purpose == "confirm" and conclusion and is_confirmed:
            return None
        layers = len(last.schedule) if conclusion else self._layers(evidence, len(evidence.rounds))
        landscape = self._landscape(evidence)
        point = landscape.best if landscape else self._point(evidence, last)
        schedule = varied(self.method.blind(evidence.geometry, layers), point * TUNING_STEPS)
        success = _measured_success(evidence)
        searching = self._searching_plan(schedule, success)
        if rounds_left > 1 and not conclusion:
            return searching
        if landscape and self._is_worth_tuning(evidence, landscape, searching, rounds_left, rng):
            return searching
        shots = self._shots_for(success, _CONFIRMING_PRECISION)
        return self._plan("confirm", evidence.best, schedule, shots)

    def conclusion(self, evidence: Evidence) -> str | None:
        """Say why the search may end, if it may. Its misses rule no level out."""
        if not evidence.open_levels:
            return "no lower level found"
        if self.pace.spends_shots and not (has_low_mean(evidence) or _beats_control(evidence)):
            return "no signal"
        round_of_best = int(np.argmin([each.best for each in evidence.rounds]))
        rounds_since = len(evidence.rounds) - 1 - round_of_best
        recurs = evidence.sightings[evidence.best] >= _RECURRING
        patience = self.pace.patience_if_recurring if recurs else self.pace.patience
        return "no improvement" if rounds_since >= patience else None

    def expected_run(self, blind: Evidence, informed: Evidence) -> ExpectedRun:
        """Foresee a run, given the true shares."""
        degree = informed.expected_degree
        first = self.first_plan(blind, only=False)
        success = self._modelled_success(informed, len(first.schedule))
        hits = max(self.num_shots(first) * success, 1e-9)
        # The first round searches, and so do those that pass before the first hit.
        searching = 1 + min(1 / hits, self.pace.patience)
        if degree > informed.open_levels[0]:
            until_it_recurs = _RECURRING / hits - 1
            searching += np.clip(
                until_it_recurs, self.pace.patience_if_recurring, self.pace.patience
            )
        if first.purpose == "tune" and not self.pace.spends_shots:
            # There is little to tune where most shots succeed, or next to none.
            tuning = self.pace.most_tuning_rounds / 2 * (1 - success) * hits / (hits + 1)
            searching = max(searching, tuning)
        schedule = self.method.blind(blind.geometry, self._layers(blind, round(searching) - 1))
        shots = self._shots_for(success, _CONFIRMING_PRECISION)
        return ExpectedRun(self._plan("confirm", degree, schedule, shots), searching + 1)

    def _plan(
        self, purpose: Purpose, target: int | None, schedule: Schedule, shots: int | None
    ) -> Plan:
        return Plan(purpose, target, self.method, schedule, shots, self.depth_price)

    def _shots_for(self, success: float, precision: float) -> int | None:
        """Return the shots that measure a success within a relative error, if rounds may ask."""
        if not self.pace.spends_shots:
            return None
        return math.ceil((1 - success) / max(success, 1e-9) / precision**2)

    def _searching_plan(self, schedule: Schedule, success: float) -> Plan:
        """Return a round that searches, and that tunes too if it has the pairs for that."""
        shots = self._shots_for(success, _TUNING_PRECISION)
        tuning = self._plan("tune", None, schedule, shots)
        if self.num_pairs(tuning) >= _PAIRS_TO_TUNE:
            return tuning
        return self._plan("search", None, schedule, shots)

    def _is_worth_tuning(
        self,
        evidence: Evidence,
        landscape: Landscape,
        plan: Plan,
        rounds_left: int,
        rng: np.random.Generator,
    ) -> bool:
        tuned = sum(each.plan.purpose == "tune" for each in evidence.rounds)
        spare_rounds = min(self.pace.most_tuning_rounds - tuned, rounds_left - 1)
        if spare_rounds <= 0 or plan.purpose != "tune" or not _beats_control(evidence):
            return False
        changes = np.unique(
            [plan.variation(pair) or [] for pair in range(self.num_pairs(plan))], axis=0
        )
        # A few hits promise little for one round, but they add up over the spare ones.
        shots = spare_rounds * self.num_shots(plan) / len(changes)
        gain = landscape.expected_gain(landscape.best + changes / TUNING_STEPS, shots, rng)
        return gain > self.pace.worth_tuning

    def _point(self, evidence: Evidence, plan: Plan) -> Floats:
        """Return by how many tuning steps a plan's angles differ from the rule's."""
        ruled = self.method.blind(evidence.geometry, len(plan.schedule))
        return change_of(ruled, plan.schedule) / TUNING_STEPS

    def _trials(self, evidence: Evidence, finished: Round, levels: list[int]) -> Trials:
        """Pool a round's pairs that had the same angles."""
        steps, step_of_pair = np.unique(
            finished.variations / TUNING_STEPS, axis=0, return_inverse=True
        )
        step_of_pair = step_of_pair.ravel()  # NumPy 2.0.0 returns a column.
        hits = finished.amplified[:, levels].sum(axis=1)
        shots = finished.amplified.sum(axis=1)
        return Trials(
            points=self._point(evidence, finished.plan) + steps,
            rounds=np.full(len(steps), finished.index),
            layers=np.full(len(steps), len(finished.plan.schedule)),
            hits=np.bincount(step_of_pair, hits).astype(float),
            shots=np.bincount(step_of_pair, shots).astype(float),
        )

    def _landscape(self, evidence: Evidence) -> Landscape | None:
        """Pool the rounds, if any varied its angles and any hit the best level."""
        # Angles that favour the next levels up are not the best for the lowest, so it alone steers.
        levels = witnessing_levels(evidence.geometry, evidence.best)
        by_round = [self._trials(evidence, each, levels) for each in evidence.rounds]
        trials = Trials(*map(np.concatenate, zip(*by_round, strict=True)))
        free = np.any([each.variations.any(axis=0) for each in evidence.rounds], axis=0)
        if not (free.any() and trials.hits.any()):
            return None
        chance = max(evidence.shares[levels].sum(), evidence.least_share)
        return Landscape(trials, chance, self._point(evidence, evidence.rounds[-1].plan), free)

    def _modelled_success(self, evidence: Evidence, layers: int) -> float:
        return modelled_success(self.method, evidence, layers, self.fidelity(self.method, layers))

    def _layers(self, evidence: Evidence, rounds_done: int) -> int:
        """Return the number of layers that should succeed best under the noise."""
        most = min(_FIRST_LAYERS + _MORE_LAYERS * rounds_done, _MOST_LAYERS, self.max_queries)
        if self.fidelity(self.method, 1) == 1:
            return most
        successes = [self._modelled_success(evidence, 1)]
        for layers in range(2, most + 1):
            if self.fidelity(self.method, layers) < _LEAST_FIDELITY:
                break
            successes.append(self._modelled_success(evidence, layers))
        return 1 + int(np.argmax(np.array(successes) * _WORTH_A_LAYER >= max(successes)))


def modelled_success(method: Method, evidence: Evidence, layers: int, fidelity: float) -> float:
    """Return the share of shots that the model puts at the degree, with the rule's angles."""
    geometry = evidence.geometry
    schedule = method.blind(geometry, layers)
    predicted = method.predicted(geometry, evidence.shares, schedule, fidelity)
    return float(predicted[witnessing_levels(geometry, evidence.expected_degree)].sum())


def hopeful_success(
    method: Method, evidence: Evidence, one_layer: float, most_layers: int
) -> float:
    """Return the model's best success, if every layer has the fidelity of the first."""
    layers = range(1, min(_FIRST_LAYERS, most_layers) + 1)
    trusted = [each for each in layers if each == 1 or one_layer**each >= _LEAST_FIDELITY]
    return max(modelled_success(method, evidence, each, one_layer**each) for each in trusted)


def _measured_success(evidence: Evidence) -> float:
    """Return the share of the last round's search that reached the best level."""
    shots = evidence.rounds[-1].amplified
    hits = shots[:, witnessing_levels(evidence.geometry, evidence.best)].sum()
    return float(hits / max(shots.sum(), 1))


def _beats_control(evidence: Evidence) -> bool:
    """Say whether the search has had more hits than its control. Tuning noise would only cost."""
    levels = witnessing_levels(evidence.geometry, evidence.best)
    hits = sum(each.amplified[:, levels].sum() for each in evidence.rounds)
    by_control = sum(each.control[:, levels].sum() for each in evidence.rounds)
    return bool(hits - by_control > _SIGMAS_TO_TUNE * np.sqrt(hits + by_control))
