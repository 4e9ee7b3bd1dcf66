"""The analysis of a search."""

import math
from collections.abc import Sequence
from typing import Any, cast

from qiskit_experiments.framework import AnalysisResultData, BaseAnalysis, ExperimentData, Options
from uncertainties import ufloat

from ...geometry import Geometry
from .._data import stored_geometry
from ._chance import Chance, chance_of
from ._evidence import Evidence
from ._figures import plot_bounds, plot_levels
from ._mean_level import MeanComparison, mean_comparison, mean_with_error
from ._metadata import SearchRunMetadata
from ._rounds import Round, read_rounds, witnessing_levels
from ._statistics import Comparison, at_least, fresh_comparison, has_few_hits
from ._verdict import SIGNIFICANCE_LEVEL, Judge


class ContextualityDegreeAnalysis(BaseAnalysis):
    """Recount the measured assignments, and compare the search with its control and with chance.

    The results are ``degree``, ``success_probability``, ``control_probability``, ``amplification``
    and ``chance_probability``, and for QAOA also ``mean_level``. The figures are the shots per
    level, and the best bound by round.

    A significant amplification shows that the circuit reached the best level more often than its
    control and chance. A significant mean level shows that its shots lean to low levels. Neither
    shows entanglement, or an advantage over classical search.

    Its options are ``significance_level`` (0.01), below which a p-value is called significant,
    and ``plot`` (true).
    """

    @classmethod
    def _default_options(cls) -> Options:
        options = super()._default_options()
        options.update_options(significance_level=SIGNIFICANCE_LEVEL, plot=True)
        options.set_validator("significance_level", (0, 1))
        return options

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        metadata = cast(SearchRunMetadata, experiment_data.metadata)
        geometry = stored_geometry(experiment_data.metadata)
        data = experiment_data.data()
        rounds = read_rounds(geometry, data)
        if not rounds:
            return [], []
        # A composite experiment stores no seed.
        seed = metadata.get("seed", 0)
        judge = Judge(geometry, data, seed, metadata["ran_on"], self.options.significance_level)
        degree = _degree_result(geometry, rounds, metadata)
        levels = witnessing_levels(geometry, degree.value)
        comparison = fresh_comparison(rounds, levels)
        chance = chance_of(geometry, seed)
        results = [degree, *_results_of_hits(comparison, chance, levels, judge)]
        means = None
        if not rounds[-1].plan.method.by_level:
            means = mean_comparison(rounds)
            results.append(_mean_level_result(means, judge))
        if not self.options.plot:
            return results, []
        return results, [
            plot_levels(comparison, means, rounds[-1], chance, levels, judge.ran_on),
            plot_bounds(rounds, metadata["lower_bound"]),
        ]


def _degree_result(
    geometry: Geometry, rounds: Sequence[Round], metadata: SearchRunMetadata
) -> AnalysisResultData:
    witness = min(rounds, key=lambda each: each.best).witness
    violated = geometry.violated_contexts(witness)
    lower_bound = metadata["lower_bound"]
    proven = len(violated) == lower_bound
    return AnalysisResultData(
        "degree",
        len(violated),
        quality="good" if proven else None,
        extra={
            "assignment": witness,
            "violated_contexts": violated,
            "lower_bound": lower_bound,
            "proven": proven,
            "confidence": Evidence(geometry, lower_bound, rounds).confidence(),
            "stop_reason": metadata.get("stop_reason"),
            "method": metadata["settings"]["method"],
            "method_reason": metadata.get("method_reason"),
        },
    )


def _results_of_hits(
    comparison: Comparison | None, chance: Chance, levels: list[int], judge: Judge
) -> list[AnalysisResultData]:
    """Return the results that count the shots at the best level."""
    by_chance = chance.of(levels)
    success = control = amplification = ufloat(math.nan, math.nan)
    shots = control_hits = 0
    lower_limit = math.nan
    if comparison is not None:
        success = comparison.share(comparison.amplified)
        control = comparison.share(comparison.control)
        amplification = comparison.amplification(by_chance)
        shots = int(comparison.amplified.sum())
        control_hits = int(comparison.hits(comparison.control).sum())
        lower_limit = comparison.lower_limit(by_chance, judge.significance_level)
    p_value, significant, text = judge.amplification(comparison, chance)
    if significant and has_few_hits(control_hits, by_chance, shots):
        limit = at_least(lower_limit, judge.significance_level)
        text += f" The control {_reached(control_hits)}, so the ratio is only known to be {limit}."
    return [
        AnalysisResultData("success_probability", success, extra={"shots": shots}),
        AnalysisResultData("control_probability", control, extra={"hits": control_hits}),
        AnalysisResultData(
            "amplification",
            amplification,
            quality="good" if significant else "bad",
            extra={
                "p_value": p_value,
                "significant": significant,
                "significance_level": judge.significance_level,
                "lower_limit": lower_limit,
                "ran_on": judge.ran_on,
                "verdict": text,
            },
        ),
        AnalysisResultData(
            "chance_probability",
            by_chance,
            extra={"exact": not chance.draws, "draws": chance.draws},
        ),
    ]


def _reached(hits: int) -> str:
    return {0: "never reached it", 1: "reached it once"}.get(hits, f"reached it {hits} times")


def _mean_level_result(comparison: MeanComparison | None, judge: Judge) -> AnalysisResultData:
    mean = control = ufloat(math.nan, math.nan)
    shots = 0
    if comparison is not None:
        mean = mean_with_error(comparison.amplified)
        control = mean_with_error(comparison.control)
        shots = int(comparison.amplified.sum())
    verdict = judge.mean_level(comparison)
    return AnalysisResultData(
        "mean_level",
        mean,
        quality="good" if verdict.significant else "bad",
        extra={
            "control": control.n,
            "control_error": control.s,
            "chance": judge.geometry.num_contexts / 2,
            "shots": shots,
            "p_value": verdict.p_value,
            "significant": verdict.significant,
            "significance_level": judge.significance_level,
            "ran_on": judge.ran_on,
            "verdict": verdict.text,
        },
    )
