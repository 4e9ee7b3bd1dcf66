"""Networks of single CX gates, none of which is undone, so that the parities share their work.

On the line a - b - c, ``cx(a, b) cx(b, c)`` visits a ⊕ b and then a ⊕ b ⊕ c. Ladders that are
undone would take six gates. The idea of one network for all parities is that of Amy, Azimzadeh
and Mosca (arXiv:1712.01859). Here a beam search chooses the gates.
"""

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of
from .._parity_network import Network
from ._beam import beam_runs, move_rules, replay_moves
from ._budget import Budget
from ._elimination import clean_paths, isolate_variables, sets_after, through_clean_wires
from ._graph import Graph

# A parity at the distance d is estimated to need  S √r log(1 + d / r)  gates: less than d, since
# gates for near parities also serve the far ones. This is S. All four were chosen by hand.
_SCALE = 3.0
# The least r.
_LEAST_RANGE = 0.7
# The fewer the parities, the less they share. So r is at least this over their number.
_RANGE_OF_ONE_PARITY = 30
# The gates still to come bring one layer for each so many.
_GATES_PER_LAYER = 8


def shared_network(
    graph: Graph, held: int, starts: NDArray, num_kept: int, budget: Budget
) -> tuple[int, Network]:
    """Return the index of the best of some starts, and a network that visits its parities.

    Args:
        graph: The couplings.
        held: The wires in use. The others are clean, and pass gates on.
        starts: For each start, the parities as sets of wires.
        num_kept: How many of the last parities must all stand on single wires at the end: none, or
            one for each wire in use.
        budget: The effort.
    """
    paths = [path for wire in bits_of(held) for path in clean_paths(graph, held, wire).values()]
    if not paths:
        return 0, []
    moves = [(path[0], path[-1], 2 * len(path) - 3) for path in paths]
    estimates = _estimates(graph.size, starts.shape[1], budget.layer_cost)
    rules = move_rules(moves, estimates, np.zeros_like(estimates), are_swaps=False)
    num_to_visit = starts.shape[1] - num_kept
    starts = starts.copy()
    runs = beam_runs(graph, rules, starts, num_to_visit, budget)
    run = next(runs)
    best_start = run.start
    network: Network = [moves[index][:2] for index in run.moves]
    while not run.is_finished:
        # Each stall ends in gates that visit a parity, or in those that finish.
        state = starts[run.start]
        distances = replay_moves(graph, rules, state, num_to_visit, run.moves).distances
        distances = distances[:num_to_visit]
        state[:num_to_visit][distances == 0] = 0
        sets = [int.from_bytes(words.tobytes(), "little") for words in state]
        if not distances.any():
            network += isolate_variables(graph, held, sets[num_to_visit:])
            break
        nearest = int(np.where(distances > 0, distances, np.inf).argmin())
        gathering = graph.gather(sets[nearest], held)
        sets[nearest] = 0
        starts[0] = graph.words(sets_after(gathering, sets))
        run = next(runs)
        network += gathering + [moves[index][:2] for index in run.moves]
    return best_start, through_clean_wires(graph, held, network)


def _estimates(num_wires: int, num_parities: int, layer_cost: float) -> NDArray:
    """Return the cost that a parity at each distance is estimated to bring."""
    reach = max(_LEAST_RANGE, _RANGE_OF_ONE_PARITY / num_parities)
    distances = np.arange(2 * num_wires + 1)
    return _SCALE * reach**0.5 * (1 + layer_cost / _GATES_PER_LAYER) * np.log1p(distances / reach)
