"""The figure of a game."""

import numpy as np
from qiskit_experiments.framework import FigureData

from ...geometry import Geometry
from .._reporting._canvas import BLUE, INK, canvas, finished
from .._reporting._question_plot import Series, plot_questions
from .._reporting._scores import Scores
from ._rules import Bound, Question


def plot_win_rates(
    geometry: Geometry, questions: list[Question], scores: Scores, bound: Bound, title: str
) -> FigureData:
    """Plot each question's win rate, against the mean that classical players can reach."""
    figure, axes = canvas("Question (Alice's observables | Bob's)", "Win rate\n(quantum theory: 1)")
    labels = geometry.labels or ()
    names = (
        " | ".join(" ".join(labels[point] for point in points) for points in each.asked(geometry))
        for each in questions
    )
    everyone = np.ones(len(questions), dtype=bool)
    series = [Series(everyone, BLUE, "one question's win rate, ± 1 standard error")]
    plot_questions(axes, scores.shares, scores.errors, series, names)
    if bound.value is not None:
        label = f"highest classical average of these rates, {bound.value}"
        axes.axhline(float(bound.value), color=INK, linestyle="--", label=label)
    return finished(figure, axes, title, "questions", legend_columns=2)
