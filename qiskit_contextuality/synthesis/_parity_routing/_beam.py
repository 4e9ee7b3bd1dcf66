"""Running the beam search of ``_kernels/_parity_beam.py`` within a budget."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._budget import Budget
from ._graph import Graph

if TYPE_CHECKING:
    from ._kernels._parity_beam import Rules

# A layer that one move adds is often needed by the next anyway, so it counts for only this share
# of a layer's cost. Chosen by hand, as are all the numbers of this module.
_LEAST_LAYER_SHARE = 0.25
# On a wide graph moves could run side by side. The share grows to 1 at this many wires.
_WIRES_FOR_FULL_SHARE = 160
# It also grows to 1 at this many sets.
_SETS_FOR_FULL_SHARE = 400
# The steps of a run are estimated as this many, plus so many for each unit of the sets' distance.
_LEAST_STEPS = 10
# The steps for each unit of distance, if the moves are SWAP gates. With CX gates it is 1.
_STEPS_PER_GAP = 0.6
# Many sets shorten each other's way, so each counts for at most this distance.
_MOST_DISTANCE_EACH = 4
# Beyond that, all of them together count for at most this.
_MOST_DISTANCE_SHARED = 200
# The seconds that a state takes for each of its sets. Each move takes twice as long.
_SECONDS_PER_SET = 8e-9
# With CX gates the sets keep changing, and each so many wires add that time again.
_WIRES_PER_SLOWDOWN = 10
# The widest beam, which bounds the memory.
_WIDEST_BEAM = 20_000


class BeamRun(NamedTuple):
    """The outcome of one run of the beam search."""

    #: The index of the start that it came from.
    start: int
    #: The indices of its moves.
    moves: list[int]
    #: If not, the run has stalled.
    is_finished: bool


class Replay(NamedTuple):
    """What some moves do to each set."""

    #: Its distance in the end. It is 0 if the set was visited on the way.
    distances: NDArray[np.int64]
    #: The moves before that.
    times: NDArray[np.int64]


def move_rules(
    moves: list[tuple[int, int, int]],
    estimates: NDArray,
    finishes: NDArray,
    *,
    are_swaps: bool,
    saving: int = 0,
) -> "Rules":
    """Return the kernel's rules, given two wires and the number of gates for each move."""
    from ._kernels._parity_beam import MOVE, Rules

    table = np.array(moves, MOVE)
    return Rules(table, are_swaps, np.float32(estimates), np.float32(finishes), saving)  # type: ignore[arg-type]


def beam_runs(
    graph: Graph, rules: "Rules", starts: NDArray, num_to_visit: int, budget: Budget
) -> Iterator[BeamRun]:
    """Run the beam search from the best of some starts, and again each time that it is asked.

    After a run that has stalled, the caller must change ``starts[0]`` to a state that is nearer
    the end. The next run goes on from there, with a narrower beam.
    """
    from ._kernels._parity_beam import new_beam, new_cache, run_beam
    from ._kernels._ranking import new_ranking, trace_back

    num_sets = starts.shape[1]
    num_moves = len(rules.moves)
    distances = distances_of(graph, rules, starts)
    num_steps = _expected_steps(distances[0], rules.are_swaps)
    seconds_per_state = _SECONDS_PER_SET * (num_sets + 2 * (num_moves + 2))
    if not rules.are_swaps:
        seconds_per_state *= 1 + graph.size / _WIRES_PER_SLOWDOWN
    width = int(budget.effort / (num_steps * seconds_per_state))
    width = max(min(width, _WIDEST_BEAM, graph.size**3), 1)
    layer_cost = budget.layer_cost * max(
        _LEAST_LAYER_SHARE, graph.size / _WIRES_FOR_FULL_SHARE, num_sets / _SETS_FOR_FULL_SHARE
    )
    most_steps = int(3 * num_steps) + graph.size
    cache = new_cache(graph.size, num_moves)
    while True:
        beam = new_beam(width, starts, graph.size, num_moves)
        ranking = new_ranking(most_steps, width, max(width * num_moves, len(starts)))
        ranking.scores[: len(starts)] = rules.estimates[distances].sum(axis=1, dtype=float)
        is_finished = run_beam(
            graph.tables, rules, starts, num_to_visit, float(layer_cost), beam, cache, ranking
        )
        [state] = beam.cheapest if is_finished else beam.furthest
        yield BeamRun(*trace_back(ranking, state["step"], state["row"]), is_finished)
        starts = starts[:1]
        distances = distances_of(graph, rules, starts)
        width = max(3 * width // 4, 1)


def _expected_steps(distances: NDArray, by_swaps: bool) -> float:
    count = len(distances)
    distance = min(distances.sum(), count * (_MOST_DISTANCE_EACH + _MOST_DISTANCE_SHARED // count))
    return _LEAST_STEPS + (_STEPS_PER_GAP * distance if by_swaps else distance)


def replay_moves(
    graph: Graph, rules: "Rules", sets: NDArray, num_to_visit: int, moves: Sequence[int]
) -> Replay:
    """Apply some moves to sets, in place. The first so many stop once they are visited."""
    from ._kernels._parity_beam import replay

    result = Replay(np.zeros(len(sets), np.int64), np.zeros(len(sets), np.int64))
    replay(graph.tables, rules.moves[list(moves)], rules.are_swaps, sets, num_to_visit, *result)
    return result


def distances_of(graph: Graph, rules: "Rules", states: NDArray) -> NDArray[np.int64]:
    """Return the distance of each set of each state."""
    sets = states.reshape(-1, states.shape[-1])
    return replay_moves(graph, rules, sets, 0, []).distances.reshape(states.shape[:-1])
