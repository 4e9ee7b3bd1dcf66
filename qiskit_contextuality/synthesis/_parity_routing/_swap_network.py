"""Networks of SWAP gates, with a CX ladder for each parity once its wires are side by side.

On the line a - b - c, the parity a ⊕ c takes ``swap(b, c)`` and then the ladder
``cx(c, a) cx(c, a)``, which visits it and is undone. The variables stay on single wires, so short
parities stay short however long the network gets. A beam search chooses the SWAP gates. Unlike a
router's, it may take the parities in any order.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of
from .._parity_network import Network
from ._beam import beam_runs, move_rules, replay_moves
from ._budget import Budget
from ._graph import Graph
from ._ladder_schedule import schedule_ladders

if TYPE_CHECKING:
    from ._kernels._parity_beam import Rules

# A parity with g gaps is estimated to need  S r^e log(1 + g / r)  gates, since far ones are met on
# the way to others. This is S. It and the next three were chosen by hand.
_SCALE = 8.0
# The exponent e.
_RANGE_EXPONENT = 0.6
# The fewer parities that a wire is in, the larger is r, and the more linear the estimate.
_LEAST_RANGE = 1.2
# The largest r.
_MOST_RANGE = 10
# Reaching across a gap and back takes this many gates more, and moves nothing.
_GATES_PER_BRIDGED_GAP = 4
# A SWAP is three CX gates.
_GATES_PER_SWAP = 3


def swap_rules(graph: Graph, parities: list[int], *, has_rzz: bool = False) -> "Rules":
    """Return the moves and the estimates of the beam search."""
    parities_per_wire = sum(parity.bit_count() for parity in parities) / graph.size
    reach = np.clip(graph.size / parities_per_wire**2, _LEAST_RANGE, _MOST_RANGE)
    gaps = np.arange(graph.size)
    return move_rules(
        [(a, b, _GATES_PER_SWAP) for a, b in graph.edges],
        estimates=_SCALE * reach**_RANGE_EXPONENT * np.log1p(gaps / reach),
        finishes=_GATES_PER_BRIDGED_GAP * gaps,
        are_swaps=True,
        # A SWAP visits its own pair, which saves the gates that the pair would take alone.
        saving=1 if has_rzz else 2,
    )


def sets_under(graph: Graph, parities: list[int], placements: NDArray) -> NDArray[np.uint64]:
    """Return the parities as sets of wires, for each row of the variables' wires."""
    singles = graph.words(1 << wire for wire in range(graph.size))[placements]
    return np.stack([singles[:, list(bits_of(each))].sum(axis=1) for each in parities], axis=1)


def swap_network(
    graph: Graph, parities: list[int], placements: NDArray, budget: Budget
) -> tuple[int, Network]:
    """Return the index of the best of some placements, and a network that visits the parities."""
    # A pair within a triple needs no SWAP gates of its own: it is visited beside the triple.
    triples = (parity for parity in parities if parity.bit_count() == 3)
    triple_of = {
        triple ^ 1 << variable: triple for triple in triples for variable in bits_of(triple)
    }
    routed = [parity for parity in parities if parity not in triple_of]
    best, swaps, time_of = _choose_swaps(graph, routed, placements, budget)
    groups = defaultdict(list)
    for parity in parities:
        groups[triple_of.get(parity, parity)].append(parity)
    due = defaultdict(list)
    for parity, time in time_of.items():
        due[time].append(groups[parity])
    return best, schedule_ladders(graph, placements[best].tolist(), swaps, due)


def _choose_swaps(
    graph: Graph, parities: list[int], placements: NDArray, budget: Budget
) -> tuple[int, Network, dict[int, int]]:
    """Return the best placement's index, the SWAP gates, and how many precede each parity."""
    rules = swap_rules(graph, parities, has_rzz=budget.has_rzz)
    starts = sets_under(graph, parities, placements)
    best_start = None
    swaps: Network = []
    time_of: dict[int, int] = {}
    for run in beam_runs(graph, rules, starts, len(parities), budget):
        if best_start is None:
            best_start = run.start
            starts[0] = starts[run.start]
        gaps, times = replay_moves(graph, rules, starts[0], len(parities), run.moves)
        # What is left at the end, or is nearest in a stall, is reached across its gaps.
        fewest_gaps = gaps[gaps > 0].min(initial=graph.size)
        is_due = np.full(len(gaps), True) if run.is_finished else gaps <= fewest_gaps
        new_times = {parities[i]: len(swaps) + int(times[i]) for i in np.flatnonzero(is_due)}
        time_of = new_times | time_of
        swaps += [graph.edges[index] for index in run.moves]
        starts[0, is_due] = 0
        if len(time_of) == len(parities):
            break
    assert best_start is not None
    return best_start, swaps, time_of
