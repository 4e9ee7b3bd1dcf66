"""Whether the degree is 0, by Gaussian elimination."""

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
