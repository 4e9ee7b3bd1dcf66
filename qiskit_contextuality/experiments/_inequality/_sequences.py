"""How a test's questions are spread over circuits.

A *sequence* is the questions of one shot. Without streams it is a single question. Each sequence
runs in every variant, with equal shots.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from .._base import DEFAULT_SHOTS
from ._metadata import InequalityCircuitMetadata
from ._questions import Questions

#: The most classical bits of a shot. It is our own limit, chosen by hand.
MAX_BITS_A_SHOT = 4096
#: The most bits of a streamed test, chosen by hand. Every shot of a stream differs from the others,
#: so each is stored whole, and this many take 100 MB.
MAX_STREAMED_BITS = 10**8

# The fewest shots of a streamed test by default, chosen by hand. They take 0.13 s of waiting, and
# give the covariance within a shot a good estimate.
_FEWEST_DEFAULT_SHOTS = 512
# The slots that contexts are to get by default. On FakeKingston, 500 give p < 3e-7 (five sigma)
# against the corrected bound on the grid, the doily and the eloily: see the benchmark "violations".
_CONTEXT_SLOTS = 500
# The slots that each question is to get on average. It is then missed with a chance of e⁻⁸, and a
# perfect device shows a violation even if d = 1.
_SLOTS_A_QUESTION = 8
# The most slots that are added for that reason, chosen by hand: each takes time to compile.
_MOST_SLOTS_FOR_COVERAGE = 2500
# The most slots that further shots pay for, chosen by hand for the same reason.
_MOST_SLOTS = 10_000


def longest_stream(questions: Questions) -> int:
    """Return the most questions that a shot has the classical bits for."""
    return max(MAX_BITS_A_SHOT // questions.longest, 1)


def check_stream(questions: Questions, stream: int) -> None:
    """Refuse a stream that would take too many classical bits."""
    if stream > longest_stream(questions):
        raise ValueError(
            f"stream={stream} takes up to {stream * questions.longest:,} classical bits a shot, "
            f"and the limit is {MAX_BITS_A_SHOT:,}. Use stream={longest_stream(questions)} or less."
        )


def default_shots(num_contexts: int, stream: int) -> int:
    """Return how often each context is measured if the user does not say."""
    if stream == 1:
        return DEFAULT_SHOTS
    return max(DEFAULT_SHOTS, _FEWEST_DEFAULT_SHOTS * stream // num_contexts)


def sequences_for(questions: Questions, stream: int, shots: int) -> "Sequences":
    """Return the sequences of a new test that asks each question about ``shots`` times."""
    if stream == 1:
        return SingleQuestions(questions, shots)
    return RandomStreams(questions, stream, shots)


class Sequences(ABC):
    """The sequences of a test.

    Attributes:
        questions: The questions.
        length: The questions of each sequence.
        count: The number of sequences.
        shots: The shots of each sequence in each variant.
    """

    questions: Questions
    length: int
    count: int
    shots: int

    @abstractmethod
    def draw(self, seed: int) -> list[list[int]]:
        """Return the questions of every sequence."""

    def metadata(self, index: int, sequence: list[int], variant: int) -> InequalityCircuitMetadata:
        """Return the metadata of the circuit that runs a sequence in a variant."""
        metadata: InequalityCircuitMetadata = {"sequence": index, "questions": sequence}
        if self.length == 1 and index in self.questions.contexts:
            metadata = {"context": index}
        metadata["variant"] = variant
        metadata["variants"] = self.questions.num_variants
        metadata["flips"] = self.questions.flips(sequence, variant)
        return metadata


class SingleQuestions(Sequences):
    """A sequence for each question."""

    def __init__(self, questions: Questions, shots: int) -> None:
        self.questions = questions
        self.length = 1
        self.count = len(questions)
        self.shots = max(shots // questions.num_variants, 1)

    def draw(self, seed: int) -> list[list[int]]:
        """Return each question alone."""
        return [[question] for question in range(self.count)]


class RandomStreams(Sequences):
    """Streams in which the question of every slot is drawn independently and uniformly.

    The evidence for a violation grows with the number of slots, and not with the shots that repeat
    them. So the slots are chosen first, and the shots are then spread over them.
    """

    def __init__(self, questions: Questions, stream: int, shots: int) -> None:
        self.questions = questions
        self.length = stream
        shots_a_variant = _shots_a_variant(questions, stream, shots)
        wanted_streams = math.ceil(self._wanted_slots(shots) / stream)
        self.shots = max(int(shots_a_variant / wanted_streams), 1)
        self.count = max(round(shots_a_variant / self.shots), math.ceil(len(questions) / stream))

    def _wanted_slots(self, shots: int) -> float:
        num_questions = len(self.questions)
        num_contexts = len(self.questions.contexts)
        for_evidence = _CONTEXT_SLOTS * num_questions / num_contexts
        # More shots than the default buy more slots in proportion.
        more_shots = shots / default_shots(num_contexts, self.length)
        for_more_shots = min(for_evidence * more_shots, _MOST_SLOTS)
        for_coverage = min(_SLOTS_A_QUESTION * num_questions, _MOST_SLOTS_FOR_COVERAGE)
        return max(for_evidence, for_more_shots, for_coverage, num_questions)

    def draw(self, seed: int) -> list[list[int]]:
        """Return the streams that a seed gives."""
        size = len(self.questions)
        return [random_stream(seed, index, self.length, size) for index in range(self.count)]

    def metadata(self, index: int, sequence: list[int], variant: int) -> InequalityCircuitMetadata:
        """Return a circuit's metadata, which says how many random streams there are."""
        metadata = super().metadata(index, sequence, variant)
        metadata["random_streams"] = self.count
        return metadata


