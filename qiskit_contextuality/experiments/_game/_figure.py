"""The figure of a game."""

import numpy as np
from qiskit_experiments.framework import FigureData

from ...geometry import Geometry
from .._reporting._canvas import BLUE, INK, canvas, finished
from .._reporting._scores import Score, plot_questions
from ._rules import Bound, Question


def plot_win_rates(
    geometry: Geometry, questions: list[Question], score: Score, bound: Bound, title: str
) -> FigureData:
    """Plot each question's win rate, against the mean that classical players can reach."""
    figure, axes = canvas("Question (Alice | Bob)", "Win rate")
    labels = geometry.labels or ()
    names = (
        " | ".join(" ".join(labels[point] for point in points) for points in each.asked(geometry))
        for each in questions
    )
    groups = [(np.ones(len(questions), dtype=bool), BLUE, "measured")]
    plot_questions(axes, score.shares, score.errors, groups, names)
    if bound.value is not None:
        label = f"classical bound on the mean, {bound.value}"
        axes.axhline(float(bound.value), color=INK, linestyle="--", label=label)
    return finished(figure, axes, title, "questions")
