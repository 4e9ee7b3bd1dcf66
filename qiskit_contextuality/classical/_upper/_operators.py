"""Assignments of all Pauli words as matrices, and the Clifford maps that permute them.

Word number D·x + z is XˣZᶻ up to a phase, in dimension D.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]


class Symmetry(NamedTuple):
    """A map that takes each word to plus or minus another, and keeps the sign of every line."""

    images: NDArray[np.intp]
    signs: NDArray[np.int8]

    def then(self, other: Symmetry) -> Symmetry:
        """Return this map followed by another."""
        return Symmetry(other.images[self.images], self.signs * other.signs[self.images])

    def power(self, exponent: int) -> Symmetry:
        """Return this map applied once or more."""
        if exponent == 1:
            return self
        even = self.then(self).power(exponent // 2)
        return even.then(self) if exponent % 2 else even

    def order(self) -> int:
        """Return the least power that is the identity, which the one-qubit X and Z words tell."""
        start = 1 << np.arange(len(self.images).bit_length() - 1)
        images = self.images[start]
        signs = self.signs[start]
        order = 1
        while (images != start).any() or (signs < 0).any():
            signs = signs * self.signs[images]
            images = self.images[images]
            order += 1
        # A transposition leaves those words alone, and changes the sign of Y.
        return order if (self.power(order).signs > 0).all() else 2 * order

    def moved(self, values: Values) -> Values:
        """Return an assignment that violates as many lines."""
        return values[self.images] * self.signs


class Operators:
    """Works on M = Σ aₚPₚ, for real values aₚ of all words on some qubits."""

    def __init__(self, num_qubits: int) -> None:
        self._dimension = 2**num_qubits
        self._words = np.arange(4**num_qubits, dtype=np.uint16)
        self._x = self._words >> num_qubits
        self._z = self._words % self._dimension
        self._num_y = np.bitwise_count(self._x & self._z)
        rows = np.arange(self._dimension)
        self._hadamard = 1 - 2 * (np.bitwise_count(rows[:, None] & rows) % 2).astype(np.float32)
        self._phases = 1 - (self._num_y & 2).astype(np.float32)
        self._entries = (rows[:, None] ^ rows) * self._dimension + rows

    def numbers(self, labels: tuple[str, ...]) -> NDArray[np.intp]:
        """Return the numbers of Pauli words."""
        x, z = (str.maketrans("IXYZ", bits) for bits in ("0110", "0011"))
        return np.array([int(word.translate(x) + word.translate(z), 2) for word in labels])

    def local_fields(self, values: Values) -> Values:
        """Return the coefficient of each word in M².

        That is twice the sum, over the lines through it, of the sign times the other two values.
        A Hermitian A + iB is held as the real matrix A + B, whose transpose is A − B.
        """
        shape = self._hadamard.shape
        matrix = ((values * self._phases).reshape(shape) @ self._hadamard).take(self._entries)
        square = (matrix + matrix.T) @ matrix + (matrix - matrix.T) @ matrix.T
        return (square.take(self._entries) @ self._hadamard).ravel() * self._phases / (2 * shape[0])

    def quadric(self, base: int) -> NDArray[np.bool_]:
        """Flag the words on the quadric of a base word."""
        return (self._num_y % 2 == self._anticommuting(base)) & (self._words > 0)

    def transposition(self) -> Symmetry:
        """Return the map that changes the sign of Y."""
        return Symmetry(self._words.astype(np.intp), 1 - 2 * (self._num_y % 2).astype(np.int8))

    def transvection(self, word: int) -> Symmetry:
        """Return the quarter turn about a word Q. It takes a P that anticommutes with Q to iPQ."""
        turned = self._anticommuting(word)
        images = (self._words ^ self._words[word] * turned).astype(np.intp)
        swaps = np.bitwise_count(self._z & self._x[word])
        quarters = self._num_y + self._num_y[word] - self._num_y[images] + 2 * swaps + 1
        return Symmetry(images, 1 - ((quarters & 2) * turned).astype(np.int8))

    def _anticommuting(self, word: int) -> NDArray[np.uint8]:
        return np.bitwise_count(self._x & self._z[word] ^ self._z & self._x[word]) & 1
