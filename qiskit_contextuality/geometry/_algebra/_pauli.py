"""Pauli words as bit vectors, and the signs of their products."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# Entries that are handled at once. More take more memory, and fewer more calls.
_CHUNK = 1 << 16


class ContextError(ValueError):
    """A fault of one context, which a file reader can trace to its line."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(index, reason)
        self.index = index
        self.reason = reason

    def __str__(self) -> str:
        return f"Context {self.index} {self.reason}"


def unsigned_word(pauli: object) -> str:
    """Return the letters of a Pauli word, in upper case and without a sign."""
    text = str(pauli.to_label() if hasattr(pauli, "to_label") else pauli).strip()
    word = text[1:] if text[:1] in ("+", "-") else text
    # Qiskit writes an imaginary phase as a small i before capital letters.
    if word[:1] == "i" and word[1:].isupper():
        raise ValueError(f"{text!r} has an imaginary phase, so it is no observable; drop the i.")
    if not word or word.upper().strip("IXYZ"):
        raise ValueError(f"{text!r} is not a Pauli word; use only the letters I, X, Y and Z.")
    return word.upper()


def symplectic_vectors(words: Sequence[str]) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """Return the X and Z parts of equally long words, one row of 64-bit limbs per word."""
    letters = np.frombuffer("".join(words).encode(), dtype="S1").reshape(len(words), -1)
    letters = np.pad(letters, ((0, 0), (0, -letters.shape[1] % 64)), constant_values=b"I")

    def part(letter: bytes) -> NDArray[np.uint64]:
        return np.packbits((letters == letter) | (letters == b"Y"), axis=1).view(np.uint64)

    return part(b"X"), part(b"Z")


def context_signs(
    words: Sequence[str], points: NDArray[np.int32], offsets: NDArray[np.int64]
) -> NDArray[np.int8]:
    """Return the sign of each context's product, after checking that it is a context."""
    x, z = symplectic_vectors(words)
    signs = np.empty(len(offsets) - 1, dtype=np.int8)
    step = max(1, _CHUNK // x.shape[1])
    for start in range(0, len(signs), step):
        sizes = np.diff(offsets[start : start + step + 1])
        for size in np.unique(sizes):
            rows = start + np.flatnonzero(sizes == size)
            members = points[offsets[rows] + np.arange(size)[:, None]]
            signs[rows] = _product_signs(words, x[members], z[members], members, rows)
    return signs


def _overlap(first: NDArray[np.uint64], second: NDArray[np.uint64]) -> NDArray[np.uint8]:
    # Only the count modulo 4 matters, so the sum may wrap around.
    return np.bitwise_count(first & second).sum(axis=-1, dtype=np.uint8)


def _product_signs(
    words: Sequence[str],
    x: NDArray[np.uint64],
    z: NDArray[np.uint64],
    members: NDArray[np.int32],
    rows: NDArray[np.int64],
) -> NDArray[np.int8]:
    def fault(column: int, reason: str) -> ContextError:
        listing = ", ".join(words[point] for point in members[:, column])
        return ContextError(int(rows[column]), f"({listing}) {reason}")

    # A word is i^(x·z) X^x Z^z, and moving an X to the left of a Z costs i².
    power = _overlap(x, z).sum(axis=0, dtype=np.uint8)
    for b in range(1, len(members)):
        crossings = _overlap(z[:b], x[b])
        clashes = (crossings ^ _overlap(x[:b], z[b])) & 1
        if clashes.any():
            column, a = np.argwhere(clashes.T)[0]
            pair = f"{words[members[a, column]]} and {words[members[b, column]]}"
            raise fault(column, f"is no context: {pair} do not commute. Look for a mistyped word.")
        power += 2 * crossings.sum(axis=0, dtype=np.uint8)
    leftovers = (np.bitwise_xor.reduce(x) | np.bitwise_xor.reduce(z)).any(axis=-1)
    if leftovers.any():
        raise fault(
            int(leftovers.argmax()),
            "is no context: its product is not ±I. Look for a missing or mistyped word.",
        )
    return 1 - (power & 2).astype(np.int8)
