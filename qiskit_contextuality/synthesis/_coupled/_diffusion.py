"""The diffusion along the couplings: gather the points on a few flags, turn those, and undo."""

from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import CZGate
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import Decompose, SabreSwap

from ...geometry._internal import bits_of, mask_of
from .._diffusion import and_of_uniform
from .._structure import Angle, conjugate
from ._flag_moves import append_move, phase_on_zeros
from ._flag_search import search_moves
from ._graph import Graph

_TRIALS = 8


@dataclass(frozen=True)
class DiffusionPlan:
    """Gates that leave a path of flags all at 0 for the uniform state alone, and the whole cost."""

    compute: QuantumCircuit
    flags: tuple[int, ...]
    cost: float

    def circuit(self, phase: Angle) -> QuantumCircuit:
        """Return the diffusion."""
        return conjugate(self.compute, phase_on_zeros(self.compute.num_qubits, self.flags, phase))


def plan_diffusion(
    graph: Graph, points: int, clean: int, layer_cost: float, beam: int
) -> DiffusionPlan | None:
    """Return the cheapest diffusion of the wires in ``points`` that ends with every wire in place.

    There always is one for three points or more with a clean wire. Wires in neither set may be in
    any state.
    """
    plans = [_searched(graph, points, clean, layer_cost, width) for width in {min(5, beam), beam}]
    spare = sorted(bits_of(clean), key=lambda w: graph.distance[w, list(bits_of(points))].min())
    if (most := min(len(spare), points.bit_count() - 2)) > 0:
        counts = sorted({1, min(2, most), most})
        plans += [_routed(graph, points, spare[:count], layer_cost) for count in counts]
    return min(filter(None, plans), key=lambda plan: plan.cost, default=None)


def _searched(
    graph: Graph, points: int, clean: int, layer_cost: float, beam: int
) -> DiffusionPlan | None:
    """Merge flags where they lie, with no SWAP. The search can fail where ancillas are few."""
    wires = graph.component(points | clean, points)
    if wires is None:
        return None
    local = mask_of(index for index, wire in enumerate(wires) if points >> wire & 1)
    found = search_moves(Graph.of_qubits(graph.adjacency, wires).trees[0], local, layer_cost, beam)
    if found is None:
        return None
    compute = QuantumCircuit(len(wires))
    compute.h(list(bits_of(local)))
    for move in found.moves:
        append_move(compute, move)
    flags = tuple(wires[flag] for flag in found.flags)
    return DiffusionPlan(QuantumCircuit(graph.size).compose(compute, wires), flags, found.cost)


def _routed(graph: Graph, points: int, ancillas: list[int], layer_cost: float) -> DiffusionPlan:
    """Route a tree of Toffolis. Undoing it also undoes the SWAP gates."""
    # Toffolis take the points in turn, so neighbours in the list should be so on the device.
    order = _depth_first(graph, ancillas[0])
    wires = [wire for wire in order if points >> wire & 1] + sorted(ancillas, key=order.index)
    tree, flags = and_of_uniform(points.bit_count(), len(ancillas))
    tree.append(CZGate(label="meeting"), flags)
    router = SabreSwap(graph.coupling_map, "decay", seed=0, trials=_TRIALS)
    passes = PassManager([Decompose("rccx"), router, Decompose("swap")])
    routed = passes.run(QuantumCircuit(graph.size).compose(tree, wires))
    compute = QuantumCircuit(graph.size)
    for instruction in routed.data:
        qubits = [routed.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.label == "meeting":
            break
        compute.append(instruction.operation, qubits)
    compute.x(qubits)
    layers = compute.depth(lambda instruction: len(instruction.qubits) > 1)
    cost = 2 * (compute.num_nonlocal_gates() + 1 + layer_cost * (layers + 1))
    return DiffusionPlan(compute, tuple(qubits), cost)


def _depth_first(graph: Graph, root: int) -> list[int]:
    tree, order, stack = graph.trees[0], [], [root]
    while stack:
        order.append(wire := stack.pop())
        children = [child for child in tree.neighbors[wire] if child not in order]
        stack += sorted(children, key=lambda child: -tree.branch(wire, child).bit_count())
    return order
