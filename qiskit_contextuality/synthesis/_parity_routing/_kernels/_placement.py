"""Simulated annealing of the wires on which the variables start.

A step exchanges the wires of two variables. The energy is a sum over the parities of a function of
their gaps. For the parities {a, b} and {b, c} on a line, the order a c b has one gap, and
exchanging b with c removes it.
"""

import math
from typing import NamedTuple

from numpy.typing import NDArray

from ...._jit import inner, jit
from ._sets import GraphTables, holds, members_and_gaps, toggle, uniform

# A partner is the nearest of up to one draw for each so many variables. Chosen by hand.
_VARIABLES_PER_DRAW = 6


class Placement(NamedTuple):
    """The state of the annealer."""

    #: The wire of each variable.
    wires: NDArray
    #: The parities, as sets of wires.
    sets: NDArray
    #: For each variable the parities that hold it, and then -1.
    parities_of: NDArray
    #: The energy of each parity, and what it would be after the exchange that is being tried.
    energies: NDArray
    trial_energies: NDArray
    #: The parities that this exchange changes.
    changed: NDArray


@inner
def _draw_partner(distance: NDArray, wires: NDArray, first: int, rng: NDArray) -> int:
    """Return the nearest of a few random variables, which is the likeliest to be worth a try."""
    size = len(wires)
    here = wires[first]
    partner = first
    for _ in range(1 + int(uniform(rng) * size / _VARIABLES_PER_DRAW)):
        other = (first + 1 + int(uniform(rng) * (size - 1))) % size
        if partner == first or distance[here, wires[other]] < distance[here, wires[partner]]:
            partner = other
    return partner


@inner
def _list_changed(state: Placement, variable: int, new_wire: int, count: int) -> int:
    """Add a variable's parities to the changed ones, but for those that hold its new wire too."""
    for column in range(state.parities_of.shape[1]):
        index = state.parities_of[variable, column]
        if index < 0:
            break
        if not holds(state.sets[index], new_wire):
            state.changed[count] = index
            count += 1
    return count


@jit()
def anneal_placement(
    graph: GraphTables,
    state: Placement,
    energy_of_gaps: NDArray,
    temperature: float,
    num_rounds: int,
    rng: NDArray,
) -> None:
    """Let every variable try one exchange in each round, by the Metropolis rule."""
    wires = state.wires
    sets = state.sets
    for _ in range(num_rounds):
        for first in range(len(wires)):
            second = _draw_partner(graph.distance, wires, first, rng)
            a = wires[first]
            b = wires[second]
            count = _list_changed(state, first, b, 0)
            count = _list_changed(state, second, a, count)
            change = 0.0
            for position in range(count):
                index = state.changed[position]
                toggle(sets[index], a)
                toggle(sets[index], b)
                _, gaps = members_and_gaps(graph, sets[index])
                state.trial_energies[index] = energy_of_gaps[gaps]
                change += state.trial_energies[index] - state.energies[index]
            is_accepted = change <= 0 or uniform(rng) < math.exp(-change / temperature)
            for position in range(count):
                index = state.changed[position]
                if is_accepted:
                    state.energies[index] = state.trial_energies[index]
                else:
                    toggle(sets[index], a)
                    toggle(sets[index], b)
            if is_accepted:
                wires[first] = b
                wires[second] = a
