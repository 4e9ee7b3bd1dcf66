"""From the plan of a round to its circuits."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..._execution._internal import CircuitRunner
from ..._gf2 import Span
from ..._methods import Method, Qaoa, QuasiGrover
from ...geometry._internal import flips_of, system_of
from ...primitives._internal import PROBE_ANGLE, MisfitError
from ...schedules import Schedule
from ...schedules._internal import Floats, varied
from ...transpiler._internal import Compiler, Template, uncompiled
from ._budget import OFFSETS
from ._half_space import HalfSpace
from ._level_predictor import LevelPredictor
from ._metadata import SearchCircuitMetadata
from ._rounds import Plan

#: The highest rank whose whole state a large computer holds: 2³⁰ amplitudes take 8 GB.
HIGHEST_STATE_RANK = 30
# Work is counted in amplitudes times queries. A circuit of this much takes Aer about 15 s.
_MOST_WORK = 1 << 27
# A noiseless simulation needs no offsets, so it gets as many as fit in a twentieth of a second.
_WORK_FOR_OFFSETS = 1 << 19
# Any other sampler needs three after the one that first shows the best level.
_OFFSETS_FOR_A_VERDICT = 4
# The default limit on queries. Chosen by hand: the eloily's quasi-Grover search needs about half.
_MAX_QUERIES = 300
# However wide a simulated state is, it may have so many. Chosen by hand.
_MAX_QUERIES_AT_ANY_WIDTH = 30
# On more qubits than this, Aer would take minutes for the threshold oracle. Chosen by hand.
_MAX_FALLBACK_WIDTH = 20
# A matrix product state with bonds of so many bits takes Aer about a second for a circuit.
_MOST_BOND_BITS = 6
# Under noise it is simulated again for every shot, so its bonds must be smaller.
_MOST_NOISY_BOND_BITS = 4
# The compiler prices depth as if at most ten qubits waited, but in QAOA all of them do. So the
# price rises by one for so many qubits. Chosen by hand: on FakeKingston it lowered the estimated
# error of four of five random instances of rank 12 to 22, by 3 to 9%, and left the fifth's alone.
_QUBITS_PER_DEPTH_PRICE = 5


class CompiledPlan(NamedTuple):
    """A plan's search, and the share of its shots that the model puts at each level."""

    template: Template
    predicted: Floats


class NoisyPredictor(NamedTuple):
    """A predictor for a compiled search.

    Attributes:
        predictor: The predictor.
        lacks_noise: Whether the circuit's gates could not be read, so that it predicts no noise.
    """

    predictor: LevelPredictor
    lacks_noise: bool


