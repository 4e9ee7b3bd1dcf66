"""The analysis of a search."""

import math
from typing import Any

from qiskit_experiments.framework import AnalysisResultData, BaseAnalysis, ExperimentData, Options
from uncertainties import ufloat

from .._data import stored_geometry
from ._chance import chance_of
from ._evidence import Evidence
from ._figures import plot_bounds, plot_levels
from ._rounds import read_rounds, witnessing_levels
from ._statistics import at_least, fresh_comparison, has_few_hits
from ._verdict import tests_of, verdict


class ContextualityDegreeAnalysis(BaseAnalysis):
    """Recount the measured assignments, and compare the search with its control and with chance.

    The results are ``degree``, ``success_probability``, ``control_probability``, ``amplification``
    and ``chance_probability``. The figures are the shots per level, and the best bound by round.

    A significant amplification shows that the circuit beat both its control and chance. It shows
    neither entanglement nor an advantage over classical search.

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
        # A composite experiment stores no seed.
        seed, ran_on = metadata.get("seed", 0), metadata["ran_on"]
        comparison, chance = fresh_comparison(rounds, levels), chance_of(geometry, seed)
        guessing, level = chance.of(levels), self.options.significance_level
        if comparison is None:
            success = control = amplification = ufloat(math.nan, math.nan)
            shots, limit, control_hits = 0, math.nan, 0
        else:
            success, control = map(comparison.share, (comparison.amplified, comparison.control))
            amplification = comparison.amplification(guessing)
            shots, limit = int(comparison.amplified.sum()), comparison.lower_limit(guessing, level)
            control_hits = int(comparison.control[:, levels].sum())
        tests = list(tests_of(comparison, chance, geometry, experiment_data.data(), seed, ran_on))
        p_value = max(each.p_value for each in tests)
        significant = p_value < level
        words = verdict(tests, level, ran_on)
        if significant and has_few_hits(control_hits, guessing, shots):
            words += _few_hits(control_hits, limit, level)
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
                    "method": metadata["settings"]["method"],
                    "method_reason": metadata.get("method_reason"),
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
                    "verdict": words,
                },
            ),
            AnalysisResultData(
                "chance_probability",
                guessing,
                extra={"exact": not chance.draws, "draws": chance.draws},
            ),
        ]
        if not self.options.plot:
            return results, []
        return results, [
            plot_levels(comparison, rounds[-1], chance, levels, degree, ran_on),
            plot_bounds(rounds, lower_bound),
        ]


def _few_hits(hits: int, limit: float, level: float) -> str:
    reached = {0: "never reached it", 1: "reached it once"}.get(hits, f"reached it {hits} times")
    return f" The control {reached}, so the ratio is only known to be {at_least(limit, level)}."
