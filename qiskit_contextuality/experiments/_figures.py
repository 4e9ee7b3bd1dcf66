"""The experiments' figures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from qiskit_experiments.framework import FigureData

from ..geometry import Geometry
from ..schedules._evolution import Floats
from ._rounds import Round
from ._statistics import Comparison

# The colours of Qiskit's own plots.
_BLUE, _GRAY, _RED, _INK = "#648FFF", "#A8A8A8", "#DC267F", "#161616"
_MAX_NAMED_CONTEXTS = 45


def plot_levels(comparison: Comparison | None, last: Round, degree: int, ran_on: str) -> FigureData:
    """Plot the share of shots at each level: amplified, control and predicted."""
    source = comparison.source if comparison else last
    shown = comparison or last
    figure, axes = _canvas("Violated contexts ℓ", "Share of shots")
    levels = np.arange(len(source.predicted))
    for shift, histograms, colour, label in (
        (-0.2, shown.amplified, _BLUE, "amplified"),
        (0.2, shown.control, _GRAY, "control"),
    ):
        shots = histograms.sum()
        shares = histograms.sum(axis=0) / shots
        errors = np.sqrt(shares * (1 - shares) / shots)
        if len(histograms) > 2:
            by_offset = histograms / histograms.sum(axis=1, keepdims=True)
            errors = np.maximum(errors, by_offset.std(axis=0, ddof=1) / np.sqrt(len(histograms)))
        errors = np.where(shares > 0, errors, np.nan)
        axes.bar(levels + shift, shares, 0.4, yerr=errors, color=colour, ecolor=_INK, label=label)
    likely = source.predicted > 1e-3
    axes.plot(
        levels[likely] - 0.2,
        source.predicted[likely],
        "D",
        color=_RED,
        ms=4,
        label="predicted blind",
    )
    occupied = np.flatnonzero((shown.amplified + shown.control).any(axis=0))
    axes.set_xlim(min(occupied[0], degree) - 1.5, occupied[-1] + 1.5)
    axes.xaxis.set_major_locator(MaxNLocator(nbins=16, integer=True))
    queries = len(source.plan.schedule)
    title = f"d ≤ {degree}: {queries} quer{'y' if queries == 1 else 'ies'} on {ran_on}"
    return _finished(figure, axes, title, "levels")


def plot_bounds(rounds: Sequence[Round], lower_bound: int) -> FigureData:
    """Plot the best witnessed bound after each round, above the proven lower bound."""
    figure, axes = _canvas("Round", "Violated contexts ℓ")
    numbers, bests = np.arange(1, len(rounds) + 1), [each.best for each in rounds]
    axes.step(
        numbers, np.minimum.accumulate(bests), "o-", where="post", color=_BLUE, label="best so far"
    )
    axes.plot(numbers, bests, "x", color=_INK, label="best of the round")
    axes.axhline(lower_bound, color=_RED, linestyle="--", zorder=1, label="proven lower bound")
    axes.set(xlim=(0.5, len(rounds) + 0.5), ylim=(lower_bound - 1.2, max(bests) + 1.2))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return _finished(figure, axes, "Bounds on the degree", "bounds")


def plot_contexts(
    geometry: Geometry, means: Floats, errors: Floats, bound: int, title: str
) -> FigureData:
    """Plot each context's share of χ, against the mean that a classical model can reach."""
    figure, axes = _canvas("Context", "Sign × mean product")
    places, negative = np.arange(geometry.num_contexts), np.array(geometry.signs) < 0
    named = geometry.num_contexts <= _MAX_NAMED_CONTEXTS
    for chosen, colour, label in ((~negative, _BLUE, "positive"), (negative, _RED, "negative")):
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
        bound / len(places), color=_INK, linestyle="--", label="classical bound on the mean"
    )
    axes.set_ylim(min(0, np.nanmin(means - errors) - 0.05), 1.05)
    if named and geometry.labels:
        names = [" ".join(geometry.labels[p] for p in context) for context in geometry.contexts]
        if max(map(len, names)) <= 20:
            axes.set_xticks(places, names, rotation=90, fontsize=7, family="monospace")
    return _finished(figure, axes, title, "contexts")


def _canvas(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    # No pyplot: analyses run in threads, where it is not safe.
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.add_subplot(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    axes.grid(axis="y", linestyle="--", alpha=0.6)
    return figure, axes


def _finished(figure: Figure, axes: Axes, title: str, name: str) -> FigureData:
    # A backend's name is the user's text, not mathematics.
    axes.set_title(title, parse_math=False, fontsize=11, wrap=True)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return FigureData(figure, name=f"{name}.svg")
