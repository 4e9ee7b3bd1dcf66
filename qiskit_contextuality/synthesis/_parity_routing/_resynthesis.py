"""The last step for any network: anneal it, by resynthesis of its pieces on three wires.

This merges SWAP gates with their neighbours, and moves a visit to where it costs nothing. On the
line a - b - c, a ladder for a ⊕ b ⊕ c and then a SWAP of a with b take seven gates, and five do
the same. The loops are in ``_kernels/_resynthesis.py``.
"""

from collections.abc import Collection
from functools import cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import combine
from ._budget import Budget
from ._graph import Graph
from ._route import Ending, Route

# The first temperature of a short cooling, in gates. All these numbers were chosen by hand.
_HOT = 0.7
# A longer cooling may start hotter, by 1 for each so many sweeps.
_SWEEPS_PER_DEGREE = 1500
# It starts no hotter than this.
_HOTTEST = 2.0
# The temperature at which the cooling ends.
_COLD = 0.2
# The sweeps at temperature 0 that follow.
_GREEDY_SWEEPS = 6
# The fewest sweeps, whatever the budget.
_FEWEST_SWEEPS = 8
# A short network soon stops improving, so it gets at most this many for each gate.
_MOST_SWEEPS_PER_GATE = 30
# The seconds that a sweep takes for each gate.
_SECONDS_PER_GATE = 4e-7
# What each wire of the graph adds to that, since a piece's gates then lie further apart.
_SECONDS_PER_GATE_AND_WIRE = 2e-8


def resynthesize(
    graph: Graph, route: Route, parities: Collection[int], ending: Ending, budget: Budget
) -> Route:
    """Return a route that costs no more, and visits the same parities from the same start.

    Its end differs from this one's only as ``ending`` allows.
    """
    from ._kernels._pieces import new_cut
    from ._kernels._resynthesis import anneal_network, new_sweep

    if not route.network:
        return route
    # A parity's hash is the sum of random keys of its variables, so hashes add up as parities do.
    rng = np.random.default_rng(budget.seed)
    keys = rng.integers(1, 1 << 62, size=max(route.start).bit_length()).tolist()
    wanted = np.array([combine(keys, parity) for parity in parities], np.int64)
    sweep = new_sweep(route.network, [combine(keys, parity) for parity in route.end], len(wanted))
    length = anneal_network(
        graph.neighbor_table,
        _fewest_gates(budget.has_rzz),
        sweep,
        new_cut(graph.size, budget.has_rzz),
        len(route.network),
        wanted,
        int(ending),
        _temperatures(len(route.network), graph.size, budget.effort),
        float(budget.layer_cost),
        np.array(keys[:1], np.uint64),
    )
    return Route(route.start, sweep.best[["control", "target"]][:length].tolist())


def _temperatures(num_gates: int, num_wires: int, effort: float) -> NDArray[np.float64]:
    """Return the temperature of each of an even number of sweeps."""
    seconds_per_sweep = num_gates * (_SECONDS_PER_GATE + _SECONDS_PER_GATE_AND_WIRE * num_wires)
    sweeps = max(effort / seconds_per_sweep, _FEWEST_SWEEPS)
    sweeps = min(sweeps, _MOST_SWEEPS_PER_GATE * num_gates)
    hot = min(_HOT + sweeps / _SWEEPS_PER_DEGREE, _HOTTEST)
    cooling = np.linspace(hot, _COLD, int(sweeps) // 2 * 2 - _GREEDY_SWEEPS)
    return np.concatenate([cooling, np.zeros(_GREEDY_SWEEPS)])


@cache
def _fewest_gates(has_rzz: bool) -> NDArray[np.int8]:
    """Tabulate the gates that a path of three wires takes, by dynamic programming.

    The indices are the ending, the path's state, and the set of parities that it has yet to
    visit, as ``_kernels/_pieces.py`` defines them.
    """
    states = np.arange(1 << 9)[:, None]
    needed = np.arange(1 << 7)
    unreachable = 99
    fewest = np.full((len(Ending), len(states), len(needed)), unreachable, np.int8)
    permuted = [a | b << 3 | c << 6 for a, b, c in permutations((1, 2, 4))]
    fewest[Ending.SAME, permuted[0], 0] = 0
    fewest[Ending.PERMUTED, permuted, 0] = 0
    fewest[Ending.ANY, :, 0] = 0
    successors = []
    for control, target in ((0, 1), (1, 0), (1, 2), (2, 1)):
        after = states ^ (states >> 3 * control & 7) << 3 * target
        visited = 1 << (after >> 3 * target & 7) >> 1
        successors.append(after * len(needed) + (needed & ~visited))
        if has_rzz:
            successors.append(states * len(needed) + (needed & ~visited))
    while True:
        before = fewest
        for successor in successors:
            fewest = np.minimum(fewest, fewest.reshape(len(Ending), -1).take(successor, 1) + 1)
        if np.array_equal(fewest, before):
            return fewest
