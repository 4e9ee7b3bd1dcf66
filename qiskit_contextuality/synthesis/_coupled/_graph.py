"""Coupled wires, and how far apart the wires of a set lie."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.transpiler import CouplingMap

from ...geometry._internal import bits_of, mask_of, unpack_rows
from ._tree import Tree

#: The neighbours of each qubit of a device.
Adjacency = tuple[tuple[int, ...], ...]
#: Sets of wires as bit masks: 64-bit words, or Python integers where there are more wires.
Masks = NDArray

_MOST_TREES = 24
_CACHE_BITS = 18
_SETS_AT_ONCE = 2048
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Graph:
    """A graph on the wires 0 to ``size`` − 1. Synthesis needs it to be connected."""

    def __init__(self, size: int, edges: Iterable[tuple[int, int]]) -> None:
        self.size = size
        self.edges = sorted({(min(edge), max(edge)) for edge in edges})
        self.neighbors: list[list[int]] = [[] for _ in range(size)]
        for first, second in self.edges:
            self.neighbors[first].append(second)
            self.neighbors[second].append(first)
        self.dtype = np.uint64 if size <= 64 else object

    @classmethod
    def of_qubits(cls, adjacency: Adjacency, qubits: Sequence[int]) -> "Graph":
        """Return the couplings among some qubits of a device, with ``qubits[i]`` as wire i."""
        wire = {qubit: index for index, qubit in enumerate(qubits)}
        return cls(len(wire), ((wire[a], wire[b]) for a in wire for b in adjacency[a] if b in wire))

    @cached_property
    def adjacency(self) -> Adjacency:
        """The neighbours of each wire."""
        return tuple(map(tuple, self.neighbors))

    @cached_property
    def coupling_map(self) -> CouplingMap:
        """The same graph, for Qiskit's passes."""
        return CouplingMap([*self.edges, *(edge[::-1] for edge in self.edges)])

    @property
    def is_connected(self) -> bool:
        """Whether paths join all the wires."""
        return rustworkx.is_connected(self.as_rustworkx)

    def component(self, within: int, wanted: int) -> list[int] | None:
        """List the connected part of ``within`` that holds all of ``wanted``, if one does."""
        found = [next(bits_of(wanted))]
        for wire in found:
            found += [w for w in self.neighbors[wire] if within >> w & 1 and w not in found]
        return None if wanted & ~mask_of(found) else sorted(found)

    @cached_property
    def as_rustworkx(self) -> rustworkx.PyGraph:
        """The same graph, for rustworkx's algorithms."""
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(self.edges)
        return graph

    @cached_property
    def distance(self) -> NDArray[np.int64]:
        """The length of the shortest path between any two wires."""
        return rustworkx.distance_matrix(self.as_rustworkx).astype(np.int64)

    def grown(self, region: Sequence[int], size: int) -> list[int]:
        """Add to a connected set the neighbours nearest to all of it, up to a size."""
        region = list(region)
        frontier = {w for wire in region for w in self.neighbors[wire]}.difference(region)
        totals = self.distance[region].sum(axis=0)
        while frontier and len(region) < size:
            region.append(wire := min(sorted(frontier), key=totals.__getitem__))
            frontier = frontier.union(self.neighbors[wire]).difference(region)
            totals += self.distance[wire]
        return region

    @cached_property
    def trees(self) -> list[Tree]:
        """Spanning trees that between them hold most short paths. The first is the most compact."""
        rng = np.random.default_rng(0)
        roots = [int(self.distance.sum(axis=1).argmin())]
        cycles = len(self.edges) - self.size + 1
        while len(roots) < min(1 + 4 * cycles, _MOST_TREES):
            remoteness = self.distance[roots].min(axis=0) + rng.random(self.size)
            roots.append(int(remoteness.argmax()))
        trees = []
        for root in roots:
            depth = self.distance[root] + rng.random(self.size) / 2
            others = (wire for wire in range(self.size) if wire != root)
            ups = [(min(self.neighbors[wire], key=depth.__getitem__), wire) for wire in others]
            trees.append(Tree(self.size, ups))
        return trees

    def masks(self, sets: Iterable) -> Masks:
        """Return sets of wires, given as integers, in the array type that holds them."""
        return np.array(sets, dtype=self.dtype)

    def bits(self, masks: Masks) -> NDArray[np.uint8]:
        """Return a row of 0 and 1 for each set."""
        if self.dtype is object:
            return unpack_rows(masks, self.size)
        octets = masks.astype("<u8").view(np.uint8).reshape(-1, 8)
        return np.unpackbits(octets, axis=1, count=self.size, bitorder="little")

    def best_tree(self, mask: int) -> Tree:
        """Return the spanning tree that joins a set by the fewest edges."""
        return min(self.trees, key=lambda tree: tree.span(mask))

    def gaps(self, masks: Masks) -> NDArray[np.int64]:
        """Count, for each set in a flat array, the other wires that it takes to join it up."""
        keys, known = self._cache
        slots = (scrambled(masks) >> np.uint64(64 - _CACHE_BITS)).astype(np.intp)
        gaps = known[slots]
        if (missing := np.flatnonzero(keys[slots] != masks)).size:
            new, first, where = np.unique(masks[missing], return_index=True, return_inverse=True)
            parts = np.split(new, range(_SETS_AT_ONCE, len(new), _SETS_AT_ONCE))
            found = np.concatenate([self._count_gaps(part) for part in parts])
            gaps[missing] = found[where]
            places, one_each = np.unique(slots[missing[first]], return_index=True)
            keys[places], known[places] = new[one_each], found[one_each]
        return gaps

    @cached_property
    def _cache(self) -> tuple[Masks, NDArray[np.int64]]:
        return np.zeros(1 << _CACHE_BITS, self.dtype), np.zeros(1 << _CACHE_BITS, np.int64)

    @cached_property
    def _sides(self) -> NDArray[np.float32]:
        sides = [side for tree in self.trees for side in tree.sides]
        return unpack_rows(sides, self.size).astype(np.float32)

    def _count_gaps(self, masks: Masks) -> NDArray[np.int64]:
        bits = self.bits(masks).T.astype(np.float32)
        members = bits.sum(axis=0)
        beyond = self._sides @ bits
        cut = ((beyond > 0) & (beyond < members)).reshape(len(self.trees), -1, len(masks))
        edges = cut.sum(axis=1, dtype=np.int16).min(axis=0)
        return np.where(members > 0, edges + 1 - members, 0).astype(np.int64)


