"""The phase oracle on qubits that are coupled as a tree, with no SWAP gates.

The uniform state is the same in every basis of parities, and so is the diffusion. The wires may
therefore start as any independent contexts and end as any parities: no network is ever undone.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from ...geometry._internal import Span
from .._parity_network import Network
from ._tree import Tree

_BASES = 24
_PLACEMENTS_PER_BASIS = 600
# Parities share gates, so each counts for less than the one that is nearer to done.
_SHARING = 0.8


@dataclass(frozen=True)
class OraclePlan:
    """The parity that each wire starts with (0 for an ancilla), the network, and its cost."""

    forms: list[int]
    network: Network
    cost: float


def plan_oracle(
    tree: Tree,
    points: int,
    parities: list[int],
    layer_cost: float,
    rng: np.random.Generator,
    beam: int,
) -> OraclePlan | None:
    """Search for a start and a network that visit all parities, using the wires in ``points``."""
    wires = tree.wires(points)
    links = _links(tree, wires)
    controls, targets = (np.array([link[end] for link in links], dtype=int) for end in (0, 1))
    prices = np.array([len(link[2]) for link in links])
    distance = _distances(tree, wires)

    def estimate(pending: NDArray[np.int64]) -> NDArray[np.float64]:
        return np.sort(distance[pending], axis=-1) @ _SHARING ** np.arange(pending.shape[-1])

    starts, pending = _starts(parities, len(wires), rng)
    keep = np.argsort(estimate(pending), kind="stable")[:beam]
    starts, pending = starts[keep], pending[keep]
    clock, gates = np.zeros((len(keep), len(wires)), dtype=int), np.zeros(len(keep), dtype=int)
    taken = np.zeros((len(keep), 0), dtype=int)
    best: OraclePlan | None = None
    for _ in range(2 * len(wires) * pending.shape[1] + 1):
        costs = gates + layer_cost * clock.max(axis=1)
        for row in np.flatnonzero(~pending.any(axis=1)):
            if best is None or costs[row] < best.cost:
                forms = dict(zip(wires, starts[row].tolist(), strict=True))
                network = [gate for link in taken[row] for gate in links[link][2]]
                best = OraclePlan([forms.get(w, 0) for w in range(tree.size)], network, costs[row])
        alive = np.flatnonzero(pending.any(axis=1) & (costs < (best.cost if best else np.inf)))
        if not alive.size:
            break
        # Every state with every link. A CX toggles its control in each parity with its target.
        rows, moves = np.repeat(alive, len(links)), np.tile(np.arange(len(links)), len(alive))
        control, target, every = controls[moves], targets[moves], np.arange(len(rows))
        after = pending[rows] ^ (pending[rows] >> target[:, None] & 1) << control[:, None]
        after[np.bitwise_count(after) == 1] = 0
        times = clock[rows]
        finish = np.maximum(times[every, control], times[every, target]) + prices[moves]
        times[every, control] = times[every, target] = finish
        layers = (times.max(axis=1) + times.mean(axis=1)) / 2
        scores = gates[rows] + prices[moves] + layer_cost * layers
        scores += (1 + layer_cost / 2) * estimate(after)
        order = np.argsort(scores, kind="stable")[: 4 * beam]
        _, distinct = np.unique(np.sort(after[order], axis=1), axis=0, return_index=True)
        keep = order[np.sort(distinct)[:beam]]
        starts, pending, clock = starts[rows[keep]], after[keep], times[keep]
        gates = gates[rows[keep]] + prices[moves[keep]]
        taken = np.column_stack([taken[rows[keep]], moves[keep]])
    return best


def _links(tree: Tree, wires: list[int]) -> list[tuple[int, int, Network]]:
    """List the CX gates between points with only ancillas between them, which relay the control."""
    links = []
    for (i, first), (j, second) in combinations(enumerate(wires), 2):
        route = tree.route(first, second)
        if not set(route[1:-1]).intersection(wires):
            for control, target, path in ((i, j, route), (j, i, route[::-1])):
                hops = list(pairwise(path))
                links.append((control, target, hops + hops[-2::-1]))
    return links


def _distances(tree: Tree, wires: list[int]) -> NDArray[np.int64]:
    """Estimate the CX that each parity of the points needs alone: two a wire, less its own."""
    subsets = np.arange(1 << len(wires))
    edges = np.zeros(len(subsets), dtype=np.int64)
    for side in tree.sides:
        inside = subsets & sum(1 << i for i, wire in enumerate(wires) if side >> wire & 1)
        edges += (inside != 0) & (inside != subsets)
    return 2 * edges - np.maximum(np.bitwise_count(subsets).astype(np.int64) - 1, 0)


def _starts(
    parities: list[int], rank: int, rng: np.random.Generator
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Draw bases in random orders, each with the other parities written in its terms."""
    starts, pending = [], []
    for attempt in range(_BASES):
        span = Span()
        # The reduction's own basis is light, so it is always among those tried.
        order = (
            rng.permutation(parities).tolist() if attempt else sorted(parities, key=int.bit_count)
        )
        basis = [parity for parity in order if span.add(parity)]
        others = np.array([span.coordinates(p) for p in parities if p not in basis], dtype=np.int64)
        placements = rng.permuted(np.tile(np.arange(rank), (_PLACEMENTS_PER_BASIS, 1)), axis=1)
        starts.append(np.array(basis)[placements])
        pending.append((others[:, None, None] >> placements & 1) @ (1 << np.arange(rank)))
    return np.concatenate(starts), np.concatenate(pending, axis=1).T
