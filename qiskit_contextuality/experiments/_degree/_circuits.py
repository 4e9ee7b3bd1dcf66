"""From the plan of a round to its circuits."""

import math
from functools import cache, cached_property

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...geometry._internal import system_of
from ...schedules import Schedule
from ...schedules._internal import Floats
from ...transpiler._internal import CompiledSearch, Compiler, needed_width, uncompiled
from ._budget import OFFSETS
from ._half_space import HalfSpace
from ._rounds import Plan

# Work is counted in amplitudes times queries. A circuit of this much takes Aer about 15 s.
_MOST_WORK = 1 << 27
# A noiseless simulation needs no offsets, so it gets as many as fit in this much.
_WORK_FOR_OFFSETS = 1 << 19
_LEVEL_SAMPLER_WORK = 1 << 17
_MAX_QUERIES = 300
_MAX_FALLBACK_WIDTH = 20


class SearchCircuits:
    """Compiles plans, and knows what the place where they run can afford."""

    def __init__(self, compiler: Compiler, *, by_levels: bool, may_halve: bool) -> None:
        self._compiler, self._by_levels = compiler, by_levels
        self._geometry = compiler.geometry
        self.noiseless = compiler.ideal
        self._may_halve = may_halve and not self.noiseless
        self._compiled = cache(self._compile)

    @cached_property
    def _half(self) -> HalfSpace | None:
        symmetric = system_of(self._geometry).mirror is not None and self._geometry.rank > 1
        return HalfSpace(self._geometry) if self._may_halve and symmetric else None

    def _compile(
        self, threshold: int | None, schedule: Schedule, half: HalfSpace | None
    ) -> CompiledSearch:
        if self._by_levels:
            return uncompiled(self._geometry, threshold, schedule)
        if half is None:
            return self._compiler.compile(threshold, schedule)
        return half.lifted(self._compiler.for_geometry(half.geometry).compile(None, schedule))

    def compile(self, plan: Plan, shares: Floats) -> tuple[CompiledSearch, Floats]:
        """Return a plan's search, and the share of its shots that the model puts at each level."""
        half = self._half if plan.threshold is None else None
        if half and (schedule := half.equivalent(plan.schedule, shares)):
            search = self._compiled(None, schedule, half)
            return search, half.tilt * plan.predicted(shares, search.estimated_fidelity)
        search = self._compiled(plan.threshold, plan.schedule, None)
        return search, plan.predicted(shares, search.estimated_fidelity)

    def fidelity(self, counts: bool, queries: int) -> float:
        """Estimate the fidelity of so many queries, from that of one."""
        if self.noiseless:
            return 1.0
        threshold, half = (self._geometry.num_contexts // 3, None) if counts else (None, self._half)
        search = self._compiled(threshold, Schedule([math.pi]), half)
        readout = search._readout_fidelity
        return readout * (search.estimated_fidelity / readout) ** queries

    @property
    def can_count(self) -> bool:
        """Whether a phase search may fall back on the wider and deeper threshold oracle."""
        room = min(self._compiler.room, _MAX_FALLBACK_WIDTH)
        return self._by_levels or (self.noiseless and needed_width(self._geometry, True) <= room)

    def max_queries(self, counts: bool) -> int:
        """Return the default limit on the queries of a circuit."""
        if self._by_levels or not self.noiseless:
            return _MAX_QUERIES
        affordable = _MOST_WORK >> needed_width(self._geometry, counts)
        return min(max(affordable, _MAX_QUERIES // 10), _MAX_QUERIES)

    def offsets(self, plan: Plan) -> int:
        """Return the number of encoding offsets that a round is worth."""
        if not self.noiseless:
            return OFFSETS
        width = needed_width(self._geometry, plan.threshold is not None)
        work = _LEVEL_SAMPLER_WORK if self._by_levels else 1 << width
        return min(max(_WORK_FOR_OFFSETS // (work * max(len(plan.schedule), 1)), 1), OFFSETS)

    def pairs(
        self, plan: Plan, shares: Floats, index: int, count: int, rng: np.random.Generator
    ) -> list[QuantumCircuit]:
        """Return, for each random offset, the search and its control, whose oracle angles are 0."""
        search, predicted = self.compile(plan, shares)
        shared = plan.as_metadata() | {
            "round": index,
            "fidelity": search.estimated_fidelity,
            "predicted": predicted.round(5).tolist(),
        }
        # Without noise a control is uniform however long it is, so a costly search that will not
        # give the verdict makes do with one of no queries.
        costly = self.noiseless and not self._by_levels and count == 1
        skips = costly and plan.purpose in ("search", "fallback", "refine")
        blank = self._compiled(None, Schedule([]), None) if skips else search
        circuits = []
        for pair, seed in enumerate(rng.integers(2**63, size=count)):
            # Taking turns to go first keeps a drifting device from favouring either.
            for control in (False, True) if pair % 2 == 0 else (True, False):
                arm = blank if control else search
                angles = [0.0] * len(plan.schedule) if control else plan.schedule.betas
                circuit, offset = arm._bind(angles, np.random.default_rng(seed))
                circuit.metadata = shared | {
                    "pair": pair,
                    "control": control,
                    "offset": f"{offset:x}",
                    "point_flips": [f"{mask:x}" for mask in arm._point_flips],
                }
                circuits.append(circuit)
        return circuits
