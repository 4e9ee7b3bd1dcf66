"""What a geometry holds, and the checks that make it valid."""

import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._algebra._arrays import Offsets, Points, flatten
from ._algebra._pauli import ContextError, context_signs, unsigned_word
from ._algebra._system import LinearSystem
from ._matrices import is_surely_matrix, looks_like_matrix
from ._problem import Problem


class Contents(NamedTuple):
    """A geometry's equations, its points' Pauli words, and the problem that it stands for."""

    system: LinearSystem
    labels: tuple[str, ...] | None
    problem: Problem | None = None


def checked_contents(
    contexts: Iterable[Iterable[int]],
    signs: Iterable[int],
    num_points: int | None,
    labels: Iterable[str] | None,
) -> Contents:
    """Check the arguments of ``Geometry``."""
    points, offsets = _checked_contexts(contexts)
    products = _checked_signs(signs, len(offsets) - 1)
    words = None if labels is None else checked_words(labels)
    needed = int(points.max()) + 1
    if num_points is None:
        num_points = needed if words is None else len(words)
    system = LinearSystem(points, offsets, products, operator.index(num_points))
    if system.num_points < needed:
        raise ValueError(
            f"The contexts use point {needed - 1}, but there are only {num_points} points or "
            "labels. Points count from 0."
        )
    if words is not None:
        _check_labels(system, words)
    return Contents(system, words)


def _checked_contexts(contexts: Iterable[Iterable[int]]) -> tuple[Points, Offsets]:
    if not is_surely_matrix(contexts):
        try:
            return flatten(contexts)
        except ContextError:
            if not looks_like_matrix(contexts):
                raise
    raise ValueError(
        "The contexts are a matrix of 0 and 1, and Geometry takes the indices of each "
        "context's points. Use Geometry.from_matrix(matrix, parities)."
    )


def _check_labels(system: LinearSystem, labels: tuple[str, ...]) -> None:
    if len(labels) != system.num_points or len(set(labels)) != len(labels):
        raise ValueError(
            f"Give one label for each of the {system.num_points} points, all distinct."
        )
    wrong = np.flatnonzero(context_signs(labels, system.points, system.offsets) != system.signs)
    if wrong.size:
        raise ContextError(
            int(wrong[0]),
            "has a sign that is not the product of its labels. "
            "Use Geometry.from_paulis to compute the signs.",
        )


def _checked_signs(signs: Iterable[int], count: int) -> NDArray[np.int8]:
    values = signs if isinstance(signs, np.ndarray) else np.array(list(signs), dtype=object)
    if values.shape != (count,):
        raise ValueError(f"There are {count} contexts but {values.size} signs. Give one for each.")
    wrong = np.flatnonzero((values != 1) & (values != -1))
    if wrong.size:
        index = int(wrong[0])
        raise ContextError(
            index,
            f"has the sign {values[index]!r}. A sign is +1 or -1; Geometry.from_matrix takes "
            "a matrix with parities of 0 and 1.",
        )
    return values.astype(np.int8)


def checked_words(labels: Iterable[str]) -> tuple[str, ...]:
    """Return Pauli words of one length, in upper case and without signs."""
    words: Sequence[str] = [unsigned_word(label) for label in labels]
    for word in words:
        if len(word) != len(words[0]):
            raise ValueError(
                f"The Pauli words {words[0]} and {word} differ in length. Pad the shorter with I."
            )
    return tuple(words)
