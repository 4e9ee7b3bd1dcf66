"""QAOA: a phase for each violated context, and a mixer on each point by itself."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate

from ..geometry import Geometry, Reduction
from ..geometry._internal import bits_of, fix_points, system_of
from ..library import ViolationPhaseGate
from ..library._internal import checked_schedule, mixer_circuit
from ..schedules import Schedule
from ..schedules._internal import Floats, blind_angles, qaoa_shares, unentangled_shares
from ..synthesis._internal import (
    End,
    Graph,
    PhasePolynomial,
    Route,
    append_network,
    closed_network,
    find_route,
    ladder_network,
    open_network,
)
from ._base import Ground, Method, checked_queries
from ._drafts import Draft, free_angles, measured

# Many faults leave the best level within reach, so success falls as this power of the fidelity.
_FRAGILITY = 0.7
# A simulator applies a diagonal gate on so many qubits as quickly as any other gate.
_TABLE_WIDTH = 8
# The regions of a device to try, and the layers that they are ranked for.
_REGIONS, _TYPICAL_LAYERS = 3, 3
# The gates that a step of depth is worth in idle noise.
_LAYER_COST = 0.6

_fixed = lru_cache(maxsize=8)(fix_points)


@dataclass(frozen=True)
class Qaoa(Method):
    """Alternates the phase oracle with one-qubit mixers, on the points that are not fixed.

    Its free angles are, layer by layer: β for the contexts that keep several points, β for those
    cut down to one, and the mixer's phase. The control zeroes only the first kind, since the
    others amplify with no entanglement at all.
    """

    name = "qaoa"
    reference_name = "textbook"
    has_uniform_control = False
    cheaper_first_query = True
    quick_noisy_width = 25

    def pinned(
        self,
        geometry: Geometry,
        schedule: Schedule | None,
        threshold: int | None,
        queries: int | None,
    ) -> Schedule | None:
        if threshold is not None:
            raise ValueError("'qaoa' has no threshold. Pin it with queries, or with a schedule.")
        if schedule is None:
            return None if queries is None else self.blind(geometry, checked_queries(queries))
        if queries is not None:
            raise ValueError("Give either a schedule or a number of queries, not both.")
        checked_queries(len(checked_schedule(schedule)))
        return schedule

    def blind(self, geometry: Geometry, layers: int) -> Schedule:
        """Return the angles of the trained rule."""
        return blind_angles(self.reduce(geometry).geometry, layers)

    def stand_in(self, geometry: Geometry, queries: int) -> Schedule:
        return self.blind(geometry, queries)

    def as_metadata(self) -> dict[str, Any]:
        return {"method": self.name}

    def describe(self) -> str:
        return "QAOA"

    def reduce(self, geometry: Geometry) -> Reduction:
        return _fixed(geometry)

    def built_in_phases(self, schedule: Schedule) -> tuple[float, ...]:
        return (0.0,) * len(schedule)

    def angles(self, schedule: Schedule) -> Sequence[float]:
        return list(chain(*zip(schedule.betas, schedule.betas, schedule.phases, strict=True)))

    def control_angles(self, schedule: Schedule) -> Sequence[float]:
        return [angle if index % 3 else 0.0 for index, angle in enumerate(self.angles(schedule))]

    def circuit(
        self, geometry: Geometry, angles: Sequence[float], phases: Sequence[float]
    ) -> QuantumCircuit:
        rows = list(zip(geometry.contexts, geometry.signs, strict=True))
        kinds = [[row for row in rows if (len(row[0]) == 1) == single] for single in (False, True)]
        parts = [
            (kind, Geometry(*zip(*each, strict=True), num_points=geometry.num_points))
            for kind, each in enumerate(kinds)
            if each
        ]
        oracles = [
            [ViolationPhaseGate(part, angles[start + kind]) for kind, part in parts]
            for start in range(0, len(angles), 3)
        ]
        return mixer_circuit(geometry, oracles, angles[2::3])

    def reference_circuit(self, geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
        # The textbook circuit has a qubit for each point, and a CX ladder for each context.
        circuit = QuantumCircuit(geometry.num_points)
        circuit.h(circuit.qubits)
        for beta, phase in zip(schedule.betas, schedule.phases, strict=True):
            oracle = PhasePolynomial.of_violations(geometry, beta)
            circuit.compose(oracle.circuit(circuit.num_qubits, ladder_network), inplace=True)
            circuit.rx(-phase, circuit.qubits)
        circuit.measure_all()
        return circuit

    def unrouted(
        self, geometry: Geometry, phases: Sequence[float], num_ancillas: int
    ) -> Iterator[Draft]:
        size, parities = geometry.num_points, list(dict.fromkeys(system_of(geometry).masks))
        points = [1 << point for point in range(size)]
        first = Route(points, open_network(size, parities)).backwards()
        later = Route(points, closed_network(size, parities))
        yield measured(*_layers(geometry, len(phases), first, later))

    def tabulated(self, geometry: Geometry) -> Callable[[Sequence[float]], QuantumCircuit] | None:
        if max(map(len, geometry.contexts)) > _TABLE_WIDTH:
            return None
        tables = list(_tables(geometry))

        def build(angles: Sequence[float]) -> QuantumCircuit:
            circuit = QuantumCircuit(geometry.num_points)
            circuit.h(circuit.qubits)
            for *betas, phase in np.reshape(angles, (-1, 3)):
                for points, violated in tables:
                    circuit.append(DiagonalGate(np.exp(1j * (betas @ violated)).tolist()), points)
                circuit.rx(-phase, circuit.qubits)
            return circuit

        return build

    def coupled(self, geometry: Geometry, phases: Sequence[float], ground: Ground) -> list[Draft]:
        meetings = _TYPICAL_LAYERS * sum(len(context) - 1 for context in geometry.contexts)
        drafts = []
        for qubits in ground.regions(geometry.num_points, meetings)[:_REGIONS]:
            edges = tuple(Graph.of_qubits(ground.adjacency, qubits).edges)
            first, later = _routes(geometry, edges, ground.seed, ground.effort / _REGIONS)
            drafts.append(measured(*_layers(geometry, len(phases), first, later), qubits))
        return drafts

    def sampling_work(self, geometry: Geometry) -> int:
        return max(1 << geometry.rank >> 10, 1)

    def predicted(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        return qaoa_shares(self.reduce(geometry).geometry, shares, schedule, fidelity**_FRAGILITY)

    def predicted_control(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        fixed = self.reduce(geometry).geometry
        return unentangled_shares(fixed, shares, schedule, fidelity**_FRAGILITY)


def _tables(geometry: Geometry) -> Iterator[tuple[list[int], NDArray]]:
    """Yield a few points, and how many of some contexts each of their assignments violates.

    Each context is in one table, which has a row for each of the two kinds.
    """
    left = dict(enumerate(system_of(geometry).masks))
    while left:
        covered = 0
        for _ in range(_TABLE_WIDTH):
            wider = (covered | mask for mask in left.values() if mask & ~covered)
            if (
                grown := min(wider, key=int.bit_count, default=covered)
            ).bit_count() <= _TABLE_WIDTH:
                covered = grown
        points = list(bits_of(covered))
        values = 1 - 2 * (np.arange(1 << len(points)) >> np.arange(len(points))[:, None] & 1)
        violated = np.zeros((2, 1 << len(points)))
        for index in [index for index, mask in left.items() if not mask & ~covered]:
            rows = [points.index(point) for point in bits_of(left.pop(index))]
            violated[int(len(rows) == 1)] += values[rows].prod(axis=0) != geometry.signs[index]
        yield points, violated


def _layers(
    geometry: Geometry, count: int, first: Route, later: Route
) -> tuple[QuantumCircuit, list[int]]:
    """Take the first route once, and then the later one forwards and backwards in turn.

    Each ends with a point on every wire, for the mixer. The first may start in any basis, since
    the uniform state is the same in all.
    """
    circuit, angles = QuantumCircuit(geometry.num_points), free_angles(3 * count)
    circuit.h(circuit.qubits)
    routes, forms = chain([first], cycle([later, later.backwards()])), later.forms
    for start, route in zip(range(0, len(angles), 3), routes, strict=False):
        polynomial = PhasePolynomial()
        for parity, sign in zip(system_of(geometry).masks, geometry.signs, strict=True):
            polynomial.add(parity, angles[start + (parity.bit_count() == 1)], sign)
        append_network(circuit, route.forms, route.network, polynomial.terms)
        circuit.rx(-angles[start + 2], circuit.qubits)
        forms = route.ends
    return circuit, forms


@lru_cache(maxsize=4 * _REGIONS)
def _routes(
    geometry: Geometry, edges: tuple[tuple[int, int], ...], seed: int, effort: float
) -> tuple[Route, Route]:
    """Return the route of the first layer, and that of the others, which starts where it ends."""
    graph, parities = Graph(geometry.num_points, edges), system_of(geometry).masks
    find = partial(find_route, graph, parities, effort=effort, layer_cost=_LAYER_COST, seed=seed)
    there, pairs = find(End.PERMUTED), []
    for later in (there, there.backwards()):
        wires = [later.forms.index(1 << point) for point in range(graph.size)]
        pairs.append((find(End.ANY, wires=wires).backwards(), later))
    return min(pairs, key=lambda pair: pair[0].cost(_LAYER_COST))
