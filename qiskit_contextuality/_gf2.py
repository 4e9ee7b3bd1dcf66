"""Linear algebra over GF(2), with a vector held as the bits of a Python integer."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray


def mask_of(positions: Iterable[int]) -> int:
    """Return the vector with ones at the given distinct positions."""
    return sum(1 << int(position) for position in positions)


def bits_of(mask: int) -> Iterator[int]:
    """Yield the positions of a vector's ones, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def unpack(mask: int, length: int) -> NDArray[np.bool_]:
    """Return a vector as an array of its first ``length`` entries."""
    octets = np.frombuffer(mask.to_bytes((length + 7) // 8, "little"), dtype=np.uint8)
    return np.unpackbits(octets, count=length, bitorder="little").view(bool)


def unpack_rows(masks: Iterable[int], length: int) -> NDArray[np.uint8]:
    """Return vectors as the rows of a matrix of 0 and 1."""
    size = (length + 7) // 8
    octets = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
    return np.unpackbits(octets.reshape(-1, size), axis=1, count=length, bitorder="little")


def as_assignment(flipped: int, num_points: int) -> list[int]:
    """Return ±1 per point, with -1 for the points in ``flipped``."""
    return np.where(unpack(flipped, num_points), -1, 1).tolist()


def pack(bits: NDArray) -> int:
    """Return the vector with the entries of an array."""
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def walsh_hadamard(values: NDArray) -> None:
    """Replace a function's values on all vectors by its signed sums against each parity."""
    for position in range(len(values).bit_length() - 1):
        low, high = np.moveaxis(values.reshape(-1, 2, 1 << position), 1, 0)
        difference = low - high
        low += high
        high[...] = difference


def transposed(rows: list[int], width: int) -> list[int]:
    """Return the columns of a matrix whose rows have ``width`` entries."""
    columns = np.packbits(unpack_rows(rows, width).T, axis=1, bitorder="little")
    return [int.from_bytes(column.tobytes(), "little") for column in columns]


def combine(vectors: list[int], selection: int) -> int:
    """Return the sum of the vectors whose positions are set in ``selection``."""
    total = 0
    for position in bits_of(selection):
        total ^= vectors[position]
    return total


class Span:
    """A growing subspace that writes its members as sums of the vectors that were added."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._echelon: dict[int, tuple[int, int]] = {}
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._echelon)

    def _reduce(self, vector: int) -> tuple[int, int]:
        selection = 0
        while row := self._echelon.get(vector.bit_length()):
            vector ^= row[0]
            selection ^= row[1]
        return vector, selection

    def add(self, vector: int) -> bool:
        """Make ``vector`` the next basis vector if it is independent, and say whether it was."""
        rest, selection = self._reduce(vector)
        if rest:
            self._echelon[rest.bit_length()] = (rest, selection | 1 << len(self))
        return bool(rest)

    def coordinates(self, vector: int) -> int | None:
        """Return which basis vectors add up to ``vector``, or ``None`` if it lies outside."""
        rest, selection = self._reduce(vector)
        return None if rest else selection

    def solve(self, values: int) -> int:
        """Return an x whose inner product with basis vector j is bit j of ``values``."""
        solution = 0
        for length, (row, selection) in sorted(self._echelon.items()):
            if ((row & solution).bit_count() ^ (selection & values).bit_count()) & 1:
                solution |= 1 << (length - 1)
        return solution

    def orthogonalise(self, vectors: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """Project 64 vectors, one per bit of the entries, onto those orthogonal to the subspace."""
        vectors = vectors.copy()
        for length, (row, _) in sorted(self._echelon.items()):
            vectors[length - 1] ^= np.bitwise_xor.reduce(vectors[:length][unpack(row, length)])
        return vectors


def dependency_basis(vectors: list[int]) -> list[int]:
    """Return, for each vector that is a sum of earlier ones, the selection that adds up to 0."""
    span = Span()
    basis: list[int] = []
    dependencies = []
    for position, vector in enumerate(vectors):
        if span.add(vector):
            basis.append(1 << position)
        else:
            dependencies.append(1 << position | combine(basis, span.coordinates(vector) or 0))
    return dependencies


def dual_basis(basis: list[int]) -> list[int]:
    """Return vectors whose inner products with the independent ``basis`` form the identity."""
    span = Span(basis)
    return [span.solve(1 << position) for position in range(len(basis))]


def solve(rows: list[int], values: Iterable[int]) -> int | None:
    """Return an x with the given inner product against each row, or ``None`` if there is none."""
    equations = list(zip(rows, values, strict=True))
    span = Span()
    independent = [value for row, value in equations if span.add(row)]
    solution = span.solve(mask_of(j for j, value in enumerate(independent) if value))
    consistent = all((row & solution).bit_count() & 1 == value for row, value in equations)
    return solution if consistent else None
