"""The ``Geometry`` value."""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _gf2
from ._pauli import ContextError, context_signs, unsigned_word

if TYPE_CHECKING:
    from qiskit.quantum_info import Pauli

FORMAT_VERSION = 1


class Geometry:
    """Points, and contexts that each fix the product of their points' ±1 values.

    This is any instance of Max-Lin-2. A geometry is immutable and hashable, and equals another
    that has the same contexts, signs and labels in the same order.

    Args:
        contexts: For each context, the indices of its points, counted from 0.
        signs: For each context, the product that it asks for: +1 or -1.
        num_points: The number of points, if the last ones lie in no context.
        labels: A Pauli word for each point. They must reproduce the signs.

    Raises:
        ValueError: If there is no context, or a context, sign or label is malformed.

    Example:
        >>> triangle = Geometry([(0, 1), (1, 2), (0, 2)], [1, 1, -1])
        >>> triangle.num_violated([1, 1, 1])
        1
    """

    def __init__(
        self,
        contexts: Iterable[Iterable[int]],
        signs: Iterable[int],
        *,
        num_points: int | None = None,
        labels: Iterable[str] | None = None,
    ) -> None:
        self._points, self._offsets = _flatten(contexts)
        self._signs = _checked_signs(signs, len(self._offsets) - 1)
        self._labels = None if labels is None else _checked_words(labels)
        needed = int(self._points.max()) + 1
        if num_points is None:
            num_points = needed if self._labels is None else len(self._labels)
        self._num_points = operator.index(num_points)
        if self._num_points < needed:
            raise ValueError(
                f"The contexts use point {needed - 1}, but there are only {num_points} points or "
                "labels. Points count from 0."
            )
        if self._labels is not None:
            self._check_labels(self._labels)
        for array in (self._points, self._offsets, self._signs):
            array.flags.writeable = False

    def _check_labels(self, labels: tuple[str, ...]) -> None:
        if len(labels) != self._num_points or len(set(labels)) != len(labels):
            raise ValueError(
                f"Give one label for each of the {self._num_points} points, all distinct."
            )
        wrong = np.flatnonzero(context_signs(labels, self._points, self._offsets) != self._signs)
        if wrong.size:
            raise ContextError(
                int(wrong[0]),
                "has a sign that is not the product of its labels. "
                "Use Geometry.from_paulis to compute the signs.",
            )

    @classmethod
    def from_paulis(cls, contexts: Iterable[Iterable[str | Pauli]]) -> Geometry:
        """Build a geometry from contexts of Pauli observables, and compute its signs.

        Points are numbered in order of first appearance. A word and its negative are the same
        point, which changes no degree, and all-identity words are dropped as padding.

        Raises:
            ValueError: If words differ in length, or a context does not commute or does not
                multiply to ±I.

        Example:
            >>> Geometry.from_paulis([["XI", "IX", "XX"], ["XX", "YY", "ZZ"]]).signs
            (1, -1)
        """
        numbers: dict[str, int] = {}
        rows = []
        for index, context in enumerate(contexts):
            if isinstance(context, str):
                raise ContextError(index, f"is the string {context!r}; give a list of Pauli words.")
            words = [word for word in map(unsigned_word, context) if word.strip("I")]
            rows.append([numbers.setdefault(word, len(numbers)) for word in words])
        points, offsets = _flatten(rows)
        labels = _checked_words(numbers)
        return cls(rows, context_signs(labels, points, offsets), labels=labels)

    @property
    def num_points(self) -> int:
        """The number of points, V."""
        return self._num_points

    @property
    def num_contexts(self) -> int:
        """The number of contexts, L."""
        return len(self._signs)

    @property
    def contexts(self) -> tuple[tuple[int, ...], ...]:
        """The points of each context. The tuples are built on first use."""
        return self._context_tuples

    @property
    def signs(self) -> tuple[int, ...]:
        """The product that each context asks for."""
        return self._sign_tuple

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The Pauli word of each point, or ``None`` for a geometry without observables."""
        return self._labels

    @property
    def rank(self) -> int:
        """The number of independent contexts over GF(2), which is the width of the search."""
        return self._rank

    def violated_contexts(self, assignment: ArrayLike) -> list[int]:
        """Return the indices of the contexts that an assignment of ±1 per point violates."""
        return np.flatnonzero(self._violations(self._as_bits(assignment))).tolist()

    def num_violated(self, assignment: ArrayLike) -> int:
        """Count the contexts that an assignment of ±1 per point violates."""
        return int(self._violations(self._as_bits(assignment)).sum())

    def _as_bits(self, assignment: ArrayLike) -> NDArray[np.bool_]:
        values = np.asarray(assignment)
        if values.shape != (self._num_points,) or not np.isin(values, (1, -1)).all():
            raise ValueError(
                f"An assignment is +1 or -1 for each of the {self._num_points} points, in point "
                "order. Convert a measured bit b to 1 - 2b."
            )
        return values == -1

    def _violations(self, bits: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Flag the violated contexts of assignments given as bits along the last axis."""
        parities = np.bitwise_xor.reduceat(bits[..., self._points], self._offsets[:-1], axis=-1)
        return parities ^ (self._signs < 0)

    @cached_property
    def _context_tuples(self) -> tuple[tuple[int, ...], ...]:
        points = self._points.tolist()
        return tuple(tuple(points[start:stop]) for start, stop in pairwise(self._offsets.tolist()))

    @cached_property
    def _sign_tuple(self) -> tuple[int, ...]:
        return tuple(self._signs.tolist())

    @cached_property
    def _masks(self) -> list[int]:
        """Each context as a vector over the points."""
        return [_gf2.mask_of(context) for context in self.contexts]

    @cached_property
    def _rank(self) -> int:
        return len(_gf2.Span(self._masks))

    @cached_property
    def _mirror(self) -> int | None:
        """A set of points whose flip toggles every context, if there is one."""
        if (np.diff(self._offsets) & 1).all():
            return (1 << self._num_points) - 1
        return _gf2.solve(self._masks, [1] * self.num_contexts)

    @cached_property
    def _digest(self) -> str:
        """A fingerprint that is the same in every process."""
        digest = hashlib.sha256(repr((self._num_points, self._labels)).encode())
        for array in (self._points, self._offsets, self._signs):
            digest.update(array.data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Geometry) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __deepcopy__(self, memo: dict[int, Any]) -> Geometry:
        return self

    def __repr__(self) -> str:
        return (
            f"<Geometry: {self._num_points} points, {self.num_contexts} contexts, "
            f"{np.count_nonzero(self._signs < 0)} negative>"
        )

    def __json_encode__(self) -> dict[str, Any]:
        return {
            "format": "qiskit-contextuality/geometry",
            "version": FORMAT_VERSION,
            "num_points": self._num_points,
            "labels": None if self._labels is None else list(self._labels),
            "contexts": [list(context) for context in self.contexts],
            "signs": list(self.signs),
        }

    @classmethod
    def __json_decode__(cls, value: dict[str, Any]) -> Geometry:
        if value.get("version") != FORMAT_VERSION:
            raise ValueError(
                f"The geometry has format version {value.get('version')!r}, and this release "
                f"reads version {FORMAT_VERSION}. Upgrade qiskit-contextuality."
            )
        return cls(
            value["contexts"],
            value["signs"],
            num_points=value["num_points"],
            labels=value["labels"],
        )


