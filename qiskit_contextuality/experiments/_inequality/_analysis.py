"""The analysis of an inequality test."""

from typing import Any, cast

import numpy as np
from qiskit_experiments.framework import AnalysisResultData, ExperimentData

from .._data import stored_geometry
from .._reporting._scores import as_list, without_formula
from .._reporting._violation import Violation, ViolationAnalysis
from ._figure import plot_contexts
from ._metadata import InequalityRunMetadata
from ._questions import Questions
from ._tally import Tally, tally


class ContextualityInequalityAnalysis(ViolationAnalysis):
    """Estimate χ from the contexts' shots, and compare it with the classical bound.

    The results are ``chi``, ``classical_bound`` and ``violation``, in standard errors. A test of
    disturbance adds ``repeat_agreement``, ``corrected_bound`` and ``corrected_violation``. The
    figure shows every context's term. A circuit without shots counts at its worst: as −1 for a
    context, and as always disturbed for a repeated observable.

    A violation is significant if it has enough standard errors and a p-value below 0.01. The
    p-value is from Hoeffding's inequality, or for streams from a test martingale over the questions
    that were drawn. Streams without resets, and those of release 0.3, get no verdict.

    Its options are ``sigmas`` (5), the standard errors that a significant violation needs, and
    ``plot`` (true).
    """

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        geometry = stored_geometry(experiment_data.metadata)
        run = cast(InequalityRunMetadata, experiment_data.metadata)
        questions = Questions(geometry, run["settings"].get("disturbance", False))
        if not (circuits := experiment_data.data()):
            return [], []
        counted = tally(questions, run, circuits)
        # A good answer is a product of +1 and a bad one of −1, so a mean is 2 × share − 1.
        means = 2 * counted.scores.shares[questions.contexts] - 1
        if np.isnan(means).all():
            return [], []
        chi = without_formula(2 * counted.scores.total(questions.contexts) - geometry.num_contexts)
        bound = geometry.num_contexts - 2 * run["lower_bound"]
        # The sum of the contexts' shares that stands for the χ that must be beaten.
        share_bound = (geometry.num_contexts + max(bound, counted.broken_chi)) / 2

        violation = self._violation(counted, share_bound, questions.contexts)
        sentences = [
            self._verdict(violation, counted, "classical bound", run["ran_on"]),
            counted.missing_contexts,
        ]
        if counted.broken_chi > bound:
            sentences.append(
                "The signs of these shots are not balanced, so a broken device could reach χ = "
                f"{counted.broken_chi:.4g}, and the violation is counted from there. Run the test "
                "anew to balance them."
            )
        about_chi = {
            "context_means": as_list(means),
            "stop_reason": run.get("stop_reason"),
            "balanced": all("flips" in each["metadata"] for each in circuits),
            "slots": counted.num_slots,
        }
        about_bound = {"lower_bound": run["lower_bound"], "tight": run["proven"]}
        results = [
            AnalysisResultData("chi", chi, extra=about_chi),
            AnalysisResultData("classical_bound", bound, extra=about_bound),
            violation.as_result("violation", run["ran_on"], _joined(sentences)),
        ]
        corrected_bound = None
        if questions.repeats:
            agreement, corrected, corrected_violation = self._disturbance(
                questions, counted, bound, share_bound, run["ran_on"]
            )
            results += [agreement, corrected, corrected_violation]
            corrected_bound = corrected.value
        if not self.options.plot:
            return results, []
        errors = 2 * counted.scores.errors[questions.contexts]
        title = f"χ = {chi:.2ufP}, classical bound {bound}, on {run['ran_on']}"
        return results, [plot_contexts(geometry, means, errors, bound, corrected_bound, title)]

    def _disturbance(
        self, questions: Questions, counted: Tally, bound: int, share_bound: float, ran_on: str
    ) -> tuple[AnalysisResultData, AnalysisResultData, AnalysisResultData]:
        """Raise the bound by twice the chance that each repeated observable disagrees."""
        num_repeats = len(questions.repeats)
        agreeing = counted.scores.total(questions.repeats)
        # With the correction moved to χ's side, the inequality bounds the sum of all shares. The
        # error of that one sum holds the covariance of χ and the correction.
        violation = self._violation(
            counted, share_bound + num_repeats, questions.contexts, questions.repeats
        )
        sentences = [
            self._verdict(violation, counted, "bound that is corrected for disturbance", ran_on),
            counted.missing_contexts,
            counted.missing_repeats,
        ]
        return (
            AnalysisResultData(
                "repeat_agreement",
                without_formula(agreeing / num_repeats),
                extra={"agreements": as_list(counted.scores.shares[questions.repeats])},
            ),
            AnalysisResultData(
                "corrected_bound", without_formula(bound + 2 * (num_repeats - agreeing))
            ),
            violation.as_result("corrected_violation", ran_on, _joined(sentences)),
        )

    def _violation(self, counted: Tally, share_bound: float, *groups: range) -> Violation:
        violation = Violation.of(counted.scores, share_bound, self.options.sigmas, *groups)
        if counted.objections:
            return Violation(violation.sigmas, p_value=1.0, significant=False)
        return violation

    def _verdict(self, violation: Violation, counted: Tally, bound: str, ran_on: str) -> str:
        if counted.objections:
            return (
                f"No verdict on the {bound}, on {ran_on}: {'. Also, '.join(counted.objections)}. "
                "A new run can settle it, with stream=1 if the device has no reset."
            )
        if violation.significant:
            return f"χ violates the {bound}, on {ran_on}."
        verdict = f"χ shows no significant violation of the {bound}, on {ran_on}."
        if violation.sigmas >= self.options.sigmas:
            evidence = "shots" if counted.num_slots is None else "questions drawn"
            verdict += f" The {evidence} are too few to rule out luck. Use more shots."
        return verdict


def _joined(sentences: list[str]) -> str:
    return " ".join(filter(None, sentences))