class SearchCircuits:
    """Compiles plans, and knows what the place where they run can afford.

    Attributes:
        noiseless: Whether the circuits are compiled for a simulator without noise, or for none.
    """

    def __init__(self, compiler: Compiler, runner: CircuitRunner, *, may_halve: bool) -> None:
        self._compiler = compiler
        self._runner = runner
        self._geometry = compiler.geometry
        self.noiseless = compiler.ideal
        # A sampler that is not known to be a simulator may stand for any device, however broken.
        self._surely_noiseless = self.noiseless and runner.is_local
        self._may_halve = may_halve and not self.noiseless
        self._predictors: dict[tuple[int, float], NoisyPredictor] = {}

    @property
    def qaoa_depth_price(self) -> float:
        """The factor on the compiler's price of depth, with which QAOA is first compiled."""
        if self.noiseless:
            return 1.0
        return float(max(round(self._geometry.rank / _QUBITS_PER_DEPTH_PRICE), 1))

    @cached_property
    def _half(self) -> HalfSpace | None:
        symmetric = system_of(self._geometry).mirror is not None and self._geometry.rank > 1
        return HalfSpace(self._geometry) if self._may_halve and symmetric else None

    def _template(
        self,
        method: Method,
        schedule: Schedule,
        half: HalfSpace | None = None,
        depth_price: float = 1.0,
    ) -> Template:
        if self._runner.is_level_sampler:
            return uncompiled(self._geometry, method, schedule)
        if half is None:
            return self._compiler.compile(method, schedule, depth_price=depth_price)
        return half.lifted(self._compiler.for_geometry(half.geometry).compile(method, schedule))

    def compile(self, plan: Plan, shares: Floats) -> CompiledPlan:
        """Compile a plan, given the share of the assignments at each level."""
        half = self._half if plan.method.halves else None
        if half and (schedule := half.equivalent(plan.schedule, shares)):
            template = self._template(plan.method, schedule, half)
            tilt = half.tilt
        else:
            template = self._template(plan.method, plan.schedule, depth_price=plan.depth_price)
            tilt = np.ones_like(shares)
        if plan.predicted_mean is not None:
            return CompiledPlan(template, _with_mean(shares, plan.predicted_mean))
        predicted = plan.method.predicted(self._geometry, shares, plan.schedule, template.fidelity)
        return CompiledPlan(template, tilt * predicted)

    def fidelity(self, method: Method, queries: int, depth_price: float = 1.0) -> float:
        """Estimate the fidelity of so many queries, from that of one or two."""
        if self.noiseless:
            return 1.0
        method = method.typical(self._geometry)
        half = self._half if method.halves else None
        one = self._template(method, Schedule([0.0]), half, depth_price).fidelity
        if queries == 1 or not one:
            return one
        # The first query may take fewer gates than the others.
        two = self._template(method, Schedule([0.0] * 2), half, depth_price).fidelity
        return one * min(two / one, 1) ** (queries - 1)

    def noiseless_predictor(self, layers: int) -> LevelPredictor:
        """Return a predictor of so many layers of QAOA without noise. It compiles nothing."""
        return LevelPredictor(Qaoa().reduce(self._geometry).geometry, layers)

    def predictor(self, layers: int, depth_price: float) -> NoisyPredictor:
        """Return a predictor of so many layers of QAOA, as they are compiled for the backend."""
        if (layers, depth_price) not in self._predictors:
            self._predictors[layers, depth_price] = self._new_predictor(layers, depth_price)
        return self._predictors[layers, depth_price]

    def _new_predictor(self, layers: int, depth_price: float) -> NoisyPredictor:
        predictor = self.noiseless_predictor(layers)
        if self.noiseless:
            return NoisyPredictor(predictor, lacks_noise=False)
        method = Qaoa()
        probe = Schedule([PROBE_ANGLE] * layers, [PROBE_ANGLE] * layers)
        template = self._template(method, probe, depth_price=depth_price)
        if template.fidelity == 1:
            # The backend has noise, but states no error rates.
            return NoisyPredictor(predictor, lacks_noise=True)
        [circuit] = self._runner.as_rehearsed([template.search(method.angles(probe)).circuit])
        variables = Span(flips_of(method.reduce(self._geometry)))
        bit_flips = [variables.coordinates(points) or 0 for points in template.point_flips]
        try:
            predictor.add_noise(circuit, self._runner.backend.target, bit_flips)
        except MisfitError:
            return NoisyPredictor(predictor, lacks_noise=True)
        return NoisyPredictor(predictor, lacks_noise=False)

    def can_fall_back(self, method: Method) -> bool:
        """Say whether a search may turn to this wider and deeper method."""
        if self._runner.is_level_sampler:
            return True
        room = min(self._compiler.room, _MAX_FALLBACK_WIDTH)
        return self.noiseless and method.width(self._geometry) <= room

    def max_queries(self, method: Method) -> int:
        """Return the default limit on the queries of a circuit."""
        if not method.by_level and self._needs_matrix_product_state:
            most_bits = _MOST_BOND_BITS if self.noiseless else _MOST_NOISY_BOND_BITS
            return max(most_bits // self._bond_bits_per_layer(method), 1)
        if self._runner.is_level_sampler or not self.noiseless:
            return _MAX_QUERIES
        affordable = _MOST_WORK >> method.width(self._geometry)
        return min(max(affordable, _MAX_QUERIES_AT_ANY_WIDTH), _MAX_QUERIES)

    @property
    def _needs_matrix_product_state(self) -> bool:
        if self._geometry.rank <= HIGHEST_STATE_RANK:
            return False
        # A fake backend stands for its device, whose dry run must not depend on any simulator.
        method = getattr(getattr(self._runner.backend, "options", None), "method", None)
        return self.noiseless or method == "matrix_product_state"

    def _bond_bits_per_layer(self, method: Method) -> int:
        """Bound the entanglement that a layer adds across any cut of the points in their order."""
        masks = system_of(method.reduce(self._geometry).geometry).masks
        most = 1
        for cut in range(1, self._geometry.rank):
            below = (1 << cut) - 1
            crossing = [mask for mask in masks if mask & below and mask & ~below]
            ranks = (len(Span(mask & side for mask in crossing)) for side in (below, ~below))
            most = max(most, min(ranks))
        return most

    def offsets(self, plan: Plan) -> int:
        """Return the number of encoding offsets that a round is worth."""
        if not self.noiseless:
            return OFFSETS
        if self._runner.is_level_sampler:
            work_per_query = plan.method.sampling_work(self._geometry)
        else:
            work_per_query = 1 << plan.method.width(self._geometry)
        affordable = _WORK_FOR_OFFSETS // (work_per_query * max(len(plan.schedule), 1))
        if self._surely_noiseless:
            return min(max(affordable, 1), OFFSETS)
        # The mean level's verdict rests on the spread between offsets, which four hardly show.
        fewest = OFFSETS if plan.purpose == "sample" else _OFFSETS_FOR_A_VERDICT
        return min(max(affordable, fewest), OFFSETS)

    def _control_template(self, plan: Plan, search: Template, num_pairs: int) -> Template:
        """Return the search's own gates, or none where they would only cost time.

        Without noise, a uniform control is the same at any length. So a costly simulation makes do
        with a control of no queries, in the rounds that will not give the verdict.
        """
        is_costly = self._surely_noiseless and not self._runner.is_level_sampler and num_pairs == 1
        gives_no_verdict = plan.purpose in ("search", "fallback", "refine")
        if is_costly and gives_no_verdict and plan.method.has_uniform_control:
            return self._template(QuasiGrover(), Schedule([]))
        return search

    def pairs(
        self, plan: Plan, shares: Floats, index: int, num_pairs: int, rng: np.random.Generator
    ) -> list[QuantumCircuit]:
        """Return, for each random offset, the search and its control. ``index`` is the round's."""
        search, predicted = self.compile(plan, shares)
        control = self._control_template(plan, search, num_pairs)
        predicted_shares = predicted.round(5).tolist()
        circuits = []
        for pair, seed in enumerate(rng.integers(2**63, size=num_pairs)):
            variation = plan.variation(pair)
            schedule = plan.schedule if variation is None else varied(plan.schedule, variation)
            # Taking turns to go first keeps a drifting device from favouring either.
            for is_control in (False, True) if pair % 2 == 0 else (True, False):
                template = control if is_control else search
                angles_of = plan.method.control_angles if is_control else plan.method.angles
                circuit, offset = template.bind(angles_of(schedule), np.random.default_rng(seed))
                metadata: SearchCircuitMetadata = {
                    **plan.as_metadata(),
                    "round": index,
                    "fidelity": search.fidelity,
                    "predicted": predicted_shares,
                    "offsets": "measurements" if self._surely_noiseless else "angles",
                    "pairs": num_pairs,
                    "pair": pair,
                    "control": is_control,
                    "offset": f"{offset:x}",
                    "point_flips": [f"{mask:x}" for mask in template.point_flips],
                }
                if variation is not None:
                    metadata["variation"] = variation
                circuit.metadata = metadata
                circuits.append(circuit)
        return circuits


def _with_mean(shares: Floats, mean: float) -> Floats:
    """Sketch the levels of shots with a known mean, as those of chance moved along the axis."""
    levels = np.arange(len(shares))
    spread = max(float(np.sqrt(shares @ (levels - shares @ levels) ** 2)), 1.0)
    weights = np.where(shares > 0, np.exp(-(((levels - mean) / spread) ** 2) / 2), 0)
    return weights / weights.sum()
