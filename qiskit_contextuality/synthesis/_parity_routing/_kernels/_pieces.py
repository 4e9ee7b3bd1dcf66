"""Pieces of a CX network on a path of three wires: cutting one out, and drawing another.

The three wires are the path's *sides* 0, 1 and 2, with side 1 in the middle. Over the whole
network, a parity is known by a hash that adds up as the parity does. Within a piece it is also
known by its *local* form: three bits, that say which of the parities at the piece's end it sums.
A path's *state* is the local forms of its three wires, in nine bits.

A gate that is directly repeated only visits the parity of its two wires. Where the device has an
``rzz``, the two count as one gate.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._jit import inner
from ._sets import uniform

#: The most gates that are cut out as one piece. Chosen by hand.
LONGEST_PIECE = 12
#: The most gates by which a new piece may exceed that, or the shortest that would do. By hand.
MOST_EXTRA_GATES = 2
# The most gates that a new piece may have.
_LONGEST_NEW_PIECE = LONGEST_PIECE + MOST_EXTRA_GATES
#: The most rows that it may take, if each is an ``rzz``.
MOST_ROWS = 2 * _LONGEST_NEW_PIECE
# How far ahead in the network a piece's gates are sought. Chosen by hand.
_LOOKAHEAD = 400

#: The role of a gate that goes before the piece, though it is listed among the piece's gates.
BEFORE = 0
#: The role of the piece's own gates.
PIECE = 1
#: The role of a gate that has to follow the piece.
AFTER = 2
# The mark of a wire that is a control of some gate in a role.
_READ = 1
# The mark of a wire that is a target.
_WRITTEN = 2

GATE = np.dtype(
    [
        ("control", np.int64),
        ("target", np.int64),
        ("parity", np.int64),  # What it leaves on its target.
        ("layer", np.int64),
        ("after_control", np.int64),  # The layers that follow it on each of its wires.
        ("after_target", np.int64),
    ]
)
WIRE = np.dtype(
    [
        ("parity", np.int64),
        ("layers_before", np.int64),
        ("layers_after", np.int64),
        ("last_added", np.int64),  # The parity that its last gate added, if that may be repeated.
    ]
)
_SIDE = np.dtype(
    [
        ("wire", np.int64),
        ("parity", np.int64),  # What it holds before the piece, as a hash and in local form.
        ("local", np.int64),
        ("layers_before", np.int64),
        ("layers_after", np.int64),
        ("is_left", np.int64),  # Whether a gate that follows the piece has been met on it.
        ("forward", np.int64),  # Running values, while a piece is drawn or timed.
        ("backward", np.int64),
    ]
)


class Cut(NamedTuple):
    """A piece that is cut out of the gates ahead, and the one that may replace it."""

    sides: NDArray
    #: The role of each gate ahead, up to the piece's last.
    roles: NDArray
    #: For each role and wire, ``_READ`` and ``_WRITTEN``. They are 0 between calls.
    marks: NDArray
    #: The gates of both pieces, with sides in place of wires.
    old: NDArray
    new: NDArray
    #: The local form that each gate of the old piece leaves.
    old_locals: NDArray
    #: A copy of the gates ahead, while they are put in a new order.
    window: NDArray
    #: Whether a gate and its repeat count as one.
    has_rzz: bool


def new_cut(num_wires: int, has_rzz: bool) -> Cut:
    """Allocate the memory."""
    return Cut(
        sides=np.zeros(3, _SIDE),
        roles=np.zeros(_LOOKAHEAD, np.int64),
        marks=np.zeros((3, num_wires), np.int64),
        old=np.zeros(LONGEST_PIECE, GATE),
        new=np.zeros(MOST_ROWS, GATE),
        old_locals=np.zeros(LONGEST_PIECE, np.int64),
        window=np.zeros(_LOOKAHEAD, GATE),
        has_rzz=has_rzz,
    )


@inner
def assign_roles(gates: NDArray, first: int, cut: Cut, commutes: bool) -> tuple[int, int]:
    """Give roles to the gates from ``first`` on. Return their number, and the piece's length.

    If ``commutes``, gates that share only their controls may pass each other.
    """
    left = cut.sides[0].wire
    middle = cut.sides[1].wire
    right = cut.sides[2].wire
    marks = cut.marks
    blocks_control = _WRITTEN if commutes else _READ | _WRITTEN
    span = 0
    length = 0
    while first + span < len(gates) and span < _LOOKAHEAD and length < LONGEST_PIECE:
        control = gates[first + span].control
        target = gates[first + span].target
        from_middle = (control == middle) & ((target == left) | (target == right))
        to_middle = (target == middle) & ((control == left) | (control == right))
        if marks[AFTER, control] & blocks_control or marks[AFTER, target]:
            role = AFTER
        elif from_middle | to_middle:
            role = PIECE
            length += 1
        elif marks[PIECE, control] & blocks_control or marks[PIECE, target]:
            role = AFTER
        else:
            role = BEFORE
        # Every gate of the piece is on the middle wire, so none can pass this one.
        if role == AFTER and (target == middle or (control == middle and not commutes)):
            break
        marks[role, control] |= _READ
        marks[role, target] |= _WRITTEN
        cut.roles[span] = role
        span += 1
    for place in range(span):
        marks[cut.roles[place], gates[first + place].control] = 0
        marks[cut.roles[place], gates[first + place].target] = 0
    while cut.roles[span - 1] != PIECE:
        span -= 1
    return span, length


@inner
def cut_out(gates: NDArray, first: int, span: int, wires: NDArray, cut: Cut) -> int:
    """Fill in the old piece and the sides, and return the longest chain of gates through it."""
    sides = cut.sides
    for index in range(3):
        side = sides[index]
        side.parity = wires[side.wire].parity
        side.layers_before = wires[side.wire].layers_before
        side.layers_after = wires[side.wire].layers_after
        side.local = 1 << index
        side.is_left = False
    length = 0
    longest = 0
    for place in range(span):
        gate = gates[first + place]
        role = cut.roles[place]
        for index in range(3):
            side = sides[index]
            is_target = gate.target == side.wire
            if not is_target and gate.control != side.wire:
                continue
            if role == AFTER:
                side.is_left = True
            elif not side.is_left:
                side.layers_after = gate.after_target if is_target else gate.after_control
            if role == BEFORE:
                side.layers_before = max(side.layers_before + 1, gate.layer)
                if is_target:
                    side.parity = gate.parity
            elif role == PIECE and is_target:
                cut.old[length].target = index
            elif role == PIECE:
                cut.old[length].control = index
        if role == PIECE:
            longest = max(longest, gate.layer + max(gate.after_control, gate.after_target))
            cut.old[length].parity = gate.parity
            length += 1
    for place in range(length - 1, -1, -1):
        gate = cut.old[place]
        cut.old_locals[place] = sides[gate.target].local
        sides[gate.target].local ^= sides[gate.control].local
    return longest


@inner
def ends_the_network(gates: NDArray, first: int, span: int, cut: Cut) -> bool:
    """Say whether no gate follows the piece on any of its wires."""
    sides = cut.sides
    # The layers to come are only estimates, but they spare nearly all of the scans.
    if sides[0].layers_after or sides[1].layers_after or sides[2].layers_after:
        return False
    for place in range(len(gates) - first):
        if place >= span or cut.roles[place] == AFTER:
            gate = gates[first + place]
            for index in range(3):
                if gate.control == sides[index].wire or gate.target == sides[index].wire:
                    return False
    return True


# The gates on a path, as the sides of their controls: four CX gates, and then two rzz gates.
_CONTROLS = (0, 1, 1, 2, 0, 2)
# The sides of their targets.
_TARGETS = (1, 0, 2, 1, 1, 1)
# The number of those that are CX gates.
_NUM_CX = 4


@inner
def _after_gate(state: int, needed: int, gate: int) -> tuple[int, int]:
    """Return a path's state after one of its gates, and the local forms still needed."""
    control_form = state >> 3 * _CONTROLS[gate] & 7
    after_cx = state ^ control_form << 3 * _TARGETS[gate]
    visited = after_cx >> 3 * _TARGETS[gate] & 7
    return (after_cx if gate < _NUM_CX else state), needed & ~(1 << visited - 1)


