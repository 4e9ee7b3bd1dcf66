"""A whole search by phases, with its points and ancillas where they serve it best."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit

from ..._gf2 import bits_of, mask_of
from .._diffusion import diffusion_by_and_tree
from .._phase_polynomial import PhasePolynomial
from .._structure import Angle
from ._clock import Clock, Named, named
from ._diffusion import plan_diffusion
from ._flag_moves import search_moves
from ._graph import Graph
from ._moves import Budget
from ._network import Route, find_route
from ._oracle import oracle_from_points, oracles_from_contexts
from ._polish import End

# Past these, moving ancillas in among the points takes long, and costs the oracle too much.
_MOST_POINTS_TO_MINGLE, _MOST_DEPENDENT_TO_MINGLE = 16, 24
# From here on, the oracle matters enough to try the points all side by side.
_MANY_DEPENDENT = 8
_WALKS, _STEPS, _HEAT, _LEAST_AREA = 3, 14, 2.5, 26
_FINALISTS = 5
# The ancillas that a site may have. They wait too, so each comes with a factor on the layer cost.
_ANCILLAS = ((2, 1), (4, 3), (4, 5), (16, 5))
# Every query waits out its depth again, so shallow plans are sought with this factor too.
_HURRY = 3
_ANY_ANGLE = 1.0

#: The wires in use, and those of them that hold the points.
_Site = tuple[int, int]
_Oracle = tuple[Route, list[Named]]


class SearchPlan(NamedTuple):
    """An oracle and a diffusion on some of a graph's wires, and what a query costs."""

    wires: list[int]
    oracle: Route
    diffusion: Callable[[Angle], QuantumCircuit]
    cost: float

    def circuit(
        self, oracles: Sequence[PhasePolynomial], phases: Sequence[Angle]
    ) -> tuple[QuantumCircuit, list[int]]:
        """Return the search from zero, and the parity that each wire ends with.

        The oracle runs forwards and backwards in turn: the diffusion is the same in any basis.
        """
        route, circuit = self.oracle, QuantumCircuit(len(self.wires))
        circuit.h([wire for wire, form in enumerate(route.forms) if form])
        for oracle, phase in zip(oracles, phases, strict=True):
            for part in (oracle.on(*route), self.diffusion(phase)):
                circuit.compose(part, range(part.num_qubits), inplace=True)
            route = route.backwards()
        return circuit, route.forms


@lru_cache(maxsize=32)
def plan_search(
    graph: Graph, region: tuple[int, ...], parities: tuple[int, ...], max_width: int, budget: Budget
) -> list[SearchPlan]:
    """Return plans for the oracle of some distinct parities and the diffusion, the cheapest first.

    ``region`` is a compact set with a wire for each variable, in a part of the graph that has
    ``max_width`` wires or more. There is no plan if that leaves no room for an ancilla.
    """
    rank, width = len(region), min(max_width, 2 * len(region))
    if graph.is_complete:
        forms, network = find_route(graph.among(region), frozenset(parities), End.ANY, budget)
        diffusion = partial(diffusion_by_and_tree, rank, num_ancillas=width - rank)
        oracle = Route(forms + [0] * (width - rank), network)
        return [SearchPlan(graph.grown([region], width)[0], oracle, diffusion, 0)]
    if rank + (rank > 3) > width:
        return []
    dependent, plans = len(parities) - rank, list[SearchPlan]()
    if rank <= _MOST_POINTS_TO_MINGLE and dependent <= _MOST_DEPENDENT_TO_MINGLE:
        # Walks find better sites in a small area, since they come back to the good ones.
        part = graph.component(mask_of(region)) or []
        centre = part[graph.distance[part][:, part].sum(axis=0).argmin()]
        area = sorted(part, key=graph.distance[centre].__getitem__)[: max(width + 6, _LEAST_AREA)]
        near = Graph(graph.size, (edge for edge in graph.edges if set(edge) <= set(area)))
        for size, factor in sorted({(min(rank + count, width), f) for count, f in _ANCILLAS}):
            regions = near.grown([[wire] for wire in area], size)
            aim, shallow = budget.hurried(factor), budget.hurried(max(factor, _HURRY))
            for site in _mingled(near, regions, rank, dependent, aim):
                inner, points = _local(graph, site)
                routes = oracles_from_contexts(
                    inner, points, list(parities), budget.hurried(2).share(0.1)
                )
                oracles = _with_gates(routes, parities)
                for each in (budget.share(0.01), shallow.share(0.02)):
                    plans += _plan(graph, list(bits_of(site[0])), points, oracles, each, budget)
    if not plans or dependent >= _MANY_DEPENDENT:
        [wires], shallow = graph.grown([region], width), budget.hurried(_HURRY)
        forms, network = oracle_from_points(graph.among(region), list(parities), shallow)
        oracles = _with_gates([Route(forms + [0] * (width - rank), network)], parities)
        plans += _plan(graph, wires, (1 << rank) - 1, oracles, budget.share(0.2), budget)
    distinct = {round(plan.cost, 6): plan for plan in reversed(plans)}
    return [distinct[cost] for cost in sorted(distinct)]


