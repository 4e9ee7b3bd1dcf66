"""Scores of streams, in which one shot answers many questions.

A *slot* is one place in one stream. Its question was drawn at random, and all shots of the stream
repeat that draw. A classical device can be lucky in the draws, and more shots do not average that
luck away. So the unit of evidence is the slot, whose *score* is its fraction of good answers.

For example, two streams of three slots might give::

    questions  4    0    4        1    5    0
    scores     1.0  0.9  0.8      1.0  0.7  1.0

The mean score, 0.9, estimates the mean share of all questions, drawn or not.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, ndtr, stdtrit
from uncertainties import UFloat, ufloat

from .._reporting._errors import binomial_variance
from .._reporting._scores import Answers
from .._reporting._violation import SIGNIFICANCE_LEVEL

# The values of λ in the test martingale, chosen by hand. Scores that hardly vary do best with 1,
# and scores that are often 0 with a small value. Any fixed choice gives a valid test.
_LAMBDAS = np.array([1, 0.9, 0.75, 0.5, 0.25, 0.12, 0.06, 0.03])


class _Circuit(NamedTuple):
    """A circuit's answers, the slots that they belong to, and what one answer adds to its score."""

    answers: Answers
    slots: slice
    weight: float


class StreamScores:
    """The shares of questions, from streams whose questions were drawn independently.

    A planned circuit without shots counts as all bad, so that leaving one out gains nothing.

    Args:
        num_questions: The number of questions that could be drawn.
        streams: The answers of each stream's circuits, by the number of the stream.
        num_planned: The number of streams that the run was to have.

    Attributes:
        shares: The mean score of each question's slots, or NaN if it was never drawn.
        errors: The standard error of each share.
        num_slots: The number of slots that have shots.
        num_missing_circuits: The number of planned circuits that have none.
    """

    def __init__(
        self, num_questions: int, streams: Mapping[int, Sequence[Answers]], num_planned: int
    ) -> None:
        self._questions = np.concatenate([stream[0].questions for stream in streams.values()])
        self.num_slots = len(self._questions)
        self._scores = np.zeros(self.num_slots)
        self._num_answers = np.zeros(self.num_slots)
        self._circuits: list[_Circuit] = []
        self._present = len(streams) / num_planned
        num_variants = next(iter(streams.values()))[0].num_variants
        self.num_missing_circuits = num_planned * num_variants
        start = 0
        for stream in streams.values():
            slots = slice(start, start + len(stream[0].questions))
            self._add_stream(stream, slots)
            start = slots.stop

        drawn = np.bincount(self._questions, minlength=num_questions)
        self.shares = np.full(num_questions, np.nan)
        sums = np.bincount(self._questions, self._scores, minlength=num_questions)
        np.divide(sums, drawn, out=self.shares, where=drawn > 0)
        variances = self._variances(self._questions, 1 / drawn[self._questions], self._questions)
        self.errors = np.full(num_questions, np.nan)
        self.errors[self._questions] = np.sqrt(variances[self._questions])

    def _add_stream(self, stream: Sequence[Answers], slots: slice) -> None:
        shots = np.zeros(stream[0].num_variants)
        for each in stream:
            shots[each.variant] += each.counts.sum()
        self.num_missing_circuits -= int(np.count_nonzero(shots))
        self._num_answers[slots] = shots.sum()
        for each in stream:
            denominator = each.num_variants * shots[each.variant]
            self._scores[slots] += each.counts @ each.good / denominator
            self._circuits.append(_Circuit(each, slots, 1 / denominator))

    def total(self, *groups: range) -> UFloat:
        """Estimate the sum of the shares of some groups of questions, with its standard error.

        Each group adds its size times the mean score of its slots.
        """
        group_of_slot = np.full(self.num_slots, len(groups))
        weights = np.zeros(self.num_slots)
        estimate = 0.0
        for index, group in enumerate(groups):
            members = np.isin(self._questions, group)
            group_of_slot[members] = index
            if members.any():
                weights[members] = self._present * len(group) / members.sum()
                estimate += self._present * len(group) * self._scores[members].mean()
        [variance] = self._variances(group_of_slot, weights, np.zeros(self.num_slots, dtype=int))
        # A variance from few clusters is itself uncertain. Student's t widens the error, so that
        # two errors still cover the truth in 95% of runs.
        num_shots = sum(each.answers.counts.sum() for each in self._circuits)
        degrees_of_freedom = max(min(num_shots, np.count_nonzero(weights)) - 1, 1)
        widening = stdtrit(degrees_of_freedom, ndtr(2)) / 2
        return ufloat(estimate, widening * math.sqrt(variance) or math.nan)

    def _variances(
        self, groups: NDArray[np.int64], weights: NDArray[np.float64], sums: NDArray[np.int64]
    ) -> NDArray[np.float64]:
        """Return the variances of several weighted sums of the slots' scores.

        Answers are dependent if they share a slot, and so a draw, or if they share a shot. This is
        the two-way cluster-robust variance of Cameron, Gelbach and Miller (2011): the spread
        between the slots, plus the covariance of different slots within a shot. It is never taken
        to be less than the variance of independent answers.

        Args:
            groups: For each slot, its group. The slots of a group have one mean.
            weights: For each slot, its weight.
            sums: For each slot, the sum that it belongs to.
        """
        sizes = np.bincount(groups)[groups]
        means = np.bincount(groups, self._scores)[groups] / sizes
        bessel = sizes / np.maximum(sizes - 1, 1)
        between_slots = np.bincount(sums, bessel * (weights * (self._scores - means)) ** 2)

        num_answers = np.bincount(groups, self._num_answers)[groups]
        of_mean = binomial_variance(means * num_answers, num_answers)
        if_independent = np.bincount(sums, sizes * weights**2 * of_mean)

        within_shots = np.zeros_like(between_slots)
        for answers, slots, weight in self._circuits:
            residuals = (answers.good - means[slots]) * weights[slots] * weight
            own_sums, places = np.unique(sums[slots], return_inverse=True)
            membership = places[:, None] == np.arange(len(own_sums))
            all_pairs = answers.counts @ (residuals @ membership) ** 2
            same_slot = answers.counts @ residuals**2 @ membership
            within_shots[own_sums] += all_pairs - same_slot
        return np.maximum(between_slots + np.maximum(within_shots, 0), if_independent)

    def p_value(self, bound: float, *groups: range) -> float:
        """Test the hypothesis that the sum is at most ``bound``, by a test martingale.

        Let b be the bound divided by the number of questions. A classical device that cannot
        foresee a slot's question expects a score sᵢ of at most b there, whatever came before. So
        M(λ) = Π (1 + λ (sᵢ / b − 1)) is a non-negative supermartingale for 0 ≤ λ ≤ 1, and so is
        its mean M over several λ. By Ville's inequality, M reaches 1/p with a probability of at
        most p. See Waudby-Smith and Ramdas, arXiv:2010.09686.
        """
        chosen = np.concatenate(groups)
        scores = self._scores[np.isin(self._questions, chosen)]
        num_missing = round(len(scores) * (1 / self._present - 1))
        scores = np.concatenate([scores, np.zeros(num_missing)])
        relative_excess = scores / (bound / len(chosen)) - 1
        with np.errstate(divide="ignore"):
            log_martingales = np.log1p(np.outer(_LAMBDAS, relative_excess)).sum(axis=1)
        log_mean = logsumexp(log_martingales) - math.log(len(_LAMBDAS))
        return math.exp(-max(log_mean, 0))


def slots_needed(total: float, bound: float) -> float:
    """Return about how many slots it takes to show that a sum of shares is above its bound."""
    if total <= bound:
        return math.inf
    return math.log(len(_LAMBDAS) / SIGNIFICANCE_LEVEL) / math.log(total / bound)
