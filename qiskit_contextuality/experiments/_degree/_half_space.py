"""The phase search of a symmetric geometry on one qubit less.

If some flip of points toggles every context, then fixing one context's value leaves exactly one of
each assignment and its mirror, and either witnesses the degree. On that half the mean amplitude
is no longer real, but a diffusion phase other than π makes up for it: every level gets the
amplitude that it has in the full search.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..._gf2 import combine
from ...geometry import Geometry, reduce_geometry
from ...geometry._internal import flips_of
from ...schedules import Schedule, blind_distribution
from ...schedules._internal import Floats, evolve, phase_oracles
from ...transpiler._internal import Template

# The most by which the two searches' levels may differ, in total probability. Chosen by hand.
_TOLERANCE = 0.01


class HalfSpace:
    """The assignments of a symmetric geometry, of rank 2 or more, with one variable at +1.

    Attributes:
        geometry: The geometry on the other variables.
        tilt: For each level, its share of the half over its share of the whole, by blind models.
    """

    def __init__(self, whole: Geometry) -> None:
        reduction = reduce_geometry(whole)
        reduced = reduction.geometry
        # Fixing the busiest variable shortens the most contexts.
        [(fixed, _)] = Counter(p for context in reduced.contexts for p in context).most_common(1)
        free = [point for point in range(reduced.num_points) if point != fixed]
        numbers = {point: number for number, point in enumerate(free)}
        rows = [
            ([numbers[point] for point in context if point != fixed], sign)
            for context, sign in zip(reduced.contexts, reduced.signs, strict=True)
        ]
        kept = [row for row in rows if row[0]]
        self.geometry = Geometry([context for context, _ in kept], [sign for _, sign in kept])
        self._flips = [flips_of(reduction)[point] for point in free]
        self._num_points = whole.num_points
        always_violated = rows.count(([], -1))
        always_satisfied = rows.count(([], 1))
        padding = (always_violated, always_satisfied)
        shares = np.pad(blind_distribution(self.geometry), padding) + 1e-300
        self.tilt: Floats = 2 * shares / (shares + shares[::-1])

    def equivalent(self, schedule: Schedule, shares: Floats) -> Schedule | None:
        """Return the schedule that acts on the half as this one does on the whole, if one does."""
        oracles = phase_oracles(schedule.betas, len(shares))
        whole = evolve(shares, oracles, schedule.phases)
        after_oracles = whole[:-1] * oracles
        # A diffusion by φ adds (e^{iφ} − 1) times the mean amplitude to every amplitude. Each phase
        # on the half is the one that adds, to its own mean, what the whole search adds.
        added = (np.exp(1j * np.array(schedule.phases)) - 1) * (after_oracles @ shares)
        means = after_oracles @ (shares * self.tilt)
        phases = np.angle((means + added) * means.conj())
        half = evolve(shares * self.tilt, oracles, phases)
        # There is such a schedule for diffusions by π, and seldom otherwise.
        matches = np.abs(np.abs(half[-1]) ** 2 - np.abs(whole[-1]) ** 2) @ shares < _TOLERANCE
        return Schedule(schedule.betas, phases) if matches else None

    def lifted(self, search: Template) -> Template:
        """Return a search that was compiled for the half, decoding to the whole's points."""
        flips = [combine(self._flips, mask) for mask in search.point_flips]
        return replace(search, point_flips=flips, num_points=self._num_points)
