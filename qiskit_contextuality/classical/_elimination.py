"""Whether the degree is 0, by Gaussian elimination."""

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ._proof import Piece, Proof


def eliminate(component: Geometry) -> tuple[NDArray[np.bool_], Proof]:
    """Return bits that satisfy a basis of the contexts, and a proof of d ≥ 1 if they miss one."""
    bits = component._elimination.solve(component._signs < 0)
    violated = component._violations(bits)
    if not violated.any():
        return bits, Proof()
    odd = component._elimination.dependency(int(violated.argmax()))
    return bits, Proof(1, "packing", (Piece(np.sort(odd), 1),))
