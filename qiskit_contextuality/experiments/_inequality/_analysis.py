"""The analysis of an inequality test."""

from typing import Any

from qiskit_experiments.framework import AnalysisResultData, ExperimentData
from uncertainties import ufloat

from .._reporting._scores import Score, ScoreAnalysis, as_list
from .._running._data import stored_geometry
from ._figure import plot_contexts


class ContextualityInequalityAnalysis(ScoreAnalysis):
    """Add up χ from the contexts' shots, and compare it with the classical bound.

    The results are ``chi``, ``classical_bound`` and ``violation``, in standard deviations. The
    figure shows every context's term. A context without shots counts as -1, its worst.

    Its options are ``sigmas`` (5), from which a violation is called significant, and ``plot``
    (true).
    """

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        metadata = experiment_data.metadata
        geometry = stored_geometry(metadata)
        outcomes = (
            (index, (-1) ** bits.count("1") == geometry.signs[index], count)
            for datum in experiment_data.data()
            for index in [datum["metadata"]["context"]]
            for bits, count in datum["counts"].items()
        )
        size = geometry.num_contexts
        score = Score(size, outcomes)
        if (missing := score.missing) == size:
            return [], []
        means, errors, chi = 2 * score.shares - 1, 2 * score.errors, 2 * score.total - size
        chi, bound = ufloat(chi.n, chi.s), size - 2 * metadata["lower_bound"]
        violation = score.against((size + bound) / 2, self.options.sigmas)
        ran_on = metadata["ran_on"]
        verdict = "violates" if violation.significant else "shows no significant violation of"
        caveat = f" {missing} unmeasured context(s) count as -1." if missing else ""
        results = [
            AnalysisResultData(
                "chi",
                chi,
                extra={
                    "context_means": as_list(means),
                    "stop_reason": metadata.get("stop_reason"),
                },
            ),
            AnalysisResultData(
                "classical_bound",
                bound,
                extra={"lower_bound": metadata["lower_bound"], "tight": metadata["proven"]},
            ),
            violation.as_result(ran_on, f"χ {verdict} the classical bound, on {ran_on}.{caveat}"),
        ]
        title = f"χ = {chi:.2ufP}, classical bound {bound}, on {ran_on}"
        return results, [
            plot_contexts(geometry, means, errors, bound, title)
        ] if self.options.plot else []
