"""A score that adds up the share of good shots over many questions, against a classical bound."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from qiskit_experiments.framework import AnalysisResultData, BaseAnalysis, Options
from uncertainties import ufloat

from ._errors import SMALLEST_P_VALUE, binomial_variance

_MAX_NAMED, _LONGEST_NAME = 45, 20


class Violation(NamedTuple):
    """How far a score is above a bound, and whether luck is ruled out."""

    sigmas: float
    p_value: float
    significant: bool

    def as_result(self, ran_on: str, verdict: str) -> AnalysisResultData:
        """Return the result named ``violation``."""
        extra = {"p_value": self.p_value, "significant": self.significant}
        return AnalysisResultData(
            "violation",
            self.sigmas,
            quality="good" if self.significant else "bad",
            extra=extra | {"ran_on": ran_on, "verdict": verdict},
        )


class ScoreAnalysis(BaseAnalysis):
    """The options of an analysis that compares a score with a classical bound."""

    @classmethod
    def _default_options(cls) -> Options:
        options = super()._default_options()
        options.update_options(sigmas=5.0, plot=True)
        return options


class Score:
    """The share of good shots for each question. A question without shots counts as all bad.

    Args:
        size: The number of questions.
        outcomes: For each outcome, its question, whether it is good, and how often it came.

    Attributes:
        shares: The share of each question, or NaN without shots.
        errors: The standard error of each share.
        missing: The number of questions without shots.
        total: The sum of the shares, with its error.
    """

    def __init__(self, size: int, outcomes: Iterable[tuple[int, bool, int]]) -> None:
        good, shots = np.zeros((2, size))
        for question, is_good, count in outcomes:
            good[question] += count * is_good
            shots[question] += count
        asked = shots > 0
        self._shots, self.missing = shots[asked], int((~asked).sum())
        self.shares, self.errors = np.full((2, size), np.nan)
        self.shares[asked] = good[asked] / self._shots
        self.errors[asked] = np.sqrt(binomial_variance(good[asked], self._shots))
        error = math.sqrt(np.nansum(self.errors**2))
        self.total = ufloat(np.nansum(self.shares), error or math.nan)

    def against(self, bound: float, sigmas_needed: float) -> Violation:
        """Compare the total with the most that it can be on average."""
        excess = self.total.n - bound
        sigmas = float(excess / self.total.s)
        # Hoeffding's bound holds for any number of shots, where the normal law needs many.
        p_value = math.exp(-2 * max(excess, 0) ** 2 / (1 / self._shots).sum())
        p_value = max(p_value, SMALLEST_P_VALUE)
        return Violation(sigmas, p_value, sigmas >= sigmas_needed and p_value < 0.01)


def as_list(values: NDArray[np.float64]) -> list[float | None]:
    """Return numbers for JSON, which has no NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def plot_questions(
    axes: Axes,
    values: NDArray[np.float64],
    errors: NDArray[np.float64],
    groups: Iterable[tuple[NDArray[np.bool_], str, str]],
    names: Iterable[str],
) -> None:
    """Draw a value for each question, in groups of (members, colour, label). Few get names."""
    places, few = np.arange(len(values)), len(values) <= _MAX_NAMED
    for chosen, colour, label in groups:
        if chosen.any():
            axes.errorbar(
                places[chosen],
                values[chosen],
                errors[chosen],
                fmt="o",
                capsize=4 if few else 0,
                color=colour,
                label=label,
                markersize=5 if few else 2,
                elinewidth=1 if few else 0.5,
            )
    if few and max(map(len, names := list(names))) <= _LONGEST_NAME:
        axes.set_xticks(places, names, rotation=90, fontsize=7, family="monospace")
