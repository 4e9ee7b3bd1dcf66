"""The compiled inner loops. Import this module only where a kernel is about to run.

Each kernel releases the interpreter lock, so threads run them on all cores. Arrays are copied
in loops, since an assignment between slices takes seconds to compile.
"""

from typing import Any

import numpy as np
from numba import typeof, types
from numpy.typing import NDArray

from .._jit import jit, popcount


def _read(dtype: Any, dimensions: int = 1) -> types.Array:
    """The type of an array that a kernel only reads, which then may be read-only or not."""
    return types.Array(dtype, dimensions, "C", readonly=True)


_POINTS = _read(types.int32)
_OFFSETS = _read(types.int64)
_FLAGS = types.bool_[::1]
_WHOLE = types.int64
_GENERATOR = typeof(np.random.default_rng(0))


@jit("indexes the contexts", _POINTS, _OFFSETS, _WHOLE)
def contexts_by_point(points: NDArray, offsets: NDArray, size: int) -> tuple[NDArray, NDArray]:
    """Return the flat arrays of the contexts through each point."""
    starts = np.zeros(size + 1, dtype=np.int64)
    for point in points:
        starts[point + 1] += 1
    starts = np.cumsum(starts)
    free = starts.copy()
    contexts = np.empty(len(points), dtype=np.int32)
    for context in range(len(offsets) - 1):
        for position in range(offsets[context], offsets[context + 1]):
            contexts[free[points[position]]] = context
            free[points[position]] += 1
    return contexts, starts


@jit("scores flips", _POINTS, _OFFSETS, _read(types.bool_), _read(types.bool_))
def flip_costs(
    points: NDArray, offsets: NDArray, negative: NDArray, bits: NDArray
) -> tuple[NDArray, NDArray]:
    """Return which contexts are violated, and how many more would be if each point flipped."""
    violated = negative.copy()
    costs = np.zeros(len(bits), dtype=np.int32)
    for context in range(len(negative)):
        for position in range(offsets[context], offsets[context + 1]):
            violated[context] ^= bits[points[position]]
        for position in range(offsets[context], offsets[context + 1]):
            costs[points[position]] += 1 - 2 * violated[context]
    return violated, costs


@jit(
    "anneals",
    _POINTS,
    _OFFSETS,
    _POINTS,
    _OFFSETS,
    _FLAGS,
    _FLAGS,
    types.int32[::1],
    _FLAGS,
    _WHOLE,
    _WHOLE,
    _read(types.float64),
    _GENERATOR,
)
def sweep(
    points: NDArray,
    offsets: NDArray,
    contexts: NDArray,
    starts: NDArray,
    bits: NDArray,
    violated: NDArray,
    costs: NDArray,
    best_bits: NDArray,
    best: int,
    goal: int,
    temperatures: NDArray,
    rng: np.random.Generator,
) -> int:
    """Offer each point a Metropolis flip at each temperature, and return the best level seen."""
    level = int(np.count_nonzero(violated))
    for temperature in temperatures:
        if level < best:
            best = level
            for point in range(len(bits)):
                best_bits[point] = bits[point]
        if best <= goal:
            break
        for point in range(len(bits)):
            cost = costs[point]
            if cost > 12 * temperature:
                continue
            # A flip that costs nothing is not certain, or chains would move in lockstep.
            if cost >= 0 and rng.random() >= 0.9 * np.exp(-cost / temperature):
                continue
            level += cost
            bits[point] ^= True
            # Unsigned indices spare the test for counting from the end.
            for slot in range(np.uint64(starts[point]), np.uint64(starts[point + 1])):
                context = np.uint32(contexts[slot])
                change = 4 * violated[context] - 2
                violated[context] ^= True
                for position in range(np.uint64(offsets[context]), np.uint64(offsets[context + 1])):
                    costs[np.uint32(points[position])] += change
    if level < best:
        best = level
        for point in range(len(bits)):
            best_bits[point] = bits[point]
    return best


@jit("enumerates", _read(types.uint64, 2), _read(types.uint64, 2), _read(types.uint64), _WHOLE[::1])
def coset_weights(
    table: NDArray, generators: NDArray, offset: NDArray, counts: NDArray
) -> tuple[int, int]:
    """Add to ``counts`` the weight of each word offset + table column + sum of generators.

    Returns the table's column and the selection of generators of a lightest word.
    """
    word = offset.copy()
    weights = np.empty(table.shape[1], dtype=np.int64)
    lightest = len(counts)
    where = (0, 0)
    for step in range(1 << len(generators)):
        if step:
            changed = generators[popcount(np.uint64(step ^ (step - 1))) - 1]
            for limb in range(len(word)):
                word[limb] ^= changed[limb]
        weights[:] = 0
        for limb in range(len(word)):
            row = table[limb]
            value = word[limb]
            for column in range(len(weights)):
                weights[column] += popcount(row[column] ^ value)
        for column in range(len(weights)):
            weight = weights[column]
            counts[np.uint64(weight)] += 1
            if weight < lightest:
                lightest = weight
                where = (column, step ^ (step >> 1))
    return where


@jit("decodes", types.uint64[:, ::1], _WHOLE[::1], _FLAGS, _WHOLE, _WHOLE, _WHOLE, _GENERATOR)
def exchange(
    columns: NDArray,
    pivots: NDArray,
    best_errors: NDArray,
    best: int,
    goal: int,
    steps: int,
    rng: np.random.Generator,
) -> int:
    """Walk over the bases of a parity-check matrix whose last column is the syndrome.

    The syndrome is a sum of basis columns and any one other. The fewest columns seen are flagged
    in ``best_errors``, and their number is returned.
    """
    count = len(columns) - 1
    limbs = columns.shape[1]
    syndrome = columns[count]
    for _ in range(steps):
        entering = int(rng.random() * count)
        row = int(rng.random() * len(pivots))
        limb = row // 64
        bit = np.uint64(1) << np.uint64(row % 64)
        if not columns[entering, limb] & bit:
            continue
        pivots[row] = entering
        change = columns[entering].copy()
        change[limb] ^= bit
        for column in range(count + 1):
            if columns[column, limb] & bit:
                for part in range(limbs):
                    columns[column, part] ^= change[part]
        for column in range(count):
            weight = 1
            for part in range(limbs):
                weight += popcount(columns[column, part] ^ syndrome[part])
            if weight < best:
                best = weight
                best_errors[:] = False
                for row in range(len(pivots)):
                    word = columns[column, row // 64] ^ syndrome[row // 64]
                    best_errors[pivots[row]] = word >> np.uint64(row % 64) & np.uint64(1)
                best_errors[column] ^= True
        if best <= goal:
            break
    return best
