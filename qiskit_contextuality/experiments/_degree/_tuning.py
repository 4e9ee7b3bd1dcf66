"""What QAOA tries next. Its angles start from a trained rule, and follow the measured shots."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._methods import Method
from ...schedules import Schedule
from ...schedules._internal import Floats, change_of, varied
from ._evidence import Evidence
from ._landscape import Landscape, Trials
from ._rounds import TUNING_STEPS, Plan, witnessing_levels

_USUAL_LAYERS, _MORE_LAYERS, _MOST_LAYERS = 10, 2, 16
# A further layer must promise this much more success.
_WORTH_A_LAYER = 1.01
# Below this fidelity, a small error in the calibration would undo what a further layer promises.
_LEAST_FIDELITY = 0.05
#: Once the search is over, a circuit that only tunes the angles gets no more shots than this.
SHOTS_TO_POLISH = 128
# Fewer pairs of circuits than this cannot tell the four ways to vary a ramp apart.
_PAIRS_TO_TUNE = 8
# Once the search is over, no more rounds than this tune, and only while they promise this gain.
_MOST_TUNING_ROUNDS, _WORTH_TUNING = 8, 0.03
# A run that has something to tune takes about so many, if it beats its control by this much.
_USUAL_TUNING_ROUNDS, _SIGMAS_TO_TUNE = 4, 1.5
# Unless proven, the best level stands after this many rounds, or after fewer if it keeps recurring.
_MOST_PATIENCE, _LEAST_PATIENCE, _RECURRING = 6, 2, 30


@dataclass(frozen=True)
class TuningPolicy:
    """Search and tune until the best level stops falling, then confirm it on fresh shots.

    Attributes:
        method: The method that the user chose.
        fidelity: The estimated fidelity of so many layers.
        offsets: The pairs of circuits that a plan would get.
        shots: The amplified shots of a round.
    """

    method: Method
    fidelity: Callable[[Method, int], float]
    offsets: Callable[[Plan], int]
    max_queries: int
    shots: int

    def next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        """Return the next round, or ``None`` to stop."""
        if rounds_left <= 0:
            return None
        if not evidence.rounds:
            return self.first_plan(evidence, only=rounds_left == 1)
        last, settled = evidence.rounds[-1], self.conclusion(evidence) is not None
        if last.plan.purpose == "confirm" and last.plan.target == evidence.best and settled:
            return None
        layers = (
            len(last.plan.schedule) if settled else self._deeper(evidence, len(evidence.rounds))
        )
        landscape = self._landscape(evidence)
        best = landscape.best if landscape else self._place(evidence, last.plan)
        schedule = varied(self.method.blind(evidence.geometry, layers), best * TUNING_STEPS)
        plan = self._search(schedule)
        if rounds_left > 1 and not settled:
            return plan
        tuned = sum(each.plan.purpose == "tune" for each in evidence.rounds)
        spare = min(_MOST_TUNING_ROUNDS - tuned, rounds_left - 1)
        if spare > 0 and landscape and plan.purpose == "tune" and _has_signal(evidence):
            pairs = self.offsets(plan)
            steps = np.unique([plan.variation(pair) or [] for pair in range(pairs)], axis=0)
            # A few hits promise little for one round, but they add up over the spare ones.
            shots = spare * min(self.shots, pairs * SHOTS_TO_POLISH) / len(steps)
            if landscape.promise(best + steps / TUNING_STEPS, shots, rng) > _WORTH_TUNING:
                return plan
        return Plan("confirm", evidence.best, self.method, schedule)

    def _place(self, evidence: Evidence, plan: Plan) -> Floats:
        """Return by how many steps a plan's angles differ from the rule's."""
        ruled = self.method.blind(evidence.geometry, len(plan.schedule))
        return change_of(ruled, plan.schedule) / TUNING_STEPS

    def _landscape(self, evidence: Evidence) -> Landscape | None:
        """Pool the rounds, if any varied its angles and any hit the best level."""
        # Angles that favour the next levels up are not the best for the lowest, so it alone steers.
        levels, parts = witnessing_levels(evidence.geometry, evidence.best), []
        for each in evidence.rounds:
            steps, kind = np.unique(each.variations / TUNING_STEPS, axis=0, return_inverse=True)
            hits, shots = (
                np.bincount(kind.ravel(), counts.sum(axis=1))
                for counts in (each.amplified[:, levels], each.amplified)
            )
            labels = np.full((2, len(steps)), [[each.index], [len(each.plan.schedule)]])
            parts.append((self._place(evidence, each.plan) + steps, *labels, hits, shots))
        trials = Trials(*map(np.concatenate, zip(*parts, strict=True)))
        free = np.any([each.variations.any(axis=0) for each in evidence.rounds], axis=0)
        if not (free.any() and trials.hits.any()):
            return None
        chance = max(evidence.shares[levels].sum(), evidence.least_share)
        return Landscape(trials, chance, self._place(evidence, evidence.rounds[-1].plan), free)

    def first_plan(self, evidence: Evidence, *, only: bool) -> Plan:
        """Take the rule's angles, for as many layers as the noise allows."""
        schedule = self.method.blind(evidence.geometry, self._layers(evidence, _USUAL_LAYERS))
        return Plan("search", None, self.method, schedule) if only else self._search(schedule)

    def conclusion(self, evidence: Evidence) -> str | None:
        """Say why the search may end, if it may. Its misses rule no level out."""
        if not evidence.rounds:
            return None
        if not evidence.open_levels:
            return "no lower level found"
        since = len(evidence.rounds) - 1 - int(np.argmin([each.best for each in evidence.rounds]))
        recurs = evidence.sightings[evidence.best] >= _RECURRING
        patience = _LEAST_PATIENCE if recurs else _MOST_PATIENCE
        return "no improvement" if since >= patience else None

    def expected_end(self, blind: Evidence, informed: Evidence) -> tuple[Plan, float]:
        """Return the last round of a run, and the number of rounds, given the true shares."""
        geometry, degree = informed.geometry, informed.expected_degree
        first = self.first_plan(blind, only=False)
        fidelity = self.fidelity(self.method, len(first.schedule))
        predicted = self.method.predicted(geometry, informed.shares, first.schedule, fidelity)
        hits = self.shots * predicted[witnessing_levels(geometry, degree)].sum()
        searching = 1 + min(1 / hits, _MOST_PATIENCE)
        if degree > informed.open_levels[0]:
            searching += np.clip(_RECURRING / hits - 1, _LEAST_PATIENCE, _MOST_PATIENCE)
        schedule = self.method.blind(geometry, self._deeper(blind, round(searching) - 1))
        if first.purpose == "tune":
            # There is little to tune where most shots succeed, or next to none.
            tuning = _USUAL_TUNING_ROUNDS * (1 - hits / self.shots) * hits / (hits + 1)
            searching = max(searching, tuning)
        return Plan("confirm", degree, self.method, schedule), searching + 1

    def _search(self, schedule: Schedule) -> Plan:
        tuning = Plan("tune", None, self.method, schedule)
        can_tune = self.offsets(tuning) >= _PAIRS_TO_TUNE
        return tuning if can_tune else Plan("search", None, self.method, schedule)

    def _deeper(self, evidence: Evidence, rounds: int) -> int:
        most = min(_USUAL_LAYERS + _MORE_LAYERS * rounds, _MOST_LAYERS)
        return self._layers(evidence, most)

    def _layers(self, evidence: Evidence, most: int) -> int:
        """Return the number of layers, up to ``most``, that should succeed best under the noise."""
        geometry, most = evidence.geometry, min(most, self.max_queries)
        if self.fidelity(self.method, most) == 1:
            return most
        levels = witnessing_levels(geometry, evidence.expected_degree)
        successes: list[float] = []
        for layers in range(1, most + 1):
            fidelity = self.fidelity(self.method, layers)
            if successes and fidelity < _LEAST_FIDELITY:
                break
            schedule = self.method.blind(geometry, layers)
            predicted = self.method.predicted(geometry, evidence.shares, schedule, fidelity)
            successes.append(predicted[levels].sum())
        return 1 + int(np.argmax(np.array(successes) * _WORTH_A_LAYER >= max(successes)))


def _has_signal(evidence: Evidence) -> bool:
    """Say whether the search has beaten its control so far. Tuning noise would only cost jobs."""
    levels = witnessing_levels(evidence.geometry, evidence.best)
    hits = sum(each.amplified[:, levels].sum() for each in evidence.rounds)
    by_control = sum(each.control[:, levels].sum() for each in evidence.rounds)
    return bool(hits - by_control > _SIGMAS_TO_TUNE * np.sqrt(hits + by_control))
