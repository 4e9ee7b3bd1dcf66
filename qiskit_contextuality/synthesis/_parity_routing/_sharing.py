"""Networks of single CX gates, in which the parities share their work."""

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of
from .._parity_network import Network
from ._graph import Graph
from ._moves import Budget, Moves
from ._steiner import clean_path, moved, relayed, untangle

# A parity d gates away counts as scale · log(1 + d / near) gates, since far ones ride along with
# the near. The fewer the parities, the less they can: ``near`` grows, and the cost turns linear.
_SCALE, _NEAR, _CROWD = 3.0, 0.7, 30


def share_gates(
    graph: Graph, held: int, starts: NDArray, num_kept: int, budget: Budget
) -> tuple[int, Network]:
    """Return the best of some starts, and a network that shows its parities.

    Args:
        graph: The couplings.
        held: The wires in use. The others are clean, and relay gates.
        starts: For each start, the parities as sets of wires.
        num_kept: How many of the last parities must all stand on single wires at the end: none, or
            one for each wire in use.
        budget: The effort.
    """
    paths = [path for wire in bits_of(held) for path in clean_path(graph, held, wire).values()]
    if not paths:
        return 0, []
    table = np.array([(path[0], path[-1], 2 * len(path) - 3) for path in paths], np.int64)
    near, distances = max(_NEAR, _CROWD / starts.shape[1]), np.arange(2 * graph.size + 1)
    values = _SCALE * near**0.5 * (1 + budget.layer_cost / 8) * np.log1p(distances / near)
    moves = Moves(table, np.array([values, 0 * values], np.float32), False)
    num_shown, starts = starts.shape[1] - num_kept, starts.copy()
    chosen, network = None, []
    for start, taken, finished in moves.search(graph, starts, num_shown, budget):
        chosen, state = start if chosen is None else chosen, starts[start]
        network += [(control, target) for control, target in table[taken, :2].tolist()]
        if finished:
            break
        # Each stall ends in gates that show a parity, or in those that finish.
        times = moves.replay(graph, state, num_shown, taken)[:num_shown]
        state[:num_shown][times >= 0] = 0
        masks = [int.from_bytes(words.tobytes(), "little") for words in state]
        if not (times < 0).any():
            network += untangle(graph, held, masks[num_shown:])
            break
        nearest = int(np.where(times < 0, -times, np.inf).argmin())
        network += (forced := graph.gather(masks[nearest], held))
        masks[nearest] = 0
        starts[0] = graph.words(moved(masks, forced))
    assert chosen is not None
    return chosen, relayed(graph, held, network)
