"""From a state of a geometry's reduced variables to the same state of all its points."""

import numpy as np

from ...geometry import Geometry
from ...geometry._internal import bits_of, dependency_basis, mask_of, system_of, transposed
from ._graph import Graph
from ._network import LAYER_COST, beam_for
from ._polish import polished
from ._sharing import share_gates
from ._steiner import moved

_STARTS = 300


def decoding(
    graph: Graph, geometry: Geometry, flips: dict[int, int], free: list[int], effort: float
) -> tuple[list[tuple[int, int]], list[int]]:
    """Return a CX network that leaves each point on a wire, and the wire of each point.

    Args:
        graph: The couplings. Wires that are named neither way below are clean.
        geometry: The geometry.
        flips: For each wire that holds a variable, the points that its being 1 flips.
        free: A wire in ``|+⟩`` for each way to flip points that no context notices.
        effort: As for ``find_route``.
    """
    size, rng = geometry.num_points, np.random.default_rng(0)
    through = transposed(system_of(geometry).masks, size)
    wires, starts = [*flips, *free], []
    for _ in range(_STARTS if free else 1):
        order = rng.permutation(size).tolist()
        columns, unnoticed = list(flips.values()), []
        # Each free wire is one point, which no other wire flips.
        for dependency in dependency_basis([through[point] for point in order]):
            flip = mask_of(order[position] for position in bits_of(dependency))
            own = order[dependency.bit_length() - 1]
            columns = [column ^ flip * (column >> own & 1) for column in columns]
            unnoticed.append(flip)
        by_wire = dict(zip(wires, columns + unnoticed, strict=True))
        starts.append(transposed([by_wire.get(wire, 0) for wire in range(graph.size)], size))
    states, held = graph.masks(starts), mask_of(wires)
    beam = beam_for(graph, states, effort)
    start, network = share_gates(graph, held, states, size, beam, LAYER_COST)
    ends = [(mask & held).bit_length() - 1 for mask in moved(starts[start], network)]
    return polished(graph, [1 << wire for wire in range(graph.size)], network, [], 3), ends
