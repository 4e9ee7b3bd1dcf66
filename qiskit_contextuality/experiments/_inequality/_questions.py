"""The questions of an inequality test, and how the bits of a circuit answer them.

A *question* is a row of observables that are measured one after another. It is a context, whose
values must multiply to its sign, or a *repeat*, whose first and last observable are the same and
must agree. The context ABC has the repeats BAB and CABC.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from .._reporting._scores import Answers
from ._flips import balanced_flips
from ._metadata import InequalityCircuitMetadata, questions_asked


class Questions:
    """The numbered questions of a test: first the contexts, and then any repeats.

    Args:
        geometry: The geometry.
        disturbance: Whether there are repeats.

    Attributes:
        points: The observables of each question, in order.
        contexts: The numbers of the questions that are contexts.
        repeats: The numbers of those that are repeats.
        longest: The most observables of a question.
    """

    def __init__(self, geometry: Geometry, disturbance: bool) -> None:
        self.geometry = geometry
        self.points: list[tuple[int, ...]] = list(geometry.contexts)
        if disturbance:
            self.points += [
                (context[place], *context[: place + 1])
                for context in geometry.contexts
                for place in range(1, len(context))
            ]
        self.contexts = range(geometry.num_contexts)
        self.repeats = range(geometry.num_contexts, len(self.points))
        self.longest = max(map(len, self.points))

    def __len__(self) -> int:
        return len(self.points)

    @property
    def num_variants(self) -> int:
        """The number of variants, each of which negates another set of observables."""
        return len(balanced_flips(self.geometry))

    def measured(self, sequence: Sequence[int], variant: int) -> list[tuple[int, bool]]:
        """List the points that some questions measure, each with whether a variant negates it."""
        negated = balanced_flips(self.geometry)[variant].tolist()
        return [(point, negated[point]) for each in sequence for point in self.points[each]]

    def flips(self, sequence: Sequence[int], variant: int) -> str:
        """Return a 1 for each negated measurement and else a 0, with the first one last."""
        measured = self.measured(sequence, variant)
        return "".join("1" if negated else "0" for _, negated in reversed(measured))

    def answers(self, metadata: InequalityCircuitMetadata, counts: Mapping[str, int]) -> Answers:
        """Judge a circuit's shots: a context must have its sign, and a repeat must agree."""
        sequence = questions_asked(metadata)
        lengths = np.array([len(self.points[each]) for each in sequence])
        ends = np.cumsum(lengths)
        starts = ends - lengths
        is_minus_one = _read_values(list(counts), metadata, ends[-1])

        signs = self.geometry.signs
        is_negative = [each in self.contexts and signs[each] < 0 for each in sequence]
        has_its_sign = np.bitwise_xor.reduceat(is_minus_one, starts, axis=1) == is_negative
        agrees = is_minus_one[:, starts] == is_minus_one[:, ends - 1]
        good = np.where(np.array(sequence) < len(self.contexts), has_its_sign, agrees)
        return Answers(
            sequence,
            good,
            np.array(list(counts.values())),
            metadata.get("variant", 0),
            metadata.get("variants", 1),
        )


def _read_values(
    outcomes: Sequence[str], metadata: InequalityCircuitMetadata, width: int
) -> NDArray[np.bool_]:
    """Return for each string of bits which of its measurements gave −1."""
    bits = _as_array([each.replace(" ", "").zfill(width) for each in outcomes], width)
    if metadata.get("chained"):
        # The pointer was not reset, so each readout adds a value to the one before.
        bits[:, 1:] = bits[:, 1:] ^ bits[:, :-1]
    return bits ^ _as_array([metadata.get("flips", "0" * width)], width)


def _as_array(strings: list[str], width: int) -> NDArray[np.bool_]:
    """Return a row for each string of bits, with bit 0 in column 0."""
    characters = np.frombuffer("".join(strings).encode(), np.uint8)
    is_one = characters == ord("1")
    is_zero = characters == ord("0")
    if any(len(each) != width for each in strings) or not (is_one | is_zero).all():
        raise ValueError(f"A circuit that measures {width} bits has other outcomes in its data.")
    return is_one.reshape(-1, width)[:, ::-1]
