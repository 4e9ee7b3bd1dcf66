"""CX networks along a tree that need no search, and so always succeed."""

from collections.abc import Sequence
from itertools import pairwise

from ..._gf2 import Span, bits_of, mask_of
from .._parity_network import Network
from ._graph import Graph


def relayed(graph: Graph, held: int, network: Network) -> Network:
    """Pass each gate's control through the clean wires, outside ``held``, that part its ends."""
    gates: Network = []
    for control, target in network:
        hops = list(pairwise(clean_path(graph, held, control)[target]))
        gates += hops + hops[-2::-1]
    return gates


def clean_path(graph: Graph, held: int, start: int) -> dict[int, list[int]]:
    """Return a shortest path to each wire in ``held`` that only clean wires part from ``start``."""
    paths, queue = {start: [start]}, [start]
    for wire in queue:
        for step in graph.neighbors[wire]:
            if step not in paths:
                paths[step] = [*paths[wire], step]
                if not held >> step & 1:
                    queue.append(step)
    return {end: path for end, path in paths.items() if held >> end & 1 and end != start}


def moved(masks: Sequence[int], network: Network) -> list[int]:
    """Return the sets of wires that add up to the same parities after the network."""
    masks = list(masks)
    for control, target in network:
        masks = [mask ^ (mask >> target & 1) << control for mask in masks]
    return masks


def untangle(graph: Graph, held: int, variables: Sequence[int]) -> Network:
    """Bring independent parities, one for each wire in ``held``, to single wires in any order.

    It clears a row and a column for each leaf in turn (Meijer-van de Griend and Li's PermRowCol).
    """
    tree, left = graph.tree(held), held
    network: Network = []
    while len(variables) > 1:
        wires = list(bits_of(left))
        leaves = [
            w for w in wires if sum(tree.branch(w, v) & left > 0 for v in tree.neighbors[w]) < 2
        ]
        leaf = min(leaves, key=lambda wire: sum(mask >> wire & 1 for mask in variables))
        span = Span(variables)
        forms = {wire: span.coordinates(1 << wire) or 0 for wire in wires}
        options = []
        for index in range(len(variables)):
            holders = mask_of(wire for wire in wires if forms[wire] >> index & 1)
            # The wires that hold a variable move as a set does, with each gate turned round.
            steps = [gate[::-1] for gate in tree.gather(holders, leaf, left)]
            steps += tree.gather(moved([variables[index]], steps)[0], leaf, left)
            options.append((len(steps), index, steps))
        _, index, steps = min(options)
        network += steps
        variables = moved([*variables[:index], *variables[index + 1 :]], steps)
        left ^= 1 << leaf
    return network
