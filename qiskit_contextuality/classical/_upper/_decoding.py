"""Upper bounds by information-set decoding, where dependencies are few and annealing is weak.

A set of contexts is violated by some assignment exactly when it meets each odd dependency in an odd
number of contexts, and each even one in an even number. Finding the smallest is decoding a linear
code, with the dependencies as its parity checks. The decoder solves for a basis of the contexts
plus any one other, and then exchanges one context of the basis at random.

The Mermin square has one dependency, of all six contexts, and it is odd. Any one context will do.
"""

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import pack
from ...geometry import Geometry
from ...geometry._internal import system_of
from .._enumeration import as_limbs
from .._workers import Stop

# Dependencies times incidences, which is the work of setting the decoder up. Chosen, not fitted.
_MAX_SET_UP_WORK = 1 << 24
# Work counts steps times the matrix's 64-bit limbs. The deadline is looked at after so much.
_WORK_BETWEEN_CHECKS = 1 << 24


def suits_decoding(geometry: Geometry) -> bool:
    """Say whether at most half of the contexts depend on the others, in a matrix of modest size."""
    system = system_of(geometry)
    if not system.elimination.is_quick:
        return False
    nullity = geometry.num_contexts - geometry.rank
    return 0 < nullity <= geometry.rank and nullity * len(system.points) <= _MAX_SET_UP_WORK


class Decoder:
    """Looks for few contexts whose change of sign makes every dependency even."""

    kernels = ("exchange",)

    def __init__(self, geometry: Geometry) -> None:
        system = system_of(geometry)
        dependencies = system.elimination.dependencies()
        self._pivots = np.array([dependency[0] for dependency in dependencies], np.int64)
        checks = np.zeros((geometry.num_contexts + 1, len(dependencies)), dtype=bool)
        for row, dependency in enumerate(dependencies):
            checks[dependency, row] = True
            checks[-1, row] = system.signs[dependency].prod() < 0
        self._columns = as_limbs([pack(column) for column in checks], len(dependencies))

    def minimize(
        self, seed: list[int], work: int, goal: int, stop: Stop
    ) -> tuple[int, NDArray[np.bool_]]:
        """Return the fewest contexts found that can be violated alone, and flags for them."""
        from .._kernels import exchange

        rng = np.random.default_rng(seed)
        columns = self._columns.copy()
        pivots = self._pivots.copy()
        errors = np.zeros(len(columns) - 1, dtype=bool)
        best = len(columns)
        steps = max(1, min(work, _WORK_BETWEEN_CHECKS) // columns.size)
        for _ in range(-(-work // _WORK_BETWEEN_CHECKS)):
            best = exchange(columns, pivots, errors, best, goal, steps, rng)
            if best <= goal or stop:
                break
        return best, errors
