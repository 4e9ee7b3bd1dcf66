"""The beam search for moves that bring each of some sets of wires to distance 0.

A move is a SWAP or a CX between two wires. With SWAP gates, a set's distance is its gaps. With CX
gates, it is what the set would take alone: a gate for each further member, and two for each gap.
"""

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit
from ._sets import Tables, hashed, holds, spread, toggle

# Scores are ranked to a step of 1 / _FINENESS gates, up to so many steps above the best.
_FINENESS, RANKS = 128, 2048
# A SWAP next to the gates that show a parity on both of its wires cancels two of them.
_MERGED = 2


@inner
def _move(words: NDArray, first: int, second: int, swaps: bool) -> bool:
    """Apply a move to a set, and say whether it changed. A CX toggles its control."""
    if not (holds(words, first) != holds(words, second) if swaps else holds(words, second)):
        return False
    toggle(words, first)
    if swaps:
        toggle(words, second)
    return True


@inner
def _distance(tables: Tables, words: NDArray, swaps: bool) -> int:
    members, gaps = spread(tables, words)
    return gaps if swaps else max(members - 1, 0) + 2 * gaps


@inner
def _outlook(
    tables: Tables, rules: tuple, keys: NDArray, rows: NDArray, words: NDArray, key: int
) -> int:
    """Return the row that holds a set's value after each move, and then now, and its finish."""
    moves, values, swaps = rules
    slot = key & len(keys) - 1
    if keys[slot] != key:
        keys[slot], here = key, _distance(tables, words, swaps)
        for move in range(len(moves)):
            rows[slot, move] = values[0, here]
            if _move(words, moves[move, 0], moves[move, 1], swaps):
                rows[slot, move] = values[0, _distance(tables, words, swaps)]
                _move(words, moves[move, 0], moves[move, 1], swaps)
        rows[slot, -2], rows[slot, -1] = values[0, here], values[1, here]
    return slot


@inner
def ranked(scores: NDArray, count: int, order: NDArray, starts: NDArray) -> int:
    """Write the places of the lowest of so many scores to ``order``, and return how many."""
    least = np.inf
    for step in range(RANKS + 1):
        starts[step] = 0
    for place in range(count):
        least = min(least, scores[place])
    for place in range(count):
        rank = (scores[place] - least) * _FINENESS
        if rank < RANKS:
            starts[int(rank) + 1] += 1
    for step in range(RANKS):
        starts[step + 1] += starts[step]
    for place in range(count):
        rank = (scores[place] - least) * _FINENESS
        if rank < RANKS:
            if starts[int(rank)] < len(order):
                order[starts[int(rank)]] = place
            starts[int(rank)] += 1
    return min(starts[RANKS], len(order))


@inner
def is_new(seen: NDArray, key: int) -> bool:
    """Note a hash, and say whether its slot held another."""
    slot = key % len(seen)
    known, seen[slot] = seen[slot], key
    return known != key


