"""Annealing of a CX network, by exact resynthesis of its pieces on a path of three wires.

A parity is known by a hash that adds up as it does. A gate is a row of its control, its target, the
parity that it leaves there, its layer, and the layers that follow it on each of its two wires.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner, jit
from ._sets import uniform

_LONGEST, _LOOKAHEAD = 12, 400
_READ, _WRITTEN = 1, 2
_BEFORE, _PIECE, _AFTER = 0, 1, 2
# A path that is this many layers short of the longest counts 1/e as much.
_SLACK = 4.0


@inner
def _slot(wanted: NDArray, parity: int) -> int:
    """Find a parity in an open hash table. All others share its last slot."""
    slot = parity % (len(wanted) - 1)
    while wanted[slot] and wanted[slot] != parity:
        slot = (slot + 1) % (len(wanted) - 1)
    return slot if wanted[slot] else len(wanted) - 1


@inner
def _copy(source: NDArray, row: int, sink: NDArray, place: int) -> None:
    for column in range(source.shape[1]):
        sink[place, column] = source[row, column]


@jit()
def _turned_round(
    gates: NDArray, count: int, forms: NDArray, turned: NDArray, rest: NDArray
) -> int:
    """Write the way back to the end of ``turned``, layer by layer, and return its depth."""
    clock, depth = np.zeros(len(forms), np.int64), 0
    for wire in range(len(forms)):
        rest[wire] = 0
    for row in range(count):
        a, b = gates[row, 0], gates[row, 1]
        gates[row, 4], gates[row, 5] = rest[a], rest[b]
        rest[a] = rest[b] = max(rest[a], rest[b]) + 1
        depth = max(depth, rest[a])
    places = np.zeros(depth + 2, np.int64)
    for row in range(count - 1, -1, -1):
        a, b = gates[row, 0], gates[row, 1]
        forms[b] ^= forms[a]
        clock[a] = clock[b] = max(clock[a], clock[b]) + 1
        gates[row, 2], gates[row, 3] = forms[b], clock[a]
        places[clock[a] + 1] += 1
    for layer in range(depth):
        places[layer + 1] += places[layer]
    for row in range(count):
        forms[gates[row, 1]] ^= forms[gates[row, 0]]
        _copy(gates, row, turned, len(turned) - count + places[gates[row, 3]])
        places[gates[row, 3]] += 1
    return depth


@inner
def _find_piece(
    gates: NDArray, first: int, path: NDArray, commutes: bool, marks: NDArray, roles: NDArray
) -> tuple[int, int]:
    """Sort gates into a piece on a path, and those before and after. Return how many, and its."""
    size = length = 0
    while first + size < len(gates) and size < _LOOKAHEAD and length < _LONGEST:
        a, b = gates[first + size, 0], gates[first + size, 1]
        # Gates that share only their controls commute.
        blocking = _WRITTEN if commutes else _READ | _WRITTEN
        if marks[_AFTER, a] & blocking or marks[_AFTER, b]:
            role = _AFTER
        elif (a == path[1] and (b == path[0] or b == path[2])) or (
            b == path[1] and (a == path[0] or a == path[2])
        ):
            role, length = _PIECE, length + 1
        else:
            role = _AFTER if marks[_PIECE, a] & blocking or marks[_PIECE, b] else _BEFORE
        if role == _AFTER and (b == path[1] or (a == path[1] and not commutes)):
            break
        marks[role, a] |= _READ
        marks[role, b] |= _WRITTEN
        roles[size], size = role, size + 1
    for place in range(size):
        marks[roles[place], gates[first + place, 0]] = 0
        marks[roles[place], gates[first + place, 1]] = 0
    while roles[size - 1] != _PIECE:
        size -= 1
    return size, length


@jit()
def anneal(
    neighbors: NDArray,
    fewest: NDArray,
    network: NDArray,
    ends: NDArray,
    parities: NDArray,
    freedoms: NDArray,
    heats: NDArray,
    layer_cost: float,
    rng: NDArray,
) -> int:
    """Replace a network by the cheapest that is met on the way, and return its length.

    Args:
        neighbors: The graph.
        fewest: For each freedom, state of a path and set of parities to show, the gates it takes.
        network: The gates, with room for more, after a first row that holds their number.
        ends: The parity on each wire at the end.
        parities: Those to show.
        freedoms: How the start and the end may change.
        heats: The temperature of each sweep. They run backwards and forwards in turn.
        layer_cost: What a layer of depth costs, in gates.
        rng: The state of the random numbers.
    """
    count, size = network[0, 0], len(ends)
    done, ahead = np.zeros((len(network), 6), np.int64), np.zeros((len(network), 6), np.int64)
    wanted, shown = (
        np.zeros(4 * len(parities) + 2, np.int64),
        np.zeros(4 * len(parities) + 2, np.int64),
    )
    for parity in parities:
        slot = parity % (len(wanted) - 1)
        while wanted[slot]:
            slot = (slot + 1) % (len(wanted) - 1)
        wanted[slot] = parity
    # Rows: what each wire holds, the layers so far, and the layers to come.
    wires, local = np.zeros((3, size), np.int64), np.zeros((7, 3), np.int64)
    marks, roles = np.zeros((3, size), np.int64), np.zeros(_LOOKAHEAD, np.int64)
    window, fresh = np.zeros((_LOOKAHEAD, 6), np.int64), np.zeros((_LONGEST + 3, 6), np.int64)
    path, old = np.zeros(3, np.int64), np.zeros((_LONGEST, 6), np.int64)
    forms, clock, rest = wires[0], wires[1], wires[2]
    for wire in range(size):
        forms[wire] = ends[wire]
        shown[_slot(wanted, ends[wire])] += 1
    for row in range(count - 1, -1, -1):
        done[row, 0], done[row, 1] = network[row + 1, 0], network[row + 1, 1]
        ends[done[row, 1]] ^= ends[done[row, 0]]
        shown[_slot(wanted, ends[done[row, 1]])] += 1
    shown[-1], least = 1 << 50, np.inf
    for sweep in range(len(heats) + 1):
        depth = _turned_round(done, count, forms, ahead, rest)
        if not sweep & 1 and count + layer_cost * depth < least:
            least, network[0, 0] = count + layer_cost * depth, count
            for row in range(count):
                network[row + 1, 0], network[row + 1, 1] = done[row, 0], done[row, 1]
            for wire in range(size):
                ends[wire] = forms[wire]
        if sweep == len(heats):
            break
        first, count, heat = len(ahead) - count, 0, heats[sweep]
        for wire in range(size):
            clock[wire] = 0
        while first < len(ahead):
            side = int(2 * uniform(rng))
            path[0], path[1] = ahead[first, side], ahead[first, 1 - side]
            degree = 0
            while degree < neighbors.shape[1] and neighbors[path[1], degree] >= 0:
                degree += 1
            path[2] = neighbors[path[1], int((degree - 1) * uniform(rng))]
            if path[2] == path[0]:
                path[2] = neighbors[path[1], degree - 1]
            saved = 0
            if degree > 1 and first > count + 2 * _LONGEST:
                commutes = uniform(rng) < 0.4
                span, length = _find_piece(ahead, first, path, commutes, marks, roles)
                longest = _surroundings(ahead, first, span, roles, path, wires, local, old)
                freedom = freedoms[sweep & 1]
                if freedom and not _is_last(ahead, first, span, roles, path, local):
                    freedom = 0
                needed = 0
                for place in range(length):
                    shown[_slot(wanted, old[place, 2])] -= 1
                for place in range(length):
                    needed |= (shown[_slot(wanted, old[place, 2])] == 0) << old[place, 3] - 1
                budget = length - heat * math.log(1 - uniform(rng))
                new = _walk(fewest[freedom], local, needed, budget + layer_cost, fresh, rng)
                accepted = False
                if 0 <= new <= _LONGEST + 2:
                    before = longest if commutes else _timed(old, length, local)
                    after = _timed(fresh, new, local)
                    later = math.exp((after - depth) / _SLACK) - math.exp((before - depth) / _SLACK)
                    accepted = new + layer_cost * _SLACK * later <= budget
                for place in range(new if accepted else length):
                    shown[_slot(wanted, fresh[place, 2] if accepted else old[place, 2])] += 1
                if accepted:
                    saved = length - new
                    for place in range(span):
                        _copy(ahead, first + place, window, place)
                    first = row = first + saved
                    for role in range(3):
                        for place in range(new if role == _PIECE else span):
                            if role == _PIECE:
                                _copy(fresh, place, ahead, row)
                                ahead[row, 0], ahead[row, 1] = (
                                    path[fresh[place, 0]],
                                    path[fresh[place, 1]],
                                )
                                row += 1
                            elif roles[place] == role:
                                _copy(window, place, ahead, row)
                                row += 1
            if saved <= 0:
                a, b = ahead[first, 0], ahead[first, 1]
                forms[b] ^= forms[a]
                clock[a] = clock[b] = max(clock[a], clock[b]) + 1
                rest[a], rest[b] = ahead[first, 4], ahead[first, 5]
                done[count, 0], done[count, 1] = a, b
                first, count = first + 1, count + 1
    return network[0, 0]


@inner
def _surroundings(
    gates: NDArray,
    first: int,
    span: int,
    roles: NDArray,
    path: NDArray,
    wires: NDArray,
    local: NDArray,
    piece: NDArray,
) -> int:
    """Copy a piece in its path's terms, and return the longest chain of gates through it.

    The rows of ``local`` take each wire's parity, its layers before and after the piece, and its
    parity as a sum of those that the piece ends with. So does each gate, in place of its layer.
    """
    length = longest = 0
    for side in range(3):
        local[0, side], local[1, side] = wires[0, path[side]], wires[1, path[side]]
        local[2, side], local[3, side], local[4, side] = wires[2, path[side]], 1 << side, 0
    for place in range(span):
        row, role = first + place, roles[place]
        for end in range(2):
            for side in range(3):
                if gates[row, end] == path[side]:
                    if role == _AFTER:
                        local[4, side] = 1
                    elif not local[4, side]:
                        local[2, side] = gates[row, 4 + end]
                    if role == _PIECE:
                        piece[length, end] = side
                    elif role == _BEFORE:
                        local[1, side] = max(local[1, side] + 1, gates[row, 3])
                        if end:
                            local[0, side] = gates[row, 2]
        if role == _PIECE:
            longest = max(longest, gates[row, 3] + max(gates[row, 4], gates[row, 5]))
            piece[length, 2], length = gates[row, 2], length + 1
    for place in range(length - 1, -1, -1):
        piece[place, 3] = local[3, piece[place, 1]]
        local[3, piece[place, 1]] ^= local[3, piece[place, 0]]
    return longest


@inner
def _is_last(
    gates: NDArray, first: int, span: int, roles: NDArray, path: NDArray, local: NDArray
) -> bool:
    # The layers to come are only estimates, but they spare nearly all of the scans.
    if local[2, 0] or local[2, 1] or local[2, 2]:
        return False
    for row in range(first, len(gates)):
        if row >= first + span or roles[row - first] == _AFTER:
            for side in range(3):
                if gates[row, 0] == path[side] or gates[row, 1] == path[side]:
                    return False
    return True


@inner
def _walk(
    fewest: NDArray, local: NDArray, needed: int, budget: float, piece: NDArray, rng: NDArray
) -> int:
    """Draw a piece within a budget, mostly one of the shortest. Return its length, or -1."""
    state = local[3, 0] | local[3, 1] << 3 | local[3, 2] << 6
    left = fewest[state, needed]
    if left > budget:
        return -1
    left += int(uniform(rng) * min(int(budget) - left + 1, 3))
    left, length, last = min(left, len(piece) - 1), 0, -1
    for side in range(3):
        local[5, side] = local[0, side]
    while fewest[state, needed]:
        options, choice = 0, last
        for step in range(4):
            control, target = (step + 1) >> 1, (1, 0, 2, 1)[step]
            after = state ^ (state >> 3 * control & 7) << 3 * target
            if (
                step != last
                and fewest[after, needed & ~(1 << (after >> 3 * target & 7) - 1)] < left
            ):
                options += 1
                if uniform(rng) * options < 1:
                    choice = step
        if not options:
            return -1
        control, target = (choice + 1) >> 1, (1, 0, 2, 1)[choice]
        state ^= (state >> 3 * control & 7) << 3 * target
        needed &= ~(1 << (state >> 3 * target & 7) - 1)
        local[5, target] ^= local[5, control]
        piece[length, 0], piece[length, 1], piece[length, 2] = control, target, local[5, target]
        left, length, last = left - 1, length + 1, choice
    return length


@inner
def _timed(piece: NDArray, length: int, local: NDArray) -> int:
    """Fill in the layers of a piece, and return the longest chain of gates along its wires."""
    for side in range(3):
        local[5, side], local[6, side] = local[1, side], local[2, side]
    for place in range(length):
        a, b = piece[place, 0], piece[place, 1]
        piece[place, 3] = local[5, a] = local[5, b] = max(local[5, a], local[5, b]) + 1
        back = length - 1 - place
        a, b = piece[back, 0], piece[back, 1]
        piece[back, 4], piece[back, 5] = local[6, a], local[6, b]
        local[6, a] = local[6, b] = max(local[6, a], local[6, b]) + 1
    return max(local[5, 0] + local[2, 0], local[5, 1] + local[2, 1], local[5, 2] + local[2, 2])