def random_stream(seed: int, index: int, length: int, num_questions: int) -> list[int]:
    """Draw the questions of one stream of a run.

    Resuming a run and checking its report draw them again. NumPy keeps a bit generator's raw
    output the same in every version, which it does not promise for ``Generator.integers``.
    """
    generator = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(index,)))
    return (generator.random_raw(length) % num_questions).tolist()


class PermutedStreams(Sequences):
    """The streams of release 0.3, which are cut from permutations of the questions.

    They earn no verdict, since a device can tell from the past which questions will not come soon.
    They serve only to finish a checkpoint of that release, so none of their numbers may change.
    """

    def __init__(self, questions: Questions, stream: int, shots: int) -> None:
        self.questions = questions
        self.length = stream
        shots_a_variant = _shots_a_variant(questions, stream, shots)
        self.count = self._count(shots_a_variant)
        self.shots = max(round(shots_a_variant / self.count), 1)

    def _count(self, shots_a_variant: float) -> int:
        """Return the first count that asks the questions evenly, and divides the shots well."""
        size = len(self.questions)
        fewest = math.ceil(size / self.length)
        most = max(round(shots_a_variant), fewest)
        first = max(math.ceil(min(8 * size, 128) / self.length), fewest)
        for count in range(first, most):
            slots = count * self.length
            times, extra = divmod(slots, size)
            variance_ratio = (extra / (times + 1) + (size - extra) / times) * slots / size**2
            rounding_error = abs(round(shots_a_variant / count) * count / shots_a_variant - 1)
            if variance_ratio - 1 <= 0.05 and rounding_error <= 0.02:
                return count
        return most

    def draw(self, seed: int) -> list[list[int]]:
        """Return the streams that release 0.3 made of a seed."""
        rng = np.random.default_rng([seed, 0, 3])
        size = len(self.questions)
        slots = self.count * self.length
        permutations = [rng.permutation(size) for _ in range(math.ceil(slots / size))]
        return np.concatenate(permutations)[:slots].reshape(self.count, -1).tolist()


def _shots_a_variant(questions: Questions, stream: int, shots: int) -> float:
    """Return the shots of all streams in one variant, or refuse a test that is too large."""
    check_stream(questions, stream)
    bits = shots * sum(map(len, questions.points))
    if bits > MAX_STREAMED_BITS:
        raise ValueError(
            f"The streams would return {bits:,} bits, and the limit is {MAX_STREAMED_BITS:,}. "
            "Lower shots, which counts per context."
        )
    return shots * len(questions) / (stream * questions.num_variants)
