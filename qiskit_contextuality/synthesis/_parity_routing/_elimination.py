"""CX networks along a tree that need no heuristic, and so always succeed."""

from collections.abc import Sequence
from itertools import pairwise

from ..._gf2 import Span, bits_of, mask_of
from .._parity_network import Network
from ._graph import Graph
from ._tree import Tree


def through_clean_wires(graph: Graph, held: int, network: Network) -> Network:
    """Pass each gate's control through the clean wires, outside ``held``, that part its ends.

    With wire 1 at 0, ``cx(0, 2)`` becomes ``cx(0, 1) cx(1, 2) cx(0, 1)``.
    """
    controls = {control for control, _ in network}
    paths = {control: clean_paths(graph, held, control) for control in controls}
    gates: Network = []
    for control, target in network:
        hops = list(pairwise(paths[control][target]))
        gates += hops + hops[-2::-1]
    return gates


def clean_paths(graph: Graph, held: int, start: int) -> dict[int, list[int]]:
    """Return a shortest path to each wire in ``held`` that only clean wires part from ``start``."""
    paths = {start: [start]}
    queue = [start]
    for wire in queue:
        for step in graph.neighbors[wire]:
            if step not in paths:
                paths[step] = [*paths[wire], step]
                if not held >> step & 1:
                    queue.append(step)
    return {end: path for end, path in paths.items() if held >> end & 1 and end != start}


def sets_after(network: Network, sets: Sequence[int]) -> list[int]:
    """Return the sets of wires that add up to the same parities after the network."""
    sets = list(sets)
    for control, target in network:
        sets = [each ^ 1 << control if each >> target & 1 else each for each in sets]
    return sets


def isolate_variables(graph: Graph, held: int, variables: Sequence[int]) -> Network:
    """Bring independent sets, one for each wire in ``held``, to single wires in any order.

    It clears a row and a column for each leaf in turn (Meijer-van de Griend and Li's PermRowCol).
    """
    tree = graph.tree(held)
    left = held
    network: Network = []
    while len(variables) > 1:
        leaves = [wire for wire in bits_of(left) if _is_leaf(tree, wire, left)]
        leaf = min(leaves, key=lambda wire: sum(mask >> wire & 1 for mask in variables))
        span = Span(variables)
        parities = {wire: span.coordinates(1 << wire) or 0 for wire in bits_of(left)}
        options = []
        for index, variable in enumerate(variables):
            holders = mask_of(wire for wire, parity in parities.items() if parity >> index & 1)
            # The wires that hold a variable move as a set does, with each gate turned round.
            gates = [gate[::-1] for gate in tree.gather(holders, leaf, left)]
            gates += tree.gather(sets_after(gates, [variable])[0], leaf, left)
            options.append((len(gates), index, gates))
        _, index, gates = min(options)
        network += gates
        variables = sets_after(gates, [*variables[:index], *variables[index + 1 :]])
        left ^= 1 << leaf
    return network


def _is_leaf(tree: Tree, wire: int, among: int) -> bool:
    """Say whether the other wires of a set all lie to one side of a wire."""
    sides = [side for side in tree.neighbors[wire] if tree.branch(wire, side) & among]
    return len(sides) < 2
