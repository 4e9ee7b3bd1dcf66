"""A whole search by phases: a site, an oracle and a diffusion that suit each other.

All queries use one plan. The oracle runs forwards and backwards in turn, since the diffusion is the
same in any basis: three queries are ``H O D O⁻ D O D``, where ``O⁻`` is O's network in reverse.
A small search gets its ancillas in among its points, by ``_search_sites``. In a large one they
lie around them.

Here, in ``_search_sites`` and in ``_search_oracle``, the *points* are those of the reduced
geometry, which are its independent variables. Their number is the *rank*.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from ..._gf2 import bits_of, mask_of
from .._angles import Angle
from .._diffusion import diffusion_by_and_tree
from .._phase_polynomial import PhasePolynomial, gates_along
from ._budget import Budget
from ._diffusion import plan_diffusion
from ._graph import Graph
from ._route import Ending, Route
from ._search_oracle import oracle_from_points, oracles_from_contexts
from ._search_sites import promising_sites
from ._strategies import find_route
from ._timeline import NamedGate, Timeline, named_gates

# Past this rank, annealing a site takes too long. All these numbers were chosen by hand.
_LARGEST_RANK_TO_ANNEAL = 16
# Past this many dependent contexts, ancillas among the points cost the oracle too much.
_MOST_DEPENDENT_TO_ANNEAL = 24
# From this many on, the oracle matters enough to also try the points all side by side.
_MANY_DEPENDENT = 8
# Sites are sought in a small area, where the annealer comes back to the good ones. It has so many
# wires more than the widest site.
_AREA_MARGIN = 6
# The area has at least this many wires.
_SMALLEST_AREA = 26
# The numbers of ancillas to try. They wait too, so each comes with a factor on the layer cost.
_ANCILLAS_AND_FACTORS = ((2, 1), (4, 3), (4, 5), (16, 5))
# Every query waits out its depth again, so shallow plans are sought with this factor too.
_SHALLOW_FACTOR = 3
# The factor for the oracles of an annealed site.
_ORACLE_FACTOR = 2
# The share of the effort for those oracles.
_ORACLE_EFFORT = 0.1
# The share for such a site's diffusion with the fewest gates.
_DIFFUSION_EFFORT = 0.01
# The share for its shallow diffusion.
_SHALLOW_DIFFUSION_EFFORT = 0.02
# The share for the diffusion of points that lie side by side.
_COMPACT_DIFFUSION_EFFORT = 0.2
# An angle that makes no gate simpler.
_GENERIC_ANGLE = 1.0


class SearchPlan(NamedTuple):
    """An oracle and a diffusion on some of a graph's wires, and what a query costs."""

    wires: list[int]
    oracle: Route
    diffusion: Callable[[Angle], QuantumCircuit]
    cost: float

    def circuit(
        self, oracles: Sequence[PhasePolynomial], phases: Sequence[Angle]
    ) -> tuple[QuantumCircuit, list[int]]:
        """Return the search from zero, and the parity that each wire ends with."""
        route = self.oracle
        circuit = QuantumCircuit(len(self.wires))
        circuit.h([wire for wire, parity in enumerate(route.start) if parity])
        for oracle, phase in zip(oracles, phases, strict=True):
            for part in (oracle.on(*route), self.diffusion(phase)):
                circuit.compose(part, range(part.num_qubits), inplace=True)
            route = route.backwards()
        return circuit, route.start


class _Oracle(NamedTuple):
    route: Route
    gates: list[NamedGate]


