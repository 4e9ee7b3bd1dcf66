"""Whether the degree is 0, by Gaussian elimination over GF(2).

A basis of the contexts can always be satisfied. Any other context is a sum of basis contexts, and
if it is then violated, they make an odd dependency with it, which no assignment satisfies.

>>> from qiskit_contextuality import geometries
>>> _, proof = eliminate(geometries.triangle())
>>> proof.bound, proof.pieces[0].contexts.tolist()
(1, [0, 1, 2])
"""

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ...geometry._internal import system_of
from ._proof import Piece, Proof


def eliminate(component: Geometry) -> tuple[NDArray[np.bool_], Proof]:
    """Return bits that satisfy a basis of the contexts, and a proof of d ≥ 1 if they miss one."""
    system = system_of(component)
    bits = system.elimination.solve(system.signs < 0)
    violated = system.violations(bits)
    if not violated.any():
        return bits, Proof()
    odd = system.elimination.dependency(int(violated.argmax()))
    return bits, Proof(1, "packing", (Piece(np.sort(odd), 1),))
