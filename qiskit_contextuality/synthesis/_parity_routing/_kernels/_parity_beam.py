"""The beam search for moves that bring each of some sets of wires to distance 0.

A parity is the sum of what some wires hold, so it is a set of wires. A move changes that set.

- A SWAP exchanges two wires. A set's distance is then its number of gaps. On the line
  0 - 1 - 2, the set {0, 2} has the distance 1, and swapping 1 with 2 makes it {0, 1}.
- A CX toggles its control in every set that holds its target. A set's distance is then the gates
  that it would take alone: one for each member but the first, and two for each gap. A CX from 0
  to 1 takes {0, 1} to {1}, which means that wire 1 holds the parity.

A candidate's score is ``gates so far + estimate of the rest + layer_cost * layers``. The estimate
is a sum over the sets of a function of their distances, which the caller supplies.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit
from ._ranking import Ranking, is_new, rank_candidates
from ._sets import GraphTables, hash_of, holds, members_and_gaps, toggle

# Estimates are sums of single-precision numbers. One below this, in gates, is 0.
_ROUNDING = 0.01
# The steps without progress that any run is allowed, beside those for its size. Chosen by hand.
_PATIENCE = 8
# The estimates that are remembered, in 16 MB. Chosen by hand.
_MOST_CACHED = 1 << 22

MOVE = np.dtype([("first", np.int64), ("second", np.int64), ("gates", np.int64)])
_CACHED = np.dtype([("key", np.int64), ("estimate", np.float32), ("finish", np.float32)])
_TOTALS = np.dtype(
    [("gates", np.int64), ("key", np.int64), ("estimate", np.float64), ("finish", np.float64)]
)
_MARK = np.dtype([("step", np.int64), ("row", np.int64), ("value", np.float64), ("done", np.int64)])


class Rules(NamedTuple):
    """The moves, and what the sets cost."""

    #: Records of ``MOVE``. A CX has its control first.
    moves: NDArray
    are_swaps: bool
    #: For each distance, the gates that a set is estimated to need.
    estimates: NDArray
    #: For each distance, the gates that a set takes if no further move is made.
    finishes: NDArray
    #: The gates that a SWAP saves if it follows the ladder of a set that holds both its wires.
    saving: int


class EstimateCache(NamedTuple):
    """The estimates of recent sets, by their hashes."""

    entries: NDArray
    #: For each entry and move, the estimate after the move.
    after_move: NDArray


class Beam(NamedTuple):
    """Two generations of states, which take turns, and a last row that is the starts' parent."""

    #: For each state, its sets. One that is done is empty.
    sets: NDArray
    totals: NDArray
    #: For each state and move, the estimate of all sets after the move.
    after_move: NDArray
    #: For each state and move, the gates that the move would save.
    savings: NDArray
    #: For each state and wire, the layer of its last gate.
    layers: NDArray
    #: The sets that the last move changed.
    changed: NDArray
    #: The cheapest state that can finish, and the state with the lowest estimate.
    cheapest: NDArray
    furthest: NDArray


