"""The analysis of a game."""

import math
from typing import Any, cast

import numpy as np
from qiskit_experiments.framework import AnalysisResultData, ExperimentData

from ..._metadata import CircuitResult
from ...geometry import Geometry
from .._data import stored_geometry
from .._observables._geometry import observed_qubits
from .._reporting._scores import Answers, QuestionScores, as_list, without_formula
from .._reporting._violation import Violation, ViolationAnalysis
from ._figure import plot_win_rates
from ._measurement import values_of
from ._metadata import GameCircuitMetadata, GameRunMetadata
from ._rules import GAMES, Bound, Question


class ContextualityGameAnalysis(ViolationAnalysis):
    """Referee every shot, and compare the win rate with the classical bound.

    The results are ``win_rate``, ``classical_bound``, ``violation``, in standard errors, and
    ``significant``. Where no bound is known, the second and third are NaN. Every question has the
    same weight, and one without shots counts as lost. The figure shows each question's rate.

    A violation is significant if it has enough standard errors, and a p-value below 0.01 by
    Hoeffding's inequality.

    Its options are ``sigmas`` (5), the standard errors that a significant violation needs, and
    ``plot`` (true).
    """

    def _run_analysis(
        self, experiment_data: ExperimentData
    ) -> tuple[list[AnalysisResultData], list[Any]]:
        geometry = stored_geometry(experiment_data.metadata)
        run = cast(GameRunMetadata, experiment_data.metadata)
        if not (circuits := experiment_data.data()):
            return [], []
        game = GAMES[run["settings"]["game"]]
        questions = game.questions(geometry)
        answers = [_answers(geometry, questions, each) for each in circuits]
        scores = QuestionScores(len(questions), answers)
        all_questions = range(len(questions))
        rate = without_formula(scores.total(all_questions) / len(questions))

        bound = Bound.from_metadata(run["classical_bound"])
        violation = Violation(math.nan, math.nan, significant=False)
        if bound.value is not None:
            share_bound = float(bound.value * len(questions))
            violation = Violation.of(scores, share_bound, self.options.sigmas, all_questions)
        verdict = _verdict(run, bound, violation, int(np.count_nonzero(scores.missing)))

        about_rate = {
            "game": run["settings"]["game"],
            "questions": [list(each) for each in questions],
            "question_rates": as_list(scores.shares),
            "question_errors": as_list(scores.errors),
            "stop_reason": run.get("stop_reason"),
        }
        about_bound = {
            "exact": run["classical_bound"]["value"],
            "tight": bound.tight,
            "note": bound.note,
            "tables": bound.tables,
        }
        bound_value = math.nan if bound.value is None else float(bound.value)
        results = [
            AnalysisResultData("win_rate", rate, extra=about_rate),
            AnalysisResultData("classical_bound", bound_value, extra=about_bound),
            violation.as_result("violation", run["ran_on"], verdict),
            AnalysisResultData("significant", violation.significant),
        ]
        if not self.options.plot:
            return results, []
        title = f"The {game.title} game is won at a rate of {rate:.2ufP}, on {run['ran_on']}"
        return results, [plot_win_rates(geometry, questions, scores, bound, title)]


def _answers(geometry: Geometry, questions: list[Question], result: CircuitResult) -> Answers:
    """Say of each outcome of a circuit whether it wins."""
    metadata: GameCircuitMetadata = result["metadata"]
    question = questions[metadata["question"]]
    outcomes_a_player = 2 ** observed_qubits(geometry)
    won = []
    for outcome in result["counts"]:
        bob_bits, alice_bits = divmod(int(outcome, 2), outcomes_a_player)
        alice_values = values_of(alice_bits, metadata["alice"])
        bob_values = values_of(bob_bits, metadata["bob"])
        won.append([question.is_won(geometry, alice_values, bob_values)])
    counts = np.array(list(result["counts"].values()))
    return Answers([metadata["question"]], np.array(won), counts)


def _verdict(run: GameRunMetadata, bound: Bound, violation: Violation, num_missing: int) -> str:
    if not bound.can_be_beaten:
        verdict = f"No verdict on the win rate on {run['ran_on']}: {bound.note}."
    else:
        verb = "beats" if violation.significant else "does not significantly beat"
        verdict = f"The win rate {verb} the classical bound, on {run['ran_on']}."
    if num_missing:
        verdict += f" {num_missing} question(s) without shots count as lost."
    if run.get("barriers_dropped"):
        verdict += " The provider's compiler was free to mix the players' gates."
    return verdict
