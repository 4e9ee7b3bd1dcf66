"""The scores of a run's circuits, by the statistics that suit the way in which they were asked."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from uncertainties import UFloat, ufloat

from ..._metadata import CircuitResult
from .._reporting._scores import Answers, QuestionScores, Scores
from ._metadata import (
    InequalityCircuitMetadata,
    InequalityRunMetadata,
    is_permuted_stream,
    sequence_number,
)
from ._questions import Questions
from ._stream_scores import StreamScores
from ._unbalanced import chi_of_broken_device

#: Why streams whose order was cut from permutations earn no verdict.
PREDICTABLE_ORDER = (
    "these streams are from release 0.3, whose order of contexts is predictable. Such an order "
    "cannot rule out a classical device with memory"
)
#: Why streams without resets earn none.
NO_RESETS = (
    "the pointer is not reset, so all readouts of a context but the last cancel from its product, "
    "and nothing shows that each value was measured"
)


@dataclass(frozen=True)
class Tally:
    """A run's scores, and all else that its verdict depends on.

    Attributes:
        scores: The statistics of the answers.
        objections: The reasons, if any, for which no score could earn a verdict.
        broken_chi: The largest χ that a broken device could reach with these circuits.
        missing_contexts: A sentence on missing circuits that lower χ, if there are any.
        missing_repeats: A sentence on missing circuits of repeats, if there are any.
        num_slots: The number of questions that were drawn for streams, if there are streams.
    """

    scores: Scores
    objections: tuple[str, ...] = ()
    broken_chi: float = 0.0
    missing_contexts: str = ""
    missing_repeats: str = ""
    num_slots: int | None = None


def tally(
    questions: Questions, run: InequalityRunMetadata, results: Sequence[CircuitResult]
) -> Tally:
    """Judge every shot of a run."""
    circuits: list[InequalityCircuitMetadata] = [each["metadata"] for each in results]
    answers = [questions.answers(each["metadata"], each["counts"]) for each in results]
    objections = []
    if any(map(is_permuted_stream, circuits)):
        objections.append(PREDICTABLE_ORDER)
    if any(each.get("chained") for each in circuits):
        objections.append(NO_RESETS)

    if all("random_streams" in each for each in circuits):
        streams = _stream_scores(questions, circuits, answers)
        missing = streams.num_missing_circuits
        sentence = f"{missing} missing circuit(s) count as failing throughout." if missing else ""
        return Tally(streams, tuple(objections), 0.0, sentence, "", streams.num_slots)

    by_question = QuestionScores(len(questions), answers)
    scores: Scores = by_question
    broken_chi = 0.0
    if any(len(each.questions) > 1 for each in answers):
        scores = _PermutedStreamScores(by_question, _stream_scores(questions, circuits, answers))
    elif any("flips" not in each for each in circuits):
        broken_chi = chi_of_broken_device(questions.geometry, run, results, by_question)
    contexts = np.count_nonzero(by_question.missing[questions.contexts])
    repeats = np.count_nonzero(by_question.missing[questions.repeats])
    return Tally(
        scores,
        tuple(objections),
        broken_chi,
        f"The missing circuits of {contexts} context(s) count as -1." if contexts else "",
        f"The missing circuits of {repeats} repeat(s) count as disturbed." if repeats else "",
    )


def _stream_scores(
    questions: Questions, circuits: list[InequalityCircuitMetadata], answers: list[Answers]
) -> StreamScores:
    streams = defaultdict(list)
    for metadata, each in zip(circuits, answers, strict=True):
        streams[sequence_number(metadata)].append(each)
    num_planned = max(each.get("random_streams", len(streams)) for each in circuits)
    return StreamScores(len(questions), streams, num_planned)


class _PermutedStreamScores:
    """The scores of streams that were cut from permutations, which admit no test.

    Such streams ask all questions about equally often, so the sum of the questions' own shares is
    the better estimate. Its error is that of the slots, which includes the luck of the order.
    """

    def __init__(self, by_question: QuestionScores, by_slot: StreamScores) -> None:
        self._by_question = by_question
        self._by_slot = by_slot
        self.shares = by_question.shares
        self.errors = by_slot.errors

    def total(self, *groups: range) -> UFloat:
        value = self._by_question.total(*groups).nominal_value
        return ufloat(value, self._by_slot.total(*groups).std_dev)

    def p_value(self, bound: float, *groups: range) -> float:
        return 1.0
