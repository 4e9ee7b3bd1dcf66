"""The engine's front: a short CX network along the couplings that shows some parities."""

from collections.abc import Collection, Iterator
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import Span, bits_of
from .._parity_network import Network, closed_network, forms_after, open_network
from ._clock import Clock
from ._graph import Graph
from ._moves import Budget
from ._polish import End, polished
from ._sharing import share_gates
from ._swapping import placed, placements, swap_together, twine

# Up to this mean size, parities are cheaper to bring together than to share gates among.
_SHORT = 6
# With more parities than this for each wire, sharing makes them longer than it saves,
# unless the graph is narrow. On a wide one it always does.
_FEW_PER_WIRE, _NARROW, _WIDE = 3, 16, 40
# An open end is searched anew for so many of the last parities.
_TAILS = (16, 36)
# From these shares of all pairs, and these numbers, twine is worth a try, and no search is.
_TWINE_TOO, _TWINE_ALONE = (0.25, 6), (0.7, 100)


class Route(NamedTuple):
    """The parity that each wire starts with, and the (control, target) pairs from there."""

    forms: list[int]
    network: Network

    @property
    def ends(self) -> list[int]:
        """The parity that each wire ends with."""
        return forms_after(self.network, self.forms)

    def backwards(self) -> "Route":
        """Return the way back, which shows the same parities."""
        return Route(self.ends, self.network[::-1])

    def cost(self, budget: Budget) -> float:
        """Return the gates, plus so much for each layer. Between CZ gates, a turn takes a pulse."""
        layers = Clock(pulse=1).after(("cx", gate) for gate in self.network)
        return len(self.network) + budget.layer_cost * layers


def suits_twine(parities: Collection[int], *, alone: bool = False) -> bool:
    """Say whether some parities are such dense pairs that twine is worth a try, or it alone."""
    size = reduce(or_, parities, 0).bit_count()
    share, fewest = _TWINE_ALONE if alone else _TWINE_TOO
    return len(parities) >= max(share * size * (size - 1) / 2, fewest) and all(
        parity.bit_count() == 2 for parity in parities
    )


@lru_cache(maxsize=64)
def find_route(
    graph: Graph,
    parities: frozenset[int],
    end: End,
    budget: Budget,
    *,
    may_place: bool = False,
    beside: tuple[End, Budget] | None = None,
) -> Route:
    """Return a network on a connected graph's edges in which each parity appears on some wire.

    To start in any basis and end on single variables, ask for ``End.ANY`` and take the route
    ``backwards()``. Variables in no parity are moved about, so they may be in any state.

    Args:
        graph: The couplings.
        parities: Bit masks over ``graph.size`` variables.
        end: How to leave the wires.
        budget: The effort. However small it is, there is a result.
        may_place: Whether the variables may start on any wires, and not only variable i on wire i.
        beside: Start at either end of the route that these other arguments give.
    """
    wanted, singles = sorted(p for p in parities if p & p - 1), _forms(np.arange(graph.size))
    if not wanted:
        return Route(singles, [])
    if graph.is_complete:
        build = open_network if end is End.ANY else closed_network
        return Route(singles, build(graph.size, wanted))
    search = _Portfolio(graph, wanted, budget)
    if beside:
        other = find_route(graph, parities, *beside, may_place=may_place)
        known = [other, other.backwards()]
        rows = np.array([np.argsort(route.forms) for route in known])
    else:
        known = search.twined(may_place)
        rows = np.array([range(graph.size)])
        if may_place and not (known and suits_twine(wanted, alone=True)):
            rows = placements(graph, wanted, budget.share(0.2))
    routes = [
        search.polish(route, end, 0.04) for route in search.routes(rows, end, known, not beside)
    ]
    return search.polish(min(routes, key=lambda route: route.cost(budget)), end, 0.4)


def _forms(wires: NDArray) -> list[int]:
    return [1 << variable for variable in np.argsort(wires).tolist()]


