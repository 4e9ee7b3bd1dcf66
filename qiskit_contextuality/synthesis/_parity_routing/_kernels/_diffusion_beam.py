"""The beam search for a diffusion without SWAP gates, on up to 63 wires.

Between its Hadamard layers, the diffusion gives a phase to the all-zero state. Some wires are
*flags*: they are all 0 exactly when the points were. At the start the flags are the points. A
*merge* writes the OR of two flags to a third wire, and a *shift* moves a flag along an edge. When
two or three flags are left side by side, they get the phase, and everything is undone.

A merge needs a target that is 0 whenever it matters. So every other wire has a *guard*: a set of
flags that, when they are 0, make it 0 too. A wire can take any flags outside its guard. A clean
ancilla has the empty guard. After a and b are merged into c, both have the guard {c}, so each can
take the merge of two other flags. These are the conditionally clean ancillas of Khattar and
Gidney (arXiv:2407.17966).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit, popcount, trailing_zeros
from ._ranking import Ranking, is_new, rank_candidates
from ._sets import GraphTables, members_and_gaps

#: A plain move needs its target's guard to miss its sources.
PLAIN = 0
#: The same, and afterwards the source's wire holds what the target held.
EXCHANGE = 1
#: A shift that needs its source to be in its target's guard.
PUSH = 2

# The estimate of what is left counts so many CX gates for each flag. Chosen by hand.
_GATES_PER_FLAG = 4.0
# It counts so many for each gap between the flags. Chosen by hand.
_GATES_PER_GAP = 1.2
# It counts so many layers, pulses included, for each merge in sequence. Chosen by hand.
_LAYERS_PER_MERGE = 11.0
# The shortest merge has three CX gates, and is undone.
_LEAST_PER_MERGE = 6
# The gates of a phase on one, two and three flags in a row.
_GATES_OF_PHASE = (0, 2, 8)
# Any large odd number would do, to hash the guards.
_HASH_MULTIPLIER = 1_000_003
# By Kraft's inequality, a binary tree over flags that are ready at the times t is done at
# T log₂ Σ 2^(t / T), if a merge takes T. These are the terms of that sum.
_KRAFT_TERMS = np.exp2(np.arange(2000) / _LAYERS_PER_MERGE)

#: A shift has the same source twice.
MOVE = np.dtype(
    [(name, np.int64) for name in ("first", "second", "target", "result", "kind", "num_gates")]
)
#: A CX gate of a move, with the pulses that each of its wires takes first.
GATE = np.dtype(
    [(name, np.int64) for name in ("control", "target", "control_pulses", "target_pulses")]
)
_TOTALS = np.dtype([("flags", np.int64), ("gates", np.int64)])
_BEST = np.dtype([("step", np.int64), ("row", np.int64), ("flags", np.int64), ("cost", np.float64)])


class FlagBeam(NamedTuple):
    """Two generations of states, which take turns."""

    totals: NDArray
    #: For each state and wire, its guard and the layer of its last gate.
    guards: NDArray
    layers: NDArray
    #: The layers and the flags of the candidate that is being scored.
    trial_layers: NDArray
    trial_flags: NDArray
    #: The cheapest state that can finish, and the cost of the whole diffusion through it.
    best: NDArray


def new_flag_beam(width: int, num_wires: int, points: int) -> FlagBeam:
    """Allocate a beam whose one state has the points as its flags."""
    totals = np.zeros(2 * width, _TOTALS)
    totals["flags"][0] = points
    return FlagBeam(
        totals,
        guards=np.zeros((2 * width, num_wires), np.int64),
        layers=np.zeros((2 * width, num_wires), np.int64),
        trial_layers=np.zeros(num_wires, np.int64),
        trial_flags=np.zeros(1, np.uint64),
        best=np.array([(0, 0, 0, np.inf)], _BEST),
    )


@inner
def _add_layers(gates: NDArray, num_gates: int, before: NDArray, after: NDArray) -> None:
    for wire in range(len(after)):
        after[wire] = before[wire]
    for index in range(num_gates):
        gate = gates[index]
        control_ready = after[gate.control] + gate.control_pulses
        target_ready = after[gate.target] + gate.target_pulses
        after[gate.control] = max(control_ready, target_ready) + 1
        after[gate.target] = after[gate.control]


@inner
def _note_if_best(
    graph: GraphTables, beam: FlagBeam, state: int, step: int, row: int, layer_cost: float
) -> bool:
    """Note a state if it is the cheapest to finish. Say whether a move from it could be cheaper."""
    totals = beam.totals[state]
    best = beam.best[0]
    depth = 0
    for wire in range(beam.layers.shape[1]):
        depth = max(depth, beam.layers[state, wire])
    beam.trial_flags[0] = totals.flags
    num_flags, gaps = members_and_gaps(graph, beam.trial_flags)
    spent = 2 * (totals.gates + layer_cost * depth)
    if num_flags <= len(_GATES_OF_PHASE) and gaps == 0:
        cost = spent + _GATES_OF_PHASE[num_flags - 1] * (1 + layer_cost)
        if cost < best.cost:
            best.step = step
            best.row = row
            best.flags = totals.flags
            best.cost = cost
    return spent + _LEAST_PER_MERGE * max(num_flags - 2, 0) + 2 + 2 * layer_cost < best.cost


@inner
def _score_moves(
    graph: GraphTables,
    moves: NDArray,
    gates: NDArray,
    beam: FlagBeam,
    state: int,
    layer_cost: float,
    scores: NDArray,
    first_candidate: int,
) -> None:
    """Score each move that a state allows."""
    totals = beam.totals[state]
    for index in range(len(moves)):
        move = moves[index]
        sources = 1 << move.first | 1 << move.second
        if totals.flags & sources != sources or totals.flags >> move.target & 1:
            continue
        is_guarded = beam.guards[state, move.target] & sources != 0
        if is_guarded != (move.kind == PUSH):
            continue
        _add_layers(gates[index], move.num_gates, beam.layers[state], beam.trial_layers)
        flags = totals.flags ^ sources | 1 << move.result
        beam.trial_flags[0] = flags
        num_flags, gaps = members_and_gaps(graph, beam.trial_flags)
        kraft_sum = 0.0
        while flags:
            ready = beam.trial_layers[trailing_zeros(flags)]
            kraft_sum += _KRAFT_TERMS[min(ready, len(_KRAFT_TERMS) - 1)]
            flags &= flags - 1
        to_come = move.num_gates + _GATES_PER_FLAG * num_flags + _GATES_PER_GAP * gaps
        layers = _LAYERS_PER_MERGE * math.log2(kraft_sum)
        scores[first_candidate + index] = totals.gates + to_come + layer_cost * layers


@inner
def _write_guards(move: np.record, beam: FlagBeam, parent: int, child: int) -> tuple[int, bool]:
    """Give a child its flags and guards. Return its hash, and whether it can still finish."""
    sources = 1 << move.first | 1 << move.second
    flags = beam.totals[parent].flags ^ sources | 1 << move.result
    beam.totals[child].flags = flags
    target_guard = beam.guards[parent, move.target]
    # The sources were 0 if the new flag is, provided that the target started at 0.
    sources_guard = 1 << move.result | target_guard & ~sources
    can_finish = popcount(np.uint64(flags)) <= len(_GATES_OF_PHASE)
    key = flags
    for wire in range(beam.guards.shape[1]):
        guard = beam.guards[parent, wire]
        if guard & sources:
            guard = guard & ~sources | sources_guard
        if sources >> wire & 1 or wire == move.target:
            guard = target_guard if move.kind == EXCHANGE else sources_guard
        if flags >> wire & 1:
            guard = 0
        elif popcount(np.uint64(flags & ~guard)) >= 2:
            can_finish = True  # This wire can still take a merge.
        beam.guards[child, wire] = guard
        key = key * _HASH_MULTIPLIER + guard
    return key, can_finish


@jit()
def run_flag_beam(
    graph: GraphTables,
    moves: NDArray,
    gates: NDArray,
    layer_cost: float,
    beam: FlagBeam,
    ranking: Ranking,
) -> None:
    """Find ``beam.best``. ``gates`` has a row for each move."""
    num_steps, width = ranking.history.shape
    num_moves = len(moves)
    kept = 1
    for step in range(num_steps - 1):
        parents = width * (step % 2)
        children = width - parents
        for candidate in range(kept * num_moves):
            ranking.scores[candidate] = np.inf
        for row in range(kept):
            state = parents + row
            if _note_if_best(graph, beam, state, step, row, layer_cost):
                first = row * num_moves
                _score_moves(graph, moves, gates, beam, state, layer_cost, ranking.scores, first)
        num_ranked = rank_candidates(ranking, kept * num_moves)
        kept = 0
        for rank in range(num_ranked):
            row, index = divmod(ranking.order[rank], num_moves)
            move = moves[index]
            parent = parents + row
            child = children + kept
            key, can_finish = _write_guards(move, beam, parent, child)
            if not can_finish or not is_new(ranking.seen, key + step):
                continue
            _add_layers(gates[index], move.num_gates, beam.layers[parent], beam.layers[child])
            beam.totals[child].gates = beam.totals[parent].gates + move.num_gates
            ranking.history[step + 1, kept].parent = row
            ranking.history[step + 1, kept].move = index
            kept += 1
            if kept == width:
                break
        if kept == 0:
            break
