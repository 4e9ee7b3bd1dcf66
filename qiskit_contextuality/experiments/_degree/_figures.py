"""The figures of a search."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from qiskit_experiments.framework import FigureData

from .._reporting._canvas import BLUE, GRAY, INK, RED, canvas, finished
from ._chance import Chance
from ._mean_level import MeanComparison, mean_with_error
from ._rounds import Round
from ._statistics import Comparison, share_with_error

_GOLD = "#FFB000"
_DARK_BLUE = "#1F4BB8"
_DARK_GRAY = "#6F6F6F"
# A smaller success would vanish beside the other bars, on a linear axis. Chosen by eye.
_VISIBLE_SHARE = 0.03
# A level is wide enough for the search's bar and the control's, with a gap.
_BAR_WIDTH = 0.4


def plot_levels(
    comparison: Comparison | None,
    means: MeanComparison | None,
    last: Round,
    chance: Chance,
    successes: list[int],
    ran_on: str,
) -> FigureData:
    """Plot the share of shots at each level, and shade the levels that count as success.

    The shots are those of the amplification's verdict. If none of them reached the best level,
    they are the whole last round.
    """
    if comparison is not None and not comparison.hits(comparison.amplified).any():
        comparison = None
    source = comparison.source if comparison else last
    shown = comparison or last
    figure, axes = canvas("Level ℓ: the contexts that a shot violates", "Share of shots")
    _draw_bars(axes, shown.amplified, -_BAR_WIDTH / 2, BLUE, "search")
    _draw_bars(axes, shown.control, _BAR_WIDTH / 2, GRAY, "control: oracle switched off")
    _draw_references(axes, chance, source)
    degree = successes[0]
    axes.axvspan(
        degree - 0.5,
        degree + 0.5,
        color=_GOLD,
        alpha=0.3,
        lw=0,
        zorder=0,
        label=f"success: the best level, {degree}",
    )
    for mirror in successes[1:]:
        axes.axvspan(
            mirror - 0.5,
            mirror + 0.5,
            facecolor="none",
            edgecolor=_GOLD,
            hatch="///",
            alpha=0.6,
            lw=0,
            zorder=0,
            label=f"success too: ℓ = {mirror} flips to {degree}",
        )
    if means is not None:
        _draw_means(axes, means)
    occupied = np.flatnonzero((shown.amplified + shown.control).any(axis=0))
    axes.set_xlim(min(occupied[0], degree) - 1.5, max(occupied[-1], *successes) + 1.5)
    axes.xaxis.set_major_locator(MaxNLocator(nbins=16, integer=True))
    shots = shown.amplified.sum()
    if comparison and shown.amplified[:, successes].sum() < _VISIBLE_SHARE * shots:
        axes.set_yscale("log")
        axes.set_ylim(min(1 / shots, chance.shares[successes].max() or 1) / 2, 1)
    queries = len(source.plan.schedule)
    title = f"d ≤ {degree}: {queries} {'query' if queries == 1 else 'queries'} on {ran_on}"
    return finished(figure, axes, title, "levels")


def _draw_bars(
    axes: Axes, histograms: NDArray[np.int64], shift: float, colour: str, label: str
) -> None:
    histograms = histograms[histograms.any(axis=1)]
    if not len(histograms):
        return
    shots = histograms.sum(axis=1)
    shares, errors = np.array([share_with_error(hits, shots) for hits in histograms.T]).T
    axes.bar(
        np.arange(len(shares)) + shift,
        shares,
        _BAR_WIDTH,
        yerr=np.where(shares > 0, errors, np.nan),
        color=colour,
        error_kw={"ecolor": INK, "elinewidth": 0.8},
        label=label,
    )


def _draw_references(axes: Axes, chance: Chance, source: Round) -> None:
    levels = np.flatnonzero(chance.shares)
    label = "chance: random guesses" + (", sampled" if chance.draws else "")
    axes.hlines(chance.shares[levels], levels - 0.45, levels + 0.45, INK, lw=1.5, label=label)
    likely = np.flatnonzero(source.predicted > 1e-3)
    axes.plot(
        likely - _BAR_WIDTH / 2,
        source.predicted[likely],
        "D",
        color=RED,
        ms=3,
        label="search, as predicted beforehand",
    )


def _draw_means(axes: Axes, means: MeanComparison) -> None:
    lines = (
        ("search", mean_with_error(means.amplified).n, _DARK_BLUE, "-"),
        ("control", mean_with_error(means.control).n, _DARK_GRAY, "--"),
        ("chance", means.chance, INK, ":"),
    )
    for name, mean, colour, style in lines:
        axes.axvline(mean, color=colour, ls=style, lw=1.3, label=f"mean of {name}: {mean:.1f}")


def plot_bounds(rounds: Sequence[Round], lower_bound: int) -> FigureData:
    """Plot the best witnessed bound after each round, above the proven lower bound."""
    figure, axes = canvas("Round", "Level ℓ: the contexts that a shot violates")
    numbers = np.arange(1, len(rounds) + 1)
    bests = [each.best for each in rounds]
    best_so_far = np.minimum.accumulate(bests)
    axes.step(numbers, best_so_far, "o-", where="post", color=BLUE, label="best level so far")
    axes.plot(numbers, bests, "x", color=INK, label="best level of the round")
    axes.axhline(lower_bound, color=RED, linestyle="--", zorder=1, label="proven lower bound")
    margin = 1.2 + 0.05 * (max(bests) - lower_bound)
    axes.set(xlim=(0.5, len(rounds) + 0.5), ylim=(lower_bound - margin, max(bests) + margin))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return finished(figure, axes, "Bounds on the degree", "bounds")
