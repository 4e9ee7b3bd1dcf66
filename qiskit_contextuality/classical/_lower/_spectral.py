"""A lower bound for lines of Pauli observables, from the eigenvalues of their signed sum."""

from math import isqrt

import numpy as np

from ...geometries._internal import MAX_QUBITS, codes_of, commute
from ...geometry import Geometry
from ...geometry._internal import system_of
from ._proof import Proof


def spectral_bound(component: Geometry) -> Proof:
    """Bound χ = Tr(M³)/6D for M = Σ aₚPₚ, given that Tr M = 0 and Tr M² = SD.

    That covers all lines among the S observables. Each one that is missing adds at most 1 to χ.
    """
    system = system_of(component)
    labels, count = component.labels, component.num_contexts
    if labels is None or not 2 <= len(labels[0]) <= MAX_QUBITS:
        return Proof()
    dimension = 2 ** len(labels[0])
    most_chi = isqrt(len(labels) ** 3 * (dimension - 2) ** 2 // (36 * (dimension - 1)))
    codes = codes_of(labels)
    if most_chi >= count or (np.diff(system.offsets) != 3).any() or not codes.all():
        return Proof()

    present = np.zeros(dimension**2, dtype=bool)
    present[codes] = True
    if len(codes) == dimension**2 - 1:
        lines = len(codes) * (dimension**2 // 4 - 1) // 3
    else:
        blocks = np.array_split(codes[:, None], len(codes) // 256 + 1)
        pairs = (present[block ^ codes] & commute(codes, block) for block in blocks)
        lines = sum(int(np.count_nonzero(block)) for block in pairs) // 6

    a, b, c = codes[system.points].reshape(-1, 3).T
    own = np.zeros((dimension**2, dimension**2), dtype=bool)
    own[np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)] = True
    missing = lines - int(np.count_nonzero(own))
    return Proof(max(0, (lines - most_chi + 1) // 2 - missing), "spectral")
