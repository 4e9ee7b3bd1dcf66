"""The gadgets from which a diffusion on a tree is built."""

import math
from collections import deque
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from .._diffusion import is_half_turn
from .._parity_network import Network
from .._phase_polynomial import PhasePolynomial, append_network
from .._structure import Angle
from ._tree import Tree

# The parity on each wire of a path, and the parities visited so far.
_Progress = tuple[tuple[int, ...], frozenset[int]]


class Move(NamedTuple):
    """The flags in ``sources`` become one on ``result``, by way of the wire ``target``."""

    sources: tuple[int, ...]
    target: int
    result: int
    network: Network
    #: Whether the source's wire ends with what the target held.
    keeps_target: bool = False


def moves_on(tree: Tree) -> tuple[list[tuple[int, Move]], list[tuple[Move, Move, Move]]]:
    """Return the merges, each with the mask of its sources, and the shifts along each edge.

    A shift takes a flag f and its neighbour g to (f, f ⊕ g), to (g, f ⊕ g) or to (f ⊕ g, f).
    """
    merges = []
    for path in tree.paths:
        for start in (1, 2):
            sources = tuple(wire for wire in path if wire != path[start])
            for end, network in _or_networks(start).items():
                placed = [(path[control], path[target]) for control, target in network]
                move = Move(sources, path[start], path[end], placed)
                merges.append((sum(1 << wire for wire in sources), move))
    shifts = [
        (
            Move((f,), g, g, [(f, g)]),
            Move((f,), g, g, [(f, g), (g, f)], keeps_target=True),
            Move((f,), g, g, [(g, f), (f, g)]),
        )
        for f in range(tree.size)
        for g in tree.neighbors[f]
    ]
    return merges, shifts


@cache
def _or_networks(start: int) -> dict[int, Network]:
    """Return the shortest OR gadgets on a path of three wires, by where the result ends.

    Up to phases, t ⊕= a OR b is a phase on t, t ⊕ a, t ⊕ b and t ⊕ a ⊕ b between Hadamards on t.
    The network must visit those four, and end with t on one wire only.
    """
    t = 1 << start
    found: dict[int, Network] = {}
    first: _Progress = ((1, 2, 4), frozenset([t]))
    queue: deque[tuple[_Progress, Network]] = deque([(first, [])])
    seen = {first}
    while len(found) < 3:
        (forms, visited), network = queue.popleft()
        holders = [wire for wire, form in enumerate(forms) if form & t]
        if len(visited) == 4 and len(holders) == 1:
            found.setdefault(holders[0], network)
        for control, target in ((0, 1), (2, 1), (1, 0), (1, 2)):
            form = forms[target] ^ forms[control]
            after = (*forms[:target], form, *forms[target + 1 :])
            state = (after, visited | {form} if form & t else visited)
            if state not in seen:
                seen.add(state)
                queue.append((state, [*network, (control, target)]))
    return found


def append_move(circuit: QuantumCircuit, move: Move) -> None:
    """Append the gates of a move."""
    forms = [1 << wire for wire in range(circuit.num_qubits)]
    if len(move.sources) == 1:
        append_network(circuit, forms, move.network, {})
        return
    a, b, t = (1 << wire for wire in (*move.sources, move.target))
    terms = {t: 3 * math.pi / 4} | dict.fromkeys((t | a, t | b, t | a | b), -math.pi / 4)
    circuit.h(move.target)
    append_network(circuit, forms, move.network, terms)
    circuit.h(move.result)


def phase_on_zeros(width: int, path: tuple[int, ...], phase: Angle) -> QuantumCircuit:
    """Give ``phase`` to the state in which one, two or three wires along a path are all 0."""
    if len(path) == 2 and is_half_turn(phase):
        circuit = QuantumCircuit(width, global_phase=math.pi)
        circuit.z(path)
        circuit.cz(*path)
        return circuit
    steps = list(pairwise(path))
    # Repeating the steps along the path cycles through every parity, and back.
    network = steps * 2 ** len(steps)
    table = [1] + [0] * (2 ** len(path) - 1)
    return PhasePolynomial.of_table(table, phase, path).circuit(width, lambda *_: network)
