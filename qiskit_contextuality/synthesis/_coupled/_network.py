"""The engine's front: a short CX network along the couplings that shows some parities."""

from collections.abc import Collection, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry._internal import Span
from .._parity_network import Network, forms_after, network_depth
from ._graph import Graph, Masks, sizes
from ._polish import polished
from ._sharing import share_gates
from ._swapping import placed, placements, swap_together

#: What a layer of depth costs, in gates, where the caller has no noise model to say better.
LAYER_COST = 0.1
# Up to this mean size, parities are cheaper to bring together than to share gates among.
_SHORT = 6
# With more parities than this for each wire, sharing makes them longer than it saves.
_FEW_PER_WIRE = 3
_TAIL = 18
_WIDEST_BEAM = 1500
#: The effort that each of Qiskit's optimization levels is worth.
EFFORTS = (0.05, 0.3, 1.5, 5.0)


class End(Enum):
    """How a network leaves the wires."""

    #: Holding any independent parities.
    ANY = "any"
    #: Each holding one variable.
    PERMUTED = "permuted"
    #: As they began.
    SAME = "same"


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

    def cost(self, layer_cost: float = LAYER_COST) -> float:
        """Return the gates, plus so much for each layer."""
        return len(self.network) + layer_cost * network_depth(self.network)


def find_route(
    graph: Graph,
    parities: Collection[int],
    end: End,
    *,
    wires: Sequence[int] | None = None,
    effort: float = 1.0,
    layer_cost: float = LAYER_COST,
    seed: int = 0,
) -> Route:
    """Return a network on the graph's edges in which each parity appears on some wire.

    It starts with one variable on each wire. To start in any basis and end on single variables,
    ask for ``End.ANY`` and take the route ``backwards()``. Variables in no parity are moved about
    like the others, so they may be in any state.

    Args:
        graph: The couplings. ``compact_regions`` and ``Graph.of_qubits`` pick some from a device.
        parities: Bit masks over ``graph.size`` variables.
        end: How to leave the wires.
        wires: The wire on which each variable starts. By default the search picks them.
        effort: The work to spend, in units of roughly a second. It is counted and not timed, so
            that a seed gives one result. However small it is, there is a result, at
            about the cost of ``least_effort``.
        layer_cost: What a layer of depth costs, in gates.
        seed: The seed of the placements.
    """
    wanted = sorted(parity for parity in set(parities) if parity.bit_count() > 1)
    rows = np.array([range(graph.size) if wires is None else wires])
    if not wanted:
        return Route(_forms(rows[0]), [])
    if wires is None:
        work = 8e-8 * len(wanted) * len(graph.edges) * graph.size * _slowness(graph)
        count = int(np.clip(0.15 * effort / work, 0, 30 * graph.size))
        rows = placements(graph, wanted, count, np.random.default_rng(seed))
    search = _Portfolio(graph, wanted, rows, effort, layer_cost)
    best = min(search.routes(end), key=lambda route: route.cost(layer_cost))
    passes = int(np.clip(0.2 * effort / (9e-5 * len(best.network)), 1, 60))
    return min(best, search.polish(best, passes), key=lambda route: route.cost(layer_cost))


def least_effort(graph: Graph, parities: Collection[int]) -> float:
    """Estimate what ``find_route`` spends at its narrowest, however little it is given."""
    steps = sum(parity.bit_count() - 1 for parity in parities) * graph.size**0.5 / 3
    return steps * (3e-4 + 2e-6 * min(len(parities), 500) * _slowness(graph) ** 0.8)


def beam_for(graph: Graph, states: Masks, effort: float, *, swaps: bool = False) -> int:
    """Return the width of the beam at which a search from one of these states takes this effort."""
    gaps = graph.gaps(states[0]).sum()
    steps = 10 + (0.6 * gaps if swaps else 1.2 * (gaps + sizes(states[0]).sum()))
    work = (8e-8 if swaps else 1.2e-7) * (states.shape[1] + 2 * graph.size)
    work *= _slowness(graph)
    return int(np.clip(effort / (steps * work), 1, min(_WIDEST_BEAM, 4 * graph.size**2)))


def _slowness(graph: Graph) -> int:
    return 10 if graph.dtype is object else 1


def _forms(wires: NDArray) -> list[int]:
    return [1 << variable for variable in np.argsort(wires).tolist()]


class _Portfolio:
    """The ways to search, each of which is the best for some parities."""

    def __init__(
        self, graph: Graph, parities: list[int], rows: NDArray, effort: float, layer_cost: float
    ) -> None:
        self._graph, self._parities, self._rows = graph, parities, rows
        self._effort, self._layer_cost = effort, layer_cost
        self._starts = placed(graph, parities, rows)
        self._held = (1 << graph.size) - 1

    def routes(self, end: End) -> Iterator[Route]:
        short = sizes(self._starts[0]).mean() <= _SHORT
        few = len(self._parities) <= _FEW_PER_WIRE * self._graph.size
        shares = not short or ((few or self._graph.size <= 8) and self._graph.size <= 40)
        effort = self._effort * (0.3 if short and shares else 0.65)
        if short:
            swapped = self._swapped(effort, returns=end is End.SAME)
            yield self._with_open_tail(swapped) if end is End.ANY else swapped
        if shares and end is End.PERMUTED and self._graph.size <= 20:
            effort /= 2
            yield self._shared(effort, keeps=True)
        if shares:
            forms, network = self._shared(effort, keeps=False)
            yield self.polish(Route(forms, network if end is End.ANY else network + network[::-1]))

    def polish(self, route: Route, passes: int = 1) -> Route:
        return Route(route.forms, polished(self._graph, *route, self._parities, passes))

    def _swapped(self, effort: float, *, returns: bool) -> Route:
        beam = beam_for(self._graph, self._starts, effort, swaps=True)
        row, network = swap_together(
            self._graph, self._starts, beam, self._layer_cost, returns=returns
        )
        return self.polish(Route(_forms(self._rows[row]), network))

    def _shared(self, effort: float, *, keeps: bool) -> Route:
        graph, starts = self._graph, self._starts
        kept = [1 << wire for wire in range(graph.size * keeps)]
        starts = np.hstack([starts, np.tile(graph.masks(kept), (len(starts), 1))])
        beam = beam_for(graph, starts, effort)
        row, network = share_gates(graph, self._held, starts, len(kept), beam, self._layer_cost)
        return self.polish(Route(_forms(self._rows[row]), network))

    def _with_open_tail(self, route: Route) -> Route:
        """Show the last few parities by sharing gates, since nothing has to be undone for them."""
        forms, left, taken = list(route.forms), set(self._parities), 0
        while len(left) > _TAIL:
            control, target = route.network[taken]
            forms[target] ^= forms[control]
            left.discard(forms[target])
            taken += 1
        span = Span(forms)
        state = self._graph.masks([[span.coordinates(parity) for parity in sorted(left)]])
        beam = beam_for(self._graph, state, 0.1 * self._effort)
        _, tail = share_gates(self._graph, self._held, state, 0, beam, self._layer_cost)
        opened = self.polish(Route(route.forms, route.network[:taken] + tail))
        return min(opened, route, key=lambda each: each.cost(self._layer_cost))
