"""Choosing the wire on which each variable starts, so that the parities' wires lie close.

The annealer of ``_kernels/_placement.py`` is cooled several times. What it finds at its last
temperatures is offered to the beam searches, which take the starts that serve them best.
"""

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import unpack_rows
from ._beam import distances_of
from ._budget import Budget
from ._graph import Graph
from ._swap_network import sets_under, swap_rules

# The first temperature, in gates, where each variable is in three parities. It grows as the root
# of that number. All the numbers of this module were chosen by hand.
_HOT = 4.0
# The last temperature.
_COLD = 0.6
# The temperatures of one cooling.
_NUM_TEMPERATURES = 12
# The placements at so many of the last are kept.
_NUM_KEPT = 4
# The seconds that a round takes for each variable, and for each member of a parity.
_SECONDS_PER_ITEM = 1e-7
# A cooling of n variables should have this many times n rounds, plus n² / 2.
_ROUNDS_PER_VARIABLE = 15
# It gains nothing from more than this many times n².
_MOST_ROUNDS_PER_PAIR = 4
# The most coolings.
_MOST_COOLINGS = 200


def placements(graph: Graph, parities: list[int], budget: Budget) -> NDArray:
    """Return rows of a wire for each variable.

    The best comes first, and leaving every variable where it is is among them.
    """
    from ._kernels._placement import Placement, anneal_placement

    size = graph.size
    is_member = unpack_rows(parities, size).T
    parities_of = np.full((size, is_member.sum(axis=1).max()), -1, np.int64)
    for row, flags in zip(parities_of, is_member, strict=True):
        row[: flags.sum()] = np.flatnonzero(flags)
    rules = swap_rules(graph, parities)
    energy_of_gaps = rules.estimates.astype(float)
    sets = graph.words(parities)
    state = Placement(
        wires=np.arange(size),
        sets=sets,
        parities_of=parities_of,
        energies=energy_of_gaps[distances_of(graph, rules, sets)],
        trial_energies=np.zeros(len(parities)),
        changed=np.zeros(2 * parities_of.shape[1], np.int64),
    )

    num_members = int(is_member.sum())
    all_rounds = budget.effort / (_SECONDS_PER_ITEM * (num_members + size))
    wanted_rounds = _ROUNDS_PER_VARIABLE * size + size**2 / 2
    num_coolings = int(np.clip(all_rounds / wanted_rounds, 1, _MOST_COOLINGS))
    rounds_per_cooling = min(all_rounds / num_coolings, _MOST_ROUNDS_PER_PAIR * size**2)
    num_rounds = int(rounds_per_cooling // _NUM_TEMPERATURES) + 1
    temperatures = np.geomspace(_HOT, _COLD, _NUM_TEMPERATURES) * (num_members / size / 3) ** 0.5

    rng = np.array([budget.seed], np.uint64)
    found = [np.arange(size)]
    for _ in range(num_coolings):
        for index, temperature in enumerate(temperatures.tolist()):
            anneal_placement(graph.tables, state, energy_of_gaps, temperature, num_rounds, rng)
            if index >= _NUM_TEMPERATURES - _NUM_KEPT:
                found.append(state.wires.copy())
    distinct = np.unique(found, axis=0)
    gaps = distances_of(graph, rules, sets_under(graph, parities, distinct))
    return distinct[np.argsort(energy_of_gaps[gaps].sum(axis=1), kind="stable")]
