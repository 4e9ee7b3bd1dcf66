"""The analysis of an inequality test."""

from collections import Counter
from typing import Any

import numpy as np
from qiskit_experiments.framework import AnalysisResultData, ExperimentData
from uncertainties import UFloat, ufloat

from ...geometry import Geometry
from .._data import stored_geometry
from .._reporting._scores import LUCK, Answers, Score, ScoreAnalysis, Violation, as_list
from ._figure import plot_contexts
from ._questions import questions_of, read_values, sequence_of


class ContextualityInequalityAnalysis(ScoreAnalysis):
    """Add up χ from the contexts' shots, and compare it with the classical bound.

    The results are ``chi``, ``classical_bound`` and ``violation``, in standard deviations. A test
    of disturbance adds ``repeat_agreement``, ``corrected_bound`` and ``corrected_violation``. The
    figure shows every context's term. A context without shots counts as -1, its worst, and a
    repeated observable without shots as always disturbed.

    Its options are ``sigmas`` (5), from which a violation is called significant, and ``plot``
    (true).
    """

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        metadata, data = experiment_data.metadata, experiment_data.data()
        geometry, ran_on = stored_geometry(metadata), metadata["ran_on"]
        questions = questions_of(geometry, metadata["settings"].get("disturbance", False))
        size, contexts = geometry.num_contexts, slice(geometry.num_contexts)
        answers = [_answers(geometry, questions, d["metadata"], d["counts"]) for d in data]
        score = Score(len(questions), answers)
        if (score.missing[contexts] == 1).all():
            return [], []
        chi, bound = _plain(2 * score.total(contexts) - size), size - 2 * metadata["lower_bound"]
        means, errors = 2 * score.shares[contexts] - 1, 2 * score.errors[contexts]
        blind = round(_blind_chi(geometry, questions, experiment_data, score), 9)
        # What χ must pass, as a sum of shares.
        needed = (size + max(bound, blind)) / 2
        violation = score.against(needed, self.options.sigmas, contexts)
        verdict = self._verdict(violation, "classical bound", ran_on)
        if missing := np.count_nonzero(score.missing[contexts]):
            verdict += f" The missing circuits of {missing} context(s) count as -1."
        balanced = all("flips" in datum["metadata"] for datum in data)
        if blind > bound:
            verdict += (
                f" The signs of these shots are not balanced, so a broken device could reach χ = "
                f"{blind:.4g}, and the violation is counted from there."
            ) + " Run the test anew to balance them." * (not balanced)
        extra = {"context_means": as_list(means), "stop_reason": metadata.get("stop_reason")}
        results = [
            AnalysisResultData("chi", chi, extra=extra | {"balanced": balanced}),
            AnalysisResultData(
                "classical_bound",
                bound,
                extra={"lower_bound": metadata["lower_bound"], "tight": metadata["proven"]},
            ),
            violation.as_result(ran_on, verdict),
        ]
        corrected = None
        if len(questions) > size:
            results += self._disturbance(score, size, bound, needed, ran_on)
            corrected = results[-2].value
        if not self.options.plot:
            return results, []
        title = f"χ = {chi:.2ufP}, classical bound {bound}, on {ran_on}"
        return results, [plot_contexts(geometry, means, errors, bound, corrected, title)]

    def _disturbance(
        self, score: Score, size: int, bound: int, needed: float, ran_on: str
    ) -> list[AnalysisResultData]:
        """Raise the bound by twice the chance that each repeated observable disagrees."""
        probes, number = slice(size, None), len(score.shares) - size
        agreeing = score.total(probes)
        # Taken as one sum, the error holds the covariance of χ and the correction too.
        violation = score.against(needed + number, self.options.sigmas)
        verdict = self._verdict(violation, "bound that is corrected for disturbance", ran_on)
        if missing := np.count_nonzero(score.missing[probes]):
            verdict += f" The missing circuits of {missing} repeat(s) count as disturbed."
        return [
            AnalysisResultData(
                "repeat_agreement",
                _plain(agreeing / number),
                extra={"agreements": as_list(score.shares[probes])},
            ),
            AnalysisResultData("corrected_bound", _plain(bound + 2 * (number - agreeing))),
            violation.as_result(ran_on, verdict, "corrected_violation"),
        ]

    def _verdict(self, violation: Violation, bound: str, ran_on: str) -> str:
        verb = "violates" if violation.significant else "shows no significant violation of"
        verdict = f"χ {verb} the {bound}, on {ran_on}."
        if violation.sigmas >= self.options.sigmas and violation.p_value >= LUCK:
            verdict += " The shots are too few to rule out luck."
        return verdict


def _plain(value: UFloat) -> UFloat:
    """Return a number without the formula behind it, which JSON cannot hold."""
    return ufloat(value.n, value.s)


def _answers(
    geometry: Geometry,
    questions: list[tuple[int, ...]],
    metadata: dict[str, Any],
    counts: dict[str, int],
) -> Answers:
    """Judge a circuit's shots: a context must have its sign, and a repeat must agree."""
    _, sequence = sequence_of(metadata)
    ends = np.cumsum([len(questions[each]) for each in sequence])
    starts, values = np.r_[0, ends[:-1]], read_values(list(counts), metadata, ends[-1])
    is_context = np.array(sequence) < geometry.num_contexts
    negative = [each < geometry.num_contexts and geometry.signs[each] < 0 for each in sequence]
    products = np.bitwise_xor.reduceat(values, starts, axis=1)
    odd = np.where(is_context, products, values[:, starts] ^ values[:, ends - 1])
    # The releases before 0.3 had one variant, without flips.
    variant = metadata.get("variant", 0), metadata.get("variants", 1)
    return Answers(sequence, odd == negative, np.array(list(counts.values())), *variant)


def _blind_chi(
    geometry: Geometry, questions: list[tuple[int, ...]], data: ExperimentData, score: Score
) -> float:
    """Return the most χ that these circuits would get from a device that ignores them.

    It is 0 if every sequence has run in all its variants.
    """
    size = geometry.num_contexts
    leverage: Counter[tuple[int, int, int]] = Counter()
    for datum, weights in zip(data.data(), score.weights, strict=True):
        _, sequence = sequence_of(datum["metadata"])
        flips, start = datum["metadata"].get("flips", "")[::-1], 0
        for question, weight in zip(sequence, weights, strict=True):
            end = start + len(questions[question])
            if question < size:
                sign = geometry.signs[question] * (-1) ** flips[start:end].count("1")
                leverage[len(flips), start, end] += sign * weight * sum(datum["counts"].values())
            start = end
    if _moved_unflipped_values(geometry, data):
        return float(size - 2 * score.missing[:size].sum())
    return float(sum(map(abs, leverage.values())) - score.missing[:size].sum())


def _moved_unflipped_values(geometry: Geometry, data: ExperimentData) -> bool:
    """Say whether failed moves from the pointer to the stores could have made up every sign.

    They can negate all contexts of one size. If all have the same odd size, so can an assignment.
    """
    assert geometry.labels is not None
    sizes = set(map(len, geometry.contexts))
    return (
        any("flips" not in datum["metadata"] for datum in data.data())
        and len(data.metadata["physical_qubits"]) > len(geometry.labels[0]) + 1
        and (len(sizes) > 1 or min(sizes) % 2 == 0)
    )
