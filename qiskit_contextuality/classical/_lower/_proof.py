"""Lower bounds with their reasons, and the certificate that records them."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ...geometry import Geometry
from ...geometry._internal import system_of

CERTIFICATE_FORMAT = "qiskit-contextuality/certificate"
# A certificate takes the lowest version that has all its methods, so that more checkers read it.
_FIRST_VERSIONS = {"enumeration": 1, "packing": 1, "spectral": 1, "kramers": 2, "averaging": 2}


class Piece(NamedTuple):
    """Contexts of which every assignment violates at least ``degree``, with a weight."""

    contexts: NDArray
    degree: int
    weight: int = 1


class Proof(NamedTuple):
    """A lower bound on the degree of one component. ``details`` go into its certificate."""

    bound: int = 0
    method: str = "packing"
    pieces: tuple[Piece, ...] = ()
    details: Mapping[str, Any] = MappingProxyType({})

    def may_lose_to_packing(self, geometry: Geometry) -> bool:
        """Say whether a packing is worth a try. Among distinct lines, doilies reach L/5."""
        is_of_lines = self.method in ("spectral", "kramers", "averaging")
        return not is_of_lines or 5 * self.bound < geometry.num_contexts

    def rounded(self, geometry: Geometry) -> "Proof":
        """Raise the bound by one if no assignment violates a number of contexts of its parity."""
        if (parity := system_of(geometry).level_parity) is None:
            return self
        return self._replace(bound=self.bound + (self.bound + parity) % 2)


def certificate(geometry: Geometry, proofs: Iterable[tuple[NDArray, Proof]]) -> dict[str, Any]:
    """Record each component's proof in plain JSON types, given its contexts in the geometry."""
    parts: list[dict[str, Any]] = []
    for contexts, proof in proofs:
        if not proof.bound:
            continue
        whole = len(contexts) == geometry.num_contexts
        part = {
            "method": proof.method,
            "bound": proof.bound,
            "contexts": "all" if whole else contexts.tolist(),
            **proof.details,
        }
        if proof.method == "packing":
            part["pieces"] = [
                {"contexts": contexts[inner].tolist(), "degree": degree, "weight": weight}
                for inner, degree, weight in proof.pieces
            ]
        parts.append(part)
    return {
        "format": CERTIFICATE_FORMAT,
        "version": max((_FIRST_VERSIONS[part["method"]] for part in parts), default=1),
        "lower": sum(part["bound"] for part in parts),
        "parts": parts,
    }
