"""Simulated annealing of a CX network, by resynthesis of its pieces on three wires.

A sweep passes over the gates. At each, it cuts out the piece that starts there on a random path
of three wires, and draws another piece with the same effect. The new one must visit those of the
old one's parities that no other gate visits. The Metropolis rule decides, with the energy
``gates + layer_cost * depth``. Sweeps run backwards and forwards in turn, since a network in
reverse visits the same parities.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit
from ._pieces import (
    GATE,
    MOST_ROWS,
    WIRE,
    Cut,
    assign_roles,
    cut_out,
    draw_piece,
    ends_the_network,
    gates_in,
    paste,
    time_piece,
)
from ._sets import uniform

# A chain of gates that is this many layers short of the longest counts 1/e as much, which makes
# the depth a smooth part of the energy. Chosen by hand.
_DEPTH_SCALE = 4.0
# The share of the cuts in which gates may pass each other at their controls. Chosen by hand.
_COMMUTING_SHARE = 0.4
# The rows by which a network may grow, beside doubling. It must exceed a new piece's.
_SPARE_ROWS = 64
# Parities that are not wanted share one count, which starts too high to ever reach 0.
_NEVER_ZERO = 1 << 50
# No parity has a negative hash.
_NO_PARITY = -1

_VISITS = np.dtype([("parity", np.int64), ("count", np.int64)])


class Sweep(NamedTuple):
    """A network while a sweep passes over it."""

    #: The gates that the sweep has passed, from the first row on.
    passed: NDArray
    #: The gates that are still to come, up to the last row.
    ahead: NDArray
    #: What each wire holds where the sweep stands, and its layers on either side.
    wires: NDArray
    #: A hash table of how often each wanted parity is visited. Its last slot is for all others.
    visits: NDArray
    #: Where each layer starts, while the gates are sorted.
    layer_starts: NDArray
    #: The cheapest network so far.
    best: NDArray


def new_sweep(network: list[tuple[int, int]], ends: list[int], num_parities: int) -> Sweep:
    """Allocate the memory for a network that leaves these hashes on its wires."""
    rows = 2 * len(network) + _SPARE_ROWS
    passed = np.zeros(rows, GATE)
    passed["control"][: len(network)], passed["target"][: len(network)] = zip(*network, strict=True)
    wires = np.zeros(len(ends), WIRE)
    wires["parity"] = ends
    return Sweep(
        passed,
        ahead=np.zeros_like(passed),
        wires=wires,
        visits=np.zeros(4 * num_parities + 2, _VISITS),
        layer_starts=np.zeros(len(passed) + 2, np.int64),
        best=np.zeros_like(passed),
    )


@inner
def _slot(visits: NDArray, parity: int) -> int:
    """Return the slot that holds a parity, or else the empty one where it would go."""
    slot = parity % (len(visits) - 1)
    while visits[slot].parity != 0 and visits[slot].parity != parity:
        slot = (slot + 1) % (len(visits) - 1)
    return slot


@inner
def _count_visit(visits: NDArray, parity: int, change: int) -> int:
    """Change the number of a parity's visits, and return it."""
    slot = _slot(visits, parity)
    if visits[slot].parity == 0:
        slot = len(visits) - 1
    visits[slot].count += change
    return visits[slot].count


@inner
def _count_all_visits(sweep: Sweep, count: int, parities: NDArray) -> None:
    visits = sweep.visits
    wires = sweep.wires
    visits[len(visits) - 1].count = _NEVER_ZERO
    for index in range(len(parities)):
        visits[_slot(visits, parities[index])].parity = parities[index]
    for wire in range(len(wires)):
        _count_visit(visits, wires[wire].parity, 1)
    for row in range(count - 1, -1, -1):
        gate = sweep.passed[row]
        wires[gate.target].parity ^= wires[gate.control].parity
        _count_visit(visits, wires[gate.target].parity, 1)
    for row in range(count):
        gate = sweep.passed[row]
        wires[gate.target].parity ^= wires[gate.control].parity


@inner
def _turn_round(sweep: Sweep, count: int) -> int:
    """Make the passed gates, in reverse and by layers, the gates ahead. Return their depth."""
    wires = sweep.wires
    starts = sweep.layer_starts
    for wire in range(len(wires)):
        wires[wire].layers_before = 0
        wires[wire].layers_after = 0
    depth = 0
    for row in range(count):
        gate = sweep.passed[row]
        gate.after_control = wires[gate.control].layers_after
        gate.after_target = wires[gate.target].layers_after
        layers = max(gate.after_control, gate.after_target) + 1
        wires[gate.control].layers_after = layers
        wires[gate.target].layers_after = layers
        depth = max(depth, layers)
    for layer in range(depth + 2):
        starts[layer] = 0
    for row in range(count - 1, -1, -1):
        gate = sweep.passed[row]
        control = wires[gate.control]
        target = wires[gate.target]
        target.parity ^= control.parity
        gate.parity = target.parity
        gate.layer = max(control.layers_before, target.layers_before) + 1
        control.layers_before = gate.layer
        target.layers_before = gate.layer
        starts[gate.layer + 1] += 1
    for layer in range(depth):
        starts[layer + 1] += starts[layer]
    first = len(sweep.ahead) - count
    for row in range(count):
        gate = sweep.passed[row]
        wires[gate.target].parity ^= wires[gate.control].parity
        sweep.ahead[first + starts[gate.layer]] = gate
        starts[gate.layer] += 1
    for wire in range(len(wires)):
        wires[wire].layers_before = 0
        wires[wire].last_added = _NO_PARITY
    return depth


