"""The incidence graph of a geometry, and its components."""

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from ._system import LinearSystem

# Each edge passes through Python on its way into the graph. A round number, not fitted.
_MAX_EDGES = 10_000_000


def incidence_graph(system: LinearSystem) -> rx.PyGraph:
    """Return the graph with a node per point, then one per context, and an edge per incidence."""
    if len(system.points) > _MAX_EDGES:
        raise ValueError(
            f"The incidence graph would have {len(system.points):,} edges, past the limit of "
            f"{_MAX_EDGES:,}. Take a subgeometry first."
        )
    graph: rx.PyGraph = rx.PyGraph()
    graph.add_nodes_from([("point", index) for index in range(system.num_points)])
    nodes = graph.add_nodes_from([("context", index) for index in range(system.num_contexts)])
    owners = np.repeat(nodes, np.diff(system.offsets))
    graph.add_edges_from_no_data(list(zip(system.points.tolist(), owners.tolist(), strict=True)))
    return graph


def quicker_order(component: LinearSystem) -> NDArray[np.intp] | None:
    """Return a connected geometry's contexts by their distance from point 0, if that may help.

    Numbered outwards, most points of a sparse instance are fixed by lower ones, and all but one of
    a graph, which makes elimination quick.
    """
    if len(component.points) > _MAX_EDGES or component.elimination.is_quick:
        return None
    from scipy.sparse import coo_array, csgraph

    count = component.num_points
    size = component.num_points + component.num_contexts
    owners = np.repeat(np.arange(count, size, dtype=np.int32), np.diff(component.offsets))
    graph = coo_array((np.ones(len(owners)), (component.points, owners)), shape=(size, size))
    nodes = csgraph.breadth_first_order(graph, 0, directed=False, return_predecessors=False)
    return nodes[nodes >= count].astype(np.intp) - count


def component_contexts(system: LinearSystem) -> list[NDArray[np.intp]]:
    """Return the contexts of each connected component, in order of their first context."""
    members = system.points
    offsets = system.offsets
    sizes = np.diff(offsets)
    # The whole graph of a large geometry would not fit in memory. One edge per node at least
    # halves the number of classes, so a few small graphs do the same job.
    while True:
        leaders = np.repeat(members[offsets[:-1]], sizes)
        if (members == leaders).all():
            break
        partner = np.arange(int(members.max()) + 1, dtype=np.int32)
        crossing = members != leaders
        ends, leaders = members[crossing], leaders[crossing]
        partner[ends] = leaders
        partner[leaders] = ends
        graph: rx.PyGraph = rx.PyGraph()
        graph.extend_from_edge_list(list(enumerate(partner.tolist())))
        classes = rx.connected_components(graph)
        if len(classes) == 1:
            return [np.arange(system.num_contexts)]
        merged = np.empty_like(partner)
        for number, nodes in enumerate(classes):
            merged[list(nodes)] = number
        members = merged[members]
    component = members[offsets[:-1]]
    order = np.argsort(component, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(component[order])) + 1)
    return sorted(parts, key=lambda contexts: contexts[0])
