"""Every assignment of a geometry, sorted by level, to draw from."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._gf2 import unpack_rows, walsh_hadamard
from ..geometry import Geometry, reduce_geometry
from ..geometry._internal import flips_of, system_of

# Sorting 2^26 assignments takes about 1 GB, and each further point doubles that.
MAX_RANK = 26


class Levels:
    """The assignments of the reduced geometry, grouped by how many contexts they violate."""

    def __init__(self, geometry: Geometry) -> None:
        reduction = reduce_geometry(geometry)
        reduced = reduction.geometry
        # The Walsh–Hadamard transform of the signed contexts is L − 2ℓ at every assignment.
        spectrum = np.zeros(1 << reduced.num_points, np.min_scalar_type(-2 * reduced.num_contexts))
        np.add.at(spectrum, system_of(reduced).masks, reduced.signs)
        walsh_hadamard(spectrum)
        levels = (reduced.num_contexts - spectrum.astype(np.int32)) // 2
        self.counts = np.bincount(levels, minlength=reduced.num_contexts + 1)
        self._sorted = np.argsort(-spectrum, kind="stable").astype(np.uint32)
        # Each point of the reduced geometry stands for one of some independent contexts.
        basis_contexts = [
            system_of(reduced).masks.index(1 << point) for point in range(reduced.num_points)
        ]
        basis = [system_of(geometry).masks[context] for context in basis_contexts]
        self._basis = unpack_rows(basis, geometry.num_points)
        self._flips = unpack_rows(flips_of(reduction), geometry.num_points)

    def draw(self, levels: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.bool_]:
        """Return a uniformly random assignment, as bits, for each of the given levels."""
        starts = np.cumsum(self.counts) - self.counts
        wanted = self._sorted[starts[levels] + rng.integers(self.counts[levels])]
        wanted_bits = wanted[:, None] >> np.arange(len(self._basis)) & 1
        # Correcting a random assignment leaves random all that the contexts cannot see.
        bits = rng.integers(2, size=(len(levels), self._basis.shape[1]))
        wrong_parities = wanted_bits + bits @ self._basis.T
        return (bits + wrong_parities @ self._flips) % 2 == 1


levels_of = lru_cache(maxsize=2)(Levels)