def new_cache(num_wires: int, num_moves: int) -> EstimateCache:
    """Allocate a cache with a power of two of entries."""
    fitting = 1 << (_MOST_CACHED // (num_moves + 2)).bit_length() - 1
    size = min(2 << num_wires, fitting)
    entries = np.zeros(size, _CACHED)
    entries["key"][0] = -1  # The empty set has the hash 0, and its entry is not yet filled.
    return EstimateCache(entries, np.empty((size, num_moves), np.float32))


def new_beam(width: int, starts: NDArray, num_wires: int, num_moves: int) -> Beam:
    """Allocate a beam for states like the starts."""
    rows = 2 * width + 1
    _, num_sets, num_words = starts.shape
    return Beam(
        sets=np.zeros((rows, num_sets, num_words), np.uint64),
        totals=np.zeros(rows, _TOTALS),
        after_move=np.zeros((rows, num_moves)),
        savings=np.zeros((rows, num_moves), np.int64),
        layers=np.zeros((rows, num_wires), np.int64),
        changed=np.zeros(num_sets, np.int64),
        cheapest=np.array([(0, 0, np.inf, 0)], _MARK),
        furthest=np.array([(0, 0, np.inf, 0)], _MARK),
    )


@inner
def _apply(words: NDArray, first: int, second: int, is_swap: bool) -> bool:
    """Apply a move to a set, and say whether the set changed."""
    changes = holds(words, second)
    if is_swap:
        changes = changes != holds(words, first)
    if changes:
        toggle(words, first)
        if is_swap:
            toggle(words, second)
    return changes


@inner
def _distance(graph: GraphTables, words: NDArray, by_swaps: bool) -> int:
    members, gaps = members_and_gaps(graph, words)
    return gaps if by_swaps else max(members - 1, 0) + 2 * gaps


@inner
def _look_up(graph: GraphTables, rules: Rules, cache: EstimateCache, words: NDArray) -> int:
    """Return the entry of the cache that holds a set's estimates, filling it if need be."""
    key = hash_of(words)
    slot = key & len(cache.entries) - 1
    entry = cache.entries[slot]
    if entry.key != key:
        distance = _distance(graph, words, rules.are_swaps)
        entry.key = key
        entry.estimate = rules.estimates[distance]
        entry.finish = rules.finishes[distance]
        for index in range(len(rules.moves)):
            move = rules.moves[index]
            after = distance
            if _apply(words, move.first, move.second, rules.are_swaps):
                after = _distance(graph, words, rules.are_swaps)
                _apply(words, move.first, move.second, rules.are_swaps)
            cache.after_move[slot, index] = rules.estimates[after]
    return slot


@inner
def _add_estimates(beam: Beam, state: int, cache: EstimateCache, slot: int, sign: float) -> None:
    for move in range(beam.after_move.shape[1]):
        beam.after_move[state, move] += sign * cache.after_move[slot, move]
    beam.totals[state].estimate += sign * cache.entries[slot].estimate
    beam.totals[state].finish += sign * cache.entries[slot].finish


@inner
def _write_sets(
    rules: Rules, beam: Beam, source: NDArray, parent: int, child: int, move: int
) -> int:
    """Give a child its sets and hash, from a start or a move. Return how many sets changed."""
    sets = beam.sets
    first = rules.moves[move].first
    second = rules.moves[move].second
    is_start = parent == len(sets) - 1
    key = beam.totals[parent].key
    num_changed = 0
    for index in range(sets.shape[1]):
        for word in range(sets.shape[2]):
            sets[child, index, word] = source[index, word]
        if is_start or _apply(sets[child, index], first, second, rules.are_swaps):
            beam.changed[num_changed] = index
            num_changed += 1
            key += hash_of(sets[child, index]) - hash_of(sets[parent, index])
    beam.totals[child] = beam.totals[parent]
    beam.totals[child].key = key
    return num_changed


@inner
def _write_costs(rules: Rules, beam: Beam, parent: int, child: int, move: int) -> None:
    """Give a child its parent's estimates, and the gates and layers of its move."""
    layers = beam.layers
    for wire in range(layers.shape[1]):
        layers[child, wire] = layers[parent, wire]
    for other in range(len(rules.moves)):
        beam.after_move[child, other] = beam.after_move[parent, other]
    if parent == len(layers) - 1:
        return
    first = rules.moves[move].first
    second = rules.moves[move].second
    gates = rules.moves[move].gates - beam.savings[parent, move]
    beam.totals[child].gates += gates
    end = max(layers[child, first], layers[child, second]) + gates
    layers[child, first] = end
    layers[child, second] = end
    if rules.are_swaps:
        for other in range(len(rules.moves)):
            a = rules.moves[other].first
            b = rules.moves[other].second
            touches = (a == first) | (a == second) | (b == first) | (b == second)
            beam.savings[child, other] = 0 if touches else beam.savings[parent, other]


@inner
def _add_ladder(rules: Rules, beam: Beam, state: int, words: NDArray) -> None:
    """Count the layers of the CX ladder on a set without gaps, and let a SWAP merge with it."""
    layers = beam.layers[state]
    start = 0
    length = -2
    for wire in range(len(layers)):
        if holds(words, wire):
            start = max(start, layers[wire])
            length += 2
    for index in range(len(rules.moves)):
        move = rules.moves[index]
        if holds(words, move.first) and holds(words, move.second):
            beam.savings[state, index] = rules.saving
            layers[move.first] = start + length
            layers[move.second] = start + length


@inner
def _score_moves(
    rules: Rules, beam: Beam, state: int, scores: NDArray, step: int, row: int, layer_cost: float
) -> None:
    """Note a state if it is the best so far, and score each move from it."""
    layers = beam.layers[state]
    totals = beam.totals[state]
    depth = 0
    sum_of_layers = 0
    for wire in range(len(layers)):
        depth = max(depth, layers[wire])
        sum_of_layers += layers[wire]
    spent = totals.gates + layer_cost * depth
    is_done = totals.estimate < _ROUNDING
    cheapest = beam.cheapest[0]
    # Among SWAP gates any state can finish, by reaching across its gaps.
    if (rules.are_swaps or is_done) and spent + totals.finish < cheapest.value:
        cheapest.step = step
        cheapest.row = row
        cheapest.value = spent + totals.finish
        cheapest.done = is_done
    furthest = beam.furthest[0]
    if row == 0 and totals.estimate < furthest.value - _ROUNDING:
        furthest.step = step
        furthest.value = totals.estimate
    is_hopeless = is_done or spent + 1 >= cheapest.value
    for index in range(len(rules.moves)):
        move = rules.moves[index]
        gates = move.gates - beam.savings[state, index]
        a = layers[move.first]
        b = layers[move.second]
        end = max(a, b) + gates
        # The depth alone would not tell most moves apart, so the wires' mean counts for half.
        both = max(depth, end) + (sum_of_layers + 2 * end - a - b) / len(layers)
        score = totals.gates + gates + beam.after_move[state, index] + layer_cost * both / 2
        scores[row * len(rules.moves) + index] = np.inf if is_hopeless else score


@jit()
def run_beam(
    graph: GraphTables,
    rules: Rules,
    starts: NDArray,
    num_to_visit: int,
    layer_cost: float,
    beam: Beam,
    cache: EstimateCache,
    ranking: Ranking,
) -> bool:
    """Say whether ``beam.cheapest`` is as far as a state needs to be. If not, take ``furthest``.

    The first ``num_to_visit`` sets are done once they reach distance 0. The others must all be at
    0 in the end. ``ranking.scores`` holds the estimate of each start.
    """
    num_steps, width = ranking.history.shape
    num_moves = len(rules.moves)
    num_wires = len(graph.distance)
    patience = _PATIENCE + (num_wires // 3 if rules.are_swaps else num_wires)
    num_candidates = len(starts)
    for step in range(num_steps):
        num_ranked = rank_candidates(ranking, num_candidates)
        if num_ranked == 0:
            return beam.cheapest[0].value < np.inf
        if step - 1 - beam.furthest[0].step > patience:
            break
        parents = width * (step % 2)
        children = width - parents
        kept = 0
        for rank in range(num_ranked):
            if step == 0:
                row = ranking.order[rank]
                move = 0
                parent = 2 * width
                source = starts[row]
            else:
                row, move = divmod(ranking.order[rank], num_moves)
                parent = parents + row
                source = beam.sets[parent]
            child = children + kept
            num_changed = _write_sets(rules, beam, source, parent, child, move)
            if num_changed == 0 or not is_new(ranking.seen, beam.totals[child].key + step):
                continue
            _write_costs(rules, beam, parent, child, move)
            _update_estimates(graph, rules, beam, cache, parent, child, num_changed, num_to_visit)
            ranking.history[step, kept].parent = row
            ranking.history[step, kept].move = move
            kept += 1
            if kept == width:
                break
        for row in range(kept):
            _score_moves(rules, beam, children + row, ranking.scores, step, row, layer_cost)
        num_candidates = kept * num_moves
    return beam.cheapest[0].done != 0


@inner
def _update_estimates(
    graph: GraphTables,
    rules: Rules,
    beam: Beam,
    cache: EstimateCache,
    parent: int,
    child: int,
    num_changed: int,
    num_to_visit: int,
) -> None:
    """Exchange the changed sets' estimates for their new ones, and empty those that are done."""
    for position in range(num_changed):
        index = beam.changed[position]
        slot = _look_up(graph, rules, cache, beam.sets[parent, index])
        _add_estimates(beam, child, cache, slot, -1.0)
        words = beam.sets[child, index]
        slot = _look_up(graph, rules, cache, words)
        if index >= num_to_visit or cache.entries[slot].estimate != 0:
            _add_estimates(beam, child, cache, slot, 1.0)
            continue
        beam.totals[child].key -= hash_of(words)
        if rules.are_swaps:
            _add_ladder(rules, beam, child, words)
        for word in range(len(words)):
            words[word] = 0


@jit()
def replay(
    graph: GraphTables,
    moves: NDArray,
    are_swaps: bool,
    sets: NDArray,
    num_to_visit: int,
    distances: NDArray,
    times: NDArray,
) -> None:
    """Apply moves to sets in place. Write each one's last distance, and the moves it took."""
    for index in range(len(sets)):
        distance = _distance(graph, sets[index], are_swaps)
        step = 0
        while step < len(moves) and (distance > 0 or index >= num_to_visit):
            if _apply(sets[index], moves[step].first, moves[step].second, are_swaps):
                distance = _distance(graph, sets[index], are_swaps)
            step += 1
        distances[index] = distance
        times[index] = step
