"""A lower bound that tries no assignment, so that the quantum search may use it."""

import numpy as np

from ...geometry import Geometry
from ...geometry._internal import from_arrays, system_of
from .._lines import Lines
from ._averaging import averaging_bound
from ._elimination import eliminate
from ._packing import packing_bound
from ._proof import Proof
from ._spectral import spectral_bound


def cheap_lower_bound(geometry: Geometry) -> int:
    """Return a lower bound on the degree from all but enumeration and sums of squares.

    It does not depend on chance, or on how the points are numbered.

    Example:
        >>> from qiskit_contextuality import geometries
        >>> cheap_lower_bound(geometries.eloily())
        9
    """
    return sum(_bound(_numbered_by_contexts(part)) for part in geometry.components())


def _bound(component: Geometry) -> int:
    proof = Proof()
    if system_of(component).elimination.is_quick:
        _, proof = eliminate(component)
        # With a single dependency, one violated context mends it.
        if not proof.bound or component.num_contexts == component.rank + 1:
            return proof.bound
    proofs = [proof]
    if lines := Lines.of(component):
        proofs += [spectral_bound(lines), averaging_bound(lines)]
    if all(proof.may_lose_to_packing(component) for proof in proofs):
        proofs.append(packing_bound(component))
    return max(proof.rounded(component).bound for proof in proofs)


def _numbered_by_contexts(component: Geometry) -> Geometry:
    """Order the points by a hash of their contexts. Points that tie are interchangeable."""
    keys = np.random.default_rng(0).integers(2**64, size=component.num_contexts, dtype=np.uint64)
    hashes = np.zeros(component.num_points, dtype=np.uint64)
    system = system_of(component)
    np.add.at(hashes, system.points, np.repeat(keys, np.diff(system.offsets)))
    old = np.argsort(hashes)
    points = np.argsort(old).astype(np.int32)[system.points]
    labels = component.labels and tuple(component.labels[point] for point in old)
    return from_arrays(points, system.offsets, system.signs, len(old), labels)
