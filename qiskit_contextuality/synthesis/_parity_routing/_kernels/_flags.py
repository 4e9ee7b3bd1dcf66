"""The beam search for a diffusion without SWAP gates, on up to 63 wires.

Between its Hadamard layers, the diffusion gives a phase to the all-zero state. Some wires are
*flags*, all zero exactly when the points were. An OR gadget merges two flags into a third wire,
and a shift moves one along an edge, until a phase on the last two or three finishes the job and
everything is undone. Every other wire has a *guard*: a set of flags that, when zero, make it zero
too. Clean ancillas have the empty guard, and a wire can take any flags outside its guard.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit, trailing_zeros
from ._beam import RANKS, is_new, ranked
from ._sets import Tables, spread

#: The columns of a move, after its two sources. Each gate of its network takes four: two wires,
#: and the pulses that each takes first.
TARGET, RESULT, NETWORK, KIND, LENGTH = 2, 3, 4, -2, -1
#: A move needs its target's guard to miss its sources, but for a push, which needs the opposite.
#: After an exchange, the source's wire holds what the target held.
PLAIN, EXCHANGE, PUSH = range(3)
# Estimates of what is left: CX per merge, CX per gap between flags, layers per merge.
_GATES_PER_MERGE, _GATES_PER_GAP, _LAYERS_PER_MERGE = 4.0, 1.2, 11.0
_MASSES = np.exp2(np.arange(2000) / _LAYERS_PER_MERGE)


@inner
def _timed(move: NDArray, before: NDArray, clock: NDArray) -> None:
    for wire in range(len(clock)):
        clock[wire] = before[wire]
    for gate in range(move[LENGTH]):
        row = NETWORK + 4 * gate
        a, b = move[row], move[row + 1]
        clock[a] = clock[b] = max(clock[a] + move[row + 2], clock[b] + move[row + 3]) + 1


@jit()
def search(
    tables: Tables, moves: NDArray, points: int, layer_cost: float, history: NDArray
) -> tuple[int, int, int, float]:
    """Return the step, row and flags of the cheapest state that can finish, and the whole cost.

    ``history`` takes, for each step and row of the beam, its parent and its move.
    """
    (num_steps, beam, _), size, num_moves = history.shape, len(tables[0]), len(moves)
    # Two generations of states take turns. A state's totals are its flags and its gates.
    guards, clocks = np.zeros((2 * beam, size), np.int64), np.zeros((2 * beam, size), np.int64)
    totals, clock = np.zeros((2 * beam, 2), np.int64), np.zeros(size, np.int64)
    scores, order = np.zeros(beam * num_moves, np.float64), np.zeros(4 * beam, np.int64)
    seen, words = np.zeros(16 * beam + 1, np.int64), np.zeros(1, np.uint64)
    ranks = np.zeros(RANKS + 1, np.int64)
    totals[0, 0], kept, best = points, 1, (0, 0, 0, np.inf)
    for step in range(num_steps - 1):
        old, new = beam * (step & 1), beam * (~step & 1)
        for row in range(kept):
            flags, gates, depth = totals[old + row, 0], totals[old + row, 1], 0
            for wire in range(size):
                depth = max(depth, clocks[old + row, wire])
            words[0] = flags
            count, gaps = spread(tables, words)
            spent = 2 * (gates + layer_cost * depth)
            cost = spent + (0, 2, 8)[min(count, 3) - 1] * (1 + layer_cost)
            if count <= 3 and not gaps and cost < best[3]:
                best = (step, row, flags, cost)
            hopeful = spent + 6 * max(count - 2, 0) + 2 + 2 * layer_cost < best[3]
            for index in range(num_moves):
                scores[row * num_moves + index], move = np.inf, moves[index]
                sources, target = 1 << move[0] | 1 << move[1], move[TARGET]
                if not hopeful or flags & sources != sources or flags >> target & 1:
                    continue
                if (guards[old + row, target] & sources != 0) != (move[KIND] == PUSH):
                    continue
                _timed(move, clocks[old + row], clock)
                words[0] = after = flags ^ sources | 1 << move[RESULT]
                count, gaps = spread(tables, words)
                # The depth of the best binary tree over flags that are ready at different times.
                mass = 0.0
                while after:
                    mass += _MASSES[min(clock[trailing_zeros(after)], len(_MASSES) - 1)]
                    after &= after - 1
                to_come = move[LENGTH] + _GATES_PER_MERGE * count + _GATES_PER_GAP * gaps
                layers = _LAYERS_PER_MERGE * math.log2(mass)
                scores[row * num_moves + index] = gates + to_come + layer_cost * layers
        options, kept = ranked(scores, kept * num_moves, order, ranks), 0
        for rank in range(options):
            row, index = divmod(order[rank], num_moves)
            move, parent, child = moves[index], old + row, new + kept
            sources, inherited = 1 << move[0] | 1 << move[1], guards[parent, move[TARGET]]
            key = flags = totals[parent, 0] ^ sources | 1 << move[RESULT]
            # The sources were zero if the new flag is, provided that the target started at zero.
            proof, few = 1 << move[RESULT] | inherited & ~sources, flags
            for _ in range(3):
                few &= few - 1
            can_finish = not few
            for wire in range(size):
                guard = guards[parent, wire]
                guard = guard & ~sources | proof if guard & sources else guard
                if sources >> wire & 1 or wire == move[TARGET]:
                    guard = inherited if move[KIND] == EXCHANGE else proof
                if flags >> wire & 1:
                    guard = 0
                elif flags & ~guard & (flags & ~guard) - 1:
                    can_finish = True  # This wire can still take two flags.
                guards[child, wire], key = guard, key * 1_000_003 + guard
            if can_finish and is_new(seen, key + step):
                _timed(move, clocks[parent], clocks[child])
                totals[child, 0], totals[child, 1] = flags, totals[parent, 1] + move[LENGTH]
                history[step + 1, kept, 0], history[step + 1, kept, 1] = row, index
                kept += 1
                if kept == beam:
                    break
        if not kept:
            break
    return best
