"""The last step for any network: anneal it, by resynthesis of its pieces on three wires."""

from collections.abc import Collection
from enum import IntEnum
from functools import cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import combine
from .._parity_network import Network, forms_after
from ._graph import Graph
from ._moves import Budget

# The longer that it cools, the hotter it may start.
_HOT, _HOTTEST, _SWEEPS_PER_DEGREE, _COLD = 0.7, 2.0, 1500, 0.2


class End(IntEnum):
    """How a network leaves the wires."""

    #: As they began.
    SAME = 0
    #: Each holding one variable.
    PERMUTED = 1
    #: Holding any independent parities.
    ANY = 2


def polished(
    graph: Graph,
    forms: list[int],
    network: Network,
    parities: Collection[int],
    end: End,
    budget: Budget,
) -> Network:
    """Return a network that costs no more, and shows the same parities from the same start.

    Its end differs from this one's only as ``end`` allows.
    """
    from ._kernels._rewiring import anneal

    if not network:
        return network
    rng = np.random.default_rng(budget.seed)
    keys = rng.integers(1, 1 << 62, size=max(forms).bit_length()).tolist()
    ends, wanted = (
        np.array([combine(keys, mask) for mask in masks], np.int64)
        for masks in (forms_after(network, forms), parities)
    )
    gates = np.zeros((2 * len(network) + 64, 2), np.int64)
    gates[0, 0], gates[1 : len(network) + 1] = len(network), network
    work = len(network) * (4e-7 + 2e-8 * graph.size)
    sweeps = np.clip(budget.effort / work, 8, 30 * len(network))
    hot = min(_HOT + sweeps / _SWEEPS_PER_DEGREE, _HOTTEST)
    heats = np.concatenate([np.linspace(hot, _COLD, int(sweeps) // 2 * 2 - 6), np.zeros(6)])
    freedoms, state = np.array([End.SAME, end], np.int64), np.array(keys[:1], np.uint64)
    count = anneal(
        graph.tables[1], _fewest(), gates, ends, wanted, freedoms, heats, budget.layer_cost, state
    )
    return [(control, target) for control, target in gates[1 : count + 1].tolist()]


@cache
def _fewest() -> NDArray[np.int64]:
    """Tabulate the gates that a path takes to each kind of end, showing a set of parities.

    A state is the three wires' parities, in three bits each, as sums of those at the end.
    """
    states, needed = np.arange(512)[:, None], np.arange(128)
    fewest = np.full((len(End), 512, 128), 99)
    fewest[End.SAME, 1 | 2 << 3 | 4 << 6, 0] = fewest[End.ANY, :, 0] = 0
    fewest[End.PERMUTED, [a | b << 3 | c << 6 for a, b, c in permutations((1, 2, 4))], 0] = 0
    for _ in range(6):
        for control, target in ((0, 1), (1, 0), (1, 2), (2, 1), (0, 1), (1, 2), (1, 0), (2, 1)):
            after = states ^ (states >> 3 * control & 7) << 3 * target
            shown = 1 << (after >> 3 * target & 7) >> 1
            fewest = np.minimum(fewest, fewest[:, after, needed & ~shown] + 1)
    return np.ascontiguousarray(fewest)