@inner
def gates_in(piece: NDArray, length: int, has_rzz: bool) -> int:
    """Count the gates in the first rows of a piece."""
    count = 0
    row = 0
    while row < length:
        count += 1
        row += 1
        if has_rzz and row < length:
            gate = piece[row]
            if gate.control == piece[row - 1].control and gate.target == piece[row - 1].target:
                row += 1
    return count


@inner
def draw_piece(fewest: NDArray, cut: Cut, needed: int, allowance: float, rng: NDArray) -> int:
    """Draw a new piece of at most so many gates. Return its rows, or -1 if there is none.

    ``needed`` has bit f − 1 set for each local form f that the piece must visit. ``fewest`` has
    the gates that it takes to finish, from each state and with each such set.
    """
    sides = cut.sides
    state = sides[0].local | sides[1].local << 3 | sides[2].local << 6
    left = fewest[state, needed]
    if left > allowance:
        return -1
    left += int(uniform(rng) * min(int(allowance) - left + 1, MOST_EXTRA_GATES + 1))
    left = min(left, _LONGEST_NEW_PIECE)
    for index in range(3):
        sides[index].forward = sides[index].parity
    length = 0
    previous = -1
    while fewest[state, needed]:
        # Reservoir sampling picks one of the gates after which the piece can still finish.
        num_options = 0
        chosen = previous
        for gate in range(len(_CONTROLS) if cut.has_rzz else _NUM_CX):
            next_state, next_needed = _after_gate(state, needed, gate)
            is_useful = gate != previous if gate < _NUM_CX else next_needed != needed
            if is_useful and fewest[next_state, next_needed] < left:
                num_options += 1
                if uniform(rng) * num_options < 1:
                    chosen = gate
        if num_options == 0:
            return -1
        state, needed = _after_gate(state, needed, chosen)
        for _ in range(1 if chosen < _NUM_CX else 2):
            drawn = cut.new[length]
            drawn.control = _CONTROLS[chosen]
            drawn.target = _TARGETS[chosen]
            sides[drawn.target].forward ^= sides[drawn.control].forward
            drawn.parity = sides[drawn.target].forward
            length += 1
        previous = chosen
        left -= 1
    return length


