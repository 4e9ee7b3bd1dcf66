"""A lower bound for lines of Pauli observables, from the eigenvalues of their signed sum."""

from math import isqrt

from .._lines import Lines, Space
from ._proof import Proof


def most_chi(num_points: int, space: Space) -> int:
    """Bound χ = Tr(M³)/6D for M = Σ aₚPₚ over points of a space, as Tr M = 0 and Tr M² = SD.

    On an elliptic quadric M commutes with a time reversal that squares to −1. Its eigenvalues then
    come in Kramers pairs, and the bound is that of half the dimension.
    """
    free = 2 ** (space.num_qubits - (space.kind == "elliptic"))
    return isqrt(num_points**3 * (free - 2) ** 2 // (36 * (free - 1)))


def spectral_bound(lines: Lines) -> Proof:
    """χ covers all lines among the observables. Each one that is missing adds at most 1 to it."""
    space, method, details = Space("symplectic", lines.num_qubits), "spectral", {}
    elliptic = Space("elliptic", lines.num_qubits)
    if (base := lines.spaces.get(elliptic)) is not None:
        space, method, details = elliptic, "kramers", {"base": lines.word(base)}
    chi = most_chi(len(lines.codes), space)
    if chi >= lines.num_contexts:
        return Proof()
    missing = lines.num_possible - lines.num_distinct
    return Proof(max(0, (lines.num_possible - chi + 1) // 2 - missing), method, details=details)
