"""The values that release 0.3 reported and that this release corrects, as it worked them out.

``verify`` checks an old report's values against these, and prints them beside the corrected ones.
Nothing else may use this module, and its formulas must not change.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, ndtr, stdtrit

from ..._reports import FormerValue, ReportedRun
from .._degree._rounds import read_rounds, witnessing_levels
from .._degree._statistics import fresh_comparison
from .._inequality._questions import Questions
from .._reporting._errors import binomial_variance
from .._reporting._scores import Answers, QuestionScores

_RATIO = (
    "The ratio's error now holds the control's noise also where the control fell below chance. It "
    "is withheld where neither the control nor chance gives 10 hits."
)
_FEW_HITS = "With few hits or few misses, the error of release 0.3 covered the truth too seldom."
_STREAM_ERROR = (
    "A few orders of the contexts serve all shots of a stream. The errors are now taken over the "
    "slots of those orders, so that they hold the orders' luck as well as shot noise."
)
_STREAM_VERDICT = (
    "Release 0.3 cut its streams from permutations. A classical device with memory can beat the "
    "bounds in such an order, so these streams earn no verdict."
)


def former_game_values(run: ReportedRun) -> dict[str, FormerValue]:
    """Return nothing, since no value of a game has changed."""
    return {}


def former_search_values(run: ReportedRun) -> dict[str, FormerValue]:
    """Return the errors of the success probability, of the control's, and of their ratio."""
    levels = witnessing_levels(run.geometry, run.fields["degree"])
    comparison = fresh_comparison(read_rounds(run.geometry, run.results), levels)
    if comparison is None:
        return {}
    success, success_error = _share(comparison.amplified, levels)
    control, control_error = _share(comparison.control, levels)
    baseline = control or 1 / comparison.control.sum()
    baseline_error = control_error if control else baseline
    if baseline <= run.fields["chance_probability"]:
        baseline = run.fields["chance_probability"]
        baseline_error = 0.0
    ratio_error = math.hypot(success_error, success / baseline * baseline_error) / baseline
    return {
        "success_probability_error": FormerValue(success_error, _FEW_HITS),
        "control_probability_error": FormerValue(control_error, _FEW_HITS),
        "amplification_error": FormerValue(float(ratio_error), _RATIO),
    }


def _share(histograms: NDArray[np.int64], levels: list[int]) -> tuple[float, float]:
    hits = histograms[:, levels].sum(axis=1)
    shots = histograms.sum(axis=1)
    error = math.sqrt(binomial_variance(hits.sum(), shots.sum()))
    if len(hits) >= 3:
        error = max(error, (hits / shots).std(ddof=1) / math.sqrt(len(hits)))
    return float(hits.sum() / shots.sum()), float(error)


def former_inequality_values(run: ReportedRun) -> dict[str, FormerValue]:
    """Return the errors and the verdicts of streams, which took the shots for the evidence."""
    settings = run.metadata["settings"]
    if "stream" not in settings:
        return {}
    questions = Questions(run.geometry, settings.get("disturbance", False))
    circuits = [questions.answers(each["metadata"], each["counts"]) for each in run.results]
    streams = _StreamsByShot(len(questions), circuits)
    degree = run.metadata["lower_bound"]
    values = {"chi_error": FormerValue(2 * streams.error(questions.contexts), _STREAM_ERROR)}
    values |= _violation(run, streams, questions.contexts, degree, "", "classical bound")
    if questions.repeats:
        error = streams.error(questions.repeats)
        values["repeat_agreement_error"] = FormerValue(
            error / len(questions.repeats), _STREAM_ERROR
        )
        values["corrected_bound_error"] = FormerValue(2 * error, _STREAM_ERROR)
        name = "bound that is corrected for disturbance"
        values |= _violation(run, streams, range(len(questions)), degree, "corrected_", name)
    return values


def _violation(
    run: ReportedRun, streams: "_StreamsByShot", group: range, degree: int, prefix: str, name: str
) -> dict[str, FormerValue]:
    bound = len(group) - degree
    excess = streams.scores.total(group).nominal_value - bound
    sigmas = excess / streams.error(group)
    p_value = max(streams.p_value(bound, group), 1e-300) if excess > 0 else 1.0
    significant = bool(sigmas >= run.analysis_options["sigmas"] and p_value < 0.01)
    verb = "violates" if significant else "shows no significant violation of"
    verdict = f"χ {verb} the {name}, on {run.metadata['ran_on']}."
    num_contexts = run.geometry.num_contexts
    if prefix and (missing := np.count_nonzero(streams.scores.missing[num_contexts:])):
        verdict += f" The missing circuits of {missing} repeat(s) count as disturbed."
    if not prefix and (missing := np.count_nonzero(streams.scores.missing[:num_contexts])):
        verdict += f" The missing circuits of {missing} context(s) count as -1."
    return {
        f"{prefix}violation": FormerValue(float(sigmas), _STREAM_ERROR),
        f"{prefix}p_value": FormerValue(p_value, _STREAM_VERDICT),
        f"{prefix}significant": FormerValue(significant, _STREAM_VERDICT),
        f"{prefix}verdict": FormerValue(verdict, _STREAM_VERDICT),
    }


class _StreamsByShot:
    """The statistics of streams whose shots, and not whose slots, are taken to be independent."""

    def __init__(self, num_questions: int, circuits: Sequence[Answers]) -> None:
        self.scores = QuestionScores(num_questions, circuits)
        self._circuits = circuits

    def _weights(self, group: range) -> list[NDArray[np.float64]]:
        """Return what each circuit's answers add to the sum of a group's shares."""
        pairs = zip(self._circuits, self.scores.weights, strict=True)
        return [weights * np.isin(each.questions, group) for each, weights in pairs]

    def error(self, group: range) -> float:
        """Return the error of a group's sum, with the covariance of the answers of a shot."""
        streams = defaultdict(list)
        for each, weights in zip(self._circuits, self._weights(group), strict=True):
            streams[tuple(each.questions)].append((each, weights))
        covariance = 0.0
        degrees_of_freedom = 0
        for stream in streams.values():
            shots = sum(each.counts.sum() for each, _ in stream)
            if shots < 2 or not stream[0][1].any():
                continue
            means = sum(each.counts @ each.good for each, _ in stream) / shots
            for each, weights in stream:
                residuals = (each.good - means) * weights
                products = residuals.sum(axis=1) ** 2 - (residuals**2).sum(axis=1)
                covariance += each.counts @ products * shots / (shots - 1)
            degrees_of_freedom += shots - 1
        widening = stdtrit(max(degrees_of_freedom, 1), ndtr(2)) / 2
        return float(widening * math.sqrt(self.scores.variances[group].sum() + max(covariance, 0)))

    def p_value(self, bound: float, group: range) -> float:
        """Return the inverse of a test martingale over the shots, averaged over twelve λ."""
        pairs = zip(self._circuits, self._weights(group), strict=True)
        used = [(each, weights) for each, weights in pairs if weights.any()]
        scores = np.concatenate([each.good @ weights for each, weights in used])
        counts = np.concatenate([each.counts for each, _ in used])
        lambdas = 0.5 ** np.arange(12)
        with np.errstate(divide="ignore"):
            logarithms = np.log1p(np.outer(lambdas, scores * counts.sum() / bound - 1)) @ counts
        return math.exp(-max(logsumexp(logarithms, b=lambdas / 2), 0))
