"""The small circuits from which a diffusion along the couplings is built.

``_kernels/_diffusion_beam.py`` says what flags, merges and shifts are. Up to phases that the
undoing removes, ``t ⊕= a OR b`` is a rotation of t, t ⊕ a, t ⊕ b and t ⊕ a ⊕ b between Hadamards
on t. With t in the middle of a path, ``cx(a, t) cx(b, t) cx(a, t)`` visits all four. That is
Margolus's relative-phase Toffoli. The shortest networks for the other places are found by trying
all.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit

from ..._gf2 import bits_of
from .._angles import Angle
from .._diffusion import is_half_turn
from .._parity_network import Network
from .._phase_polynomial import PhasePolynomial, append_network
from ._graph import Graph
from ._timeline import Timeline, named_gates

# The gates of the longest merge that is needed, by the enumeration below.
_LONGEST_GADGET = 6
# The moves that the beam search may make for each point. Chosen by hand.
_MOST_MOVES_PER_POINT = 6


class Gadget(NamedTuple):
    """The flags on a path's ``sources`` become one on ``result``, by way of ``target``.

    Wires are places 0 to 2 on the path. A shift has the same source twice.
    """

    sources: tuple[int, int]
    target: int
    result: int
    kind: int
    network: Network

    @property
    def is_merge(self) -> bool:
        """Whether it takes two flags."""
        return self.sources[0] != self.sources[1]

    def append_to(self, circuit: QuantumCircuit, path: Sequence[int]) -> QuantumCircuit:
        """Put its gates on a path of a circuit's wires."""
        start = [0] * circuit.num_qubits
        for place, wire in enumerate(path):
            start[wire] = 1 << place
        angles = {}
        if self.is_merge:
            a, b, t = (1 << place for place in (*self.sources, self.target))
            angles = {t: 3 * math.pi / 4} | dict.fromkeys((t | a, t | b, t | a | b), -math.pi / 4)
            circuit.h(path[self.target])
        network = [(path[control], path[target]) for control, target in self.network]
        append_network(circuit.rz, circuit, start, network, angles)
        if self.is_merge:
            circuit.h(path[self.result])
        return circuit

    def timed_gates(self) -> list[tuple[int, ...]]:
        """List each CX gate's control and target, and the pulses that each of them takes first."""
        timeline = Timeline()
        gates = named_gates(self.append_to(QuantumCircuit(3), range(3)))
        return [(*wires, *pulses) for name, wires in gates if (pulses := timeline.add(name, wires))]


class GadgetSequence(NamedTuple):
    """The gadgets of a diffusion, each on its path of wires, and the flags that they leave."""

    #: The cost of the whole diffusion. It is infinite if none was found.
    cost: float
    gadgets: list[tuple[Gadget, list[int]]]
    #: They lie along a path, in this order.
    flags: list[int]


def choose_gadgets(graph: Graph, points: int, layer_cost: float, width: int) -> GadgetSequence:
    """Run a beam search of some width. It can fail, as with too few ancillas."""
    from ._kernels._diffusion_beam import new_flag_beam, run_flag_beam
    from ._kernels._ranking import new_ranking, trace_back

    gadgets, moves, gates = _gadget_tables()
    # Shifts go on every edge, which is written as a path whose last wire is repeated.
    around = list(enumerate(graph.neighbors))
    edges = [(a, b, b) for a, neighbors in around for b in neighbors]
    triples = [(a, wire, b) for wire, neighbors in around for a, b in permutations(neighbors, 2)]
    paths = np.array(edges + triples)
    is_shift = moves["first"] == moves["second"]
    is_edge = paths[:, 1] == paths[:, 2]
    gadget_of, path_of = np.nonzero(is_shift[:, None] == is_edge)
    moves = moves[gadget_of]
    gates = gates[gadget_of]
    for name in ("first", "second", "target", "result"):
        moves[name] = paths[path_of, moves[name]]
    for name in ("control", "target"):
        gates[name] = paths[path_of[:, None], gates[name]]

    beam = new_flag_beam(width, graph.size, points)
    ranking = new_ranking(_MOST_MOVES_PER_POINT * points.bit_count(), width, width * len(moves))
    run_flag_beam(graph.tables, moves, gates, float(layer_cost), beam, ranking)
    step, row, last_flags, cost = beam.best[0].item()
    _, taken = trace_back(ranking, step, row)
    flags = list(bits_of(last_flags))
    by_centrality = sorted(flags, key=lambda flag: graph.distance[flag, flags].sum())
    return GadgetSequence(
        cost,
        [(gadgets[gadget_of[move]], paths[path_of[move]].tolist()) for move in taken],
        by_centrality[1:2] + by_centrality[:1] + by_centrality[2:],
    )


