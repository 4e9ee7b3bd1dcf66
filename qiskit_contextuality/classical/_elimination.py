"""Whether the degree is 0, by Gaussian elimination."""

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ..geometry._internal import system_of
from ._proof import Piece, Proof


def eliminate(component: Geometry) -> tuple[NDArray[np.bool_], Proof]:
    """Return bits that satisfy a basis of the contexts, and a proof of d ≥ 1 if they miss one."""
    bits = system_of(component).elimination.solve(system_of(component).signs < 0)
    violated = system_of(component).violations(bits)
    if not violated.any():
        return bits, Proof()
    odd = system_of(component).elimination.dependency(int(violated.argmax()))
    return bits, Proof(1, "packing", (Piece(np.sort(odd), 1),))
