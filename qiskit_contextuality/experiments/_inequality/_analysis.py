"""The analysis of an inequality test."""

import math
from typing import Any

import numpy as np
from qiskit_experiments.framework import AnalysisResultData, BaseAnalysis, ExperimentData, Options
from uncertainties import ufloat

from .._reporting._errors import SMALLEST_P_VALUE, binomial_variance
from .._running._data import stored_geometry
from ._figure import plot_contexts


class ContextualityInequalityAnalysis(BaseAnalysis):
    """Add up χ from the contexts' shots, and compare it with the classical bound.

    The results are ``chi``, ``classical_bound`` and ``violation``, in standard deviations. The
    figure shows every context's term. A context without shots counts as -1, its worst.

    Its options are ``sigmas`` (5), from which a violation is called significant, and ``plot``
    (true).
    """

    @classmethod
    def _default_options(cls) -> Options:
        options = super()._default_options()
        options.update_options(sigmas=5.0, plot=True)
        return options

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        metadata = experiment_data.metadata
        geometry = stored_geometry(metadata)
        obeyed, shots = np.zeros((2, geometry.num_contexts))
        for datum in experiment_data.data():
            index = datum["metadata"]["context"]
            for bits, count in datum["counts"].items():
                obeyed[index] += count * ((-1) ** bits.count("1") == geometry.signs[index])
                shots[index] += count
        measured = shots > 0
        if not measured.any():
            return [], []
        means, errors = np.full((2, len(shots)), np.nan)
        means[measured] = 2 * obeyed[measured] / shots[measured] - 1
        errors[measured] = 2 * np.sqrt(binomial_variance(obeyed[measured], shots[measured]))
        chi = ufloat(np.nan_to_num(means, nan=-1).sum(), math.sqrt(np.nansum(errors**2)))
        bound = geometry.num_contexts - 2 * metadata["lower_bound"]
        sigmas = float((chi.n - bound) / chi.s)
        # Hoeffding's bound holds for any number of shots, where the normal law needs many.
        p_value = math.exp(-(max(chi.n - bound, 0) ** 2) / (2 * (1 / shots[measured]).sum()))
        p_value = max(p_value, SMALLEST_P_VALUE)
        significant = sigmas >= self.options.sigmas and p_value < 0.01
        ran_on = metadata["ran_on"]
        verdict = "violates" if significant else "shows no significant violation of"
        missing = int((~measured).sum())
        caveat = f" {missing} unmeasured context(s) count as -1." if missing else ""
        results = [
            AnalysisResultData(
                "chi",
                chi,
                extra={
                    "context_means": [None if math.isnan(m) else m for m in means.tolist()],
                    "stop_reason": metadata.get("stop_reason"),
                },
            ),
            AnalysisResultData(
                "classical_bound",
                bound,
                extra={"lower_bound": metadata["lower_bound"], "tight": metadata["proven"]},
            ),
            AnalysisResultData(
                "violation",
                sigmas,
                quality="good" if significant else "bad",
                extra={
                    "p_value": p_value,
                    "significant": significant,
                    "ran_on": ran_on,
                    "verdict": f"χ {verdict} the classical bound, on {ran_on}.{caveat}",
                },
            ),
        ]
        title = f"χ = {chi:.2ufP}, classical bound {bound}, on {ran_on}"
        return results, [
            plot_contexts(geometry, means, errors, bound, title)
        ] if self.options.plot else []
