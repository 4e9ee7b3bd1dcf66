"""A beam search over single CX gates, in which the parities share their work."""

import numpy as np
from numpy.typing import NDArray

from ..._threads import one_thread
from ...geometry._internal import bits_of
from .._parity_network import Network
from ._beam import History, best_moves, first_distinct, outlook
from ._graph import Graph, Masks, sizes
from ._steiner import clean_path, gather_centrally, moved, relayed, untangle

# A parity d gates away counts as scale · log(1 + d / near) gates, since far ones ride along with
# the near. The fewer the parities, the less they can: ``near`` grows, and the cost turns linear.
_SCALE, _NEAR, _CROWD = 3.0, 0.7, 30


@one_thread()
def share_gates(
    graph: Graph,
    held: int,
    starts: Masks,
    num_kept: int,
    beam: int,
    layer_cost: float,
) -> tuple[int, Network]:
    """Return the best of some starts, and a network that shows its parities.

    Args:
        graph: The couplings.
        held: The wires in use. The others are clean, and relay gates.
        starts: For each start, the parities as sets of wires.
        num_kept: How many of the last parities must all stand on single wires at the end: none, or
            one for each wire in use.
        beam: The number of states to keep.
        layer_cost: What a layer of depth costs, in gates.
    """
    search = _Search(graph, held, starts.shape[1], num_kept, layer_cost)
    starts = search.settled(starts)
    chosen = np.argsort(search.promise(starts), kind="stable")[:beam]
    start, network, finished = search.run(starts[chosen], beam)
    state = starts[chosen[start]].tolist()
    steps = network
    # Each stall ends in a step that shows a parity, or in one that finishes.
    while not finished:
        state = search.replayed(state, steps)
        pending = graph.masks([mask for mask in state[: search.num_shown] if mask])
        if not pending.size:
            network = network + untangle(graph, held, state[search.num_shown :])
            break
        forced = gather_centrally(graph, held, int(pending[search.value(pending).argmin()]))
        state = search.replayed(state, forced)
        _, steps, finished = search.run(graph.masks([state]), beam)
        network = network + forced + steps
        beam = max(3 * beam // 4, 1)
    return int(chosen[start]), relayed(graph, held, network)


class _Search:
    def __init__(
        self,
        graph: Graph,
        held: int,
        num_sets: int,
        num_kept: int,
        layer_cost: float,
    ) -> None:
        self._graph, self._layer_cost = graph, layer_cost
        self.num_shown = num_sets - num_kept
        paths = [path for wire in bits_of(held) for path in clean_path(graph, held, wire).values()]
        self._controls, self._targets = (np.array([p[end] for p in paths], int) for end in (0, -1))
        self._prices = np.array([2 * len(path) - 3 for path in paths])
        distances = np.arange(2 * graph.size + 1)
        near = max(_NEAR, _CROWD / num_sets)
        self._values = _SCALE * near**0.5 * (1 + layer_cost / 2) * np.log1p(distances / near)

    def value(self, masks: Masks) -> NDArray[np.float64]:
        """Alone, a parity takes a gate for each further wire, and two for each gap."""
        return self._values[np.maximum(sizes(masks) - 1, 0) + 2 * self._graph.gaps(masks)]

    def promise(self, states: Masks) -> NDArray[np.float64]:
        return self.value(states.ravel()).reshape(states.shape).sum(axis=1)

    def settled(self, states: Masks) -> Masks:
        states = states.copy()
        shown = states[:, : self.num_shown]
        shown[sizes(shown) == 1] = 0
        return states

    def replayed(self, state: list[int], network: Network) -> list[int]:
        for gate in network:
            state = self.settled(self._graph.masks([moved(state, [gate])]))[0].tolist()
        return state

    def changed_by(self, masks: Masks) -> NDArray[np.bool_]:
        return self._graph.bits(masks)[:, self._targets] == 1

    def after(self, masks: Masks, moves: NDArray) -> Masks:
        # A CX toggles its control in each parity that holds its target.
        dtype = self._graph.dtype
        control, target = self._controls[moves].astype(dtype), self._targets[moves].astype(dtype)
        return masks ^ (masks >> target & 1) << control

    def run(self, states: Masks, beam: int) -> tuple[int, Network, bool]:
        """Return a start and its gates, as far as they got, and whether they got to the end."""
        history, gates = History(), np.zeros(len(states))
        clock = np.zeros((len(states), self._graph.size))
        last = np.full(len(states), -1)
        best = history.mark(0)
        best_cost, finished = np.inf, False
        least, stalled = np.inf, 0
        while stalled < 8 + self._graph.size:
            costs = gates + self._layer_cost * clock.max(axis=1)
            done = (sizes(states) <= 1).all(axis=1)
            if done.any() and costs[row := int(np.where(done, costs, np.inf).argmin())] < best_cost:
                best_cost, best, finished = costs[row], history.mark(row), True
            if not (alive := ~done & (costs + 1 < best_cost)).any():
                break
            promise = self.promise(states[:1])[0]
            stalled += 1
            if promise < least - 1e-6:
                least, stalled = promise, 0
                best = best if finished else history.mark(0)
            ends = np.maximum(clock[:, self._controls], clock[:, self._targets]) + self._prices
            growth = 2 * ends - clock[:, self._controls] - clock[:, self._targets]
            layers = np.maximum(clock.max(axis=1)[:, None], ends)
            layers += (clock.sum(axis=1)[:, None] + growth) / self._graph.size
            scores = outlook(states, self)
            scores = scores + gates[:, None] + self._prices + self._layer_cost * layers / 2
            scores[~alive] = np.inf
            scores[np.flatnonzero(last >= 0), last[last >= 0]] = np.inf
            rows, moves = best_moves(scores, 3 * beam)
            if not rows.size:
                break
            after = self.settled(self.after(states[rows], moves[:, None]))
            keep = first_distinct(after, beam)
            rows, last, states = rows[keep], moves[keep], after[keep]
            gates, clock = gates[rows] + self._prices[last], clock[rows]
            for wires in (self._controls, self._targets):
                clock[np.arange(len(rows)), wires[last]] = ends[rows, last]
            history.record(rows, last)
        start, taken = history.trace(best)
        network = zip(self._controls[taken].tolist(), self._targets[taken].tolist(), strict=True)
        return start, list(network), finished
