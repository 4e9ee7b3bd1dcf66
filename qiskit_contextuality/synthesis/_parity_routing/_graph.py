"""Coupled wires, and the trees that join sets of them."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.transpiler import CouplingMap

from ..._gf2 import bits_of, mask_of
from .._parity_network import Network
from ._tree import Tree

if TYPE_CHECKING:
    from ._kernels._sets import GraphTables

# The steps of VF2 after which a pattern is taken not to fit. Chosen by hand.
_MOST_MATCHING_STEPS = 100_000
# The random trials of rustworkx's token swapper. Chosen by hand.
_SWAPPER_TRIALS = 8
# The steps for each wire after which a path is taken not to exist. Chosen by hand.
_PATH_STEPS_PER_WIRE = 200
# How often a path whose end is stuck is rotated, and not shortened. Chosen by hand.
_ROTATION_SHARE = 0.7
# A path is shortened by less than this many wires. Chosen by hand.
_MOST_SHORTENING = 4


class Graph:
    """A graph on the wires 0 to ``size`` − 1. Graphs with the same edges are equal."""

    def __init__(self, size: int, edges: Iterable[Sequence[int]]) -> None:
        self.size = size
        self.edges = sorted({(a, b) if a < b else (b, a) for a, b in edges})
        self.neighbors: list[list[int]] = [[] for _ in range(size)]
        for first, second in self.edges:
            self.neighbors[first].append(second)
            self.neighbors[second].append(first)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self.neighbors == other.neighbors

    def __hash__(self) -> int:
        return hash((self.size, *self.edges))

    def among(self, wires: Sequence[int]) -> "Graph":
        """Return the couplings among some wires, with ``wires[i]`` as wire i."""
        new = {wire: index for index, wire in enumerate(wires)}
        edges = [(new[a], new[b]) for a in new for b in self.neighbors[a] if a < b and b in new]
        return Graph(len(new), edges)

    @cached_property
    def coupling_map(self) -> CouplingMap:
        """The same graph, for Qiskit's passes."""
        couplings = CouplingMap()
        couplings.graph = self.as_rustworkx.to_directed()
        return couplings

    @cached_property
    def as_rustworkx(self) -> rustworkx.PyGraph:
        """The same graph, for rustworkx's algorithms."""
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(self.edges)
        return graph

    @cached_property
    def distance(self) -> NDArray[np.int64]:
        """The length of the shortest path between any two wires, or ``size`` if there is none."""
        return rustworkx.distance_matrix(self.as_rustworkx, null_value=self.size).astype(np.int64)

    @cached_property
    def neighbor_table(self) -> NDArray[np.int64]:
        """A row for each wire, with its neighbours and then at least one -1."""
        table = np.full((self.size, max(map(len, self.neighbors)) + 1), -1, np.int64)
        for row, neighbors in zip(table, self.neighbors, strict=True):
            row[: len(neighbors)] = neighbors
        return table

    @cached_property
    def tables(self) -> "GraphTables":
        """The graph as the kernels take it. They need it to be connected."""
        from ._kernels._sets import graph_tables

        return graph_tables(self.distance, self.neighbor_table)

    @cached_property
    def is_connected(self) -> bool:
        """Whether a path joins any two wires."""
        return self.size == 0 or self.distance[0].max() < self.size

    @property
    def is_complete(self) -> bool:
        """Whether every pair is coupled."""
        return 2 * len(self.edges) == self.size * (self.size - 1)

    def component(self, wanted: int, within: int = -1) -> list[int] | None:
        """List the connected part of ``within`` that holds all of ``wanted``, if one does.

        Each wire comes after one of its neighbours.
        """
        found = [next(bits_of(wanted))]
        within &= ~(1 << found[0])
        for wire in found:
            for other in self.neighbors[wire]:
                if within >> other & 1:
                    within ^= 1 << other
                    found.append(other)
        return None if wanted & ~mask_of(found) else found

    def grown(
        self, regions: Sequence[Sequence[int]], size: int, costs: NDArray | float = 0.0
    ) -> list[list[int]]:
        """Grow equally long lists of wires up to a size, and return those that reach it.

        Each takes the neighbour with the least sum of its mean distance and its cost. ``costs``
        has, for each pair, what the second wire costs by way of the first: infinity bars it.
        """
        links = np.where(self.distance == 1, costs, np.inf)
        rows = np.array(regions, int).reshape(len(regions), -1)
        every_row = np.arange(len(rows))
        # Ties go to the wires near the first.
        distance_sums = self.distance[rows].sum(axis=1) + self.distance[rows[:, 0]] / self.size
        cheapest_link = links[rows].min(axis=1)
        has_room = np.ones(len(rows), bool)
        while rows.shape[1] < size:
            scores = distance_sums / rows.shape[1] + cheapest_link
            scores[every_row[:, None], rows] = np.inf
            wires = scores.argmin(axis=1)
            has_room &= np.isfinite(scores[every_row, wires])
            rows = np.column_stack([rows, wires])
            distance_sums += self.distance[wires]
            np.minimum(cheapest_link, links[wires], out=cheapest_link)
        return rows[has_room].tolist()

    def embedding(self, pattern: "Graph") -> list[int] | None:
        """Return a wire for each of a pattern's, that has its edges, if VF2 soon finds them."""
        if max(map(len, pattern.neighbors)) > max(map(len, self.neighbors)):
            return None
        matches = rustworkx.vf2_mapping(
            self.as_rustworkx,
            pattern.as_rustworkx,
            id_order=False,
            subgraph=True,
            induced=False,
            call_limit=_MOST_MATCHING_STEPS,
        )
        return next((sorted(match, key=match.__getitem__) for match in matches), None)

    def edge_colours(self) -> list[list[tuple[int, int]]]:
        """Split the edges into few rounds in which no two share a wire, the largest first.

        A bipartite graph takes as many as its largest degree, and any other at most one more.
        """
        graph = self.as_rustworkx
        if rustworkx.is_bipartite(graph):
            colours = rustworkx.graph_bipartite_edge_color(graph)
        else:
            colours = rustworkx.graph_misra_gries_edge_color(graph)
        rounds: dict[int, list[tuple[int, int]]] = {}
        for index, edge in enumerate(self.edges):
            rounds.setdefault(colours[index], []).append(edge)
        return sorted(rounds.values(), key=len, reverse=True)

    def swaps(self, goals: dict[int, int]) -> list[tuple[int, int]]:
        """Return the edges to swap in turn, to take what is on some wires to others."""
        return list(rustworkx.graph_token_swapper(self.as_rustworkx, goals, _SWAPPER_TRIALS, 0))

    def line(self, size: int) -> list[int] | None:
        """Return a path of so many wires, if a short random walk finds one."""
        path = _line(self, size)
        return None if path is None else list(path)

    def words(self, masks: Iterable[int]) -> NDArray[np.uint64]:
        """Return sets of wires as the kernels take them."""
        width = (self.size + 63) // 64
        octets = bytearray().join(mask.to_bytes(8 * width, "little") for mask in masks)
        return np.frombuffer(octets, "<u8").reshape(-1, width)

    def tree(self, mask: int) -> Tree:
        """Return a small tree that joins a set of wires."""
        from ._kernels._sets import steiner_tree

        num_edges = steiner_tree(self.tables, self.words([mask])[0])
        return Tree(self.size, self.tables.edges[:num_edges].tolist())

    def gather(self, mask: int, held: int = -1) -> Network:
        """Leave the parity of a set on its most central wire, past any wires outside ``held``."""
        members = list(bits_of(mask))
        if len(members) == 2 and members[1] in self.neighbors[members[0]]:
            return [(members[1], members[0])]
        root = members[int(self.distance[members][:, members].max(axis=1).argmin())]
        return self.tree(mask).gather(mask, root, held)


@lru_cache(maxsize=32)
def _line(graph: Graph, size: int) -> tuple[int, ...] | None:
    """Extend a path at random. An end that is stuck joins it further up, which frees another.

    That is Pósa's rotation.
    """
    dead_ends = sum(len(neighbors) == 1 for neighbors in graph.neighbors)
    if size > graph.size - max(dead_ends - 2, 0):
        return None
    rng = np.random.default_rng(0)
    outermost = int(graph.distance.sum(axis=0).argmax())
    path = [outermost] if graph.neighbors[outermost] else list(graph.edges[0])
    for _ in range(_PATH_STEPS_PER_WIRE * size):
        if len(path) >= size:
            return tuple(path[:size])
        neighbors = graph.neighbors[path[-1]]
        if free := [wire for wire in neighbors if wire not in path]:
            path.append(free[rng.integers(len(free))])
        elif rng.random() < _ROTATION_SHARE:
            place = path.index(neighbors[rng.integers(len(neighbors))]) + 1
            path[place:] = path[place:][::-1]
        else:
            kept = len(path) - int(rng.integers(_MOST_SHORTENING))
            path = path[: max(kept, 1)][::-1]
    return None
