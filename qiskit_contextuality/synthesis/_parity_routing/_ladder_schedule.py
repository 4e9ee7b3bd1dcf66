"""Laying the ladders of a SWAP network between its SWAP gates, in few layers.

Ladders commute with each other, since each leaves its wires as they were. So a ladder depends only
on the last SWAP on each of its wires, and a SWAP on the ladders since. List scheduling then takes
the task that can start first, and among equals the one with the longest chain after it.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..._gf2 import combine
from .._parity_network import Network
from ._graph import Graph


@dataclass
class _Task:
    """Gates that stay together, and the indices of the tasks that must wait for them."""

    gates: Network
    followers: set[int] = field(default_factory=set)

    @property
    def wires(self) -> set[int]:
        return {wire for gate in self.gates for wire in gate}


class _Dependencies:
    """Takes ladders and SWAP gates in an order in which they could run."""

    def __init__(self) -> None:
        self.tasks: list[_Task] = []
        self._last_swap: dict[int, int] = {}
        self._ladders_since: dict[int, list[int]] = defaultdict(list)

    def _add(self, gates: Network, after: list[int]) -> int:
        for earlier in after:
            self.tasks[earlier].followers.add(len(self.tasks))
        self.tasks.append(_Task(gates))
        return len(self.tasks) - 1

    def _last_swaps(self, wires: set[int]) -> list[int]:
        return [self._last_swap[wire] for wire in wires if wire in self._last_swap]

    def add_ladder(self, gates: Network) -> None:
        wires = _Task(gates).wires
        index = self._add(gates, self._last_swaps(wires))
        for wire in wires:
            self._ladders_since[wire].append(index)

    def add_swap(self, a: int, b: int) -> None:
        on_a = self._ladders_since.pop(a, [])
        on_b = self._ladders_since.pop(b, [])
        gates = [(a, b), (b, a), (a, b)]
        other_wires: set[int] = set()
        # A ladder on both wires goes directly before the SWAP, where their gates can cancel.
        on_both = (self.tasks[index] for index in set(on_a) & set(on_b))
        if movable := [task for task in on_both if task.gates and not task.followers]:
            ladder = min(movable, key=lambda task: len(task.gates))
            other_wires = ladder.wires - {a, b}
            # The SWAP itself visits a pair, which therefore needs no ladder.
            if other_wires:
                gates = ladder.gates + gates
            ladder.gates = []
        index = self._add(gates, [*on_a, *on_b, *self._last_swaps({a, b})])
        for wire in other_wires:
            self._ladders_since[wire].append(self._add([], [index]))
        self._last_swap[a] = self._last_swap[b] = index


def schedule_ladders(
    graph: Graph, placement: list[int], swaps: Network, due: dict[int, list[list[int]]]
) -> Network:
    """Return the whole network.

    Args:
        graph: The couplings.
        placement: The wire on which each variable starts.
        swaps: The SWAP gates, in order.
        due: For each number of SWAP gates, the groups of parities to visit after so many.
    """
    wire_masks = [1 << wire for wire in placement]
    variable_on = np.argsort(placement).tolist()
    dependencies = _Dependencies()
    for time in range(len(swaps) + 1):
        for group in due.get(time, ()):
            halves = (graph.gather(combine(wire_masks, parity)) for parity in group)
            dependencies.add_ladder([gate for half in halves for gate in half + half[::-1]])
        if time < len(swaps):
            a, b = swaps[time]
            dependencies.add_swap(a, b)
            variable_on[a], variable_on[b] = variable_on[b], variable_on[a]
            wire_masks[variable_on[a]] = 1 << a
            wire_masks[variable_on[b]] = 1 << b
    return _list_schedule(dependencies.tasks, graph.size)


def _list_schedule(tasks: list[_Task], num_wires: int) -> Network:
    chains = [0] * len(tasks)
    num_awaited = [0] * len(tasks)
    for index, task in reversed(list(enumerate(tasks))):
        longest_after = max((chains[follower] for follower in task.followers), default=0)
        chains[index] = len(task.gates) + longest_after
        for follower in task.followers:
            num_awaited[follower] += 1
    # Entries are a lower bound on a task's start, minus its chain, and its index.
    ready = sorted((0, -chains[index], index) for index, n in enumerate(num_awaited) if n == 0)
    layers = [0] * num_wires
    network: Network = []
    while ready:
        bound, priority, index = heapq.heappop(ready)
        task = tasks[index]
        start = max((layers[wire] for wire in task.wires), default=0)
        if bound < start:
            heapq.heappush(ready, (start, priority, index))
            continue
        for a, b in task.gates:
            layers[a] = layers[b] = max(layers[a], layers[b]) + 1
        network += task.gates
        for follower in task.followers:
            num_awaited[follower] -= 1
            if num_awaited[follower] == 0:
                heapq.heappush(ready, (0, -chains[follower], follower))
    return network
