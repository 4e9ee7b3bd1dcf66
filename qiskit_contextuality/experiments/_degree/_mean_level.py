"""The mean level of the search's shots, beside that of its control and of chance.

Unlike the hits on the best level, it shows a signal at any width. No level has to be picked for it,
so every shot of a round is fresh: the round's angles were fixed before it ran.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.stats import norm, t
from uncertainties import UFloat, ufloat

from ...schedules._internal import Floats
from ._rounds import Round
from ._statistics import PAIRS_FOR_A_SPREAD, error_from_spread, with_spread


@dataclass(frozen=True)
class MeanComparison:
    """The complete pairs of one round.

    Attributes:
        source: The round.
        penalty: The factor on each p-value. A run that measures the mean level may stop as soon as
            it is significant. Its k-th such round gets 2⁻ᵏ of the significance level, so that all
            of them together get no more than the whole (Bonferroni).
    """

    source: Round
    penalty: float = 1.0

    @property
    def amplified(self) -> NDArray[np.int64]:
        """The search's shots, with a row for each pair and a column for each level."""
        return self.source.amplified[self.source.complete_pairs]

    @property
    def control(self) -> NDArray[np.int64]:
        """The same for the control."""
        return self.source.control[self.source.complete_pairs]

    @property
    def chance(self) -> float:
        """The mean level of random assignments, which violate each context half of the time."""
        return (self.source.amplified.shape[1] - 1) / 2

    def p_value_against(self, other: NDArray[np.int64]) -> float:
        """Test whether the mean lies below that of other shots with the same offsets."""
        gain = _mean(other) - _mean(self.amplified)
        error = math.hypot(_shot_noise(other), _shot_noise(self.amplified))
        p_value = t.sf(gain / error, self._degrees_of_freedom)
        return self._penalized(with_spread(p_value, _means(other) - _means(self.amplified)))

    def p_value_against_chance(self) -> float:
        """Test whether the mean lies below that of random assignments."""
        gains = self.chance - _means(self.amplified)
        gain = self.chance - _mean(self.amplified)
        p_value = t.sf(gain / _shot_noise(self.amplified), self._degrees_of_freedom)
        variance = self.source.offset_variances[self.source.complete_pairs].sum()
        if len(gains) >= PAIRS_FOR_A_SPREAD and variance:
            # A device that ignores its circuit gets a random gain from each offset. Where the
            # levels are skewed, as in a dense Max-Cut, most such gains are small and positive,
            # and a t-test alone would trust their small spread. Their true variance is known.
            p_value = max(p_value, norm.sf(gains.sum() / math.sqrt(variance)))
        return self._penalized(with_spread(p_value, gains))

    @property
    def _degrees_of_freedom(self) -> int:
        return max(int(self.amplified.sum()) - 1, 1)

    def _penalized(self, p_value: float) -> float:
        return min(self.penalty * p_value, 1.0)


def mean_comparison(rounds: Sequence[Round]) -> MeanComparison | None:
    """Return the latest round that has a complete pair, if there is one."""
    usable = [each for each in rounds if each.complete_pairs.any()]
    if not usable:
        return None
    looks = sum(each.plan.purpose == "sample" for each in usable)
    return MeanComparison(usable[-1], 2.0**looks)


def mean_with_error(histograms: NDArray[np.int64]) -> UFloat:
    """Return the mean level. Its error is the larger of the shot noise and the pairs' spread."""
    error = max(_shot_noise(histograms), error_from_spread(_means(histograms)))
    return ufloat(_mean(histograms), error)


def _means(histograms: NDArray[np.int64]) -> Floats:
    return histograms @ np.arange(histograms.shape[1]) / histograms.sum(axis=1)


def _mean(histograms: NDArray[np.int64]) -> float:
    return float(_means(histograms.sum(axis=0, keepdims=True))[0])


def _shot_noise(histograms: NDArray[np.int64]) -> float:
    """Return the standard error of the mean of independent shots."""
    counts = histograms.sum(axis=0)
    squares = counts @ (np.arange(len(counts)) - _mean(histograms)) ** 2
    # Shots that all agree may have missed a rare level. So the error is at least what one further
    # shot would give, at the distance that separates two random assignments on average.
    unseen = (len(counts) - 1) / 2
    return math.sqrt(max(squares, unseen) / max(counts.sum() - 1, 1) / counts.sum())
