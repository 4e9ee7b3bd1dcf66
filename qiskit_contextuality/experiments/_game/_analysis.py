"""The analysis of a game."""

import math
from typing import Any

import numpy as np
from qiskit_experiments.framework import AnalysisResultData, ExperimentData
from uncertainties import ufloat

from .._data import stored_geometry
from .._observables._geometry import observed_qubits
from .._reporting._scores import Answers, Score, ScoreAnalysis, Violation, as_list
from ._figure import plot_win_rates
from ._measurement import values_of
from ._rules import GAMES, Bound


class ContextualityGameAnalysis(ScoreAnalysis):
    """Referee every shot, and compare the win rate with the classical bound.

    The results are ``win_rate``, ``classical_bound``, ``violation``, in standard deviations, and
    ``significant``. Where no bound is known, the second and third are NaN. Every question has the
    same weight, and one without shots counts as lost. The figure shows each question's rate.

    Its options are ``sigmas`` (5), from which a violation is called significant, and ``plot``
    (true).
    """

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        metadata = experiment_data.metadata
        geometry, game = stored_geometry(metadata), GAMES[metadata["settings"]["game"]]
        questions, pairs = game.questions(geometry), observed_qubits(geometry)

        def refereed(datum: dict[str, Any]) -> Answers:
            index, alice, bob = (datum["metadata"][key] for key in ("question", "alice", "bob"))
            won = [
                [questions[index].is_won(geometry, values_of(alices, alice), values_of(bobs, bob))]
                for bobs, alices in (divmod(int(key, 2), 1 << pairs) for key in datum["counts"])
            ]
            return Answers([index], np.array(won), np.array(list(datum["counts"].values())))

        score = Score(len(questions), [refereed(datum) for datum in experiment_data.data()])
        if (missing := np.count_nonzero(score.missing)) == len(questions):
            return [], []
        total = score.total()
        rate = ufloat(total.n / len(questions), total.s / len(questions))
        bound = Bound.from_metadata(metadata["classical_bound"])
        limit, violation = math.nan, Violation(math.nan, math.nan, False)
        if bound.value is not None:
            limit = float(bound.value)
            violation = score.against(float(bound.value * len(questions)), self.options.sigmas)
        ran_on = metadata["ran_on"]
        verdict = _verdict(bound, violation.significant, ran_on)
        if missing:
            verdict += f" {missing} question(s) without shots count as lost."
        if metadata.get("barriers_dropped"):
            verdict += " The provider's compiler was free to mix the players' gates."
        results = [
            AnalysisResultData(
                "win_rate",
                rate,
                extra={
                    "game": metadata["settings"]["game"],
                    "questions": [list(each) for each in questions],
                    "question_rates": as_list(score.shares),
                    "question_errors": as_list(score.errors),
                    "stop_reason": metadata.get("stop_reason"),
                },
            ),
            AnalysisResultData(
                "classical_bound",
                limit,
                extra={
                    "exact": metadata["classical_bound"]["value"],
                    "tight": bound.tight,
                    "note": bound.note,
                    "tables": bound.tables,
                },
            ),
            violation.as_result(ran_on, verdict),
            AnalysisResultData("significant", violation.significant),
        ]
        if not self.options.plot:
            return results, []
        title = f"The {game.title} game is won at a rate of {rate:.2ufP}, on {ran_on}"
        return results, [plot_win_rates(geometry, questions, score, bound, title)]


def _verdict(bound: Bound, significant: bool, ran_on: str) -> str:
    if not bound.can_be_beaten:
        return f"No verdict on the win rate on {ran_on}: {bound.note}."
    verb = "beats" if significant else "does not significantly beat"
    return f"The win rate {verb} the classical bound, on {ran_on}."
