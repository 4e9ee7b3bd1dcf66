"""From a state of a geometry's reduced variables to the same state of all its points.

Some sets of points can be flipped without any context noticing, and the reduction leaves those
flips out. To put them back, each gets a wire in ``|+⟩``. Every point is then a parity of the wires,
and a network must leave each on a wire of its own.

For the one context {a, b}, the variable is v = a ⊕ b. With f in ``|+⟩``, a is f and b is v ⊕ f,
which takes one CX.
"""

from functools import lru_cache

import numpy as np

from ..._gf2 import bits_of, dependency_basis, mask_of, transposed
from ...geometry import Geometry
from ...geometry._internal import system_of
from .._parity_network import Network
from ._budget import Budget
from ._elimination import sets_after
from ._graph import Graph
from ._resynthesis import resynthesize
from ._route import Ending, Route
from ._shared_network import shared_network

# The random bases of the unnoticed flips among which the beam search chooses. Chosen by hand.
_NUM_BASES = 300
# The share of the effort for the beam search. Chosen by hand.
_BEAM_EFFORT = 0.8
# The rest goes to annealing.
_ANNEALING_EFFORT = 0.2


def expansion_network(
    graph: Graph, geometry: Geometry, flips: dict[int, int], free: list[int], budget: Budget
) -> tuple[Network, list[int]]:
    """Return a CX network that leaves each point on a wire, and the wire of each point.

    Args:
        graph: The couplings. Wires that are named neither way below are clean.
        geometry: The geometry.
        flips: For each wire that holds a variable, the points that its being 1 flips.
        free: A wire in ``|+⟩`` for each way to flip points that no context notices.
        budget: The effort.
    """
    num_points = geometry.num_points
    wires = [*flips, *free]
    starts = []
    for unnoticed in _unnoticed_flips(geometry):
        columns = list(flips.values())
        # Each free wire is one point, which no other wire flips.
        for own, flip in unnoticed.items():
            columns = [column ^ flip if column >> own & 1 else column for column in columns]
        by_wire = dict(zip(wires, [*columns, *unnoticed.values()], strict=True))
        starts.append(transposed([by_wire.get(wire, 0) for wire in range(graph.size)], num_points))
    held = mask_of(wires)
    states = np.array([graph.words(start) for start in starts])
    best, network = shared_network(
        graph, held, states, num_points, budget.scale_effort(_BEAM_EFFORT)
    )
    ends = [(mask & held).bit_length() - 1 for mask in sets_after(network, starts[best])]
    route = Route.from_placement(range(graph.size), network)
    route = resynthesize(graph, route, [], Ending.SAME, budget.scale_effort(_ANNEALING_EFFORT))
    return route.network, ends


@lru_cache(maxsize=4)
def _unnoticed_flips(geometry: Geometry) -> list[dict[int, int]]:
    """Draw bases of the flips that no context notices, each flip under a point of its own."""
    rng = np.random.default_rng(0)
    contexts_through = transposed(system_of(geometry).masks, geometry.num_points)
    bases = []
    for _ in range(_NUM_BASES if geometry.num_points > geometry.rank else 1):
        order = rng.permutation(geometry.num_points).tolist()
        dependencies = dependency_basis([contexts_through[point] for point in order])
        flips = ([order[position] for position in bits_of(each)] for each in dependencies)
        bases.append({points[-1]: mask_of(points) for points in flips})
    return bases
