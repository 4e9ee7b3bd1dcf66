"""A lower bound for lines of Pauli observables, from the eigenvalues of their signed sum.

For S observables Pₚ in dimension D, an assignment a gives the matrix M = Σ aₚPₚ. Its score χ, the
satisfied less the violated lines, is Tr(M³)/6D. As Tr M = 0 and Tr M² = SD, Tr(M³) is largest with
one high eigenvalue and all others equal. That bounds χ, and d = (L − χ)/2.

For the doily, S = 15 and D = 4 give χ ≤ 11, so d ≥ 2:

>>> most_chi(15, Space("symplectic", 2))
11

The notes of 0thernes/pauli-contextuality-lab on GitHub credit this bound, and that by Kramers
pairs, to B. W. Jonah.
"""

from math import isqrt

from .._lines import Lines, Space
from ._proof import Proof


def most_chi(num_points: int, space: Space) -> int:
    """Bound χ = Tr(M³)/6D for M = Σ aₚPₚ over points of a space, as Tr M = 0 and Tr M² = SD.

    On an elliptic quadric M commutes with a time reversal that squares to −1. Its eigenvalues then
    come in Kramers pairs, and the bound is that of half the dimension.
    """
    free = 2**space.num_qubits
    if space.kind == "elliptic":
        free //= 2
    return isqrt(num_points**3 * (free - 2) ** 2 // (36 * (free - 1)))


def spectral_bound(lines: Lines) -> Proof:
    """Bound the degree of all lines among the observables, less 1 for each that is missing."""
    space = Space("symplectic", lines.num_qubits)
    method = "spectral"
    details = {}
    elliptic = Space("elliptic", lines.num_qubits)
    if (base := lines.spaces.get(elliptic)) is not None:
        space = elliptic
        method = "kramers"
        details = {"base": lines.word(base)}
    chi = most_chi(len(lines.codes), space)
    if chi >= lines.num_contexts:
        return Proof()
    missing = lines.num_possible - lines.num_distinct
    return Proof(max(0, (lines.num_possible - chi + 1) // 2 - missing), method, details=details)
