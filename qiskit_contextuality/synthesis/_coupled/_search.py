"""A whole quasi-Grover search, synthesized along a device's couplings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...geometry._internal import mask_of
from .._phase_polynomial import PhasePolynomial, append_network
from .._structure import Angle
from ._diffusion import DiffusionPlan, plan_diffusion
from ._flag_search import search_moves
from ._graph import Adjacency, Graph, compact_regions
from ._network import EFFORTS, Route
from ._oracle import oracle_from_contexts, oracle_from_points
from ._tree import Tree

T = TypeVar("T")

# Past these, moving ancillas in among the points takes long, and costs the oracle too much.
_MOST_POINTS_TO_MINGLE, _MOST_DEPENDENT_TO_MINGLE = 16, 24
# From here on, the oracle matters enough to try the points all side by side.
_MANY_DEPENDENT = 8
# On today's devices, a qubit that waits through one layer loses this share of a CX's error.
_IDLE_COST = 0.12
_WALKS, _STEPS_PER_POINT, _FINALISTS = 4, 12, 6


@dataclass(frozen=True)
class SearchPlan:
    """An oracle and a diffusion on the same tree, and the device qubit of each wire."""

    qubits: list[int]
    oracle: Route
    diffusion: DiffusionPlan

    def gates_per_query(self) -> int:
        """Return about how many CX gates a query takes."""
        return len(self.oracle.network) + 2 * self.diffusion.compute.num_nonlocal_gates()

    def circuit(
        self, oracles: Sequence[PhasePolynomial], phases: Sequence[Angle]
    ) -> tuple[QuantumCircuit, list[int]]:
        """Return the search from zero, and the parity that each wire ends with."""
        return there_and_back(self.oracle, oracles, phases, self.diffusion.circuit)


def there_and_back(
    route: Route,
    oracles: Sequence[PhasePolynomial],
    phases: Sequence[Angle],
    diffuse: Callable[[Angle], QuantumCircuit],
) -> tuple[QuantumCircuit, list[int]]:
    """Run a route forwards and backwards in turn: the diffusion is the same in any basis."""
    circuit = QuantumCircuit(len(route.forms))
    circuit.h([wire for wire, form in enumerate(route.forms) if form])
    for oracle, phase in zip(oracles, phases, strict=True):
        append_network(circuit, *route, oracle.terms)
        circuit.global_phase += oracle.constant
        route = route.backwards()
        circuit.compose(diffuse(phase), inplace=True)
    return circuit, route.forms


class _Site(NamedTuple):
    """Device qubits, each after one of its neighbours, and those that hold the points."""

    parents: dict[int, int | None]
    points: frozenset[int]

    def tree(self) -> tuple[Tree, int]:
        wire = {qubit: index for index, qubit in enumerate(self.parents)}
        edges = [(wire[up], wire[qubit]) for qubit, up in self.parents.items() if up is not None]
        return Tree(len(wire), edges), mask_of(wire[qubit] for qubit in self.points)


@lru_cache(maxsize=32)
def plan_search(
    parities: tuple[int, ...],
    rank: int,
    adjacency: Adjacency,
    max_width: int,
    seed: int,
    effort: float = EFFORTS[2],
) -> list[SearchPlan]:
    """Return plans for the phase oracle of these distinct parities, and the diffusion.

    ``adjacency`` must be connected, apart from qubits with no coupling at all. The list is empty
    only for a single point, or if there is no room for an ancilla.
    """
    width = min(max_width, 2 * rank, sum(map(bool, adjacency)))
    if not 1 < rank <= width - (rank > 3):
        return []
    rng, dependent = np.random.default_rng(seed), len(parities) - rank
    plans = []
    if rank <= _MOST_POINTS_TO_MINGLE and dependent <= _MOST_DEPENDENT_TO_MINGLE:
        plans += _mingled(list(parities), rank, adjacency, width, rng, effort)
    if not plans or dependent >= _MANY_DEPENDENT:
        plans += _side_by_side(list(parities), rank, adjacency, width, rng, effort)
    return plans


def _side_by_side(
    parities: list[int],
    rank: int,
    adjacency: Adjacency,
    width: int,
    rng: np.random.Generator,
    effort: float,
) -> list[SearchPlan]:
    """Put the points on a compact region, and the ancillas around it."""
    region, layer_cost = compact_regions(adjacency, rank)[0], _layer_cost(rank, width)
    qubits = Graph.of_qubits(adjacency, range(len(adjacency))).grown(region, width)
    points, graph = (1 << rank) - 1, Graph.of_qubits(adjacency, qubits)
    diffusion = plan_diffusion(graph, points, (1 << width) - 1 - points, layer_cost, beam=5)
    if diffusion is None:
        return []
    inner, effort = Graph.of_qubits(adjacency, region), effort * max(1, len(parities) / 50)
    forms, network = oracle_from_points(inner, parities, layer_cost, rng, effort)
    return [SearchPlan(qubits, Route(forms + [0] * (width - rank), network), diffusion)]


def _layer_cost(rank: int, width: int) -> float:
    return _IDLE_COST * min(width, rank + 4, _MOST_POINTS_TO_MINGLE + 4)


def _mingled(
    parities: list[int],
    rank: int,
    adjacency: Adjacency,
    width: int,
    rng: np.random.Generator,
    effort: float,
) -> list[SearchPlan]:
    """Move points and ancillas around the coupling graph, and plan for the best sites."""
    usable = [qubit for qubit, around in enumerate(adjacency) if around]
    dependent, layer_cost = len(parities) - rank, _layer_cost(rank, width)
    thoroughness = (effort / EFFORTS[2]) ** 0.5
    scores: dict[tuple[frozenset[int], frozenset[int]], tuple[float, _Site]] = {}

    def score(site: _Site) -> float:
        key = (frozenset(site.parents), site.points)
        if key not in scores:
            tree, points = site.tree()
            plan = search_moves(tree, points, layer_cost, beam=5)
            oracle = _oracle_estimate(tree, points, dependent, layer_cost)
            scores[key] = (plan.cost + oracle if plan else 1e6, site)
        return scores[key][0]

    finalists = []
    for _ in range(max(round(_WALKS * thoroughness), 1)):
        scores.clear()
        site = _grow(adjacency, int(rng.choice(usable)), width, rank, rng)
        steps = _STEPS_PER_POINT * min(rank, 100 // rank)
        for step in range(steps):
            moved = _mutate(site, adjacency, rng)
            temperature = 0.3 * rank * (1 - step / steps)
            if score(moved) <= score(site) + temperature * rng.exponential():
                site = moved
        finalists += sorted(scores.values(), key=lambda each: each[0])[:2]
    plans = []
    for _, site in sorted(finalists, key=lambda each: each[0])[:_FINALISTS]:
        tree, points = site.tree()
        graph, clean = Graph(tree.size, tree.edges), (1 << tree.size) - 1 - points
        beam = int(100 * thoroughness) + 1
        if diffusion := plan_diffusion(graph, points, clean, layer_cost, beam):
            oracle = oracle_from_contexts(graph, points, parities, layer_cost, rng, 30 * beam)
            plans.append(SearchPlan(list(site.parents), oracle, diffusion))
    return plans


def _oracle_estimate(tree: Tree, points: int, dependent: int, layer_cost: float) -> float:
    """Scale up the cost of one parity of all points, which pays twice to cross an ancilla."""
    wires = tree.wires(points)
    crossed = tree.span(points) - len(wires)
    diameter = max(tree.span(1 << first | 1 << second) for first in wires for second in wires)
    layers = diameter / 2 + min(crossed, 2 + crossed / 3)
    return dependent**0.75 * (len(wires) - 1 + 2 * crossed + layer_cost * layers)


def _grow(
    adjacency: Adjacency, root: int, width: int, rank: int, rng: np.random.Generator
) -> _Site:
    parents: dict[int, int | None] = {root: None}
    while len(parents) < width:
        up, qubit = _pick(_frontier(parents, adjacency), rng)
        parents[qubit] = up
    return _Site(parents, frozenset(list(parents)[:rank]))


def _mutate(site: _Site, adjacency: Adjacency, rng: np.random.Generator) -> _Site:
    """Exchange a point with a nearby ancilla, or move a leaf to another place at the rim."""
    parents, points = dict(site.parents), set(site.points)
    exchanges = [
        (p, q) for p in sorted(points) for q in adjacency[p] if q in parents.keys() - points
    ]
    if exchanges and rng.random() < 0.55:
        point, ancilla = _pick(exchanges, rng)
        if rng.random() < 0.4:
            point = _pick(sorted(points), rng)
        return _Site(parents, frozenset(points ^ {point, ancilla}))
    ups = list(parents.values())
    leaf = _pick([q for q, up in parents.items() if ups.count(q) + (up is not None) == 1], rng)
    del parents[leaf]
    parents = {qubit: None if up == leaf else up for qubit, up in parents.items()}
    up, qubit = _pick(_frontier(parents, adjacency), rng)
    parents[qubit] = up
    if leaf in points:
        points.remove(leaf)
        points.add(qubit)
    return _Site(parents, frozenset(points))


def _frontier(parents: dict[int, int | None], adjacency: Adjacency) -> list[tuple[int, int]]:
    return [(up, qubit) for up in parents for qubit in adjacency[up] if qubit not in parents]


def _pick(options: Sequence[T], rng: np.random.Generator) -> T:
    return options[int(rng.integers(len(options)))]
