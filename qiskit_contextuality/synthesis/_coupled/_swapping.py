"""A beam search over SWAP gates, which shows each parity as soon as its wires are side by side.

The variables stay on single wires, so short parities stay short however long the network gets.
"""

import numpy as np
import rustworkx
from numpy.typing import NDArray

from ..._threads import one_thread
from ...geometry._internal import bits_of, mask_of, unpack_rows
from .._parity_network import Network
from ._beam import History, best_moves, first_distinct, outlook
from ._graph import Graph, Masks
from ._steiner import gather_centrally

# A parity with g gaps counts as SCALE · log(1 + g / NEAR) gates.
_SCALE, _NEAR = 8.0, 1.2
# Reaching across a gap and back takes this many gates more, and moves nothing.
_BRIDGE = 4
# The gates that a step away from home counts for, at the end of a network that must return.
_HOMING = 0.7
# Of more parities than this, the nearest guide the search alone.
_HORIZON = 350
_HEAT, _ROUGH_PLACEMENTS = 2.0, 24


@one_thread()
def placements(graph: Graph, parities: list[int], count: int, rng: np.random.Generator) -> NDArray:
    """Return rows of a wire for each variable, such that the parities' wires lie close.

    ``count`` of them are annealed, and the best comes first.
    """
    from scipy.optimize import quadratic_assignment

    members = unpack_rows(parities, graph.size).astype(float)
    together = (members.T / members.sum(axis=1)) @ members
    np.fill_diagonal(together, 0)
    # Pairs alone give the rough shape, and annealing on whole parities refines it.
    rough = []
    for _ in range(min(count + 2, _ROUGH_PLACEMENTS)):
        guess = (np.eye(graph.size)[rng.permutation(graph.size)] + 1 / graph.size) / 2
        options = {"P0": guess, "rng": rng}
        rough.append(quadratic_assignment(together, graph.distance, options=options).col_ind)
    walk, wires = _Walk(graph), np.resize(rough, (max(count, 1), graph.size))
    states, occupants = placed(graph, parities, wires), np.argsort(wires, axis=1)
    for heat in np.linspace(_HEAT, 0, 3 * graph.size if count else 0):
        scores = outlook(states, walk)
        moves = (scores - heat * rng.gumbel(size=scores.shape)).argmin(axis=1)
        states = walk.after(states, moves[:, None])
        walk.exchange(occupants, moves)
    wires = np.unique(np.vstack([rough, np.argsort(occupants, axis=1)]), axis=0)
    totals = walk.value(placed(graph, parities, wires).ravel()).reshape(len(wires), -1).sum(axis=1)
    return wires[np.argsort(totals, kind="stable")]


def placed(graph: Graph, parities: list[int], wires: NDArray) -> Masks:
    """Return the parities as sets of wires, for each row of the variables' wires."""
    singles = graph.masks([1 << wire for wire in range(graph.size)])[wires]
    return np.column_stack([singles[:, list(bits_of(each))].sum(axis=1) for each in parities])


@one_thread()
def swap_together(
    graph: Graph, starts: Masks, beam: int, layer_cost: float, *, returns: bool
) -> tuple[int, Network]:
    """Return the best of some starts, and a network that shows its parities and permutes the wires.

    If it ``returns``, every wire ends as it began.
    """
    walk = _Walk(graph)
    start, moves = walk.run(starts[:beam], beam, layer_cost, returns)
    pending: list[int] = starts[start].tolist()
    network: Network = []
    occupants = list(range(graph.size))

    def show(masks: list[int]) -> None:
        for mask in masks:
            ladder = gather_centrally(graph, (1 << graph.size) - 1, mask)
            network.extend(ladder + ladder[::-1])
            pending.remove(mask)

    def swap(a: int, b: int) -> None:
        network.extend([(a, b), (b, a), (a, b)])
        occupants[a], occupants[b] = occupants[b], occupants[a]
        pending[:] = [m ^ ((m >> a ^ m >> b) & 1) * mask_of((a, b)) for m in pending]

    for move in moves:
        gaps = graph.gaps(graph.masks(pending))
        show([pending[index] for index in np.flatnonzero(gaps == 0)])
        if move >= 0:
            swap(*graph.edges[move])
        else:
            show([_nearest(graph, pending)])
    show(list(pending))
    if returns:
        homes = dict(enumerate(occupants))
        for a, b in rustworkx.graph_token_swapper(graph.as_rustworkx, homes, 8, 0):
            swap(a, b)
    return start, network


def _nearest(graph: Graph, pending: list[int]) -> int:
    return pending[int(graph.gaps(graph.masks(pending)).argmin())]


