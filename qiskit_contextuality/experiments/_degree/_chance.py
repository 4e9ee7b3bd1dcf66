"""What guessing achieves. This is classical knowledge of the answer, so no planner may use it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.stats import beta

from ...classical import violation_distribution
from ...geometry import Geometry
from ...geometry._internal import system_of
from ...schedules._internal import Floats

# Counting all assignments takes a few seconds for so many steps, each on 64 contexts.
_MOST_STEPS = 1 << 32
# Drawing assignments takes about as long for so many contexts, summed over the draws.
_MOST_DRAWN_CONTEXTS = 1 << 29
# The most draws. They resolve shares far below what any run's shots can.
_MOST_DRAWS = 1 << 22
# The draws of one batch, which bounds the memory.
_DRAWS_AT_ONCE = 1 << 14
#: The chance that an upper limit from draws lies below the truth. It is added to the p-value,
#: so it was chosen far below any significance level.
DOUBT = 1e-9


@dataclass(frozen=True)
class Chance:
    """The levels of uniformly random assignments.

    Attributes:
        shares: The share of each level.
        draws: The assignments that were drawn, or 0 if the shares are exact.
    """

    shares: Floats
    draws: int = 0

    def of(self, levels: list[int]) -> float:
        """Return the share of some levels, or its upper limit (Clopper and Pearson) if drawn."""
        share = float(self.shares[levels].sum())
        hits = round(share * self.draws)
        if hits == self.draws:
            return min(share, 1.0)
        return float(beta.isf(DOUBT, hits + 1, self.draws - hits))


@lru_cache(maxsize=8)
def exact_shares(geometry: Geometry) -> Floats | None:
    """Return the share of the assignments at each level, if they can be counted in seconds."""
    size = geometry.num_contexts
    if math.ceil(size / 64) << min(geometry.rank, size - geometry.rank) > _MOST_STEPS:
        return None
    return np.array([n / (1 << geometry.num_points) for n in violation_distribution(geometry)])


def chance_of(geometry: Geometry, seed: int) -> Chance:
    """Count the assignments, or else draw some. The same seed gives the same draws."""
    if (shares := exact_shares(geometry)) is not None:
        return Chance(shares)
    system = system_of(geometry)
    size = geometry.num_contexts
    points = np.unique(system.points, return_inverse=True)[1]
    # The last two numbers keep this stream apart from the run's others.
    rng = np.random.default_rng([seed, 0, 3])
    counts = np.zeros(size + 1)
    for _ in range(min(_MOST_DRAWN_CONTEXTS // size, _MOST_DRAWS) // _DRAWS_AT_ONCE):
        # Each bit of a word belongs to another draw.
        words = rng.integers(2**64, size=(points.max() + 1, _DRAWS_AT_ONCE // 64), dtype=np.uint64)
        violated = np.bitwise_xor.reduceat(words[points], system.offsets[:-1])
        violated[system.signs < 0] ^= np.uint64(2**64 - 1)
        levels = np.unpackbits(violated.view(np.uint8), axis=1).sum(axis=0, dtype=np.uint16)
        counts += np.bincount(levels, minlength=size + 1)
    return Chance(counts / counts.sum(), int(counts.sum()))
