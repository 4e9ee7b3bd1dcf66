"""Coupled wires, and the trees that join sets of them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.transpiler import CouplingMap

from ..._gf2 import bits_of, mask_of
from .._parity_network import Network
from ._tree import Tree

_MOST_CACHED, _MOST_MATCHING = 1 << 18, 100_000


class Graph:
    """A graph on the wires 0 to ``size`` − 1. Graphs with the same edges are equal."""

    def __init__(self, size: int, edges: Iterable[Sequence[int]]) -> None:
        self.size = size
        self.edges = sorted({(min(edge), max(edge)) for edge in edges})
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
        return Graph(
            len(new), ((new[a], new[b]) for a in new for b in self.neighbors[a] if b in new)
        )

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
        rows, every = np.array(regions, int).reshape(len(regions), -1), np.arange(len(regions))
        # Ties go to the wires near the first.
        totals = self.distance[rows].sum(axis=1) + self.distance[rows[:, 0]] / self.size
        cheapest, reached = links[rows].min(axis=1), np.ones(len(rows), bool)
        while rows.shape[1] < size:
            scores = totals / rows.shape[1] + cheapest
            scores[every[:, None], rows] = np.inf
            wires = scores.argmin(axis=1)
            reached &= np.isfinite(scores[every, wires])
            rows, totals = np.column_stack([rows, wires]), totals + self.distance[wires]
            cheapest = np.minimum(cheapest, links[wires])
        return rows[reached].tolist()

    def embedding(self, pattern: "Graph") -> list[int] | None:
        """Return a wire for each of a pattern's, that has its edges, if a short search can."""
        matches = rustworkx.vf2_mapping(
            self.as_rustworkx,
            pattern.as_rustworkx,
            id_order=False,
            subgraph=True,
            induced=False,
            call_limit=_MOST_MATCHING,
        )
        return next((sorted(match, key=match.__getitem__) for match in matches), None)

    def swaps(self, goals: dict[int, int]) -> list[tuple[int, int]]:
        """Return the edges to swap in turn, to take what is on some wires to others."""
        return list(rustworkx.graph_token_swapper(self.as_rustworkx, goals, 8, 0))

    def line(self, size: int) -> list[int] | None:
        """Return a path of so many wires, if a short search finds one."""
        rng, path = np.random.default_rng(0), [int(self.distance.sum(axis=0).argmax())]
        path = path if self.neighbors[path[0]] else list(self.edges[0])
        # An end that is stuck joins the path further up, which frees another end (Pósa).
        for _ in range(200 * size):
            if len(path) >= size:
                return path[:size]
            around = self.neighbors[path[-1]]
            if free := [wire for wire in around if wire not in path]:
                path.append(free[rng.integers(len(free))])
            elif rng.random() < 0.7:
                place = path.index(around[rng.integers(len(around))]) + 1
                path[place:] = path[place:][::-1]
            else:
                path = path[: max(len(path) - int(rng.integers(4)), 1)][::-1]
        return None

    @cached_property
    def tables(self) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        """The graph as the kernels take it. They need it to be connected."""
        neighbors = np.full((self.size, max(map(len, self.neighbors)) + 1), -1, np.int64)
        for row, around in zip(neighbors, self.neighbors, strict=True):
            row[: len(around)] = around
        cache = np.zeros((min(2 << self.size, _MOST_CACHED), 2), np.int64)
        return self.distance, neighbors, np.zeros((4, self.size), np.int64), cache

    def words(self, masks: Iterable[int]) -> NDArray[np.uint64]:
        """Return sets of wires as the kernels take them."""
        width = (self.size + 63) // 64
        octets = bytearray().join(mask.to_bytes(8 * width, "little") for mask in masks)
        return np.frombuffer(octets, "<u8").reshape(-1, width)

    def tree(self, mask: int) -> Tree:
        """Return a small tree that joins a set of wires."""
        from ._kernels._sets import join

        distance, neighbors, work, _ = self.tables
        _, count = join(distance, neighbors, work, self.words([mask])[0])
        return Tree(self.size, zip(*work[2:, :count].tolist(), strict=True))

    def gather(self, mask: int, held: int = -1) -> Network:
        """Leave the parity of a set on its most central wire, past any wires outside ``held``."""
        members = list(bits_of(mask))
        if len(members) == 2 and members[1] in self.neighbors[members[0]]:
            return [(members[1], members[0])]
        root = members[int(self.distance[members][:, members].max(axis=1).argmin())]
        return self.tree(mask).gather(mask, root, held)
