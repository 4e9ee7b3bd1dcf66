"""How often the search reaches the best level, beside its control and chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.stats import beta, binom, hypergeom, t
from uncertainties import UFloat, ufloat

from ...schedules._internal import Floats
from .._reporting._errors import SMALLEST_P_VALUE, binomial_variance
from ._rounds import Round

#: The fewest pairs of circuits whose spread says anything: a t-test on two has no power.
PAIRS_FOR_A_SPREAD = 3
# Below so many hits, a count is far from normally distributed. This is the usual rule of thumb.
_FEW_HITS = 10
# A control that lies so many of its errors below chance is surely below it. Chosen by hand: luck
# does that once in 30,000 runs.
_SURELY_BELOW_CHANCE = 4


@dataclass(frozen=True)
class Comparison:
    """Fresh shots of one round, as histograms with a row for each pair of circuits.

    Attributes:
        source: The round.
        levels: The levels that count as a hit.
        amplified: The search's shots.
        control: The control's shots.
        fresh: Which of the round's pairs these are.
    """

    source: Round
    levels: list[int]
    amplified: NDArray[np.int64]
    control: NDArray[np.int64]
    fresh: NDArray[np.bool_] | None = None

    def hits(self, histograms: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return the hits of each pair."""
        return histograms[:, self.levels].sum(axis=1)

    def share(self, histograms: NDArray[np.int64]) -> UFloat:
        """Return the share of shots at the levels, with its standard error."""
        return ufloat(*share_with_error(self.hits(histograms), histograms.sum(axis=1)))

    def amplification(self, chance: float) -> UFloat:
        """Return success over the better of chance and the control, which has at least one hit.

        The error is NaN where the baseline is too rare for one, and :meth:`lower_limit` applies.
        """
        success = self.share(self.amplified)
        control = self.share(self.control)
        shots = int(self.control.sum())
        baseline = max(control.n, 1 / shots, chance)
        if has_few_hits(int(self.hits(self.control).sum()), chance, shots):
            return ufloat(success.n / baseline, math.nan)
        # A control that lies just below chance may truly lie above it. So its noise stays in the
        # error, and fades only as it falls further.
        error = max(control.s, math.sqrt(baseline * (1 - baseline) / shots))
        error = max(error - (baseline - control.n) / _SURELY_BELOW_CHANCE, 0.0)
        ratio = success.n / baseline
        return ufloat(ratio, math.hypot(success.s, ratio * error) / baseline)

    def lower_limit(self, chance: float, significance_level: float) -> float:
        """Return a one-sided confidence limit for the ratio, which holds however few the hits.

        The amplified hits are binomial, among their shots and among the hits of both circuits.
        That gives an exact limit against each baseline (Clopper and Pearson).
        """
        hits, shots = self._effective_counts(self.amplified)
        control_hits, control_shots = self._effective_counts(self.control)
        if not hits:
            return 0.0
        least_part = beta.ppf(significance_level, hits, control_hits + 1)
        over_control = least_part / (1 - least_part) * control_shots / shots
        least_success = beta.ppf(significance_level, hits, shots - hits + 1)
        over_chance = least_success / chance if chance else math.inf
        return float(min(over_control, over_chance))

    def _effective_counts(self, histograms: NDArray[np.int64]) -> tuple[float, float]:
        """Return the hits and the shots, scaled down where pairs differ by more than shot noise."""
        hits = self.hits(histograms)
        shots = histograms.sum(axis=1)
        variance = binomial_variance(hits.sum(), shots.sum())
        weight = variance / max(variance, error_from_spread(hits / shots) ** 2)
        return weight * hits.sum(), weight * shots.sum()

    def p_value_against(self, other: NDArray[np.int64]) -> float:
        """Test whether success beats that of other shots with the same offsets (Fisher)."""
        hits = self.hits(self.amplified)
        shots = self.amplified.sum(axis=1)
        other_hits = self.hits(other)
        other_shots = other.sum(axis=1)
        all_shots = shots.sum() + other_shots.sum()
        exact = hypergeom.sf(hits.sum() - 1, all_shots, hits.sum() + other_hits.sum(), shots.sum())
        return with_spread(exact, hits / shots - other_hits / other_shots)

    def p_value_against_chance(self, chance: float) -> float:
        """Test whether success beats a known share, by the binomial test."""
        hits = self.hits(self.amplified)
        shots = self.amplified.sum(axis=1)
        return with_spread(binom.sf(hits.sum() - 1, shots.sum(), chance), hits / shots - chance)


def error_from_spread(values: Floats) -> float:
    """Return the standard error of the mean of the pairs' values, or 0 if they are too few."""
    if len(values) < PAIRS_FOR_A_SPREAD:
        return 0.0
    return float(values.std(ddof=1) / math.sqrt(len(values)))


def with_spread(p_value: float, gains: Floats) -> float:
    """Take the larger of a p-value for shot noise, and a t-test's for the gains of the pairs."""
    if error := error_from_spread(gains):
        p_value = max(p_value, t.sf(gains.mean() / error, len(gains) - 1))
    return max(float(p_value), SMALLEST_P_VALUE)


def share_with_error(hits: NDArray[np.int64], shots: NDArray[np.int64]) -> tuple[float, float]:
    """Pool the pairs' hits. The error is the larger of their shot noise and their spread."""
    total_hits = hits.sum()
    total_shots = shots.sum()
    variance = binomial_variance(total_hits, total_shots)
    if min(total_hits, total_shots - total_hits) < _FEW_HITS:
        # A count that is low by luck would also get too small an error. Two more hits and misses
        # make up for that (Agresti and Coull).
        share = (total_hits + 2) / (total_shots + 4)
        variance = share * (1 - share) / total_shots
    return total_hits / total_shots, max(math.sqrt(variance), error_from_spread(hits / shots))


def has_few_hits(control_hits: int, chance: float, shots: int) -> bool:
    """Say whether the baseline is so rare that a standard error would mislead about the ratio."""
    return max(control_hits, chance * shots) < _FEW_HITS


def at_least(limit: float, significance_level: float) -> str:
    """Write a lower confidence limit, rounded down to two digits."""
    unit = 10.0 ** (math.floor(math.log10(limit)) - 1) if limit > 0 else 1
    rounded = math.floor(limit / unit) * unit
    return f"at least {rounded:,g}, with {100 * (1 - significance_level):g}% confidence"


def fresh_comparison(rounds: Sequence[Round], levels: list[int]) -> Comparison | None:
    """Return the latest round's pairs that ran after the levels were first seen, if there are any.

    The pair that first shows a level is the one that chose it, so its count is biased upwards.
    """
    comparison = None
    seen_in_earlier_round = False
    for each in rounds:
        sightings = (each.amplified + each.control)[:, levels].any(axis=1)
        seen_in_earlier_pair = np.cumsum(sightings) - sightings > 0
        fresh = (seen_in_earlier_round | seen_in_earlier_pair) & each.complete_pairs
        if fresh.any():
            comparison = Comparison(each, levels, each.amplified[fresh], each.control[fresh], fresh)
        seen_in_earlier_round = seen_in_earlier_round or bool(sightings.any())
    return comparison