@inner
def _draw_path(neighbors: NDArray, gate: np.record, sides: NDArray, rng: NDArray) -> bool:
    """Extend a gate's wires to a random path of three, and say whether there is one."""
    target_is_middle = uniform(rng) < 0.5
    left = gate.control if target_is_middle else gate.target
    middle = gate.target if target_is_middle else gate.control
    degree = 0
    while neighbors[middle, degree] >= 0:
        degree += 1
    right = neighbors[middle, int((degree - 1) * uniform(rng))]
    if right == left:
        right = neighbors[middle, degree - 1]
    sides[0].wire = left
    sides[1].wire = middle
    sides[2].wire = right
    return degree > 1


@inner
def _try_to_replace(
    sweep: Sweep,
    cut: Cut,
    first: int,
    fewest: NDArray,
    ending: int,
    depth: int,
    temperature: float,
    layer_cost: float,
    rng: NDArray,
) -> int:
    """Take a Metropolis step on the piece at row ``first``, and return the rows that it saves."""
    # A gate that passed between a gate and its repeat would keep them from being one rzz.
    commutes = uniform(rng) < _COMMUTING_SHARE and not cut.has_rzz
    span, length = assign_roles(sweep.ahead, first, cut, commutes)
    old_chain = cut_out(sweep.ahead, first, span, sweep.wires, cut)
    if ending != 0 and not ends_the_network(sweep.ahead, first, span, cut):
        ending = 0
    for place in range(length):
        _count_visit(sweep.visits, cut.old[place].parity, -1)
    needed = 0
    for place in range(length):
        if _count_visit(sweep.visits, cut.old[place].parity, 0) == 0:
            needed |= 1 << cut.old_locals[place] - 1
    old_gates = gates_in(cut.old, length, cut.has_rzz)
    allowance = old_gates - temperature * math.log(1 - uniform(rng))
    new_length = draw_piece(fewest[ending], cut, needed, allowance + layer_cost, rng)
    is_accepted = False
    if new_length >= 0:
        if not commutes:
            old_chain = time_piece(cut.old, length, cut.sides)
        new_chain = time_piece(cut.new, new_length, cut.sides)
        old_weight = math.exp((old_chain - depth) / _DEPTH_SCALE)
        new_weight = math.exp((new_chain - depth) / _DEPTH_SCALE)
        depth_cost = layer_cost * _DEPTH_SCALE * (new_weight - old_weight)
        is_accepted = gates_in(cut.new, new_length, cut.has_rzz) + depth_cost <= allowance
    if not is_accepted:
        for place in range(length):
            _count_visit(sweep.visits, cut.old[place].parity, 1)
        return 0
    for place in range(new_length):
        _count_visit(sweep.visits, cut.new[place].parity, 1)
    paste(sweep.ahead, first, span, cut, new_length, length - new_length)
    return length - new_length


@inner
def _is_repeat(gate: np.record, wires: NDArray) -> bool:
    """Say whether a gate undoes the one that was passed last on its target."""
    return wires[gate.target].last_added == wires[gate.control].parity


@inner
def _pass_gate(gate: np.record, wires: NDArray) -> None:
    control = wires[gate.control]
    target = wires[gate.target]
    target.last_added = _NO_PARITY if _is_repeat(gate, wires) else control.parity
    control.last_added = _NO_PARITY
    target.parity ^= control.parity
    control.layers_before = max(control.layers_before, target.layers_before) + 1
    target.layers_before = control.layers_before
    control.layers_after = gate.after_control
    target.layers_after = gate.after_target


@jit()
def anneal_network(
    neighbors: NDArray,
    fewest: NDArray,
    sweep: Sweep,
    cut: Cut,
    count: int,
    parities: NDArray,
    ending: int,
    temperatures: NDArray,
    layer_cost: float,
    rng: NDArray,
) -> int:
    """Write the cheapest network that is met to ``sweep.best``, and return its length.

    Args:
        neighbors: The graph.
        fewest: For each ending, the table that :func:`draw_piece` takes.
        sweep: The network.
        cut: Memory to work in.
        count: The network's length.
        parities: The hashes of the parities that it must visit.
        ending: How its end may change, as a value of ``Ending``. With 0 it stays the same.
        temperatures: One for each of an even number of sweeps.
        layer_cost: What a layer of depth costs, in gates.
        rng: The state of the random numbers.
    """
    _count_all_visits(sweep, count, parities)
    best_count = count
    best_cost = np.inf
    # The repeats that the last sweep passed, if they cost nothing.
    num_free = 0
    for index in range(len(temperatures) + 1):
        depth = _turn_round(sweep, count)
        runs_backwards = index % 2 == 0
        cost = count - num_free + layer_cost * depth
        if runs_backwards and cost < best_cost:
            best_cost = cost
            best_count = count
            for row in range(count):
                sweep.best[row] = sweep.passed[row]
        if index == len(temperatures):
            break
        # A backward sweep ends at the network's start, which must stay as it is.
        freedom = 0 if runs_backwards else ending
        temperature = temperatures[index]
        first = len(sweep.ahead) - count
        count = 0
        num_free = 0
        while first < len(sweep.ahead):
            saved = 0
            has_room = first > count + MOST_ROWS
            is_free = cut.has_rzz and _is_repeat(sweep.ahead[first], sweep.wires)
            has_path = _draw_path(neighbors, sweep.ahead[first], cut.sides, rng)
            if has_path and has_room and not is_free:
                saved = _try_to_replace(
                    sweep, cut, first, fewest, freedom, depth, temperature, layer_cost, rng
                )
                first += saved
            # Where rows were saved, the same place gets another try.
            if saved <= 0:
                if cut.has_rzz and _is_repeat(sweep.ahead[first], sweep.wires):
                    num_free += 1
                _pass_gate(sweep.ahead[first], sweep.wires)
                sweep.passed[count] = sweep.ahead[first]
                first += 1
                count += 1
    return best_count
