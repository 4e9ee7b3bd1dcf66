"""Networks for pairs that can be written down with no heuristic."""

from collections.abc import Collection
from functools import reduce
from itertools import pairwise
from operator import or_

from ..._gf2 import bits_of
from .._parity_network import Network
from ._graph import Graph

# From this share of all pairs on, parity twine is worth a try. All four were chosen by hand.
_SHARE_TO_TRY_TWINE = 0.25
# It takes at least this many pairs too.
_FEWEST_TO_TRY_TWINE = 6
# From this share on, no heuristic is worth a try beside it.
_SHARE_FOR_TWINE_ALONE = 0.7
# That takes at least this many pairs too.
_FEWEST_FOR_TWINE_ALONE = 100


def parity_twine(line: list[int]) -> Network:
    """Visit the parity of every pair on a line of n wires, and reverse it, in n² − 1 gates.

    Each round carries the first wire's content down the line, and adds it to all that it passes:
    (a, b, c) becomes (a ⊕ b, a ⊕ c, a) and then (b ⊕ c, a ⊕ b, a). A last ladder leaves (c, b, a).
    The sources are Klaver et al. (arXiv:2408.10907) and Dreier et al. (arXiv:2501.14020).
    """
    edges = list(pairwise(line))
    network: Network = []
    for length in range(len(edges), 0, -1):
        for a, b in edges[:length]:
            network += [(b, a), (a, b)]
    return network + [(b, a) for a, b in reversed(edges)]


def suits_twine(parities: Collection[int], *, alone: bool = False) -> bool:
    """Say whether some parities are such dense pairs that twine is worth a try, or it alone."""
    size = reduce(or_, parities, 0).bit_count()
    num_pairs = size * (size - 1) / 2
    if alone:
        fewest = max(_SHARE_FOR_TWINE_ALONE * num_pairs, _FEWEST_FOR_TWINE_ALONE)
    else:
        fewest = max(_SHARE_TO_TRY_TWINE * num_pairs, _FEWEST_TO_TRY_TWINE)
    return len(parities) >= fewest and all(parity.bit_count() == 2 for parity in parities)


def by_edge_colours(graph: Graph, parities: Collection[int]) -> Network | None:
    """Visit parities that are all edges of the graph, with two layers for each colour."""
    pairs = [tuple(bits_of(parity)) for parity in parities]
    if not set(graph.edges).issuperset(pairs):
        return None
    rounds = Graph(graph.size, pairs).edge_colours()
    return [gate for edges in rounds for edge in edges for gate in (edge, edge)]
