"""Networks of SWAP gates, which show each parity as soon as its wires are side by side.

The variables stay on single wires, so short parities stay short however long the network gets.
"""

import heapq
from collections import defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of, combine, unpack_rows
from .._parity_network import Network
from ._graph import Graph
from ._moves import Budget, Moves

# A parity with g gaps counts as log(1 + g / near), since far ones are met on the way to others.
# The fewer that a wire is in, the less they are: ``near`` grows, and the count turns linear.
_SCALE, _NEAR = 8.0, (1.2, 10)
# Reaching across a gap and back takes this many gates more, and moves nothing.
_BRIDGE = 4
_HOT, _COLD, _COOLING_STEPS = 4.0, 0.6, 12


def placements(graph: Graph, parities: list[int], budget: Budget) -> NDArray:
    """Return rows of a wire for each variable, such that the parities' wires lie close.

    The best comes first, and leaving every variable where it is is among them.
    """
    from ._kernels._placing import anneal

    members = unpack_rows(parities, graph.size).T
    users = np.full((graph.size, members.sum(axis=1).max()), -1, np.int64)
    for row, flags in zip(users, members, strict=True):
        row[: flags.sum()] = np.flatnonzero(flags)
    rounds = budget.effort / (1e-7 * members.sum() + 1e-7 * graph.size)
    runs = int(np.clip(rounds / (15 * graph.size + 0.5 * graph.size**2), 1, 200))
    rounds = min(rounds / runs, 4 * graph.size**2) // _COOLING_STEPS + 1
    heats = np.geomspace(_HOT, _COLD, _COOLING_STEPS) * (members.sum() / graph.size / 3) ** 0.5
    moves = _swaps(graph, parities)
    values, rng = moves.values[0].astype(float), np.array([budget.seed], np.uint64)
    rows, sets, wires = [np.arange(graph.size)], graph.words(parities), np.arange(graph.size)
    for _ in range(runs):
        for heat in heats:
            anneal(graph.tables, sets, users, wires, values, np.full(int(rounds), heat), rng)
            rows += [wires.copy()] * int(heat <= heats[-4])
    distinct = np.unique(rows, axis=0)
    states = placed(graph, parities, distinct)
    totals = [values[-moves.replay(graph, state, 0, [])].sum() for state in states]
    return distinct[np.argsort(totals, kind="stable")]


def placed(graph: Graph, parities: list[int], wires: NDArray) -> NDArray[np.uint64]:
    """Return the parities as sets of wires, for each row of the variables' wires."""
    singles = graph.words(1 << wire for wire in range(graph.size))[wires]
    return np.stack([singles[:, list(bits_of(each))].sum(axis=1) for each in parities], axis=1)


def _swaps(graph: Graph, parities: list[int]) -> Moves:
    crowding = sum(parity.bit_count() for parity in parities) / graph.size
    near, gaps = np.clip(graph.size / crowding**2, *_NEAR), np.arange(graph.size)
    values = np.array([_SCALE * near**0.6 * np.log1p(gaps / near), _BRIDGE * gaps], np.float32)
    return Moves(np.array([(*edge, 3) for edge in graph.edges], np.int64), values, True)


def swap_together(
    graph: Graph, parities: list[int], rows: NDArray, budget: Budget
) -> tuple[int, Network]:
    """Return the best of some placements, and a network that shows the parities from there."""
    # A pair within a triple takes no SWAP gates: it is shown beside the triple.
    triples = (parity for parity in parities if parity.bit_count() == 3)
    hosts = {triple ^ 1 << wire: triple for triple in triples for wire in bits_of(triple)}
    leading = [parity for parity in parities if parity not in hosts]
    moves, starts = _swaps(graph, leading), placed(graph, leading, rows)
    chosen, path, when = -1, list[int](), dict[int, int]()
    for start, taken, finished in moves.search(graph, starts, len(leading), budget):
        chosen, starts[0] = start if chosen < 0 else chosen, starts[start]
        times = moves.replay(graph, starts[0], len(leading), taken)
        # What is left at the end, or is nearest in a stall, is reached across its gaps.
        bridged = (times < 0) & (finished | (times == times[times < 0].max(initial=-graph.size)))
        times[bridged] = len(taken)
        when = {leading[i]: len(path) + times[i] for i in np.flatnonzero(times >= 0)} | when
        path += taken.tolist()
        starts[0, times >= 0] = 0
        if len(when) == len(leading):
            break
    groups, due = defaultdict(list), defaultdict(list)
    for parity in parities:
        groups[hosts.get(parity, parity)].append(parity)
    for parity, time in when.items():
        due[time].append(groups[parity])
    return chosen, _scheduled(graph, rows[chosen].tolist(), [graph.edges[m] for m in path], due)


