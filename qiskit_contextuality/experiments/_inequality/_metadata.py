"""The metadata of an inequality test and of its circuits. The keys are part of stored formats."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from ..._metadata import RunMetadata
from .._observables._layout import StoredLayout


class InequalitySettings(TypedDict):
    """What a resumed run must share with the run that it continues. Defaults are left out.

    Attributes:
        initial_state: The name, qubits and parameters of each gate that prepares the state.
        stream: The questions of a shot, if they are more than one.
        shots: With streams, how often each question is to be asked, on average.
        disturbance: True if repeats are measured beside the contexts.
    """

    initial_state: list[list[Any]] | None
    stream: NotRequired[int]
    shots: NotRequired[int]
    disturbance: NotRequired[bool]


class InequalityRunMetadata(RunMetadata):
    """What ``data.metadata`` holds for an inequality test.

    Attributes:
        lower_bound: The proven lower bound on the degree, which gives the classical bound.
        proven: Whether it is known to be the degree itself.
        settings: The options that decide what is measured.
        layout: Where on the device the circuits run.
    """

    lower_bound: int
    proven: bool
    settings: InequalitySettings
    layout: NotRequired[StoredLayout]


class InequalityCircuitMetadata(TypedDict, total=False):
    """What a circuit measures, and how its bits are read.

    Attributes:
        context: The context, if the circuit measures a single one. It then lacks the next two.
        sequence: The number of the circuit's sequence of questions.
        questions: Those questions, in order. The contexts come first in the numbering, and then
            the repeats of each context.
        random_streams: The number of streams in the run, if each question was drawn independently.
            The streams of release 0.3 were cut from permutations, and lack this key.
        variant: Which set of observables the circuit negates. Releases before 0.3 negated none,
            and lack this key and the next two.
        variants: How many such sets there are.
        flips: A 1 for each bit whose observable is negated. As in the counts, bit 0 comes last.
        chained: True if the pointer is not reset, so that each bit is the XOR of all values so far.
    """

    context: int
    sequence: int
    questions: list[int]
    random_streams: int
    variant: int
    variants: int
    flips: str
    chained: bool


def sequence_number(metadata: InequalityCircuitMetadata) -> int:
    """Return the number of a circuit's sequence of questions."""
    return metadata["context"] if "context" in metadata else metadata["sequence"]


def questions_asked(metadata: InequalityCircuitMetadata) -> list[int]:
    """Return the questions of a circuit, in order."""
    return [metadata["context"]] if "context" in metadata else metadata["questions"]


def is_permuted_stream(metadata: Mapping[str, Any]) -> bool:
    """Say whether a circuit is a stream whose order was cut from a permutation."""
    return len(metadata.get("questions", ())) > 1 and "random_streams" not in metadata
