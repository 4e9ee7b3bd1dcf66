"""What both beam searches share: ranking a step's candidates, and tracing the winner back.

A beam search keeps the best few states of each step, and tries every move on each of them. The
candidate that applies move m to row r of the beam has the number ``r * num_moves + m``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner

# Scores are sorted into buckets, so many to a gate. Chosen by hand.
_BUCKETS_PER_GATE = 128
# Candidates past the last bucket, which is 16 gates above the best, are dropped. Chosen by hand.
_NUM_BUCKETS = 2048
# Candidates that are ranked for each row of the beam, since some repeat a state. Chosen by hand.
_RANKED_PER_ROW = 4
# The slots for each row in the table that notices such repeats. Chosen by hand.
_SLOTS_PER_ROW = 16

_ORIGIN = np.dtype([("parent", np.int32), ("move", np.int32)])


class Ranking(NamedTuple):
    """The memory in which a beam search chooses its states."""

    #: The score of each candidate, in gates.
    scores: NDArray
    #: The best candidates' numbers, in order.
    order: NDArray
    bucket_starts: NDArray
    #: The hashes of recent states.
    seen: NDArray
    #: For each step and row of the beam, the row that it came from and the move.
    history: NDArray


def new_ranking(num_steps: int, width: int, num_candidates: int) -> Ranking:
    """Allocate the memory for a beam of some width."""
    return Ranking(
        np.zeros(num_candidates),
        np.zeros(_RANKED_PER_ROW * width, np.int64),
        np.zeros(_NUM_BUCKETS + 1, np.int64),
        np.zeros(_SLOTS_PER_ROW * width + 1, np.int64),
        np.zeros((num_steps, width), _ORIGIN),
    )


def trace_back(ranking: Ranking, step: int, row: int) -> tuple[int, list[int]]:
    """Return the parent of a state's ancestor in step 0, and the moves since."""
    moves = []
    for generation in ranking.history[step:0:-1]:
        row, move = generation[row].item()
        moves.append(move)
    return int(ranking.history[0, row]["parent"]), moves[::-1]


@inner
def rank_candidates(ranking: Ranking, count: int) -> int:
    """Order the best of so many candidates by a counting sort, and return how many it kept."""
    scores = ranking.scores
    starts = ranking.bucket_starts
    least = np.inf
    for bucket in range(_NUM_BUCKETS + 1):
        starts[bucket] = 0
    for candidate in range(count):
        least = min(least, scores[candidate])
    for candidate in range(count):
        position = (scores[candidate] - least) * _BUCKETS_PER_GATE
        if position < _NUM_BUCKETS:
            starts[int(position) + 1] += 1
    for bucket in range(_NUM_BUCKETS):
        starts[bucket + 1] += starts[bucket]
    for candidate in range(count):
        position = (scores[candidate] - least) * _BUCKETS_PER_GATE
        if position < _NUM_BUCKETS:
            bucket = int(position)
            if starts[bucket] < len(ranking.order):
                ranking.order[starts[bucket]] = candidate
            starts[bucket] += 1
    return min(starts[_NUM_BUCKETS], len(ranking.order))


@inner
def is_new(seen: NDArray, key: int) -> bool:
    """Note a state's hash, and say whether its slot held another."""
    slot = key % len(seen)
    was_other = seen[slot] != key
    seen[slot] = key
    return was_other
