"""The gadgets from which a diffusion along the couplings is built."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import chain, pairwise, permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit

from ..._gf2 import bits_of
from .._diffusion import is_half_turn
from .._parity_network import Network
from .._phase_polynomial import PhasePolynomial, append_network
from .._structure import Angle
from ._clock import Clock, named
from ._graph import Graph
from ._moves import traced

_LONGEST_GADGET = 6
_WIRE_COLUMNS = [each for each in range(4 + 4 * _LONGEST_GADGET) if each < 4 or each % 4 < 2]


class Gadget(NamedTuple):
    """The flags on a path's ``sources`` become one on ``result``, by way of ``target``.

    A shift has the same source twice.
    """

    sources: tuple[int, int]
    target: int
    result: int
    kind: int
    network: Network

    def append_to(self, circuit: QuantumCircuit, path: Sequence[int]) -> QuantumCircuit:
        """Put its gates on a path of a circuit's wires."""
        forms, terms = [0] * circuit.num_qubits, {}
        for place, wire in enumerate(path):
            forms[wire] = 1 << place
        if merges := self.sources[0] != self.sources[1]:
            a, b, t = (1 << wire for wire in (*self.sources, self.target))
            terms = {t: 3 * math.pi / 4} | dict.fromkeys((t | a, t | b, t | a | b), -math.pi / 4)
            circuit.h(path[self.target])
        network = [(path[control], path[target]) for control, target in self.network]
        append_network(circuit.rz, circuit, forms, network, terms)
        if merges:
            circuit.h(path[self.result])
        return circuit

    def row(self) -> list[int]:
        """Return it as the kernel takes it, with the pulses before each CX gate."""
        clock, gates = Clock(), named(self.append_to(QuantumCircuit(3), range(3)))
        timed = [[*wires, *pulses] for name, wires in gates if (pulses := clock.add(name, wires))]
        padding = [0] * 4 * (_LONGEST_GADGET - len(timed))
        return [
            *self.sources,
            self.target,
            self.result,
            *chain(*timed),
            *padding,
            self.kind,
            len(timed),
        ]


def search_moves(
    graph: Graph, points: int, layer_cost: float, beam: int
) -> tuple[float, list[tuple[Gadget, list[int]]], list[int]]:
    """Return the cost of the cheapest diffusion found, its gadgets on their paths, and its flags.

    The flags lie along a path. The cost is infinite if the search fails, as with too few ancillas.
    """
    from ._kernels import _flags

    around = list(enumerate(graph.neighbors))
    edges = [(a, b, b) for a, row in around for b in row]
    paths = np.array(edges + [(a, m, b) for m, row in around for a, b in permutations(row, 2)])
    gadgets, rows = _gadgets()
    # Shifts go on every edge, and merges on every longer path.
    kinds, places = np.nonzero((rows[:, :1] == rows[:, 1:2]) == (paths[:, 1] == paths[:, 2]))
    moves = rows[kinds]
    moves[:, _WIRE_COLUMNS] = paths[places[:, None], moves[:, _WIRE_COLUMNS]]
    history = np.zeros((6 * points.bit_count(), beam, 2), np.int32)
    step, row, left, cost = _flags.search(graph.tables, moves, points, layer_cost, history)
    flags = sorted(bits_of(left), key=lambda flag: graph.distance[flag, list(bits_of(left))].sum())
    taken = [(gadgets[kinds[i]], paths[places[i]].tolist()) for i in traced(history, step, row)[1]]
    return cost, taken, flags[1:2] + flags[:1] + flags[2:]


@cache
def _gadgets() -> tuple[list[Gadget], NDArray[np.int64]]:
    from ._kernels._flags import EXCHANGE, PLAIN, PUSH

    # A shift takes a flag f and its neighbour g to (f, f ⊕ g), to (g, f ⊕ g) or to (f ⊕ g, f).
    shifts = {PLAIN: [(0, 1)], EXCHANGE: [(0, 1), (1, 0)], PUSH: [(1, 0), (0, 1)]}
    gadgets = [Gadget((0, 0), 1, 1, kind, network) for kind, network in shifts.items()]
    for start, end in product((1, 2), range(3)):
        merges = (
            Gadget((0, 3 - start), start, end, PLAIN, way) for way in _or_networks(start)[end]
        )
        gadgets.append(min(merges, key=lambda each: _pulses(each.row())))
    return gadgets, np.array([gadget.row() for gadget in gadgets], np.int64)


def _pulses(row: list[int]) -> int:
    return sum(map(max, row[6:-2:4], row[7:-2:4]))


@cache
def _or_networks(start: int) -> dict[int, list[Network]]:
    """Return the shortest OR gadgets on a path of three wires, by where the result ends.

    Up to phases, t ⊕= a OR b is a phase on t, t ⊕ a, t ⊕ b and t ⊕ a ⊕ b between Hadamards on t.
    The network must visit those four, and end with t on one wire only.
    """
    t, found = 1 << start, dict[int, list[Network]]()
    for length in range(3, _LONGEST_GADGET + 1):
        known = set(found)
        for network in product(((0, 1), (2, 1), (1, 0), (1, 2)), repeat=length):
            forms, visited = [1, 2, 4], {t}
            for control, target in network:
                forms[target] ^= forms[control]
                visited.add(forms[target])
            holders = [wire for wire, form in enumerate(forms) if form & t]
            if (
                sum(form & t > 0 for form in visited) == 4
                and len(holders) == 1
                and holders[0] not in known
            ):
                found.setdefault(holders[0], []).append(list(network))
    return found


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