def scrambled(masks: Masks) -> NDArray[np.uint64]:
    """Return a hash of each set, which is 0 for the empty one."""
    if masks.dtype == object:
        masks = (masks % (2**64 - 59)).astype(np.uint64)
    mixed = masks * _MIXER
    return (mixed ^ mixed >> np.uint64(31)) * _MIXER


def sizes(masks: Masks) -> NDArray[np.int64]:
    """Count the wires of each set."""
    count = np.frompyfunc(int.bit_count, 1, 1) if masks.dtype == object else np.bitwise_count
    return count(masks).astype(np.int64)


@lru_cache(maxsize=32)
def compact_regions(adjacency: Adjacency, size: int) -> list[list[int]]:
    """Return connected sets of qubits of different shapes, those with the shortest paths first.

    Each qubit of a region comes after one of its neighbours. There are none if nothing is so large.
    """
    device = Graph.of_qubits(adjacency, range(len(adjacency)))
    usable = [qubit for qubit, around in enumerate(adjacency) if around]
    by_shape: dict[int, list[int]] = {}
    for root in usable[:: len(usable) // 200 + 1]:
        if len(region := device.grown([root], size)) == size:
            by_shape.setdefault(int(Graph.of_qubits(adjacency, region).distance.sum()), region)
    return [by_shape[total] for total in sorted(by_shape)]
