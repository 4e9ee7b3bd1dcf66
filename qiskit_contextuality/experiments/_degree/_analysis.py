"""The analysis of a search."""

import math
from typing import Any

from qiskit_experiments.framework import AnalysisResultData, BaseAnalysis, ExperimentData, Options
from uncertainties import ufloat

from .._running._data import stored_geometry
from ._evidence import Evidence
from ._figures import plot_bounds, plot_levels
from ._rounds import read_rounds, witnessing_levels
from ._statistics import FEW_HITS, at_least, fresh_comparison


class ContextualityDegreeAnalysis(BaseAnalysis):
    """Recount the measured assignments, and compare the amplified shots with their control.

    The results are ``degree``, ``success_probability``, ``control_probability`` and
    ``amplification``. The figures are the shots per level, and the best bound by round.

    Its options are ``significance_level`` (0.01), below which a p-value is called significant,
    and ``plot`` (true).
    """

    @classmethod
    def _default_options(cls) -> Options:
        options = super()._default_options()
        options.update_options(significance_level=0.01, plot=True)
        options.set_validator("significance_level", (0, 1))
        return options

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        metadata = experiment_data.metadata
        geometry, lower_bound = stored_geometry(metadata), metadata["lower_bound"]
        rounds = read_rounds(geometry, experiment_data.data())
        if not rounds:
            return [], []
        witness = min(rounds, key=lambda each: each.best).witness
        violated = geometry.violated_contexts(witness)
        degree = len(violated)
        levels = witnessing_levels(geometry, degree)
        comparison = fresh_comparison(rounds, levels)
        level = self.options.significance_level
        if comparison is None:
            success = control = amplification = ufloat(math.nan, math.nan)
            p_value, shots, limit, control_hits = 1.0, 0, math.nan, 0
        else:
            success, control = map(comparison.share, (comparison.amplified, comparison.control))
            amplification, p_value = comparison.amplification(), comparison.p_value()
            shots = int(comparison.amplified.sum())
            limit, control_hits = (
                comparison.lower_limit(level),
                round(control.n * comparison.control.sum()),
            )
        significant = p_value < level
        ran_on = metadata["ran_on"]
        results = [
            AnalysisResultData(
                "degree",
                degree,
                quality="good" if degree == lower_bound else None,
                extra={
                    "assignment": witness,
                    "violated_contexts": violated,
                    "lower_bound": lower_bound,
                    "proven": degree == lower_bound,
                    "confidence": Evidence(geometry, lower_bound, rounds).confidence(),
                    "stop_reason": metadata.get("stop_reason"),
                },
            ),
            AnalysisResultData("success_probability", success, extra={"shots": shots}),
            AnalysisResultData("control_probability", control, extra={"hits": control_hits}),
            AnalysisResultData(
                "amplification",
                amplification,
                quality="good" if significant else "bad",
                extra={
                    "p_value": p_value,
                    "significant": significant,
                    "significance_level": level,
                    "lower_limit": limit,
                    "ran_on": ran_on,
                    "verdict": _verdict(significant, shots > 0, ran_on)
                    + _few_hits(significant, control_hits, limit, level),
                },
            ),
        ]
        if not self.options.plot:
            return results, []
        return results, [
            plot_levels(comparison, rounds[-1], levels, degree, ran_on),
            plot_bounds(rounds, lower_bound),
        ]


def _few_hits(significant: bool, hits: int, limit: float, level: float) -> str:
    if not significant or hits >= FEW_HITS:
        return ""
    reached = {0: "never reached it", 1: "reached it once"}.get(hits, f"reached it {hits} times")
    return f" The control {reached}, so the ratio is only known to be {at_least(limit, level)}."


def _verdict(significant: bool, tested: bool, ran_on: str) -> str:
    if significant:
        return f"The search amplified the best level significantly, on {ran_on}."
    reason = (
        "the search reached the best level no more often than its control, within errors"
        if tested
        else "no fresh shots ran after the best level was found"
    )
    return (
        f"No significant quantum signal on {ran_on}: {reason}. The witness still bounds the "
        "degree, but chance alone may have found it."
    )
