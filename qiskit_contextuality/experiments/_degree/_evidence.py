"""What the rounds so far say: a model of the levels, and the chance of a missed one."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy.stats import chi2

from ...geometry import Geometry
from ...geometry._internal import system_of
from ...schedules import blind_distribution
from ...schedules._internal import Floats, lowest_occupied, possible_levels
from ._rounds import Round, witnessing_levels

# All numbers here were chosen by hand.
# A level is rare if the controls should show it fewer times than this.
_RARE = 10
# The prior weighs as so many sightings, so that a few real ones overrule it.
_PRIOR_SIGHTINGS = 0.03
# How far, in total variation beyond shot noise, a round may stray from the model and still count.
_TOLERATED_MISFIT = 0.15
# Hits on a level that a round amplifies less than this tell more of the model's faults than of it.
_LEAST_TELLING_GAIN = 2
# A level that takes more of a round's shots than this is near saturation, where hits tell nothing.
_MOST_TELLING_SHARE = 0.3
# The controls refute the prior if a χ² test gives them a smaller p-value.
_REFUTING_P_VALUE = 1e-3


class Evidence:
    """The state of a blind search. Nothing here looks at an assignment that was not measured.

    Attributes:
        geometry: The geometry.
        rounds: The finished rounds.
        least_share: The least share that a level can have without being empty.
        best: The lowest level that a shot has witnessed, or L + 1 before the first.
        open_levels: The levels below the best that no proof rules out.
    """

    def __init__(self, geometry: Geometry, lower_bound: int, rounds: Sequence[Round]) -> None:
        self.geometry = geometry
        self.rounds = rounds
        self._lower_bound = lower_bound
        #: The rounds whose misses say something, each with its method.
        self._by_level = [
            (each, method) for each in rounds if (method := each.plan.method.by_level)
        ]
        self._prior = _prior(geometry, lower_bound)
        # A float holds nothing much smaller than 2⁻¹⁰⁰⁰.
        self.least_share = 2.0 ** -min(geometry.rank, 1000)
        self.best = min((each.best for each in rounds), default=geometry.num_contexts + 1)
        possible = np.flatnonzero(possible_levels(geometry, lower_bound))
        self.open_levels: list[int] = possible[possible < self.best].tolist()

    def with_prior(self, shares: Floats) -> "Evidence":
        """Return the same evidence with other shares than the blind model's, for a forecast."""
        informed = Evidence(self.geometry, self._lower_bound, self.rounds)
        informed._prior = shares
        return informed

    def _with_mirrors(self, values: Floats) -> Floats:
        """Add to each level's value that of its mirror level, if the geometry has mirrors."""
        return values if system_of(self.geometry).mirror is None else values + values[::-1]

    def _mirror_averaged(self, counts: Floats) -> Floats:
        """Share counts evenly between mirror levels: a search of half the space does not."""
        return counts if system_of(self.geometry).mirror is None else self._with_mirrors(counts) / 2

    @cached_property
    def shares(self) -> Floats:
        """The share of each level: the prior, updated by the shots as Poisson counts."""
        if not self._by_level:
            return self._prior
        controls = self._mirror_averaged(
            np.vstack([each.control for each, _ in self._by_level]).sum(axis=0)
        )
        seen = self.sightings > 0
        prior = np.where(seen, np.maximum(self._prior, self.least_share), self._prior)
        rare = np.maximum(prior * controls.sum(), controls) < _RARE
        # A long schedule needs the common levels to better than shot noise, which the exact
        # moments give. So those follow the shots only once the shots refute the prior.
        learned = rare if _agrees(controls, prior) else prior > 0
        # A level's share is its count over the shots that it had, each weighted by its gain.
        counts = controls + np.where(prior > 0, _PRIOR_SIGHTINGS, 0)
        shots = controls.sum() + _PRIOR_SIGHTINGS / np.maximum(prior, 1e-300)
        shares = prior
        for each, method in self._by_level:
            gains = method.gains(shares, each.plan.schedule, each.fidelity)
            unsaturated = self._with_mirrors(gains * shares) < _MOST_TELLING_SHARE
            telling = rare & (gains > _LEAST_TELLING_GAIN) & unsaturated
            hits = np.where(telling, each.amplified.sum(axis=0), 0)
            size = each.amplified.sum()
            # Amplification is a rotation: it is the angle that grows with the share.
            observed = np.clip(self._with_mirrors(each.amplified.sum(axis=0)) / size, 1e-12, 1)
            counts = counts + hits * np.arcsin(np.sqrt(observed)) ** 2 / observed
            shots = shots + np.where(telling, gains * size, 0)
            shares = np.where(
                learned, self._with_mirrors(counts) / self._with_mirrors(shots), prior
            )
            shares = np.where(seen, np.maximum(shares, self.least_share), shares)
            shares /= shares.sum()
        return shares

    @cached_property
    def sightings(self) -> Floats:
        """How many shots have witnessed each level."""
        histograms = np.vstack([each.amplified + each.control for each in self.rounds])
        return self._with_mirrors(histograms.sum(axis=0))

    @property
    def expected_degree(self) -> int:
        """The lowest level up to which the model expects an assignment."""
        return lowest_occupied(self.shares, self.geometry.rank)

    @cached_property
    def known_shares(self) -> Floats:
        """The shares if nothing lies below the best level."""
        shares = self.shares.copy()
        for level in self.open_levels:
            shares[witnessing_levels(self.geometry, level)] = 0
        return shares / shares.sum()

    def _predicted(self, finished: Round, shares: Floats) -> Floats:
        plan = finished.plan
        return plan.method.predicted(self.geometry, shares, plan.schedule, finished.fidelity)

    def fits_model(self, finished: Round) -> bool:
        """Say whether a round's amplified shots look as the model says they should."""
        observed = self._mirror_averaged(finished.amplified.sum(axis=0))
        expected = self._predicted(finished, self.shares)
        shot_noise = np.sqrt(expected / observed.sum()).sum() / 2
        misfit = np.abs(observed / observed.sum() - expected).sum() / 2
        return bool(misfit <= shot_noise + _TOLERATED_MISFIT)

    def misled_at(self, target: int) -> bool:
        """Say whether a round that trusted the model to find this level did not fit it."""
        return any(
            each.plan.target == target and method.trusts_model and not self.fits_model(each)
            for each, method in self._by_level
        )

    def miss_chances(self, trust: float = 1.0) -> dict[int, float]:
        """For each open level, the chance that every shot would have missed an assignment there.

        ``trust`` scales the fidelity of the amplified shots.
        """
        mirrors = 1 if system_of(self.geometry).mirror is None else 2
        by_controls = math.prod(
            (1 - each.distinct_controls * self.least_share) ** mirrors for each, _ in self._by_level
        )
        exponents = np.zeros(self.geometry.num_contexts + 1)
        for each, method in self._by_level:
            if method.trusts_model and self.fits_model(each):
                hit = (
                    self._with_mirrors(method.gains(self.known_shares, each.plan.schedule))
                    * self.least_share
                )
                exponents += trust * each.fidelity * each.amplified.sum() * np.minimum(hit, 1)
        by_thresholds = self._missed_by_thresholds(trust)
        return {
            level: by_controls * by_thresholds * math.exp(-exponents[level])
            for level in self.open_levels
        }

    def _missed_by_thresholds(self, trust: float) -> float:
        """Take the worst case over the number of better assignments, which needs no model."""
        highest = max(self.open_levels, default=0)
        rounds = [each for each, method in self._by_level if method.separates(highest, self.best)]
        if not rounds:
            return 1.0
        # After q queries, a marked share of sin²θ has grown to sin²((2q + 1)θ). Try every θ.
        turns = [2 * len(each.plan.schedule) + 1 for each in rounds]
        angles = np.arange(math.asin(math.sqrt(self.least_share)), math.pi / 2, 0.01 / max(turns))
        exponents = sum(
            trust * each.fidelity * each.amplified.sum() * np.sin(turn * angles) ** 2
            for each, turn in zip(rounds, turns, strict=True)
        )
        # Where a search overshoots, the better assignments are many, and the controls see more
        # than the one that is allowed for elsewhere.
        tried = sum(each.distinct_controls for each, _ in self._by_level)
        return math.exp(-np.min(exponents + tried * (np.sin(angles) ** 2 - self.least_share)))

    def confidence(self) -> float:
        """Return the chance that a lower level, had there been one, would have shown itself.

        Amplified shots count only as far as a confirming round showed that amplification works.
        QAOA's count for nothing, since it may never reach some assignments.
        """
        trust = 0.0
        if self._by_level and (last := self.rounds[-1]).plan.purpose == "confirm":
            levels = witnessing_levels(self.geometry, self.best)
            chance = self.known_shares[levels].sum()
            promised = self._predicted(last, self.known_shares)[levels].sum() - chance
            hits = last.amplified[:, levels].sum()
            shots = last.amplified.sum()
            # The hits count less one standard error, and a promise within two of chance not at all.
            delivered = (hits - math.sqrt(hits * (1 - hits / shots))) / shots - chance
            if promised > 2 * math.sqrt(chance / shots):
                trust = float(np.clip(delivered / promised, 0, 1))
        return 1.0 - max(self.miss_chances(trust).values(), default=0.0)


@lru_cache(maxsize=8)
def _prior(geometry: Geometry, lower_bound: int) -> Floats:
    """Return the blind model, in which no possible level has a share of exactly 0."""
    shares = blind_distribution(geometry, lower_bound=lower_bound)
    return np.where(possible_levels(geometry, lower_bound), np.maximum(shares, 1e-250), 0)


def _agrees(counts: Floats, shares: Floats) -> bool:
    """Test the counts against the shares, on the levels where Pearson's χ² test applies."""
    expected = shares * counts.sum()
    common = expected >= 5
    statistic = ((counts - expected)[common] ** 2 / expected[common]).sum()
    return bool(chi2.sf(statistic, max(common.sum(), 1)) > _REFUTING_P_VALUE)
