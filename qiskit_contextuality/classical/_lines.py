"""Geometries whose contexts are lines of Pauli observables, and the spaces that hold them."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..geometries._internal import MAX_QUBITS, codes_of, commute, odd_in_y, on_quadric
from ..geometry import Geometry
from ..geometry._internal import system_of

# Words that are compared with all others at once. More take more memory, and fewer more calls.
_WORDS_PER_BLOCK = 256


class Space(NamedTuple):
    """A ``"symplectic"`` space, or an ``"elliptic"`` or ``"hyperbolic"`` quadric in it."""

    kind: str
    num_qubits: int

    @property
    def num_points(self) -> int:
        """The number of its observables."""
        dimension = 2**self.num_qubits
        if self.kind == "symplectic":
            return dimension**2 - 1
        return dimension * (dimension + (1 if self.kind == "hyperbolic" else -1)) // 2 - 1

    @property
    def num_lines(self) -> int:
        """The lines through a point are the points of such a space on one qubit fewer."""
        return self.num_points * Space(self.kind, self.num_qubits - 1).num_points // 3


class Lines:
    """A geometry of Pauli lines.

    Attributes:
        labels: Each point's word.
        codes: The number of that word.
    """

    def __init__(self, geometry: Geometry, labels: tuple[str, ...]) -> None:
        self._points = system_of(geometry).points
        self.num_contexts = geometry.num_contexts
        self.num_qubits = len(labels[0])
        self.labels = labels
        self.codes = codes_of(labels)

    @classmethod
    def of(cls, geometry: Geometry) -> Lines | None:
        """Return a geometry's lines, or ``None`` if it has other contexts or no usable labels."""
        labels = geometry.labels
        if labels is None or not 2 <= len(labels[0]) <= MAX_QUBITS:
            return None
        lines = cls(geometry, labels)
        has_triples = (np.diff(system_of(geometry).offsets) == 3).all()
        return lines if has_triples and lines.codes.all() else None

    @cached_property
    def spaces(self) -> dict[Space, int | None]:
        """The spaces that hold all its points, with the base word of each quadric."""
        bases: NDArray = np.arange(4**self.num_qubits, dtype=np.uint16)
        for block in self._blocks():
            bases = bases[on_quadric(block, bases).all(axis=0)]
        spaces: dict[Space, int | None] = {Space("symplectic", self.num_qubits): None}
        for kind, is_odd in (("hyperbolic", False), ("elliptic", True)):
            for base in bases[odd_in_y(bases) == is_odd][:1].tolist():
                spaces[Space(kind, self.num_qubits)] = base
        return spaces

    @cached_property
    def num_possible(self) -> int:
        """The number of lines among its points, whether it has them or not."""
        for space in self.spaces:
            if space.num_points == len(self.codes):
                return space.num_lines
        present = np.zeros(4**self.num_qubits, dtype=bool)
        present[self.codes] = True
        pairs = (present[each ^ self.codes] & commute(self.codes, each) for each in self._blocks())
        return sum(int(np.count_nonzero(block)) for block in pairs) // 6

    @cached_property
    def num_distinct(self) -> int:
        """The number of its lines, with a repeated one counted once."""
        a, b, c = self.codes[self._points].reshape(-1, 3).T
        own = np.zeros((4**self.num_qubits, 4**self.num_qubits), dtype=bool)
        own[np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)] = True
        return int(np.count_nonzero(own))

    @property
    def is_complete(self) -> bool:
        """Whether it has each line among its points, and that once."""
        return self.num_contexts == self.num_possible and self.num_contexts == self.num_distinct

    def word(self, code: int) -> str:
        """Return the Pauli word of a number."""
        return "".join("IXYZ"[code >> 2 * qubit & 3] for qubit in reversed(range(self.num_qubits)))

    def _blocks(self) -> list[NDArray]:
        return np.array_split(self.codes[:, None], len(self.codes) // _WORDS_PER_BLOCK + 1)
