"""Sets of wires, held as rows of 64-bit words, and the Steiner trees that join them.

A set's *gaps* are the other wires in the tree that joins it. On the line 0 - 1 - 2 - 3, the set
{0, 1, 3} has three members and one gap, which is wire 2.

The tree is grown along a shortest path to the nearest member in turn, which is the heuristic of
Takahashi and Matsuyama (1980).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit, trailing_zeros

_ONE = np.uint64(1)
# 2⁶⁴ over the golden ratio, the usual multiplier of Fibonacci hashing.
_MIXER = np.uint64(0x9E3779B97F4A7C15)
# The multiplier and the increment of Knuth's linear congruential generator for 64 bits.
_RANDOM_MULTIPLIER = np.uint64(6364136223846793005)
_RANDOM_INCREMENT = np.uint64(1442695040888963407)
# More than any distance, or any sum of distances.
_FAR = 1 << 30
# The sets whose gaps a graph remembers, in 4 MB. Chosen by hand.
_MOST_CACHED = 1 << 18

_MEMBER = np.dtype([("wire", np.int64), ("nearest_in_tree", np.int64)])
_EDGE = np.dtype([("parent", np.int64), ("child", np.int64)])
_CACHED = np.dtype([("key", np.int64), ("members", np.int32), ("gaps", np.int32)])


class GraphTables(NamedTuple):
    """A connected graph as the kernels take it, with the memory in which they grow trees."""

    distance: NDArray
    #: Each wire's neighbours, and then -1.
    neighbors: NDArray
    #: The members that the growing tree has yet to reach.
    unreached: NDArray
    #: The edges of the last tree.
    edges: NDArray
    #: The members and gaps of recent sets, by their hashes.
    cache: NDArray


def graph_tables(distance: NDArray, neighbors: NDArray) -> GraphTables:
    """Allocate the tables of a graph."""
    size = len(distance)
    cache = np.zeros(min(2 << size, _MOST_CACHED), _CACHED)
    return GraphTables(distance, neighbors, np.zeros(size, _MEMBER), np.zeros(size, _EDGE), cache)


@inner
def holds(words: NDArray, wire: int) -> bool:
    """Say whether a set holds a wire."""
    return words[wire >> 6] >> np.uint64(wire & 63) & _ONE != 0


@inner
def toggle(words: NDArray, wire: int) -> None:
    """Put a wire into a set, or take it out."""
    words[wire >> 6] ^= _ONE << np.uint64(wire & 63)


@inner
def hash_of(words: NDArray) -> Any:
    """Return a hash of a set, which is 0 for the empty one."""
    mixed = np.uint64(0)
    for index in range(len(words)):
        mixed = (mixed ^ words[index]) * _MIXER
        mixed = (mixed ^ mixed >> np.uint64(29)) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    return np.int64(mixed >> _ONE)


@inner
def _grow_tree(graph: GraphTables, words: NDArray) -> tuple[int, int]:
    """Write a tree that joins a set to ``graph.edges``, and count the members and the edges."""
    distance = graph.distance
    unreached = graph.unreached
    num_members = 0
    for index in range(len(words)):
        word = words[index]
        while word:
            unreached[num_members].wire = 64 * index + trailing_zeros(word)
            unreached[num_members].nearest_in_tree = unreached[0].wire
            word &= word - _ONE
            num_members += 1
    left = num_members
    num_edges = 0
    newest = unreached[0].wire
    while left:
        # Take note of the tree's newest wire, and find the member that is now nearest.
        goal = 0
        goal_distance = _FAR
        index = 0
        while index < left:
            member = unreached[index]
            if member.wire == newest:
                left -= 1
                unreached[index] = unreached[left]
                continue
            if distance[newest, member.wire] < distance[member.nearest_in_tree, member.wire]:
                member.nearest_in_tree = newest
            if distance[member.nearest_in_tree, member.wire] < goal_distance:
                goal = index
                goal_distance = distance[member.nearest_in_tree, member.wire]
            index += 1
        if not left:
            break
        # Of the steps towards it, take the one that comes nearest to all the others.
        parent = unreached[goal].nearest_in_tree
        least_total = _FAR
        for side in range(graph.neighbors.shape[1]):
            wire = graph.neighbors[parent, side]
            if wire >= 0 and distance[wire, unreached[goal].wire] < goal_distance:
                total = 0
                for index in range(left):
                    total += distance[wire, unreached[index].wire]
                if total < least_total:
                    newest = wire
                    least_total = total
        graph.edges[num_edges].parent = parent
        graph.edges[num_edges].child = newest
        num_edges += 1
    return num_members, num_edges


@jit()
def steiner_tree(graph: GraphTables, words: NDArray) -> int:
    """Write a tree that joins a set to ``graph.edges``, and return the number of its edges."""
    return _grow_tree(graph, words)[1]


@inner
def members_and_gaps(graph: GraphTables, words: NDArray) -> tuple[Any, Any]:
    """Count the members of a set, and its gaps."""
    key = hash_of(words)
    entry = graph.cache[key & len(graph.cache) - 1]
    if entry.key != key:
        num_members, num_edges = _grow_tree(graph, words)
        entry.key = key
        entry.members = num_members
        entry.gaps = num_edges + 1 - num_members if num_members else 0
    return np.int64(entry.members), np.int64(entry.gaps)


@inner
def uniform(state: NDArray) -> float:
    """Return a random number from 0 to 1. NumPy's generators would slow the compilation."""
    state[0] = state[0] * _RANDOM_MULTIPLIER + _RANDOM_INCREMENT
    return np.int64(state[0] >> np.uint64(11)) / 2.0**53