@jit()
def search(
    tables: Tables,
    rules: tuple,
    starts: NDArray,
    num_shown: int,
    layer_cost: float,
    history: NDArray,
    rows: NDArray,
) -> tuple[int, int, bool]:
    """Return the step and the row of the best state, and whether it is as far as it needs to be.

    Args:
        tables: The graph.
        rules: The moves (two wires and a price), two figures for each distance (what a set
            counts for, and what it costs to finish without moves), and whether the moves swap.
        starts: Rows of sets.
        num_shown: How many of the sets are done with once they reach distance 0.
        layer_cost: What a layer of depth costs, in gates.
        history: Takes, for each step and row of the beam, its parent and its move.
        rows: Room for the outlooks of a power of two of sets.
    """
    moves, _, swaps = rules
    (num_steps, beam, _), size, num_moves = history.shape, len(tables[0]), len(moves)
    _, num_sets, num_words = starts.shape
    keys, seen = np.zeros(len(rows), np.int64), np.zeros(16 * beam + 1, np.int64)
    keys[0] = -1  # The empty set has the hash 0, and its row is not yet filled.
    # Two generations of states take turns. The last row stands for the parent of the starts.
    sets = np.zeros((2 * beam + 1, num_sets, num_words), np.uint64)
    outlooks = np.zeros((2 * beam + 1, num_moves + 2), np.float64)
    clocks = np.zeros((2 * beam + 1, size + 2), np.int64)  # Then the gates, and a hash.
    savings = np.zeros((2 * beam + 1, num_moves), np.int64)
    scores = np.zeros(max(beam * num_moves, len(starts)), np.float64)
    order, changed = np.zeros(4 * beam, np.int64), np.zeros(num_sets, np.int64)
    ranks = np.zeros(RANKS + 1, np.int64)
    for start in range(len(starts)):
        for index in range(num_sets):
            scores[start] += rules[1][0, _distance(tables, starts[start, index], swaps)]
    count = ranked(scores, len(starts), order, ranks)
    best, best_cost, complete = (0, 0), np.inf, False
    furthest, least = (0, 0), np.inf
    for step in range(num_steps):
        old, new, kept = beam * (step & 1), beam * (~step & 1), 0
        for rank in range(count):
            row, move = divmod(order[rank], num_moves) if step else (order[rank], 0)
            parent, child = old + row if step else 2 * beam, new + kept
            first, second, price = moves[move, 0], moves[move, 1], moves[move, 2]
            key, num_changed = clocks[parent, -1], 0
            for index in range(num_sets):
                for word in range(num_words):
                    sets[child, index, word] = (
                        sets[parent, index, word] if step else starts[row, index, word]
                    )
                if not step or _move(sets[child, index], first, second, swaps):
                    changed[num_changed], num_changed = index, num_changed + 1
                    key += hashed(sets[child, index]) - hashed(sets[parent, index])
            if not num_changed or not is_new(seen, key + step):
                continue
            for wire in range(size + 1):
                clocks[child, wire] = clocks[parent, wire]
            for other in range(num_moves + 2):
                outlooks[child, other] = outlooks[parent, other]
            if step:
                price -= savings[parent, move]
                end = max(clocks[child, first], clocks[child, second]) + price
                clocks[child, first] = clocks[child, second] = end
                clocks[child, size] += price
            for other in range(num_moves * swaps):
                a, b = moves[other, 0], moves[other, 1]
                apart = a != first and a != second and b != first and b != second
                savings[child, other] = savings[parent, other] * apart
            for place in range(num_changed):
                index = changed[place]
                before, after = sets[parent, index], sets[child, index]
                if step:
                    slot = _outlook(tables, rules, keys, rows, before, hashed(before))
                    for other in range(num_moves + 2):
                        outlooks[child, other] -= rows[slot, other]
                slot = _outlook(tables, rules, keys, rows, after, hashed(after))
                if index < num_shown and rows[slot, -2] == 0:
                    key -= hashed(after)
                    _show(after, moves, swaps, clocks[child], savings[child])
                else:
                    for other in range(num_moves + 2):
                        outlooks[child, other] += rows[slot, other]
            clocks[child, -1] = key
            history[step, kept, 0], history[step, kept, 1] = row, move
            kept += 1
            if kept == beam:
                break
        for row in range(kept):
            clock, outlook = clocks[new + row], outlooks[new + row]
            depth = total = 0
            for wire in range(size):
                depth, total = max(depth, clock[wire]), total + clock[wire]
            spent, done = clock[size] + layer_cost * depth, outlook[-2] < 0.01
            if (swaps or done) and spent + outlook[-1] < best_cost:
                best, best_cost, complete = (step, row), spent + outlook[-1], done
            if not row and outlook[-2] < least - 0.01:
                furthest, least = (step, row), outlook[-2]
            for move in range(num_moves):
                a, b = clock[moves[move, 0]], clock[moves[move, 1]]
                price = moves[move, 2] - savings[new + row, move]
                end = max(a, b) + price
                layers = max(depth, end) + (total + 2 * end - a - b) / size
                score = clock[size] + price + outlook[move] + layer_cost * layers / 2
                scores[row * num_moves + move] = np.inf if done or spent + 1 >= best_cost else score
        count = ranked(scores, kept * num_moves, order, ranks)
        if not count and best_cost < np.inf:
            return best[0], best[1], True
        if not count or step - furthest[0] > 8 + size // (1 + 2 * swaps):
            break
    return (best[0], best[1], True) if complete else (furthest[0], furthest[1], False)


@inner
def _show(words: NDArray, moves: NDArray, swaps: bool, clock: NDArray, savings: NDArray) -> None:
    """Empty a set. Among SWAP gates, it takes a ladder of CX gates on its wires."""
    if swaps:
        start, length = 0, -2
        for wire in range(len(clock) - 2):
            if holds(words, wire):
                start, length = max(start, clock[wire]), length + 2
        for move in range(len(moves)):
            if holds(words, moves[move, 0]) and holds(words, moves[move, 1]):
                savings[move] = _MERGED
                clock[moves[move, 0]] = clock[moves[move, 1]] = start + length
    for word in range(len(words)):
        words[word] = 0


@jit()
def replay(tables: Tables, rules: tuple, sets: NDArray, num_shown: int, taken: NDArray) -> NDArray:
    """Move some sets in place. Return the moves before each was shown, or minus its distance."""
    moves, _, swaps = rules
    times = np.zeros(len(sets), np.int64)
    for index in range(len(sets)):
        distance, step = _distance(tables, sets[index], swaps), 0
        while step < len(taken) and (distance or index >= num_shown):
            if _move(sets[index], moves[taken[step], 0], moves[taken[step], 1], swaps):
                distance = _distance(tables, sets[index], swaps)
            step += 1
        times[index] = -distance if distance else step
    return times
