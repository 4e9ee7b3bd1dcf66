"""The comparison of amplified shots with their controls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.stats import beta, hypergeom, t
from uncertainties import UFloat, ufloat

from .._reporting._errors import SMALLEST_P_VALUE, binomial_variance
from ._rounds import Round

_PAIRS_FOR_A_SPREAD = 3
#: With fewer hits than this in the control, a standard error misleads about the ratio.
FEW_HITS = 10


@dataclass(frozen=True)
class Comparison:
    """Fresh shots of one round, as histograms with a row per encoding offset."""

    source: Round
    levels: list[int]
    amplified: NDArray[np.int64]
    control: NDArray[np.int64]

    def share(self, histograms: NDArray[np.int64]) -> UFloat:
        """Return the share of shots at the levels, with its standard error."""
        return ufloat(
            *share_with_error(histograms[:, self.levels].sum(axis=1), histograms.sum(axis=1))
        )

    def amplification(self) -> UFloat:
        """Return the ratio of the two shares, counting one hit for a control that has none."""
        control = self.share(self.control)
        floor = 1 / self.control.sum()
        return self.share(self.amplified) / (control if control.n else ufloat(floor, floor))

    def lower_limit(self, significance_level: float) -> float:
        """Return a one-sided confidence limit for the ratio, which holds however few the hits.

        Given their total, the amplified hits are binomial, which has an exact limit (Clopper and
        Pearson). Where the offsets differ by more than shot noise, hits count for that much less.
        """
        hits, shots = [], []
        for histograms in (self.amplified, self.control):
            count, size = histograms[:, self.levels].sum(), histograms.sum()
            weight = binomial_variance(count, size) / self.share(histograms).s ** 2
            hits.append(weight * count)
            shots.append(weight * size)
        part = beta.ppf(significance_level, hits[0], hits[1] + 1) if hits[0] else 0.0
        return float(part / (1 - part) * shots[1] / shots[0])

    def p_value(self) -> float:
        """Return the larger one-sided p-value of two tests, so that both must reject.

        Fisher's exact test covers shot noise. A paired t-test covers the spread between offsets.
        """
        hits = [each[:, self.levels].sum(axis=1) for each in (self.amplified, self.control)]
        shots = [each.sum(axis=1) for each in (self.amplified, self.control)]
        p_value = hypergeom.sf(hits[0].sum() - 1, np.sum(shots), np.sum(hits), shots[0].sum())
        differences = hits[0] / shots[0] - hits[1] / shots[1]
        if len(differences) >= _PAIRS_FOR_A_SPREAD and differences.std() > 0:
            error = differences.std(ddof=1) / math.sqrt(len(differences))
            p_value = max(p_value, t.sf(differences.mean() / error, len(differences) - 1))
        return max(float(p_value), SMALLEST_P_VALUE)


def share_with_error(hits: NDArray[np.int64], shots: NDArray[np.int64]) -> tuple[float, float]:
    """Pool the offsets' hits. The error is the larger of their shot noise and their spread."""
    error = math.sqrt(binomial_variance(hits.sum(), shots.sum()))
    if len(hits) >= _PAIRS_FOR_A_SPREAD:
        error = max(error, (hits / shots).std(ddof=1) / math.sqrt(len(hits)))
    return hits.sum() / shots.sum(), error


def at_least(limit: float, significance_level: float) -> str:
    """Write a lower confidence limit, rounded down to two digits."""
    unit = 10.0 ** (math.floor(math.log10(limit)) - 1) if limit > 0 else 1
    rounded = math.floor(limit / unit) * unit
    return f"at least {rounded:,g}, with {100 * (1 - significance_level):g}% confidence"


def fresh_comparison(rounds: Sequence[Round], levels: list[int]) -> Comparison | None:
    """Return the latest round's pairs that ran after the levels were first seen, if there are any.

    The pair that first shows a level is the one that chose it, so its count is biased upwards.
    """
    comparison, seen = None, False
    for each in rounds:
        sightings = (each.amplified + each.control)[:, levels].any(axis=1)
        earlier = np.cumsum(sightings) - sightings > 0
        fresh = (seen | earlier) & each.amplified.any(axis=1) & each.control.any(axis=1)
        if fresh.any():
            comparison = Comparison(each, levels, each.amplified[fresh], each.control[fresh])
        seen = seen or bool(sightings.any())
    return comparison
