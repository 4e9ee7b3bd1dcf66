"""The points of a figure that has a measured value for each question."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

# The most questions whose names fit along the axis, chosen by eye.
_MOST_NAMED = 45
# The most characters of a name that fit below the axis, chosen by eye.
_LONGEST_NAME = 20


class Series(NamedTuple):
    """Questions that are drawn alike: which they are, their colour, and their legend's text."""

    members: NDArray[np.bool_]
    colour: str
    label: str


def plot_questions(
    axes: Axes,
    values: NDArray[np.float64],
    errors: NDArray[np.float64],
    series: Iterable[Series],
    names: Iterable[str],
) -> None:
    """Draw each question's value with its error bar, and name the questions if they are few."""
    places = np.arange(len(values))
    few = len(values) <= _MOST_NAMED
    for members, colour, label in series:
        if members.any():
            axes.errorbar(
                places[members],
                values[members],
                errors[members],
                fmt="o",
                capsize=4 if few else 0,
                color=colour,
                label=label,
                markersize=5 if few else 2,
                elinewidth=1 if few else 0.5,
            )
    if few:
        ticks = list(names)
        if max(map(len, ticks)) <= _LONGEST_NAME:
            axes.set_xticks(places, ticks, rotation=90, fontsize=7, family="monospace")
