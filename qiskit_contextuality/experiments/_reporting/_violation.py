"""The comparison of a score with a classical bound, as a result and as rows for a person."""

import math
from typing import Any, NamedTuple

from qiskit_experiments.framework import AnalysisResultData, BaseAnalysis, Options

from ..._reports import Summary
from ._errors import SMALLEST_P_VALUE
from ._scores import Scores

#: A violation is significant only below this p-value, however many standard errors it has. It is
#: a customary level, and the default of the search too.
SIGNIFICANCE_LEVEL = 0.01


class ViolationAnalysis(BaseAnalysis):
    """The options of an analysis that compares a score with a classical bound."""

    @classmethod
    def _default_options(cls) -> Options:
        options = super()._default_options()
        options.update_options(sigmas=5.0, plot=True)
        return options


class Violation(NamedTuple):
    """How far a score lies above a classical bound.

    Attributes:
        sigmas: The excess, in standard errors.
        p_value: An upper limit on the probability that a classical device scores so well.
        significant: Whether both of those rule a classical device out.
    """

    sigmas: float
    p_value: float
    significant: bool

    @classmethod
    def of(cls, scores: Scores, bound: float, sigmas_needed: float, *groups: range) -> "Violation":
        """Compare the sum of the shares of some groups of questions with its bound."""
        total = scores.total(*groups)
        sigmas = float((total.nominal_value - bound) / total.std_dev)
        p_value = max(scores.p_value(bound, *groups), SMALLEST_P_VALUE)
        return cls(sigmas, p_value, sigmas >= sigmas_needed and p_value < SIGNIFICANCE_LEVEL)

    def as_result(self, name: str, ran_on: str, verdict: str) -> AnalysisResultData:
        """Return the violation as a result of an analysis."""
        return AnalysisResultData(
            name,
            self.sigmas,
            quality="good" if self.significant else "bad",
            extra={
                "p_value": self.p_value,
                "significant": self.significant,
                "ran_on": ran_on,
                "verdict": verdict,
            },
        )


def violation_summary(result: dict[str, Any]) -> Summary:
    """Return the JSON fields and the rows of a result that :meth:`Violation.as_result` made."""
    sigmas = float(result["value"])
    p_value = float(result["p_value"])
    fields = {
        "violation": sigmas,
        "p_value": p_value,
        "significant": bool(result["significant"]),
        "verdict": result["verdict"],
    }
    verdict_row = ("Verdict", result["verdict"])
    if math.isnan(sigmas):
        return fields, [verdict_row]
    relation = "<" if p_value <= SMALLEST_P_VALUE else "="
    text = f"{sigmas:.1f} standard errors (p {relation} {p_value:.1g})"
    return fields, [("Violation", text), verdict_row]
