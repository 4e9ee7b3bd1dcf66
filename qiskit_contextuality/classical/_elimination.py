"""Whether the degree is 0, by Gaussian elimination."""

import numpy as np
from numpy.typing import NDArray

from ..geometry import Geometry
from ._proof import Piece, Proof

# Past this many free points, elimination takes more than a few seconds.
_MAX_FREE_POINTS = 5000


def can_eliminate(geometry: Geometry) -> bool:
    """Say whether elimination, and with it the rank, is quick."""
    return len(geometry._elimination.free) <= _MAX_FREE_POINTS


def eliminate(component: Geometry) -> tuple[NDArray[np.bool_], Proof]:
    """Return bits that satisfy a basis of the contexts, and a proof of d ≥ 1 if they miss one."""
    bits = component._elimination.solve(component._signs < 0)
    violated = component._violations(bits)
    if not violated.any():
        return bits, Proof()
    odd = component._elimination.dependency(int(violated.argmax()))
    return bits, Proof(1, "packing", (Piece(np.array(odd), 1),))
