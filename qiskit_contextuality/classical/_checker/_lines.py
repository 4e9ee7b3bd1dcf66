"""The bounds for lines of Pauli observables: by eigenvalues, and by averaging."""

from fractions import Fraction
from itertools import pairwise
from math import ceil, isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...geometry import Geometry
from ...geometry._internal import system_of
from ._fields import natural, require

# The checker holds a flag for each of the 4ⁿ words, which is 16 MB here.
_MAX_QUBITS = 12
# Copies of the first kind cover the second evenly, which has so many more qubits.
_COVERS = {
    ("elliptic", "symplectic", 0),
    ("hyperbolic", "symplectic", 0),
    ("symplectic", "elliptic", 1),
    ("symplectic", "hyperbolic", 1),
}


def spectral_bound(geometry: Geometry, base: str | None) -> int:
    """Return the bound from eigenvalues, which pair up on the elliptic quadric of a base word."""
    labels = _labels_of_lines(geometry)
    kind = _kind_of_space(labels, base)
    require(kind != "hyperbolic", "Kramers pairs need a base with an odd number of Y")
    x, z = _as_bits(labels)
    present = np.zeros((2 ** len(labels[0]),) * 2, dtype=bool)
    present[x, z] = True
    pairs = sum(
        int(np.count_nonzero(present[x ^ a, z ^ b] & (np.bitwise_count(x & b ^ z & a) % 2 == 0)))
        for a, b in zip(x, z, strict=True)
    )
    bound = _by_eigenvalues(kind, len(labels[0]), len(labels), pairs // 6)
    return bound - (pairs // 6 - _num_distinct(geometry))


def averaging_bound(geometry: Geometry, spaces: Any, base: str | None) -> int:
    """Return the first space's bound from eigenvalues, scaled up to the last, which holds ours."""
    labels = _labels_of_lines(geometry)
    chain = [(space[0], natural(space[1])) for space in spaces]
    last = _kind_of_space(labels, base), len(labels[0])
    require(chain[-1] == last, f"its last space is not {last}")
    for (inner, fewer), (outer, more) in pairwise(chain):
        require((inner, outer, more - fewer) in _COVERS, "a space does not cover the next")
    require(chain[0][1] >= 2 and chain[0] != ("elliptic", 2), "its first space has no lines")
    bound = _by_eigenvalues(*chain[0], *_size(*chain[0]))
    for inner, outer in pairwise(chain):
        bound = ceil(Fraction(bound * _size(*outer)[1], _size(*inner)[1]))
    return bound - (_size(*last)[1] - _num_distinct(geometry))


def _by_eigenvalues(kind: str, num_qubits: int, num_points: int, num_lines: int) -> int:
    unpaired = 2**num_qubits // (2 if kind == "elliptic" else 1)
    chi_squared = Fraction(num_points**3 * (unpaired - 2) ** 2, 36 * (unpaired - 1))
    return ceil(Fraction(num_lines - isqrt(int(chi_squared)), 2))


def _size(kind: str, num_qubits: int) -> tuple[int, int]:
    """Count the points and lines of a polar space over GF(2), by its rank r and its type e."""
    r = num_qubits - 1 if kind == "elliptic" else num_qubits
    e = {"hyperbolic": 0, "symplectic": 1, "elliptic": 2}[kind]
    points = (2**r - 1) * (2 ** (r - 1 + e) + 1)
    return points, points * (2 ** (r - 1) - 1) * (2 ** (r - 2 + e) + 1) // 3


def _labels_of_lines(geometry: Geometry) -> tuple[str, ...]:
    labels = geometry.labels or ("",)
    has_triples = (np.diff(system_of(geometry).offsets) == 3).all()
    is_lines = has_triples and all(word.strip("I") for word in labels)
    require(is_lines and len(labels[0]) <= _MAX_QUBITS, "the method needs lines of Pauli words")
    return labels


def _kind_of_space(labels: tuple[str, ...], base: str | None) -> str:
    """Check that the words lie on the quadric of the base, if there is one."""
    if base is None:
        return "symplectic"
    is_word = isinstance(base, str) and len(base) == len(labels[0]) and not base.strip("IXYZ")
    require(is_word, f"the base {base!r} is no Pauli word on {len(labels[0])} qubits")
    (x, z) = _as_bits(labels)
    (a, b) = _as_bits((base,))
    is_outside = np.bitwise_count(x & z ^ x & b ^ z & a) % 2
    require(not is_outside.any(), f"a point lies outside the quadric of {base}")
    return "elliptic" if base.count("Y") % 2 else "hyperbolic"


def _as_bits(words: tuple[str, ...]) -> list[NDArray]:
    """Return the X parts and the Z parts."""
    return [
        np.array([int(word.translate(str.maketrans("IXYZ", bits)), 2) for word in words])
        for bits in ("0110", "0011")
    ]


def _num_distinct(geometry: Geometry) -> int:
    lowest = np.sort(system_of(geometry).points.reshape(-1, 3))[:, :2].astype(np.int64)
    return 1 + int(np.count_nonzero(np.diff(np.sort(lowest @ [geometry.num_points, 1]))))
