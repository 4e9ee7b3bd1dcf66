"""Scores of questions that are asked one to a shot, as in the games and the unstreamed inequality.

A *question* is what one circuit asks of a device: a context, a repeat, or a question of a game. An
answer is *good* if it is the one that quantum theory predicts. A question's *share* is its
fraction of good answers. χ and the win rates are sums of shares, scaled and shifted, and each
classical bound is a bound on such a sum.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from uncertainties import UFloat, ufloat

from ._errors import binomial_variance


class Answers(NamedTuple):
    """The shots of one circuit.

    Attributes:
        questions: The questions that each shot answers, in order.
        good: A row for each distinct outcome, which says for each answer whether it is good.
        counts: How often each outcome came.
        variant: Which form of its questions the circuit asks.
        num_variants: How many forms they have. All forms weigh the same.
    """

    questions: Sequence[int]
    good: NDArray[np.bool_]
    counts: NDArray[np.int64]
    variant: int = 0
    num_variants: int = 1


class Scores(Protocol):
    """The statistics of a run's answers.

    Attributes:
        shares: The share of each question, or NaN if it has no shots.
        errors: The standard error of each share.
    """

    shares: NDArray[np.float64]
    errors: NDArray[np.float64]

    def total(self, *groups: range) -> UFloat:
        """Estimate the sum of the shares of some groups of questions, with its standard error."""

    def p_value(self, bound: float, *groups: range) -> float:
        """Test the hypothesis that this sum is at most ``bound``."""


class QuestionScores:
    """The shares of questions, from independent shots. A variant without shots counts as all bad.

    The errors and the p-value are valid only if each shot answers a single question.

    Args:
        num_questions: The number of questions.
        circuits: The answers of each circuit.

    Attributes:
        shares: The share of each question, or NaN if it has no shots.
        errors: The standard error of each share.
        variances: Their squares, with 0 in place of NaN.
        missing: For each question, the fraction of its variants that have no shots.
        weights: For each circuit and each of its questions, what a good answer adds to the share.
    """

    def __init__(self, num_questions: int, circuits: Sequence[Answers]) -> None:
        most_variants = max((each.num_variants for each in circuits), default=1)
        num_variants = np.ones(num_questions, dtype=int)
        # These have a row for each question and a column for each variant.
        good = np.zeros((num_questions, most_variants))
        asked = np.zeros((num_questions, most_variants))
        for each in circuits:
            np.maximum.at(num_variants, list(each.questions), each.num_variants)
            np.add.at(good, (each.questions, each.variant), each.counts @ each.good)
            np.add.at(asked, (each.questions, each.variant), each.counts.sum())
        weights = np.zeros_like(asked)
        np.divide(1 / num_variants[:, None], asked, out=weights, where=asked > 0)
        self.weights = [weights[each.questions, each.variant] for each in circuits]
        self.missing = 1 - np.count_nonzero(asked, axis=1) / num_variants
        seen = self.missing < 1
        self.shares = np.where(seen, (weights * good).sum(axis=1), np.nan)
        self._squared_weights = (weights**2 * asked).sum(axis=1)

        # Answers of unequal weight count for fewer: this is Kish's effective sample size.
        present = 1 - self.missing[seen]
        effective_shots = present**2 / self._squared_weights[seen]
        effective_hits = self.shares[seen] / present * effective_shots
        self.variances = np.zeros(num_questions)
        self.variances[seen] = present**2 * binomial_variance(effective_hits, effective_shots)
        self.errors = np.where(seen, np.sqrt(self.variances), np.nan)

    def total(self, *groups: range) -> UFloat:
        """Return the sum of the shares of some groups of questions, with its binomial error."""
        chosen = np.concatenate(groups)
        error = math.sqrt(self.variances[chosen].sum())
        return ufloat(np.nansum(self.shares[chosen]), error or math.nan)

    def p_value(self, bound: float, *groups: range) -> float:
        """Test the hypothesis that the sum is at most ``bound``, by Hoeffding's inequality.

        A sum of independent terms in [0, wᵢ] exceeds its mean by t with a probability of at most
        exp(−2t² / Σwᵢ²). Unlike the normal approximation, this holds for any number of shots.
        """
        excess = self.total(*groups).nominal_value - bound
        if excess <= 0:
            return 1.0
        return math.exp(-2 * excess**2 / self._squared_weights[np.concatenate(groups)].sum())


def as_list(values: NDArray[np.float64]) -> list[float | None]:
    """Return numbers for JSON, which has no NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def without_formula(value: UFloat) -> UFloat:
    """Return a number with its error, and without the formula behind it, which JSON cannot hold."""
    return ufloat(value.nominal_value, value.std_dev)
