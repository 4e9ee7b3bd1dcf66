"""What the paper's searches try next: they aim at one level after another."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..._methods import LevelMethod, Method
from ..._threads import one_thread
from ...schedules._internal import Floats
from ._evidence import Evidence
from ._metadata import Purpose
from ._policy import ExpectedRun
from ._rounds import Plan, witnessing_levels

# All numbers here were chosen by hand.
# A confirming round takes no further query for less than this share of its success.
_WORTH_A_QUERY = 0.01
# So many sightings give a level's share within a sixth, which is enough to aim a long search.
_SIGHTINGS_TO_AIM = 40
# With so few rounds left, the search stops trusting its model, and takes the fallback.
_ROUNDS_FOR_THE_FALLBACK = 5
# A level that has not been seen is taken to be this many times rarer than the model says.
_CAUTION = 4
# A probe aims at this many times the hits that the confidence needs.
_HIT_MARGIN = 1.5
# It aims at no more than this success, which a short search can still reach.
_MOST_PROBE_SUCCESS = 0.9


@dataclass(frozen=True)
class LevelPolicy:
    """Search until no open level could have been missed, then confirm the best on fresh shots.

    Attributes:
        method: The method of the run.
        may_fall_back: Whether a round may use that method's fallback.
        shots: The amplified shots of a round.
        fidelity: The estimated fidelity of so many queries of a method.
        confidence: The chance with which a lower level must have shown itself.
        max_queries: The most queries of a circuit.
    """

    method: LevelMethod
    may_fall_back: bool
    shots: int
    fidelity: Callable[[Method, int], float]
    confidence: float
    max_queries: int

    @property
    def largest_round(self) -> None:
        """These searches add queries, and never shots."""

    def first_plan(self, evidence: Evidence, *, only: bool) -> Plan:
        """Aim at the degree that the model expects, at full strength if no round follows."""
        shares = evidence.shares
        target = evidence.expected_degree
        if only:
            return self._strongest("search", evidence, shares, target)
        return self._probe("search", evidence, target, shares[target], self.method)

    def next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        """Return the next round, or ``None`` to stop."""
        last = evidence.rounds[-1].plan
        best = evidence.best
        doubtful = self._doubtful_levels(evidence)
        if last.purpose == "confirm" and last.target == best and not doubtful:
            return None
        if doubtful and rounds_left > 1:
            return self._search(evidence, max(doubtful), rounds_left, rng)
        shares = evidence.known_shares
        plan = self._strongest("confirm", evidence, shares, best)
        # A level's share is a poor guess after a few sightings, and a long search could overshoot.
        unsure = evidence.sightings[best] < _SIGHTINGS_TO_AIM and last.purpose != "refine"
        if unsure and rounds_left > 1:
            hits = 2 * _SIGHTINGS_TO_AIM
            probe = self._probe("refine", evidence, best, shares[best], self.method, hits=hits)
            if 2 * len(probe.schedule) < len(plan.schedule):
                return probe
        return plan

    def conclusion(self, evidence: Evidence) -> str | None:
        """Say why the search may end, if it may."""
        return None if self._doubtful_levels(evidence) else "no lower level found"

    def _doubtful_levels(self, evidence: Evidence) -> list[int]:
        """Return the levels below the best that the shots so far could too easily have missed."""
        chances = evidence.miss_chances()
        return [level for level, miss in chances.items() if miss > 1 - self.confidence]

    def expected_run(self, blind: Evidence, informed: Evidence) -> ExpectedRun:
        """Foresee a run, given the true shares."""
        shares = informed.shares
        degree = informed.expected_degree
        levels = witnessing_levels(informed.geometry, degree)
        plan = self.first_plan(informed, only=True)
        fidelity = self.fidelity(plan.method, len(plan.schedule))
        predicted = plan.method.predicted(informed.geometry, shares, plan.schedule, fidelity)
        hits = self.shots * (predicted[levels].sum() + shares[levels].sum())
        # One round searches, and one confirms.
        rounds = 2
        if 4 * len(self.first_plan(blind, only=False).schedule) < len(plan.schedule):
            # A short first round shows the best level too seldom to aim a long one. One refines.
            rounds += 1
        if degree == informed.open_levels[0]:
            return ExpectedRun(plan, rounds + 1 / hits)
        # A single better assignment must have had its chances too.
        optima = shares[degree] / informed.least_share
        return ExpectedRun(plan, rounds + 1 - optima * math.log(1 - self.confidence) / hits)

    def _search(
        self, evidence: Evidence, target: int, rounds_left: int, rng: np.random.Generator
    ) -> Plan:
        misses = sum(each.plan.target == target for each in evidence.rounds)
        is_stuck = (
            evidence.misled_at(target) or rounds_left <= _ROUNDS_FOR_THE_FALLBACK or misses > 1
        )
        method = self.method.fallback if self.may_fall_back and is_stuck else self.method
        # One round that trusts no model tests every open level at once.
        if not method.trusts_model:
            target = max(evidence.open_levels)
        if misses or method != self.method:
            # The number of marked assignments is unknown, so any one count of queries could be
            # a whole turn. Random ones cannot (Boyer, Brassard, Høyer and Tapp).
            stretch = rng.uniform(1, 2)
            return self._probe("fallback", evidence, target, 0.0, method, stretch)
        return self._probe("search", evidence, target, evidence.shares[target] / _CAUTION, method)

    def _probe(
        self,
        purpose: Purpose,
        evidence: Evidence,
        target: int,
        share: float,
        method: LevelMethod,
        stretch: float = 1.0,
        hits: float | None = None,
    ) -> Plan:
        """Take the fewest queries that should give so many ``hits``, or all but surely one.

        ``share`` is the target's supposed share, and ``stretch`` a factor on the queries.
        """
        share = max(share, evidence.least_share)
        if hits is None:
            hits = -_HIT_MARGIN * math.log(1 - self.confidence)
        enough = min(hits / self.shots, _MOST_PROBE_SUCCESS)
        shares = evidence.shares.copy()
        levels = witnessing_levels(evidence.geometry, target)
        shares[levels] = share
        shares /= shares.sum()

        def choose(successes: Iterator[float]) -> int:
            queries = self._best_count(successes, method, 0.0, enough)
            return min(round(queries * stretch), self.max_queries)

        schedule = method.probe(shares, _only(shares, levels), share, choose)
        return Plan(purpose, target, method.aimed_at(target), schedule)

    def _strongest(self, purpose: Purpose, evidence: Evidence, shares: Floats, target: int) -> Plan:
        """Take the number of queries that gives ``target`` the largest share of noisy shots."""
        payoff = _only(shares, witnessing_levels(evidence.geometry, target))
        method = self.method.aimed_at(target)

        def choose(successes: Iterator[float], enough: float) -> int:
            return self._best_count(successes, method, payoff.sum(), enough)

        return Plan(purpose, target, method, method.strongest(shares, payoff, choose))

    def _best_count(
        self, successes: Iterator[float], method: Method, by_chance: float, enough: float
    ) -> int:
        """Return the first number of queries whose noisy success is enough, or nearly the best."""
        values = []
        with one_thread():
            for queries, success in enumerate(islice(successes, self.max_queries), start=1):
                fidelity = self.fidelity(method, queries)
                values.append(fidelity * success + (1 - fidelity) * by_chance)
                if values[-1] >= enough:
                    return queries
                # The fidelity only falls from here, so no longer search can succeed more often.
                ceiling = fidelity + (1 - fidelity) * by_chance
                if ceiling <= max(values) * (1 + _WORTH_A_QUERY):
                    break
        return 1 + int(np.argmax(np.array(values) >= max(values) * (1 - _WORTH_A_QUERY)))


def _only(shares: Floats, levels: list[int]) -> Floats:
    payoff = np.zeros_like(shares)
    payoff[levels] = shares[levels]
    return payoff
