"""A lower bound for a polar space from that of a smaller one, whose copies cover it evenly.

A quadric lies in the symplectic space on as many qubits. Its points that commute with a word
outside it act, on an eigenspace of that word, as the symplectic space on one qubit fewer. In both
cases the symmetries of the larger space take any line to any other, so an assignment violates the
same share of its lines as of an average copy's. If H covers G, d(G) ≥ d(H) · L(G) / L(H).

The doily violates 3 of its 15 lines, so the hyperbolic quadric on three qubits violates 21 of 105:

>>> from qiskit_contextuality import geometries
>>> averaging_bound(Lines.of(geometries.hyperbolic_quadric(3))).bound
21

The argument is from the notes of 0thernes/pauli-contextuality-lab on GitHub.
"""

from functools import cache

from .._lines import Lines, Space
from ._proof import Proof
from ._spectral import most_chi


def averaging_bound(lines: Lines) -> Proof:
    """Bound each space that holds the lines, less 1 for each of its lines that they lack."""
    proof = Proof()
    for space, base in lines.spaces.items():
        bound, chain = _best_chain(space)
        if len(chain) == 1 or bound <= space.num_lines - lines.num_contexts:
            continue
        bound -= space.num_lines - lines.num_distinct
        if bound > proof.bound:
            details = {
                "spaces": [list(each) for each in chain],
                "base": None if base is None else lines.word(base),
            }
            proof = Proof(bound, "averaging", details=details)
    return proof


@cache
def _best_chain(space: Space) -> tuple[int, tuple[Space, ...]]:
    """Return a bound, and the spaces that lead to it from one that its eigenvalues bound."""
    best = (space.num_lines - most_chi(space.num_points, space) + 1) // 2
    chain: tuple[Space, ...] = ()
    if space.kind == "symplectic":
        inside = [Space(kind, space.num_qubits) for kind in ("hyperbolic", "elliptic")]
    else:
        inside = [Space("symplectic", space.num_qubits - 1)]
    for inner in inside:
        if inner.num_qubits > 1 and inner.num_lines:
            bound, links = _best_chain(inner)
            if (bound := -(-bound * space.num_lines // inner.num_lines)) > best:
                best = bound
                chain = links
    return best, (*chain, space)