class _Portfolio:
    """The ways to search, each of which is the best for some parities."""

    def __init__(self, graph: Graph, parities: list[int], budget: Budget) -> None:
        self._graph, self._parities, self._budget = graph, parities, budget
        self._held = (1 << graph.size) - 1

    def twined(self, may_place: bool) -> list[Route]:
        """Return the closed form for dense pairs, if they are that and a line can hold them."""
        graph, variables = self._graph, list(bits_of(reduce(or_, self._parities)))
        wires = list(range(graph.size)) if may_place else variables
        among = graph.among(wires)
        if not suits_twine(self._parities) or not among.edges:
            return []
        if (line := among.line(len(variables))) is None:
            return []
        line, row = [wires[wire] for wire in line], np.arange(graph.size)
        if may_place:
            row[[*variables, *np.setdiff1d(row, variables)]] = [*line, *np.setdiff1d(row, line)]
        return [Route(_forms(row), twine(line))]

    def routes(self, rows: NDArray, end: End, known: list[Route], swaps: bool) -> Iterator[Route]:
        graph, parities = self._graph, self._parities
        short = np.mean([parity.bit_count() for parity in parities]) <= _SHORT
        few = len(parities) <= _FEW_PER_WIRE * graph.size
        shares = not short or ((few or graph.size <= _NARROW) and graph.size <= _WIDE)
        if known and suits_twine(parities, alone=True):
            swaps = shares = False
        budget = self._budget.share(0.3 if short and shares else 0.4)
        if short and swaps:
            row, network = swap_together(graph, parities, rows, budget)
            known = [*known, Route(_forms(rows[row]), network)]
        for route in known:
            yield route if end is End.PERMUTED else self._with_end(route, end)
        if shares and end is End.PERMUTED and graph.size <= (20 if few else 12):
            budget = budget.share(0.5)
            yield self._shared(rows, graph.size, budget)
        if shares:
            forms, network = self._shared(rows, 0, budget)
            yield Route(forms, network if end is End.ANY else network + network[::-1])

    def polish(self, route: Route, end: End, share: float) -> Route:
        budget = self._budget.share(share)
        return Route(route.forms, polished(self._graph, *route, self._parities, end, budget))

    def _shared(self, rows: NDArray, num_kept: int, budget: Budget) -> Route:
        kept = self._graph.words(1 << wire for wire in range(num_kept))
        starts = placed(self._graph, self._parities, rows)
        starts = np.hstack([starts, np.tile(kept, (len(starts), 1, 1))])
        row, network = share_gates(self._graph, self._held, starts, num_kept, budget)
        return Route(_forms(rows[row]), network)

    def _with_end(self, route: Route, end: End) -> Route:
        if end is End.SAME:
            homes = {wire: route.forms.index(form) for wire, form in enumerate(route.ends)}
            swaps = self._graph.swaps(homes)
            way_home = [gate for a, b in swaps for gate in ((a, b), (b, a), (a, b))]
            return Route(route.forms, route.network + way_home)
        ways = [route, *(self._with_open_tail(route, count) for count in _TAILS)]
        shorter = (self.polish(way, end, 0.02) for way in ways)
        return min(shorter, key=lambda way: way.cost(self._budget))

    def _with_open_tail(self, route: Route, count: int) -> Route:
        """Show the last few parities by sharing gates, since nothing has to be undone for them."""
        forms, left, taken = list(route.forms), set(self._parities), 0
        while len(left) > count:
            control, target = route.network[taken]
            forms[target] ^= forms[control]
            left.discard(forms[target])
            taken += 1
        span = Span(forms)
        state = self._graph.words(span.coordinates(parity) or 0 for parity in sorted(left))
        _, tail = share_gates(self._graph, self._held, state[None], 0, self._budget.share(0.06))
        return Route(route.forms, route.network[:taken] + tail)
