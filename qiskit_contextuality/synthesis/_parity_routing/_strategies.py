"""The entry to parity routing: try the strategies that suit some parities, and keep the best.

1. If the variables may start anywhere, ``_placement`` proposes wires for them.
2. Each strategy of ``STRATEGIES`` that applies builds a network.
3. Each network is annealed briefly by ``_resynthesis``, and the cheapest at length.

On the line a - b - c, take the parities a ⊕ b and a ⊕ c. A SWAP of the first two wires visits
a ⊕ b on its way and puts a beside c, so with a ladder for a ⊕ c that is five gates. With
``Ending.ANY`` the ladder is not undone, and the SWAP need not be finished, which leaves three.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import Span, bits_of
from .._parity_network import closed_network, open_network
from ._budget import Budget
from ._closed_forms import by_edge_colours, parity_twine, suits_twine
from ._graph import Graph
from ._placement import placements
from ._resynthesis import resynthesize
from ._route import Ending, Route
from ._shared_network import shared_network
from ._swap_network import sets_under, swap_network

# Parities of up to this mean size are short. The numbers below are by hand, unless they say more.
_SHORT = 6
# Up to this many parities for each wire are few. With more, shared gates make the others longer.
_FEW_PER_WIRE = 3
# On up to this many wires, sharing pays for short parities even if they are many.
_NARROW = 16
# On more than this many it never does.
_WIDE = 40
# Up to this many wires, the beam can also bring the variables back, if the parities are few.
_WIDEST_TO_RESTORE_FEW = 20
# The same if they are many.
_WIDEST_TO_RESTORE = 12
# Where the end is free, the last so many parities are routed anew with shared gates.
_TAIL_LENGTHS = (16, 36)

# The share of the effort for the placement.
_PLACEMENT_EFFORT = 0.2
# For pairs on this many wires or more, the placement matters most, and gets the next share.
_WIDE_TO_PLACE = 32
# On Max-Cut with 40 and 60 nodes, this share gave about 5% fewer gates than the usual one.
_WIDE_PLACEMENT_EFFORT = 0.45
# There the later steps get this factor on their shares, so that the sum stays about the same.
_FACTOR_AFTER_WIDE_PLACEMENT = 0.7
# The share for a beam search, if only one kind applies.
_BEAM_EFFORT = 0.4
# The share for each kind, if both apply.
_EACH_BEAM_EFFORT = 0.3
# The share for routing a tail anew.
_TAIL_EFFORT = 0.06
# The share for annealing each choice of tail.
_TAIL_ANNEALING_EFFORT = 0.02
# The share for annealing each strategy's network.
_BRIEF_ANNEALING_EFFORT = 0.04
# The share for annealing the best.
_FINAL_ANNEALING_EFFORT = 0.4


@dataclass(frozen=True)
class _Task:
    """What :func:`find_route` is asked, and what the strategies want to know about it."""

    graph: Graph
    parities: list[int]
    ending: Ending
    budget: Budget
    may_place: bool
    #: Routes for the same parities, one of whose starts must be taken.
    given: tuple[Route, ...] = ()

    @cached_property
    def twine(self) -> Route | None:
        """Parity twine, if the parities are dense pairs and a line can hold them."""
        if self.given or not suits_twine(self.parities):
            return None
        variables = list(bits_of(reduce(or_, self.parities)))
        wires = list(range(self.graph.size)) if self.may_place else variables
        among = self.graph.among(wires)
        if not among.edges or (path := among.line(len(variables))) is None:
            return None
        line = [wires[index] for index in path]
        placement = np.arange(self.graph.size)
        if self.may_place:
            others = np.setdiff1d(placement, variables)
            placement[[*variables, *others]] = [*line, *np.setdiff1d(placement, line)]
        return Route.from_placement(placement, parity_twine(line))

    @cached_property
    def needs_no_beam(self) -> bool:
        """Whether the pairs are so dense that no beam search would beat parity twine."""
        return bool(self.given or self.twine) and suits_twine(self.parities, alone=True)

    @property
    def is_wide_to_place(self) -> bool:
        are_pairs = all(parity.bit_count() == 2 for parity in self.parities)
        return self.may_place and are_pairs and self.graph.size >= _WIDE_TO_PLACE

    @property
    def routing_budget(self) -> Budget:
        """The budget of which the steps after the placement take their shares."""
        if self.is_wide_to_place:
            return self.budget.scale_effort(_FACTOR_AFTER_WIDE_PLACEMENT)
        return self.budget

    @cached_property
    def placements(self) -> NDArray:
        """The starts to choose from, as rows of a wire for each variable."""
        if self.given:
            return np.array([np.argsort(route.start) for route in self.given])
        if self.may_place:
            effort = _WIDE_PLACEMENT_EFFORT if self.is_wide_to_place else _PLACEMENT_EFFORT
            return placements(self.graph, self.parities, self.budget.scale_effort(effort))
        return np.array([range(self.graph.size)])

    @cached_property
    def are_short(self) -> bool:
        return sum(parity.bit_count() for parity in self.parities) <= _SHORT * len(self.parities)

    @property
    def are_few(self) -> bool:
        return len(self.parities) <= _FEW_PER_WIRE * self.graph.size

    @property
    def suits_sharing(self) -> bool:
        if self.needs_no_beam:
            return False
        size = self.graph.size
        return not self.are_short or size <= _NARROW or (self.are_few and size <= _WIDE)

    @property
    def suits_restoring(self) -> bool:
        widest = _WIDEST_TO_RESTORE_FEW if self.are_few else _WIDEST_TO_RESTORE
        return self.suits_sharing and self.ending is Ending.PERMUTED and self.graph.size <= widest

    @property
    def beam_budget(self) -> Budget:
        both_apply = self.are_short and self.suits_sharing
        return self.routing_budget.scale_effort(_EACH_BEAM_EFFORT if both_apply else _BEAM_EFFORT)

    def annealed(self, route: Route, effort: float) -> Route:
        """Return a route after resynthesis with a share of the effort."""
        budget = self.routing_budget.scale_effort(effort)
        result = resynthesize(self.graph, route, self.parities, self.ending, budget)
        if self.budget.has_rzz:
            # The annealer counts the rzz gates of a network only once it has swept over it.
            return self.cheapest([route, result])
        return result

    def cheapest(self, routes: list[Route]) -> Route:
        if len(routes) == 1:
            return routes[0]
        return min(routes, key=lambda route: route.cost(self.budget))


def _given(task: _Task) -> list[Route]:
    return [_with_ending(task, route) for route in task.given]


def _twine(task: _Task) -> list[Route]:
    return [] if task.twine is None else [_with_ending(task, task.twine)]


def _swaps(task: _Task) -> list[Route]:
    if task.given or task.needs_no_beam or not task.are_short:
        return []
    best, network = swap_network(task.graph, task.parities, task.placements, task.beam_budget)
    return [_with_ending(task, Route.from_placement(task.placements[best], network))]


def _shared_and_restored(task: _Task) -> list[Route]:
    if not task.suits_restoring:
        return []
    return [_shared_route(task, task.graph.size, task.beam_budget.scale_effort(0.5))]


def _shared(task: _Task) -> list[Route]:
    if not task.suits_sharing:
        return []
    budget = task.beam_budget.scale_effort(0.5) if task.suits_restoring else task.beam_budget
    start, network = _shared_route(task, 0, budget)
    if task.ending is not Ending.ANY:
        network = network + network[::-1]
    return [Route(start, network)]


class Strategy(NamedTuple):
    """One way to build a network. It returns no route where it does not apply."""

    name: str
    build: Callable[[_Task], list[Route]]


STRATEGIES = (
    # Wins for a first layer whose later layers have fixed the places.
    Strategy("given route", _given),
    # Wins for dense pairs.
    Strategy("parity twine", _twine),
    # Wins for many short parities, and on wide graphs.
    Strategy("SWAP network", _swaps),
    # Wins for crowded parities on few wires. The beam itself brings the variables back.
    Strategy("shared gates, restored", _shared_and_restored),
    # Wins for few or long parities, and where the end is free. If not, it is undone in reverse.
    Strategy("shared gates", _shared),
)


@lru_cache(maxsize=64)
def find_route(
    graph: Graph,
    parities: frozenset[int],
    ending: Ending,
    budget: Budget,
    *,
    may_place: bool = False,
) -> Route:
    """Return a network on a connected graph's edges that visits each parity.

    To start in any basis and end on single variables, ask for ``Ending.ANY`` and take the route
    ``backwards()``. Variables in no parity are moved about, so they may be in any state.

    Args:
        graph: The couplings.
        parities: Bit masks over ``graph.size`` variables.
        ending: How to leave the wires.
        budget: The effort. However small it is, there is a result.
        may_place: Whether the variables may start on any wires, and not only variable i on wire i.
    """
    wanted = sorted(parity for parity in parities if parity.bit_count() > 1)
    in_place = [1 << wire for wire in range(graph.size)]
    if not wanted:
        return Route(in_place, [])
    if graph.is_complete:
        build = open_network if ending is Ending.ANY else closed_network
        return Route(in_place, build(graph.size, wanted))
    task = _Task(graph, wanted, ending, budget, may_place)
    if ending is not Ending.ANY and not task.twine and (network := by_edge_colours(graph, wanted)):
        return Route(in_place, network)
    return _best_of_strategies(task)


def open_route_from(given: Route, graph: Graph, parities: frozenset[int], budget: Budget) -> Route:
    """Return a route with ``Ending.ANY`` that starts where another one starts or ends.

    The given route visits the same parities, and leaves a single variable on each wire.
    """
    if graph.is_complete:
        return find_route(graph, parities, Ending.ANY, budget)
    both_ways = (given, given.backwards())
    task = _Task(graph, sorted(parities), Ending.ANY, budget, may_place=False, given=both_ways)
    return _best_of_strategies(task)


def _best_of_strategies(task: _Task) -> Route:
    routes = [route for strategy in STRATEGIES for route in strategy.build(task)]
    best = task.cheapest([task.annealed(route, _BRIEF_ANNEALING_EFFORT) for route in routes])
    return task.annealed(best, _FINAL_ANNEALING_EFFORT)


def _shared_route(task: _Task, num_kept: int, budget: Budget) -> Route:
    graph = task.graph
    starts = sets_under(graph, task.parities, task.placements)
    kept = graph.words(1 << wire for wire in range(num_kept))
    starts = np.hstack([starts, np.tile(kept, (len(starts), 1, 1))])
    best, network = shared_network(graph, (1 << graph.size) - 1, starts, num_kept, budget)
    return Route.from_placement(task.placements[best], network)


def _with_ending(task: _Task, route: Route) -> Route:
    """Adapt a route that leaves the variables permuted to the ending that is asked for."""
    if task.ending is Ending.PERMUTED:
        return route
    if task.ending is Ending.SAME:
        homes = {wire: route.start.index(variable) for wire, variable in enumerate(route.end)}
        way_home = [gate for a, b in task.graph.swaps(homes) for gate in ((a, b), (b, a), (a, b))]
        return Route(route.start, route.network + way_home)
    choices = [route, *(_with_shared_tail(task, route, length) for length in _TAIL_LENGTHS)]
    return task.cheapest([task.annealed(choice, _TAIL_ANNEALING_EFFORT) for choice in choices])


def _with_shared_tail(task: _Task, route: Route, length: int) -> Route:
    """Visit the last few parities with shared gates, since nothing has to be undone for them."""
    on_wires = list(route.start)
    unvisited = set(task.parities)
    num_kept = 0
    while len(unvisited) > length:
        control, target = route.network[num_kept]
        on_wires[target] ^= on_wires[control]
        unvisited.discard(on_wires[target])
        num_kept += 1
    span = Span(on_wires)
    sets = task.graph.words(span.coordinates(parity) or 0 for parity in sorted(unvisited))
    every_wire = (1 << task.graph.size) - 1
    budget = task.budget.scale_effort(_TAIL_EFFORT)
    _, tail = shared_network(task.graph, every_wire, sets[None], 0, budget)
    return Route(route.start, route.network[:num_kept] + tail)
