"""The figure of an inequality test."""

import numpy as np
from qiskit_experiments.framework import FigureData

from ...geometry import Geometry
from ...schedules._internal import Floats
from .._reporting._canvas import BLUE, INK, RED, canvas, finished

_MAX_NAMED_CONTEXTS = 45


def plot_contexts(
    geometry: Geometry, means: Floats, errors: Floats, bound: int, title: str
) -> FigureData:
    """Plot each context's share of χ, against the mean that a classical model can reach."""
    figure, axes = canvas("Context", "Sign × mean product")
    places, negative = np.arange(geometry.num_contexts), np.array(geometry.signs) < 0
    named = geometry.num_contexts <= _MAX_NAMED_CONTEXTS
    for chosen, colour, label in ((~negative, BLUE, "positive"), (negative, RED, "negative")):
        if chosen.any():
            axes.errorbar(
                places[chosen],
                means[chosen],
                errors[chosen],
                fmt="o",
                capsize=4 if named else 0,
                color=colour,
                label=label,
                markersize=5 if named else 2,
                elinewidth=1 if named else 0.5,
            )
    axes.axhline(
        bound / len(places), color=INK, linestyle="--", label="classical bound on the mean"
    )
    axes.set_ylim(min(0, np.nanmin(means - errors) - 0.05), 1.05)
    if named and geometry.labels:
        names = [" ".join(geometry.labels[p] for p in context) for context in geometry.contexts]
        if max(map(len, names)) <= 20:
            axes.set_xticks(places, names, rotation=90, fontsize=7, family="monospace")
    return finished(figure, axes, title, "contexts")
