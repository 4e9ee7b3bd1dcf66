"""The diffusion along the couplings: gather the points on a few flags, turn those, and undo."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import CZGate
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import Decompose, SabreSwap

from ..._gf2 import bits_of, mask_of
from .._diffusion import and_of_uniform
from .._structure import Angle
from ._flag_moves import phase_on_zeros, search_moves
from ._graph import Graph
from ._moves import Budget

_TRIALS = 8
# The search holds a set of wires in one signed word.
_WIDEST_SEARCH, _WIDEST_BEAM = 63, 3000


@dataclass(frozen=True)
class DiffusionPlan:
    """Gates that leave a path of flags all at 0 for the uniform state alone, and the whole cost."""

    compute: QuantumCircuit
    flags: tuple[int, ...]
    cost: float

    @cached_property
    def undoing(self) -> QuantumCircuit:
        """The inverse of ``compute``."""
        return self.compute.inverse()

    def circuit(self, phase: Angle) -> QuantumCircuit:
        """Return the diffusion."""
        circuit = self.compute.compose(phase_on_zeros(self.compute.num_qubits, self.flags, phase))
        return circuit.compose(self.undoing)


@lru_cache(maxsize=64)
def plan_diffusion(graph: Graph, points: int, clean: int, budget: Budget) -> DiffusionPlan | None:
    """Return the cheapest diffusion of the wires in ``points`` that ends with every wire in place.

    There always is one for three points or more with a clean wire. Wires in neither set may be in
    any state.
    """
    spare = sorted(bits_of(clean), key=lambda w: graph.distance[w, list(bits_of(points))].min())
    nearest, room = clean, _WIDEST_SEARCH - points.bit_count()
    if 0 < room < len(spare):
        # Of too many ancillas, those serve best that touch the points and lie far apart.
        rim = [w for w in spare if mask_of(graph.neighbors[w]) & points] or spare
        chosen = rim[:1]
        while len(chosen) < min(room, len(rim)):
            chosen.append(rim[int(graph.distance[chosen][:, rim].min(axis=0).argmax())])
        nearest = mask_of(chosen)
    beam = 1 + int(budget.effort * 1e7 / points.bit_count() ** 3)
    # A search that fails has spent its ancillas too early, to save layers.
    for width, haste in ((beam, 1), (4 * beam + 4, 0.3), (12 * beam + 16, 0.1)):
        layer_cost = haste * budget.layer_cost
        if plan := _searched(graph, points, nearest, layer_cost, min(width, _WIDEST_BEAM)):
            return plan
    most = min(len(spare), points.bit_count() - 2)
    counts = {1, min(2, most), most} if most > 0 else set()
    plans = (_routed(graph, points, spare[:count], budget.layer_cost) for count in sorted(counts))
    return min(plans, key=lambda plan: plan.cost, default=None)


def _searched(
    graph: Graph, points: int, clean: int, layer_cost: float, beam: int
) -> DiffusionPlan | None:
    """Merge flags where they lie, with no SWAP. The search can fail where ancillas are few."""
    wires = graph.component(points, points | clean)
    if wires is None or len(wires) > _WIDEST_SEARCH:
        return None
    local = mask_of(index for index, wire in enumerate(wires) if points >> wire & 1)
    cost, moves, flags = search_moves(graph.among(wires), local, layer_cost, beam)
    if not flags:
        return None
    compute = QuantumCircuit(graph.size)
    compute.h(list(bits_of(points)))
    for gadget, path in moves:
        gadget.append_to(compute, [wires[wire] for wire in path])
    return DiffusionPlan(compute, tuple(wires[flag] for flag in flags), cost)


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
    tree, order, stack = graph.tree(mask_of(graph.component(1 << root) or ())), [], [root]
    while stack:
        order.append(wire := stack.pop())
        children = [child for child in tree.neighbors[wire] if child not in order]
        stack += sorted(children, key=lambda child: -tree.branch(wire, child).bit_count())
    return order