def _with_gates(routes: Iterable[Route], parities: tuple[int, ...]) -> list[_Oracle]:
    phase = PhasePolynomial()
    for parity in parities:
        phase.rotate(parity, _ANY_ANGLE)
    return [(route, named(phase.on(*route))) for route in routes]


def _plan(
    graph: Graph, wires: list[int], points: int, oracles: list[_Oracle], aim: Budget, judge: Budget
) -> Iterator[SearchPlan]:
    """Yield a diffusion, if there is one, with the oracle that suits it best."""
    if merging := plan_diffusion(graph.among(wires), points, (1 << len(wires)) - 1 - points, aim):
        compute, whole = named(merging.compute), merging.circuit(_ANY_ANGLE)
        sizes = np.array([len(route.network) + whole.num_nonlocal_gates() for route, _ in oracles])
        # The oracle may take its time on the wires that the diffusion needs last.
        ahead = named(whole)[len(compute) :]
        times = np.array([Clock().after(ahead + gates + compute) for _, gates in oracles])
        costs = sizes + judge.layer_cost * times
        yield SearchPlan(wires, oracles[costs.argmin()][0], merging.circuit, costs.min())


def _local(graph: Graph, site: _Site) -> tuple[Graph, int]:
    wires = list(bits_of(site[0]))
    return graph.among(wires), mask_of(i for i, wire in enumerate(wires) if site[1] >> wire & 1)


def _mingled(
    graph: Graph, regions: list[list[int]], rank: int, dependent: int, budget: Budget
) -> list[_Site]:
    """Move points and ancillas around the graph, and return the sites that promise the most."""
    rng = np.random.default_rng(budget.seed)
    # Sites of one shape are scored once.
    by_shape: dict[tuple, tuple[float, _Site]] = {}

    @cache
    def score(site: _Site) -> float:
        inner, points = _local(graph, site)
        to_points = inner.distance[list(bits_of(points))]
        sums = np.vstack([inner.distance.sum(axis=0), to_points.sum(axis=0), to_points.min(axis=0)])
        if (shape := tuple(sorted(map(tuple, sums.T.tolist())))) not in by_shape:
            # The oracle is reckoned from one parity of all points, which crosses ancillas twice.
            crossed = len(inner.tree(points).edges) + 1 - rank
            layers = to_points[:, list(bits_of(points))].max() / 2 + min(crossed, 2 + crossed / 3)
            oracle = dependent**0.75 * (rank - 1 + 2 * crossed + budget.layer_cost * layers)
            diffusion = min(search_moves(inner, points, budget.layer_cost, beam=10)[0], 1e6)
            by_shape[shape] = oracle + diffusion, site
        return by_shape[shape][0]

    steps = _STEPS * min(rank, 100 // rank)
    for _ in range(max(round(_WALKS * budget.effort**0.5), 1)):
        # Of a few regions, the walk starts from the most compact.
        drawn = (regions[index] for index in rng.integers(len(regions), size=4))
        region = min(drawn, key=lambda wires: graph.distance[np.ix_(wires, wires)].sum())
        cost = score(site := (mask_of(region), mask_of(region[:rank])))
        for step in range(steps):
            moved, temperature = _mutated(graph, site, rng), _HEAT * (1 - step / steps)
            if (other := score(moved)) <= cost + temperature * rng.exponential():
                site, cost = moved, other
    count = 2 + int(_FINALISTS * min(budget.effort, 1))
    return [site for _, site in sorted(by_shape.values())[:count]]


def _mutated(graph: Graph, site: _Site, rng: np.random.Generator) -> _Site:
    """Exchange a point with a nearby ancilla, or move a wire to another place at the rim."""

    def pick(mask: int) -> int:
        return 1 << list(bits_of(mask))[rng.integers(mask.bit_count())]

    def around(mask: int) -> int:
        return mask_of({other for wire in bits_of(mask) for other in graph.neighbors[wire]}) & ~mask

    wires, points = site
    if (beside := around(points) & wires) and rng.random() < 0.55:
        ancilla = pick(beside)
        return wires, points ^ ancilla ^ pick(
            points & (-1 if rng.random() < 0.4 else around(ancilla))
        )
    while not graph.component(rest := wires ^ (gone := pick(wires)), rest):
        pass
    new = pick(around(rest))
    return rest | new, points ^ gone | new if points & gone else points