class _Walk:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._first, self._second = np.array(graph.edges).T
        self._pairs = graph.masks([mask_of(edge) for edge in graph.edges])
        self._values = _SCALE * np.log1p(np.arange(graph.size) / _NEAR)

    def value(self, masks: Masks) -> NDArray[np.float64]:
        return self._values[self._graph.gaps(masks)]

    def changed_by(self, masks: Masks) -> NDArray[np.bool_]:
        bits = self._graph.bits(masks)
        return bits[:, self._first] != bits[:, self._second]

    def after(self, masks: Masks, moves: NDArray) -> Masks:
        pairs = self._pairs[moves]
        return np.where(masks & pairs == pairs, masks, masks ^ (masks & pairs != 0) * pairs)

    def exchange(self, by_wire: NDArray, moves: NDArray) -> None:
        rows, a, b = np.arange(len(moves)), self._first[moves], self._second[moves]
        by_wire[rows, a], by_wire[rows, b] = by_wire[rows, b], by_wire[rows, a]

    def run(
        self, states: Masks, beam: int, layer_cost: float, returns: bool
    ) -> tuple[int, list[int]]:
        """Return a start and its moves: edges to swap, or -1 to bridge the nearest parity."""
        graph, first, second = self._graph, self._first, self._second
        states, history, total = states.copy(), History(), states.shape[1]
        gates, clock = np.zeros(len(states)), np.zeros((len(states), graph.size))
        homes = np.tile(np.arange(graph.size), (len(states), 1))
        # The parity that each wire last helped to show. A SWAP within one merges with its gates.
        recent = np.zeros(clock.shape, dtype=graph.dtype)
        best = history.mark(0)
        best_cost = np.inf
        fewest, stalled = total + 1, 0
        while True:
            gaps = graph.gaps(states.ravel()).reshape(states.shape)
            rows, columns = np.nonzero((gaps == 0) & (states != 0))
            shown, members = states[rows, columns], graph.bits(states[rows, columns]) == 1
            ends = (clock[rows] * members).max(axis=1, initial=0) + 2 * members.sum(axis=1) - 2
            which, wires = np.nonzero(members)
            clock[rows[which], wires], recent[rows[which], wires] = ends[which], shown[which]
            states[rows, columns] = 0
            away = graph.distance[homes, np.arange(graph.size)].sum(axis=1) * returns
            spent = gates + layer_cost * clock.max(axis=1)
            finishes = spent + (1 + layer_cost / 2) * (_BRIDGE * gaps.sum(axis=1) + 1.8 * away)
            if finishes[row := int(finishes.argmin())] < best_cost:
                best_cost, best = finishes[row], history.mark(row)
            left = np.count_nonzero(states, axis=1)
            if not (alive := (left > 0) & (spent + 3 < best_cost)).any():
                return history.trace(best)
            stalled = 0 if left[alive].min() < fewest else stalled + 1
            fewest = min(fewest, left[alive].min())
            if stalled > 6 + graph.distance.max():
                rows = np.flatnonzero(alive)
                states, gates, clock = states[rows], gates[rows], clock[rows]
                homes, recent = homes[rows], recent[rows]
                nearest = np.where(states != 0, gaps[rows], graph.size).argmin(axis=1)
                states[np.arange(len(rows)), nearest] = 0
                gates += _BRIDGE * gaps[rows, nearest]
                history.record(rows, np.full(len(rows), -1))
                continue
            merges = (recent[:, first] == recent[:, second]) & (recent[:, first] != 0)
            prices = np.where(merges, 1, 3)
            ends = np.maximum(clock[:, first], clock[:, second]) + prices
            layers = np.maximum(clock.max(axis=1)[:, None], ends)
            seen = states
            if left.min() > _HORIZON:
                reach = np.partition(gaps[0][states[0] != 0], _HORIZON)[_HORIZON]
                seen = np.where(gaps <= reach, states, 0)
            scores = outlook(seen, self)
            scores = scores + gates[:, None] + prices + layer_cost * layers
            if returns:
                distance = graph.distance
                change = distance[homes[:, first], second] - distance[homes[:, first], first]
                change += distance[homes[:, second], first] - distance[homes[:, second], second]
                # The way home matters only once few parities are left to be met on it.
                urgency = _HOMING / (1 + (left[alive].min() / graph.size * 2) ** 2)
                scores += urgency * (away[:, None] + change)
            scores[~alive] = np.inf
            rows, moves = best_moves(scores, 3 * beam)
            after = self.after(states[rows], moves[:, None])
            keep = first_distinct(after, beam)
            rows, moves, states = rows[keep], moves[keep], after[keep]
            gates = gates[rows] + prices[rows, moves]
            clock, homes, recent = clock[rows], homes[rows], recent[rows]
            self.exchange(homes, moves)
            every = np.arange(len(rows))
            for wires in (first[moves], second[moves]):
                clock[every, wires] = ends[rows, moves]
                recent[every, wires] *= merges[rows, moves].astype(graph.dtype)
            history.record(rows, moves)