@inner
def time_piece(piece: NDArray, length: int, sides: NDArray) -> int:
    """Fill in the layers of a piece, and return the longest chain of gates along its wires."""
    for index in range(3):
        sides[index].forward = sides[index].layers_before
        sides[index].backward = sides[index].layers_after
    for place in range(length):
        gate = piece[place]
        gate.layer = max(sides[gate.control].forward, sides[gate.target].forward) + 1
        sides[gate.control].forward = gate.layer
        sides[gate.target].forward = gate.layer
    for place in range(length - 1, -1, -1):
        gate = piece[place]
        gate.after_control = sides[gate.control].backward
        gate.after_target = sides[gate.target].backward
        sides[gate.control].backward = max(gate.after_control, gate.after_target) + 1
        sides[gate.target].backward = sides[gate.control].backward
    longest = 0
    for index in range(3):
        longest = max(longest, sides[index].forward + sides[index].layers_after)
    return longest


@inner
def paste(gates: NDArray, first: int, span: int, cut: Cut, new_length: int, saved: int) -> None:
    """Put the new piece in the old one's place, so that the gates start ``saved`` rows later."""
    for place in range(span):
        cut.window[place] = gates[first + place]
    row = first + saved
    for place in range(span):
        if cut.roles[place] == BEFORE:
            gates[row] = cut.window[place]
            row += 1
    for place in range(new_length):
        gates[row] = cut.new[place]
        gates[row].control = cut.sides[cut.new[place].control].wire
        gates[row].target = cut.sides[cut.new[place].target].wire
        row += 1
    for place in range(span):
        if cut.roles[place] == AFTER:
            gates[row] = cut.window[place]
            row += 1
