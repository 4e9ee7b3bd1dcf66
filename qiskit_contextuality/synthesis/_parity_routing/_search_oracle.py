"""The phase oracle of a search, along the couplings.

The uniform state is the same in every basis of parities, and so is the diffusion. The wires may
therefore start as any independent parities and end as any others: no network is ever undone.

The Mermin square has six contexts of rank five. If the wires start as five of them, those need no
CX gate at all, and the sixth is their sum.
"""

from collections.abc import Iterator

import numpy as np

from ..._gf2 import Span, bits_of, combine, transposed
from ._budget import Budget
from ._graph import Graph
from ._resynthesis import resynthesize
from ._route import Ending, Route
from ._shared_network import shared_network
from ._strategies import find_route
from ._swap_network import sets_under

# The most bases that are drawn. All the numbers of this module were chosen by hand.
_MOST_BASES = 24
# Each run of the beam search chooses among so many bases of its own, so that the routes differ.
_BASES_PER_ROUTE = 2
# It also chooses among so many random placements of each.
_PLACEMENTS_PER_BASIS = 300
# The share of a route's effort for the beam search.
_BEAM_EFFORT = 0.7
# The rest goes to annealing.
_ANNEALING_EFFORT = 0.3


def oracles_from_contexts(
    graph: Graph, points: int, parities: list[int], budget: Budget
) -> Iterator[Route]:
    """Start the wires in ``points`` as contexts, which leaves few to visit. Others are clean."""
    rng = np.random.default_rng(budget.seed)
    unshuffled = np.tile(list(bits_of(points)), (_PLACEMENTS_PER_BASIS, 1))
    num_dependent = len(parities) - points.bit_count()
    num_routes = min(max(num_dependent, 1), _MOST_BASES // _BASES_PER_ROUTE)
    budget = budget.scale_effort(_BASES_PER_ROUTE / _MOST_BASES)
    for index in range(num_routes):
        bases: list[list[int]] = []
        placements = []
        starts = []
        for _ in range(_BASES_PER_ROUTE):
            # The shortest parities make a good basis, so that one is always among those tried.
            is_first = index == 0 and not bases
            order = sorted(parities, key=int.bit_count) if is_first else _shuffled(parities, rng)
            span = Span()
            basis = [parity for parity in order if span.add(parity)]
            others = [span.coordinates(parity) or 0 for parity in parities if parity not in basis]
            bases.append(basis)
            placements.append(rng.permuted(unshuffled, axis=1))
            starts.append(sets_under(graph, others or [0], placements[-1]))
        beam_budget = budget.scale_effort(_BEAM_EFFORT)
        best, network = shared_network(graph, points, np.vstack(starts), 0, beam_budget)
        which, row = divmod(best, _PLACEMENTS_PER_BASIS)
        on_wire = dict(zip(placements[which][row].tolist(), bases[which], strict=True))
        route = Route([on_wire.get(wire, 0) for wire in range(graph.size)], network)
        annealing_budget = budget.scale_effort(_ANNEALING_EFFORT)
        yield resynthesize(graph, route, parities, Ending.SAME, annealing_budget)


def oracle_from_points(graph: Graph, parities: list[int], budget: Budget) -> Route:
    """Start every wire as a variable in whose terms all the parities are short."""
    short = _shortened(parities, graph.size, np.random.default_rng(budget.seed))
    span = Span()
    independent = [old for old, new in zip(parities, short, strict=True) if span.add(new)]
    start, network = find_route(graph, frozenset(short), Ending.ANY, budget, may_place=True)
    return Route([combine(independent, span.coordinates(each) or 0) for each in start], network)


def _shortened(parities: list[int], rank: int, rng: np.random.Generator) -> list[int]:
    """Write the parities in variables that each lie in few of them, as a geometry's points do."""
    # A variable is known by the parities that hold it. Random bases soon turn up the rarest.
    found = set()
    for _ in range(_MOST_BASES):
        span = Span(_shuffled(parities, rng))
        found.update(transposed([span.coordinates(parity) or 0 for parity in parities], rank))
    span = Span()
    by_rarity = sorted(found, key=lambda variable: (variable.bit_count(), variable))
    return transposed([variable for variable in by_rarity if span.add(variable)], len(parities))


def _shuffled(parities: list[int], rng: np.random.Generator) -> list[int]:
    return [parities[index] for index in rng.permutation(len(parities))]
