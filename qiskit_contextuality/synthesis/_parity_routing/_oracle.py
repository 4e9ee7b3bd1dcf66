"""The phase oracle of a search, along the couplings.

The uniform state is the same in every basis of parities, and so is the diffusion. The wires may
therefore start as any independent parities and end as any others: no network is ever undone.
"""

from collections.abc import Iterator

import numpy as np

from ..._gf2 import Span, bits_of, combine, transposed
from ._graph import Graph
from ._moves import Budget
from ._network import Route, find_route
from ._polish import End, polished
from ._sharing import share_gates
from ._swapping import placed

_BASES, _BASES_PER_ROUTE = 24, 2
_PLACEMENTS_PER_BASIS = 300


def oracles_from_contexts(
    graph: Graph, points: int, parities: list[int], budget: Budget
) -> Iterator[Route]:
    """Start the wires in ``points`` as contexts, which leaves few to show. The others are clean."""
    rng = np.random.default_rng(budget.seed)
    wires = np.tile(list(bits_of(points)), (_PLACEMENTS_PER_BASIS, 1))
    bases, rows, starts = [], [], []
    count = min(_BASES_PER_ROUTE * max(len(parities) - points.bit_count(), 1), _BASES)
    for attempt in range(count):
        # The reduction's own basis is light, so it is always among those tried.
        order = _shuffled(parities, rng) if attempt else sorted(parities, key=int.bit_count)
        span = Span()
        bases.append([parity for parity in order if span.add(parity)])
        others = [span.coordinates(parity) or 0 for parity in parities if parity not in bases[-1]]
        rows.append(rng.permuted(wires, axis=1))
        starts.append(placed(graph, others or [0], rows[-1]))
    # Each search gets its own bases, so that the routes differ.
    for first in range(0, count, _BASES_PER_ROUTE):
        some = np.vstack(starts[first : first + _BASES_PER_ROUTE])
        each = budget.share(_BASES_PER_ROUTE / _BASES)
        start, network = share_gates(graph, points, some, 0, each.share(0.7))
        attempt, row = divmod(start + first * _PLACEMENTS_PER_BASIS, _PLACEMENTS_PER_BASIS)
        forms = dict(zip(rows[attempt][row].tolist(), bases[attempt], strict=True))
        held = [forms.get(wire, 0) for wire in range(graph.size)]
        yield Route(held, polished(graph, held, network, parities, End.SAME, each.share(0.3)))


def oracle_from_points(graph: Graph, parities: list[int], budget: Budget) -> Route:
    """Start every wire as a variable in whose terms all the parities are short."""
    short = _shortened(parities, graph.size, np.random.default_rng(budget.seed))
    span = Span()
    independent = [old for old, new in zip(parities, short, strict=True) if span.add(new)]
    forms, network = find_route(graph, frozenset(short), End.ANY, budget, may_place=True)
    return Route([combine(independent, span.coordinates(form) or 0) for form in forms], network)


def _shortened(parities: list[int], rank: int, rng: np.random.Generator) -> list[int]:
    """Write the parities in variables that each lie in few of them, as a geometry's points do."""
    # A variable is known by the parities that hold it. Random bases soon turn up the rarest.
    found = set()
    for _ in range(_BASES):
        span = Span(_shuffled(parities, rng))
        found.update(transposed([span.coordinates(parity) or 0 for parity in parities], rank))
    span = Span()
    rarest = [each for each in sorted(found, key=lambda c: (c.bit_count(), c)) if span.add(each)]
    return transposed(rarest, len(parities))


def _shuffled(parities: list[int], rng: np.random.Generator) -> list[int]:
    return [parities[index] for index in rng.permutation(len(parities))]
