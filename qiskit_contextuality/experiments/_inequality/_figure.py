"""The figure of an inequality test."""

import numpy as np
from qiskit_experiments.framework import FigureData
from uncertainties import UFloat

from ...geometry import Geometry
from ...schedules._internal import Floats
from .._reporting._canvas import BLUE, GRAY, INK, RED, canvas, finished
from .._reporting._question_plot import Series, plot_questions

# The room above the highest and below the lowest mark, chosen by eye.
_MARGIN = 0.05


def plot_contexts(
    geometry: Geometry,
    means: Floats,
    errors: Floats,
    bound: int,
    corrected_bound: UFloat | None,
    title: str,
) -> FigureData:
    """Plot each context's term of χ, against the average term that a classical model can reach."""
    figure, axes = canvas("Context", "Sign × mean product\n(quantum theory: 1)")
    is_negative = np.array(geometry.signs) < 0
    series = [
        Series(~is_negative, BLUE, "context with product +I, ± 1 standard error"),
        Series(is_negative, RED, "context with product −I, ± 1 standard error"),
    ]
    labels = geometry.labels or ()
    names = (" ".join(labels[point] for point in context) for context in geometry.contexts)
    plot_questions(axes, means, errors, series, names)
    label = f"highest classical average of these terms, {bound}/{len(means)}"
    axes.axhline(bound / len(means), color=INK, linestyle="--", label=label)
    top = 1.0
    if corrected_bound is not None:
        level = corrected_bound.nominal_value / len(means)
        error = np.nan_to_num(corrected_bound.std_dev) / len(means)
        label = "the same with disturbance, ± 1 error shaded"
        axes.axhline(level, color=INK, linestyle=":", label=label)
        axes.axhspan(level - error, level + error, color=GRAY, alpha=0.4, linewidth=0)
        top = max(top, level + error)
    axes.set_ylim(min(0, np.nanmin(means - errors) - _MARGIN), top + _MARGIN)
    return finished(figure, axes, title, "contexts", legend_columns=2)
