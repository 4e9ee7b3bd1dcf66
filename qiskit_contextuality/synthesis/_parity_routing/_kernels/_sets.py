"""Sets of wires, held as rows of 64-bit words, and the Steiner trees that join them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit, trailing_zeros

ONE, _MIXER = np.uint64(1), np.uint64(0x9E3779B97F4A7C15)
#: A graph's distances and neighbours, room to work in, and a cache of gaps by hash.
Tables = tuple[NDArray, NDArray, NDArray, NDArray]


@inner
def holds(words: NDArray, wire: int) -> bool:
    """Say whether a set holds a wire."""
    return words[wire >> 6] >> np.uint64(wire & 63) & ONE != 0


@inner
def toggle(words: NDArray, wire: int) -> None:
    """Put a wire into a set, or take it out."""
    words[wire >> 6] ^= ONE << np.uint64(wire & 63)


@inner
def hashed(words: NDArray) -> Any:
    """Return a hash of a set, which is 0 for the empty one."""
    mixed = np.uint64(0)
    for index in range(len(words)):
        mixed = (mixed ^ words[index]) * _MIXER
        mixed = (mixed ^ mixed >> np.uint64(29)) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    return np.int64(mixed >> ONE)


@jit()
def join(distance: NDArray, neighbors: NDArray, work: NDArray, words: NDArray) -> tuple[int, int]:
    """Grow a tree to the nearest member in turn. Return how many members and edges it has.

    The edges are left in the last two rows of ``work``.
    """
    count = 0
    for index in range(len(words)):
        word = words[index]
        while word:
            work[0, count] = 64 * index + np.int64(trailing_zeros(word))
            work[1, count] = work[0, 0]  # The tree's nearest wire.
            word &= word - ONE
            count += 1
    left, edges, step = count, 0, work[0, 0]
    while left:
        goal, least, member = 0, 1 << 20, 0
        while member < left:
            wire = work[0, member]
            if wire == step:
                left -= 1
                work[0, member], work[1, member] = work[0, left], work[1, left]
                continue
            if distance[step, wire] < distance[work[1, member], wire]:
                work[1, member] = step
            if distance[work[1, member], wire] < least:
                goal, least = member, distance[work[1, member], wire]
            member += 1
        if left:
            nearest = 1 << 30
            for side in range(neighbors.shape[1]):
                wire = neighbors[work[1, goal], side]
                if wire >= 0 and distance[wire, work[0, goal]] < least:
                    total = 0
                    for member in range(left):
                        total += distance[wire, work[0, member]]
                    if total < nearest:
                        step, nearest = wire, total
            work[2, edges], work[3, edges] = work[1, goal], step
            edges += 1
    return count, edges


@inner
def spread(tables: Tables, words: NDArray) -> tuple[int, int]:
    """Return the members of a set, and its gaps: the other wires that it takes to join them."""
    distance, neighbors, work, cache = tables
    key = hashed(words)
    slot = key & len(cache) - 1
    if cache[slot, 0] != key:
        members, edges = join(distance, neighbors, work, words)
        cache[slot, 0], cache[slot, 1] = key, members << 16 | (edges + 1 - members if key else 0)
    return cache[slot, 1] >> 16, cache[slot, 1] & 0xFFFF


@inner
def uniform(state: NDArray) -> float:
    """Return a random number from 0 to 1. NumPy's generators would slow the compilation."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(state[0] >> np.uint64(11)) / 2.0**53