def _scheduled(
    graph: Graph, wires: list[int], swaps: Network, due: dict[int, list[list[int]]]
) -> Network:
    """Lay the parities' ladders between the SWAP gates, in few layers."""
    singles, occupants = [1 << wire for wire in wires], np.argsort(wires).tolist()
    blocks: list[Network] = []
    followers: list[set[int]] = []
    # On each wire, the last SWAP and the ladders since, which commute with each other.
    last: dict[int, int] = {}
    ladders: dict[int, list[int]] = defaultdict(list)

    def add(block: Network, after: list[int]) -> int:
        for earlier in after:
            followers[earlier].add(len(blocks))
        blocks.append(block)
        followers.append(set())
        return len(blocks) - 1

    def wires_of(block: Network) -> set[int]:
        return {wire for gate in block for wire in gate}

    for time in range(len(swaps) + 1):
        for group in due[time]:
            halves = (graph.gather(combine(singles, parity)) for parity in group)
            ladder = [gate for half in halves for gate in half + half[::-1]]
            index = add(ladder, [last[wire] for wire in wires_of(ladder) if wire in last])
            for wire in wires_of(ladder):
                ladders[wire].append(index)
        for a, b in swaps[time : time + 1]:
            here = ladders.pop(a, []), ladders.pop(b, [])
            before = [*here[0], *here[1], *(last[wire] for wire in (a, b) if wire in last)]
            # A ladder just before a SWAP on its wires shares gates with it, and a pair needs none.
            shared = [i for i in set(here[0]) & set(here[1]) if blocks[i] and not followers[i]]
            block: Network = []
            if shared:
                merged = min(shared, key=lambda index: len(blocks[index]))
                block, blocks[merged] = blocks[merged], []
            rest = wires_of(block) - {a, b}
            index = add(block * bool(rest) + [(a, b), (b, a), (a, b)], before)
            for wire in rest:
                ladders[wire].append(add([], [index]))
            last[a] = last[b] = index
            occupants[a], occupants[b] = occupants[b], occupants[a]
            singles[occupants[a]], singles[occupants[b]] = 1 << a, 1 << b
    tails, waits = [0] * len(blocks), [0] * len(blocks)
    for index in reversed(range(len(blocks))):
        tails[index] = len(blocks[index]) + max((tails[f] for f in followers[index]), default=0)
        for follower in followers[index]:
            waits[follower] += 1
    ready = sorted((0, -tails[index], index) for index, count in enumerate(waits) if not count)
    clock, network = [0] * graph.size, []
    while ready:
        time, urgency, index = heapq.heappop(ready)
        if time < (start := max((clock[wire] for wire in wires_of(blocks[index])), default=0)):
            heapq.heappush(ready, (start, urgency, index))
            continue
        for a, b in blocks[index]:
            clock[a] = clock[b] = max(clock[a], clock[b]) + 1
        network += blocks[index]
        for follower in followers[index]:
            waits[follower] -= 1
            if not waits[follower]:
                heapq.heappush(ready, (0, -tails[follower], follower))
    return network


def twine(line: list[int]) -> Network:
    """Show the parity of every pair on a line of n wires, and reverse it, in n² − 1 gates.

    This is parity twine (Klaver et al., arXiv:2408.10907; Dreier et al., arXiv:2501.14020).
    """
    steps = list(pairwise(line))
    rounds = (steps[:count] for count in range(len(steps), 0, -1))
    network = [gate for each in rounds for a, b in each for gate in ((b, a), (a, b))]
    return network + [(b, a) for a, b in reversed(steps)]