# Stored experiments name the class by its module, so that must be the public one.
Geometry.__module__ = "qiskit_contextuality.geometry"


def _flatten(contexts: Iterable[Iterable[int]]) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    points: list[int] = []
    offsets = [0]
    for index, context in enumerate(contexts):
        try:
            members = [operator.index(point) for point in context]
        except TypeError:
            raise ContextError(
                index,
                f"is {context!r}, not a list of point indices. "
                "For Pauli words, use Geometry.from_paulis.",
            ) from None
        if not members:
            raise ContextError(index, "has no points. Remove it.")
        if min(members) < 0 or max(members) >= 2**31:
            raise ContextError(index, f"{tuple(members)} has a point out of range; count from 0.")
        if len(set(members)) < len(members):
            raise ContextError(index, "names a point twice. Two copies cancel, so remove both.")
        points += members
        offsets.append(len(points))
    if not points:
        raise ValueError("There are no contexts. A geometry needs at least one.")
    return np.array(points, dtype=np.int32), np.array(offsets, dtype=np.int64)


def _checked_signs(signs: Iterable[int], count: int) -> NDArray[np.int8]:
    values = signs if isinstance(signs, np.ndarray) else np.array(list(signs), dtype=object)
    if values.shape != (count,):
        raise ValueError(f"There are {count} contexts but {values.size} signs. Give one for each.")
    wrong = np.flatnonzero((values != 1) & (values != -1))
    if wrong.size:
        index = int(wrong[0])
        raise ContextError(index, f"has the sign {values[index]!r}. A sign is +1 or -1.")
    return values.astype(np.int8)


def _checked_words(labels: Iterable[str]) -> tuple[str, ...]:
    words: Sequence[str] = [unsigned_word(label) for label in labels]
    for word in words:
        if len(word) != len(words[0]):
            raise ValueError(
                f"The Pauli words {words[0]} and {word} differ in length. Pad the shorter with I."
            )
    return tuple(words)
