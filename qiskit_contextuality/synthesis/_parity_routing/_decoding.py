"""From a state of a geometry's reduced variables to the same state of all its points."""

from functools import lru_cache

import numpy as np

from ..._gf2 import bits_of, dependency_basis, mask_of, transposed
from ...geometry import Geometry
from ...geometry._internal import system_of
from ._graph import Graph
from ._moves import Budget
from ._polish import End, polished
from ._sharing import share_gates
from ._steiner import moved

_STARTS = 300


def decoding(
    graph: Graph, geometry: Geometry, flips: dict[int, int], free: list[int], budget: Budget
) -> tuple[list[tuple[int, int]], list[int]]:
    """Return a CX network that leaves each point on a wire, and the wire of each point.

    Args:
        graph: The couplings. Wires that are named neither way below are clean.
        geometry: The geometry.
        flips: For each wire that holds a variable, the points that its being 1 flips.
        free: A wire in ``|+⟩`` for each way to flip points that no context notices.
        budget: The effort.
    """
    size, wires, starts = geometry.num_points, [*flips, *free], []
    for unnoticed in _unnoticed_flips(geometry):
        columns = list(flips.values())
        # Each free wire is one point, which no other wire flips.
        for own, flip in unnoticed.items():
            columns = [column ^ flip * (column >> own & 1) for column in columns]
        by_wire = dict(zip(wires, [*columns, *unnoticed.values()], strict=True))
        starts.append(transposed([by_wire.get(wire, 0) for wire in range(graph.size)], size))
    states, held = np.array([graph.words(start) for start in starts]), mask_of(wires)
    start, network = share_gates(graph, held, states, size, budget.share(0.8))
    ends = [(mask & held).bit_length() - 1 for mask in moved(starts[start], network)]
    forms = [1 << wire for wire in range(graph.size)]
    return polished(graph, forms, network, [], End.SAME, budget.share(0.2)), ends


@lru_cache(maxsize=4)
def _unnoticed_flips(geometry: Geometry) -> list[dict[int, int]]:
    """Draw bases of the flips that no context notices, each flip under a point of its own."""
    size, rng = geometry.num_points, np.random.default_rng(0)
    through, bases = transposed(system_of(geometry).masks, size), []
    for _ in range(_STARTS if size > geometry.rank else 1):
        order = rng.permutation(size).tolist()
        found = dependency_basis([through[point] for point in order])
        points = ([order[position] for position in bits_of(each)] for each in found)
        bases.append({each[-1]: mask_of(each) for each in points})
    return bases