@cache
def _gadget_tables() -> tuple[list[Gadget], NDArray, NDArray]:
    """Return the gadgets, and their moves and gates as the kernel takes them."""
    from ._kernels._diffusion_beam import EXCHANGE, GATE, MOVE, PLAIN, PUSH

    # A shift takes a flag f and its neighbour g to (f, f ⊕ g), to (g, f ⊕ g) or to (f ⊕ g, f).
    shifts = {PLAIN: [(0, 1)], EXCHANGE: [(0, 1), (1, 0)], PUSH: [(1, 0), (0, 1)]}
    gadgets = [Gadget((0, 0), 1, 1, kind, network) for kind, network in shifts.items()]
    for sources, target in (((0, 2), 1), ((0, 1), 2)):
        for result, networks in sorted(_shortest_merges(target).items()):
            merges = (Gadget(sources, target, result, PLAIN, network) for network in networks)
            gadgets.append(min(merges, key=_layers_of_pulses))
    moves = np.zeros(len(gadgets), MOVE)
    gates = np.zeros((len(gadgets), _LONGEST_GADGET), GATE)
    for index, gadget in enumerate(gadgets):
        length = len(gadget.network)
        moves[index] = (*gadget.sources, gadget.target, gadget.result, gadget.kind, length)
        gates[index, :length] = gadget.timed_gates()
    return gadgets, moves, gates


def _layers_of_pulses(gadget: Gadget) -> int:
    return sum(max(pulses) for _, _, *pulses in gadget.timed_gates())


def _shortest_merges(target: int) -> dict[int, list[Network]]:
    """Return the shortest networks of a merge, by the place on which its result ends.

    A network must visit the four parities that hold t, and end with t on one wire only.
    """
    t = 1 << target
    found: dict[int, list[Network]] = {}
    # Each network so far, with what its wires hold and the parities with t that it has visited.
    states: list[tuple[Network, list[int], set[int]]] = [([], [1, 2, 4], {t})]
    for _ in range(_LONGEST_GADGET):
        longer = []
        for network, on_wires, visited in states:
            for control, wire in ((0, 1), (2, 1), (1, 0), (1, 2)):
                after = list(on_wires)
                after[wire] ^= after[control]
                new = {after[wire]} if after[wire] & t else set()
                longer.append(([*network, (control, wire)], after, visited | new))
        states = longer
        settled = set(found)
        for network, on_wires, visited in states:
            holders = [wire for wire, parity in enumerate(on_wires) if parity & t]
            if len(visited) == 4 and len(holders) == 1 and holders[0] not in settled:
                found.setdefault(holders[0], []).append(network)
    return found


def phase_on_zeros(width: int, path: tuple[int, ...], phase: Angle) -> QuantumCircuit:
    """Give ``phase`` to the state in which one, two or three wires along a path are all 0."""
    if len(path) == 2 and is_half_turn(phase):
        circuit = QuantumCircuit(width, global_phase=math.pi)
        circuit.z(path)
        circuit.cz(*path)
        return circuit
    edges = list(pairwise(path))
    # Repeating the gates along the path cycles through every parity, and back.
    network = edges * 2 ** len(edges)
    table = [1] + [0] * (2 ** len(path) - 1)
    return PhasePolynomial.of_table(table, phase, path).circuit(width, lambda *_: network)