@lru_cache(maxsize=32)
def plan_search(
    graph: Graph, region: tuple[int, ...], parities: tuple[int, ...], max_width: int, budget: Budget
) -> list[SearchPlan]:
    """Return plans for the oracle of some distinct parities and the diffusion, the cheapest first.

    ``region`` is a compact set with a wire for each variable, in a part of the graph that has
    ``max_width`` wires or more. There is no plan if that leaves no room for an ancilla.
    """
    # A plan's circuit is written in CX gates alone.
    budget = budget._replace(has_rzz=False)
    rank = len(region)
    width = min(max_width, 2 * rank)
    clean = [0] * (width - rank)
    if graph.is_complete:
        start, network = find_route(graph.among(region), frozenset(parities), Ending.ANY, budget)
        diffusion = partial(diffusion_by_and_tree, rank, num_ancillas=width - rank)
        [wires] = graph.grown([region], width)
        return [SearchPlan(wires, Route(start + clean, network), diffusion, 0)]
    # Three points in a row can take the diffusion's phase themselves.
    needed = rank if rank <= 3 else rank + 1
    if needed > width:
        return []
    num_dependent = len(parities) - rank
    plans: list[SearchPlan] = []
    if rank <= _LARGEST_RANK_TO_ANNEAL and num_dependent <= _MOST_DEPENDENT_TO_ANNEAL:
        plans += _on_annealed_sites(graph, region, parities, width, budget)
    if not plans or num_dependent >= _MANY_DEPENDENT:
        [wires] = graph.grown([region], width)
        shallow = budget.scale_layer_cost(_SHALLOW_FACTOR)
        start, network = oracle_from_points(graph.among(region), list(parities), shallow)
        oracles = _with_gates([Route(start + clean, network)], parities)
        diffusion_budget = budget.scale_effort(_COMPACT_DIFFUSION_EFFORT)
        plans += _plan(graph, wires, (1 << rank) - 1, oracles, diffusion_budget, budget.layer_cost)
    distinct = {round(plan.cost, 6): plan for plan in reversed(plans)}
    return [distinct[cost] for cost in sorted(distinct)]


def _on_annealed_sites(
    graph: Graph, region: tuple[int, ...], parities: tuple[int, ...], width: int, budget: Budget
) -> Iterator[SearchPlan]:
    rank = len(region)
    part = graph.component(mask_of(region)) or []
    centre = part[graph.distance[part][:, part].sum(axis=0).argmin()]
    area_size = max(width + _AREA_MARGIN, _SMALLEST_AREA)
    area = sorted(part, key=graph.distance[centre].__getitem__)[:area_size]
    in_area = Graph(graph.size, (edge for edge in graph.edges if set(edge) <= set(area)))
    oracle_budget = budget.scale_layer_cost(_ORACLE_FACTOR).scale_effort(_ORACLE_EFFORT)
    sizes = {(min(rank + count, width), factor) for count, factor in _ANCILLAS_AND_FACTORS}
    for size, factor in sorted(sizes):
        regions = in_area.grown([[wire] for wire in area], size)
        shallow = budget.scale_layer_cost(max(factor, _SHALLOW_FACTOR))
        diffusion_budgets = (
            budget.scale_effort(_DIFFUSION_EFFORT),
            shallow.scale_effort(_SHALLOW_DIFFUSION_EFFORT),
        )
        site_budget = budget.scale_layer_cost(factor)
        for site in promising_sites(in_area, regions, rank, len(parities) - rank, site_budget):
            local_graph, points = site.local(graph)
            routes = oracles_from_contexts(local_graph, points, list(parities), oracle_budget)
            oracles = _with_gates(routes, parities)
            wires = list(bits_of(site.wires))
            for diffusion_budget in diffusion_budgets:
                yield from _plan(graph, wires, points, oracles, diffusion_budget, budget.layer_cost)


def _with_gates(routes: Iterable[Route], parities: tuple[int, ...]) -> list[_Oracle]:
    angles = dict.fromkeys(parities, _GENERIC_ANGLE)
    return [
        _Oracle(route, [(gate.name, gate.wires) for gate in gates_along(*route, angles)])
        for route in routes
    ]


def _plan(
    graph: Graph,
    wires: list[int],
    points: int,
    oracles: list[_Oracle],
    diffusion_budget: Budget,
    layer_cost: float,
) -> Iterator[SearchPlan]:
    """Yield the diffusion for a budget, if there is one, with the oracle that suits it best."""
    clean = (1 << len(wires)) - 1 - points
    diffusion = plan_diffusion(graph.among(wires), points, clean, diffusion_budget)
    if diffusion is None:
        return
    whole = named_gates(diffusion.circuit(_GENERIC_ANGLE))
    first_half = whole[: len(diffusion.compute)]
    second_half = whole[len(diffusion.compute) :]

    def cost(oracle: _Oracle) -> float:
        # The oracle may take its time on the wires that the diffusion needs last.
        timeline = Timeline().extend(second_half + oracle.gates + first_half)
        return timeline.num_entanglers + layer_cost * timeline.duration

    costs = [cost(oracle) for oracle in oracles]
    best = oracles[costs.index(min(costs))]
    yield SearchPlan(wires, best.route, diffusion.circuit, min(costs))
