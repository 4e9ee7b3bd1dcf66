"""The look of the experiments' figures."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from qiskit_experiments.framework import FigureData

# The colours of Qiskit's own plots.
BLUE = "#648FFF"
GRAY = "#A8A8A8"
RED = "#DC267F"
INK = "#161616"


def canvas(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    """Return an empty figure and its axes."""
    # No pyplot: analyses run in threads, where it is not safe.
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.add_subplot(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    axes.grid(axis="y", linestyle="--", alpha=0.6)
    return figure, axes


def finished(
    figure: Figure, axes: Axes, title: str, name: str, *, legend_columns: int = 3
) -> FigureData:
    """Add the title, and the legend in as many of its columns as fit the figure's width."""
    # A backend's name is the user's text, not mathematics, which Matplotlib's own wrapping forgets.
    axes.set_title(textwrap.fill(title, 80), parse_math=False, fontsize=11)
    for columns in range(legend_columns, 0, -1):
        legend = figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            break
        legend.remove()
    return FigureData(figure, name=f"{name}.svg")
