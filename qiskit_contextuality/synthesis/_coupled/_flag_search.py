"""The diffusion on qubits that are coupled as a tree, with no SWAP gates.

Between its Hadamard layers, the diffusion gives a phase to the all-zero state. Some wires are
*flags*, all zero exactly when the points were. An OR gadget merges two flags into a third wire,
and a shift moves one along an edge, until a phase on the last two or three finishes the job and
everything is undone. Every other wire has a *guard*: a set of flags that, when zero, make it zero
too. Clean ancillas have the empty guard, and a wire can take any flags outside its guard.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from ...geometry._internal import bits_of
from ._flag_moves import Move, moves_on
from ._tree import Tree

# Beam-search estimates of what is left: CX per merge, CX per gap between flags, layers per merge.
_GATES_PER_MERGE, _GATES_PER_GAP, _LAYERS_PER_MERGE = 4.0, 1.2, 5.0


class Moves(NamedTuple):
    """The moves, the flags that they leave along a path, and the cost of the whole diffusion."""

    moves: tuple[Move, ...]
    flags: tuple[int, ...]
    cost: float


class _State(NamedTuple):
    flags: int
    guards: tuple[int, ...]
    clock: tuple[int, ...]
    gates: int
    moves: tuple[Move, ...]


# A scored move from a state, with the flags and the clock after it.
_Option = tuple[float, _State, Move, int, tuple[int, ...]]


def search_moves(tree: Tree, points: int, layer_cost: float, beam: int) -> Moves | None:
    """Search for the moves with the fewest CX, counting each layer as ``layer_cost`` more."""
    merges, shifts = moves_on(tree)
    states = [_State(points, (0,) * tree.size, (0,) * tree.size, 0, ())]
    best: Moves | None = None
    for _ in range(3 * points.bit_count()):
        options: list[_Option] = []
        for state in states:
            for plan in _finishes(tree, state, layer_cost):
                if best is None or plan.cost < best.cost:
                    best = plan
            if best is None or _floor(state, layer_cost) < best.cost:
                options += _successors(tree, state, merges, shifts, layer_cost)
        successors: dict[tuple[int, tuple[int, ...]], _State] = {}
        for _, state, move, flags, clock in heapq.nsmallest(3 * beam, options, key=lambda o: o[0]):
            guards = _guards_after(state, move, flags)
            if len(successors) < beam and _can_finish(flags, guards):
                after = _State(
                    flags, guards, clock, state.gates + len(move.network), (*state.moves, move)
                )
                successors.setdefault((flags, guards), after)
        if not (states := list(successors.values())):
            break
    return best


def _floor(state: _State, layer_cost: float) -> float:
    merges = max(state.flags.bit_count() - 2, 0)
    return 2 * state.gates + 6 * merges + 2 + layer_cost * (2 * max(state.clock) + 2)


def _finishes(tree: Tree, state: _State, layer_cost: float) -> Iterator[Moves]:
    count = state.flags.bit_count()
    if count <= 3 and tree.span(state.flags) == count:
        flags = list(bits_of(state.flags))
        if count == 3:
            flags = next(list(path) for path in tree.paths if sorted(path) == flags)
        core = (0, 2, 8)[count - 1]
        cost = 2 * state.gates + core + layer_cost * (2 * max(state.clock) + core)
        yield Moves(state.moves, tuple(flags), cost)


def _successors(
    tree: Tree,
    state: _State,
    merges: list[tuple[int, Move]],
    shifts: list[tuple[Move, Move, Move]],
    layer_cost: float,
) -> Iterator[_Option]:
    flags, guards = state.flags, state.guards
    moves = [
        (sources, move)
        for sources, move in merges
        if flags & sources == sources
        and not flags >> move.target & 1
        and not guards[move.target] & sources
    ]
    for copy, exchange, push in shifts:
        source = 1 << copy.sources[0]
        if flags & source and not flags >> copy.target & 1:
            usable = not guards[copy.target] & source
            moves += [(source, move) for move in ((copy, exchange) if usable else (push,))]
    for sources, move in moves:
        clock = list(state.clock)
        for control, target in move.network:
            clock[control] = clock[target] = max(clock[control], clock[target]) + 1
        after = flags ^ sources | 1 << move.result
        count = after.bit_count()
        gates = state.gates + len(move.network)
        gates_left = _GATES_PER_MERGE * count + _GATES_PER_GAP * (tree.span(after) - count)
        # The depth of the best binary tree over flags that are ready at different times.
        mass = sum(2 ** (clock[wire] / _LAYERS_PER_MERGE) for wire in tree.wires(after))
        layers = _LAYERS_PER_MERGE * math.log2(mass)
        yield gates + gates_left + layer_cost * layers, state, move, after, tuple(clock)


def _guards_after(state: _State, move: Move, flags: int) -> tuple[int, ...]:
    sources = sum(1 << wire for wire in move.sources)
    inherited = state.guards[move.target]
    # The sources were zero if the new flag is, provided that the target started at zero.
    proof = 1 << move.result | inherited & ~sources
    guards = [guard & ~sources | proof if guard & sources else guard for guard in state.guards]
    for wire in (*move.sources, move.target):
        guards[wire] = proof
    if move.keeps_target:
        guards[move.sources[0]] = inherited
    return tuple(0 if flags >> wire & 1 else guard for wire, guard in enumerate(guards))


def _can_finish(flags: int, guards: tuple[int, ...]) -> bool:
    """Say whether two flags can still be merged somewhere, or no longer need to be."""
    return flags.bit_count() <= 3 or any(
        (flags & ~guard).bit_count() >= 2
        for wire, guard in enumerate(guards)
        if not flags >> wire & 1
    )
