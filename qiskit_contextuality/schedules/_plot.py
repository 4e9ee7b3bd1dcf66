"""A plot of each level's probability after every query of a schedule."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from ._evolution import is_symmetric, level_probabilities
from ._schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# As many as fit beside the axes.
_LEGEND_ENTRIES = 10


def plot_evolution(
    distribution: ArrayLike, schedule: Schedule, *, ax: Axes | None = None
) -> Figure:
    """Plot the probability of each level against the queries made, the lowest level in bold.

    As in the paper, a symmetric distribution is shown up to L/2: each mirror level has the same
    curve.

    Args:
        distribution: A weight for each level from 0 to L.
        schedule: The angles of a quasi-Grover search.
        ax: The axes to draw on. By default they are those of a new figure.

    Returns:
        The figure that holds the axes.
    """
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    history = level_probabilities(distribution, schedule)
    levels = np.flatnonzero(history[0])
    if is_symmetric(history[0]):
        levels = levels[2 * levels < history.shape[1]]
    if ax is None:
        ax = Figure(figsize=(6.4, 4), layout="constrained").add_subplot()
    stride = -(-len(levels) // _LEGEND_ENTRIES)
    for position, level in enumerate(levels):
        ax.plot(
            history[:, level],
            color=colormaps["winter"](position / len(levels)) if position else "#9F1853",
            linewidth=1 if position else 2.5,
            marker="o" if len(schedule) <= 20 else None,
            markersize=3,
            zorder=2 if position else 3,
            label=f"ℓ = {level}" if position % stride == 0 else None,
        )
    ax.set(xlabel="Queries", ylabel="Predicted probability P(ℓ)", ylim=(0, None))
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    # A subfigure's own figure is the whole one.
    return cast("Figure", ax.figure.figure)
