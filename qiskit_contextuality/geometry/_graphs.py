"""A graph as a geometry: a point for each node, and a context for each edge."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import rustworkx as rx

from ._algebra._system import LinearSystem
from ._contents import Contents
from ._problem import MAX_CUT, SIGNED_NETWORK, Name, Problem, as_name
from ._weights import signs_to_minimize, whole_weight, with_copies

#: The points at an edge's ends, and its weight or its attributes.
_Edge = tuple[int, int, Any]

# Where rustworkx.networkx_converter keeps a node, if it keeps the attributes too.
_CONVERTED_NODE = "__networkx_node__"
# From here, past from_graph and Geometry.from_graph, to the user's line.
_CALLER = 4


def from_graph(graph: Any, signed: bool) -> Contents:
    """Check and convert the arguments of ``Geometry.from_graph``."""
    names, edges = _nodes_and_edges(graph)
    ends = []
    weights = []
    loops = []
    for first, second, payload in edges:
        try:
            weight = _weight(payload, signed)
        except ValueError as error:
            raise ValueError(
                f"On the edge ({names[first]!r}, {names[second]!r}), {error}"
            ) from None
        if first == second:
            loops.append(names[first])
        elif weight:
            ends += [first, second]
            weights.append(weight)
    if not weights:
        raise ValueError(
            "The graph has no edge between two nodes, or only of weight 0. A geometry needs one."
        )
    if loops:
        _warn_of_loops(loops)
    costs = np.array(weights)
    signs = signs_to_minimize(-costs if signed else costs)
    offsets = np.arange(0, len(ends) + 1, 2, dtype=np.int64)
    system = LinearSystem(np.array(ends, np.int32), offsets, signs, len(names))
    try:
        system = with_copies(system, np.abs(costs))
    except ValueError as error:
        raise ValueError(f"The graph is too large: {error}") from None
    return Contents(system, None, Problem(SIGNED_NETWORK if signed else MAX_CUT, names))


def _warn_of_loops(nodes: list[Name]) -> None:
    warnings.warn(
        f"An edge from a node to itself can never be cut, and is left out: {len(nodes)} in all, "
        f"the first at node {nodes[0]!r}. If these are the fields of an Ising model, use "
        "Geometry.from_operator.",
        stacklevel=_CALLER,
    )


def _nodes_and_edges(graph: Any) -> tuple[Sequence[Name], Iterable[_Edge]]:
    if isinstance(graph, rx.PyGraph):
        return _rustworkx_names(graph), graph.weighted_edge_list()
    # NetworkX is known by its interface, so that nobody needs to install it.
    is_networkx = all(hasattr(graph, name) for name in ("adj", "nodes", "edges", "is_directed"))
    if isinstance(graph, rx.PyDiGraph) or (is_networkx and graph.is_directed()):
        raise TypeError(
            f"Expected an undirected graph, not {type(graph).__name__}. A cut has no direction: "
            "pass graph.to_undirected()."
        )
    if not is_networkx:
        raise TypeError(
            f"Expected a NetworkX graph or a rustworkx PyGraph, not {type(graph).__name__}. Build "
            "one, or read a file with Geometry.read."
        )
    nodes = list(graph.nodes)
    if all(isinstance(as_name(node), int) for node in nodes):
        nodes.sort()
    point_of = {node: point for point, node in enumerate(nodes)}
    edges = ((point_of[a], point_of[b], data) for a, b, data in graph.edges(data=True))
    return tuple(map(as_name, nodes)), edges


def _rustworkx_names(graph: rx.PyGraph) -> Sequence[Name]:
    """Name the nodes by their payloads if those tell them apart, and else by their indices."""
    indices = list(graph.node_indices())
    payloads = [
        node.get(_CONVERTED_NODE) if isinstance(node, Mapping) else node for node in graph.nodes()
    ]
    are_names = all(isinstance(each, str | int | np.integer | tuple) for each in payloads)
    names = list(map(as_name, payloads if are_names else indices))
    if len(set(names)) < len(names):
        names = list(indices)
    name_of = dict(zip(indices, names, strict=True))
    return tuple(name_of.get(index) for index in range(max(indices, default=-1) + 1))


def _weight(payload: Any, signed: bool) -> float:
    """Return an edge's weight, which in a signed network carries its sign."""
    attributes = payload if isinstance(payload, Mapping) else {"weight": payload}
    given = attributes.get("weight")
    weight = 1.0 if given is None else whole_weight(given)
    signs = [value for key, value in attributes.items() if str(key).lower() == "sign"]
    if not signs:
        return weight
    if not signed:
        raise ValueError(
            "there is an attribute 'sign'. In a signed network +1 joins nodes of the same side, "
            "and in Max-Cut it asks for a cut. Give signed=True, or for Max-Cut call the "
            "attribute 'weight'."
        )
    if signs[0] not in (1, -1, "+", "-"):
        raise ValueError(f"the sign is {signs[0]!r}. Give 1 or -1.")
    return abs(weight) if signs[0] in (1, "+") else -abs(weight)
