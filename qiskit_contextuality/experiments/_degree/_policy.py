"""What to try next, given the rounds so far. It knows nothing of jobs or circuits."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from ...schedules import Schedule
from ...schedules._internal import Floats, greedy_payoffs, one_thread, optimize
from ._evidence import Evidence
from ._rounds import Plan, witnessing_levels

# A confirming round takes no further query for less than this share of its success.
_WORTH_A_QUERY = 0.01
_SIGHTINGS_TO_AIM = 40


@dataclass(frozen=True)
class Policy:
    """Search until no open level could have been missed, then confirm the best on fresh shots.

    Attributes:
        counts: Whether the method is Grover's, with the threshold oracle.
        may_count: Whether a phase search may fall back on the threshold oracle.
        shots: The amplified shots of a round.
        fidelity: The estimated fidelity of so many queries, with the threshold oracle or without.
    """

    counts: bool
    may_count: bool
    shots: int
    fidelity: Callable[[bool, int], float]
    confidence: float
    max_queries: int

    def next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        """Return the next round, or ``None`` to stop."""
        if rounds_left <= 0:
            return None
        if not evidence.rounds:
            return self.first_plan(evidence, only=rounds_left == 1)
        last = evidence.rounds[-1].plan
        doubtful = self.doubtful_levels(evidence)
        if last.purpose == "confirm" and last.target == evidence.best and not doubtful:
            return None
        if doubtful and rounds_left > 1:
            return self._search(evidence, doubtful, rounds_left, rng)
        best, shares = evidence.best, evidence.known_shares
        plan = self._strongest("confirm", evidence, shares, best)
        # A level's share is a poor guess after a few sightings, and a long search could overshoot.
        unsure = evidence.sightings[best] < _SIGHTINGS_TO_AIM and last.purpose != "refine"
        if unsure and rounds_left > 1:
            hits = 2 * _SIGHTINGS_TO_AIM
            probe = self._probe("refine", evidence, best, shares[best], self.counts, hits=hits)
            if 2 * len(probe.schedule) < len(plan.schedule):
                return probe
        return plan

    def doubtful_levels(self, evidence: Evidence) -> list[int]:
        """Return the levels below the best that the shots so far could too easily have missed."""
        chances = evidence.miss_chances()
        return [level for level, miss in chances.items() if miss > 1 - self.confidence]

    def first_plan(self, evidence: Evidence, *, only: bool) -> Plan:
        """Aim at the degree that the model expects, at full strength if no round follows."""
        shares = evidence.shares
        target = evidence.expected_degree
        if only:
            return self._strongest("search", evidence, shares, target)
        return self._probe("search", evidence, target, shares[target], self.counts)

    def _search(
        self, evidence: Evidence, doubtful: list[int], rounds_left: int, rng: np.random.Generator
    ) -> Plan:
        target = max(doubtful)
        misses = [each for each in evidence.rounds if each.plan.target == target]
        misled = any(
            each.plan.threshold is None and not evidence.fits_model(each) for each in misses
        )
        # One threshold round tests every open level at once, and trusts no model.
        counts = self.counts or (self.may_count and (misled or rounds_left <= 5 or len(misses) > 1))
        if counts:
            target = max(evidence.open_levels)
        if misses or counts != self.counts:
            # The number of marked assignments is unknown, so any one count of queries could be
            # a whole turn. Random ones cannot (Boyer, Brassard, Høyer and Tapp).
            stretch = rng.uniform(1, 2)
            return self._probe("fallback", evidence, target, 0.0, counts, stretch)
        return self._probe("search", evidence, target, evidence.shares[target] / 4, counts)

    def _probe(
        self,
        purpose: str,
        evidence: Evidence,
        target: int,
        share: float,
        counts: bool,
        stretch: float = 1.0,
        hits: float | None = None,
    ) -> Plan:
        """Take the fewest queries that should give so many ``hits``, or all but surely one."""
        share = max(share, evidence.least_share)
        enough = min((hits or -1.5 * math.log(1 - self.confidence)) / self.shots, 0.9)
        shares = evidence.shares.copy()
        levels = witnessing_levels(evidence.geometry, target)
        shares[levels] = share
        shares /= shares.sum()
        payoff = _only(shares, levels)
        successes = _grover_successes(share) if counts else greedy_payoffs(shares, payoff)
        queries = self._best_count(successes, counts, 0.0, enough)
        queries = min(round(queries * stretch), self.max_queries)
        if counts:
            return Plan(purpose, target, target, Schedule([math.pi] * queries))
        return Plan(purpose, target, None, optimize(shares, payoff, queries, thorough=False)[0])

    def _strongest(self, purpose: str, evidence: Evidence, shares: Floats, target: int) -> Plan:
        """Take the number of queries that gives ``target`` the largest share of noisy shots."""
        payoff = _only(shares, witnessing_levels(evidence.geometry, target))
        if not self.counts:
            successes = greedy_payoffs(shares, payoff)
            queries = self._best_count(successes, False, payoff.sum(), 1 - _WORTH_A_QUERY)
            schedule, _ = optimize(shares, payoff, queries, thorough=queries <= 12)
            return Plan(purpose, target, None, schedule)
        marked = float(min(shares[: target + 1].sum(), 1))

        def plan(queries: int) -> Plan:
            # Past a quarter turn, a smaller phase lands exactly on the marked states (Long).
            phase = 2 * math.asin(min(math.sin(math.pi / (4 * queries + 2)) / math.sqrt(marked), 1))
            return Plan(purpose, target, target, Schedule([phase] * queries, [phase] * queries))

        turns = (min((2 * q + 1) * math.asin(math.sqrt(marked)), math.pi / 2) for q in count(1))
        successes = (math.sin(turn) ** 2 for turn in turns)
        return plan(self._best_count(successes, True, payoff.sum(), 0.94))

    def _best_count(
        self, successes: Iterator[float], counts: bool, by_chance: float, enough: float
    ) -> int:
        """Return the first number of queries whose noisy success is enough, or nearly the best."""
        values = []
        with one_thread():
            for queries, success in enumerate(islice(successes, self.max_queries), start=1):
                fidelity = self.fidelity(counts, queries)
                values.append(fidelity * success + (1 - fidelity) * by_chance)
                if values[-1] >= enough:
                    return queries
                if fidelity + (1 - fidelity) * by_chance <= max(values) * (1 + _WORTH_A_QUERY):
                    break
        return 1 + int(np.argmax(np.array(values) >= max(values) * (1 - _WORTH_A_QUERY)))


def _only(shares: Floats, levels: list[int]) -> Floats:
    payoff = np.zeros_like(shares)
    payoff[levels] = shares[levels]
    return payoff


def _grover_successes(share: float) -> Iterator[float]:
    angle = math.asin(math.sqrt(min(share, 1)))
    return (math.sin((2 * queries + 1) * angle) ** 2 for queries in count(1))
