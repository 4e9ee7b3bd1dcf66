"""Lower bounds with their reasons, and the certificate that records them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ...geometry._internal import system_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array

CERTIFICATE_FORMAT = "qiskit-contextuality/certificate"
# A certificate takes the lowest version that has all its methods, so that more checkers read it.
_METHODS_OF_VERSION_1 = {"enumeration", "packing", "spectral"}


class Piece(NamedTuple):
    """Contexts of which every assignment violates at least ``degree``, with a weight."""

    contexts: NDArray
    degree: int
    weight: int = 1


class Block(NamedTuple):
    """Products of points, and a lower triangular matrix. A column is a sum to square."""

    monomials: list[tuple[int, ...]]
    factor: NDArray[np.int64]


class Squares(NamedTuple):
    """Squares that, with the pieces, come close to 2 · ``scale`` · ℓ less a constant."""

    scale: int
    blocks: tuple[Block, ...]


class Proof(NamedTuple):
    """A lower bound on the degree of one component. ``details`` go into its certificate."""

    bound: int = 0
    method: str = "packing"
    pieces: tuple[Piece, ...] = ()
    squares: Squares | None = None
    details: Mapping[str, Any] = MappingProxyType({})

    def may_lose_to_packing(self, geometry: Geometry) -> bool:
        """Say whether a packing is worth a try. Among distinct lines, doilies reach L/5."""
        is_of_lines = self.method in ("spectral", "kramers", "averaging")
        return not is_of_lines or 5 * self.bound < geometry.num_contexts

    def rounded(self, geometry: Geometry) -> Proof:
        """Raise the bound by one if no assignment violates a number of contexts of its parity."""
        if (parity := system_of(geometry).level_parity) is None:
            return self
        return self._replace(bound=self.bound + (self.bound + parity) % 2)

    def renumbered(self, contexts: NDArray, points: NDArray) -> Proof:
        """Return the proof for a larger geometry, in which ours have the given numbers."""
        pieces = tuple(piece._replace(contexts=contexts[piece.contexts]) for piece in self.pieces)
        if self.squares is None:
            return self._replace(pieces=pieces)
        new = points.tolist()
        blocks = tuple(
            Block([tuple(new[point] for point in each) for each in monomials], factor)
            for monomials, factor in self.squares.blocks
        )
        return self._replace(pieces=pieces, squares=self.squares._replace(blocks=blocks))


def incidence_of(pieces: Sequence[Piece], num_contexts: int) -> csr_array:
    """Return a matrix with a row for each piece, and a 1 for each of its contexts."""
    from scipy.sparse import csr_array

    members = np.concatenate([np.zeros(0, dtype=int), *(piece.contexts for piece in pieces)])
    starts = np.cumsum([0, *(len(piece.contexts) for piece in pieces)])
    ones = np.ones(len(members), dtype=np.int64)
    return csr_array((ones, members, starts), shape=(len(pieces), num_contexts))


def certificate(geometry: Geometry, proofs: Iterable[tuple[NDArray, Proof]]) -> dict[str, Any]:
    """Record proofs in plain JSON types, each for some contexts and in the geometry's numbers."""
    parts = [
        {
            "method": proof.method,
            "bound": proof.bound,
            "contexts": "all" if len(contexts) == geometry.num_contexts else contexts.tolist(),
            **_reasons(proof),
        }
        for contexts, proof in proofs
        if proof.bound
    ]
    return {
        "format": CERTIFICATE_FORMAT,
        "version": 1 if {part["method"] for part in parts} <= _METHODS_OF_VERSION_1 else 2,
        "lower": sum(part["bound"] for part in parts),
        "parts": parts,
    }


def _reasons(proof: Proof) -> dict[str, Any]:
    reasons = dict(proof.details)
    if proof.method in ("packing", "squares"):
        reasons["pieces"] = [
            {"contexts": contexts.tolist(), "degree": degree, "weight": weight}
            for contexts, degree, weight in proof.pieces
        ]
    if proof.squares is not None:
        reasons["scale"] = proof.squares.scale
        reasons["blocks"] = [
            {
                "monomials": [list(each) for each in monomials],
                "squares": [column[first:].tolist() for first, column in enumerate(factor.T)],
            }
            for monomials, factor in proof.squares.blocks
        ]
    return reasons
