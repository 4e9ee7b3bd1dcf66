"""The diffusion along the couplings: merge the points into a few flags, rotate those, and undo.

On the line a - 0 - b - c, with a clean ancilla 0, it is Hadamards on the points, a merge of a and b
into the ancilla, and so on until the flags lie side by side. ``_kernels/_diffusion_beam.py`` has
the rules and their source. Where that beam search fails, Qiskit's router places a tree of Toffolis.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import CZGate
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import Decompose, SabreSwap

from ..._gf2 import bits_of, mask_of
from .._angles import Angle
from .._diffusion import and_of_uniform
from ._budget import Budget
from ._diffusion_gadgets import choose_gadgets, phase_on_zeros
from ._graph import Graph

# The beam search holds a set of wires in one signed word.
_MOST_WIRES = 63
# For n points, an effort of 1 buys a beam of this width over n³. Chosen by hand, as are the next.
_WIDTH_PER_EFFORT = 1e7
# The widest beam.
_WIDEST_BEAM = 3000
# A beam that fails has used its ancillas too early, to save layers. Each retry has a factor and an
# addend for the width, and a factor for the cost of a layer.
_TRIES = ((1, 0, 1), (4, 4, 0.3), (12, 16, 0.1))
# The trials of Qiskit's router.
_ROUTING_TRIALS = 8


@dataclass(frozen=True)
class DiffusionPlan:
    """Gates that leave a path of flags all at 0 for the uniform state alone, and the whole cost."""

    compute: QuantumCircuit
    flags: tuple[int, ...]
    cost: float

    @cached_property
    def uncompute(self) -> QuantumCircuit:
        """The inverse of ``compute``."""
        return self.compute.inverse()

    def circuit(self, phase: Angle) -> QuantumCircuit:
        """Return the diffusion."""
        circuit = self.compute.compose(phase_on_zeros(self.compute.num_qubits, self.flags, phase))
        return circuit.compose(self.uncompute)


@lru_cache(maxsize=64)
def plan_diffusion(graph: Graph, points: int, clean: int, budget: Budget) -> DiffusionPlan | None:
    """Return the cheapest diffusion of the wires in ``points`` that ends with every wire in place.

    There always is one for three points or more with a clean wire. Wires in neither set may be in
    any state.
    """
    num_points = points.bit_count()
    to_points = graph.distance[list(bits_of(points))].min(axis=0)
    ancillas = sorted(bits_of(clean), key=to_points.__getitem__)
    room = _MOST_WIRES - num_points
    usable = _far_apart(graph, points, ancillas, room) if 0 < room < len(ancillas) else clean
    first_width = 1 + int(budget.effort * _WIDTH_PER_EFFORT / num_points**3)
    for factor, addend, layer_factor in _TRIES:
        width = min(factor * first_width + addend, _WIDEST_BEAM)
        if plan := _by_gadgets(graph, points, usable, layer_factor * budget.layer_cost, width):
            return plan
    most = min(len(ancillas), num_points - 2)
    counts = sorted({1, min(2, most), most}) if most > 0 else []
    plans = (_by_router(graph, points, ancillas[:count], budget.layer_cost) for count in counts)
    return min(plans, key=lambda plan: plan.cost, default=None)


def _far_apart(graph: Graph, points: int, ancillas: list[int], count: int) -> int:
    """Of too many ancillas, those serve best that touch the points and lie far apart."""
    touching = [wire for wire in ancillas if mask_of(graph.neighbors[wire]) & points] or ancillas
    chosen = touching[:1]
    while len(chosen) < min(count, len(touching)):
        to_chosen = graph.distance[chosen][:, touching].min(axis=0)
        chosen.append(touching[int(to_chosen.argmax())])
    return mask_of(chosen)


def _by_gadgets(
    graph: Graph, points: int, clean: int, layer_cost: float, width: int
) -> DiffusionPlan | None:
    """Merge flags where they lie, with no SWAP. This can fail where ancillas are few."""
    wires = graph.component(points, points | clean)
    if wires is None or len(wires) > _MOST_WIRES:
        return None
    local_points = mask_of(index for index, wire in enumerate(wires) if points >> wire & 1)
    cost, gadgets, flags = choose_gadgets(graph.among(wires), local_points, layer_cost, width)
    if not flags:
        return None
    compute = QuantumCircuit(graph.size)
    compute.h(list(bits_of(points)))
    for gadget, path in gadgets:
        gadget.append_to(compute, [wires[wire] for wire in path])
    return DiffusionPlan(compute, tuple(wires[flag] for flag in flags), cost)


def _by_router(graph: Graph, points: int, ancillas: list[int], layer_cost: float) -> DiffusionPlan:
    """Route a tree of Toffolis. Undoing it also undoes the SWAP gates."""
    # Toffolis take the points in turn, so neighbours in the list should be so on the device.
    order = _depth_first(graph, ancillas[0])
    wires = [wire for wire in order if points >> wire & 1] + sorted(ancillas, key=order.index)
    tree, flags = and_of_uniform(points.bit_count(), len(ancillas))
    # This gate only makes the router bring the last two flags together.
    tree.append(CZGate(label="flags"), flags)
    router = SabreSwap(graph.coupling_map, "decay", seed=0, trials=_ROUTING_TRIALS)
    passes = PassManager([Decompose("rccx"), router, Decompose("swap")])
    routed = passes.run(QuantumCircuit(graph.size).compose(tree, wires))
    compute = QuantumCircuit(graph.size)
    for instruction in routed.data:
        qubits = [routed.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.label == "flags":
            break
        compute.append(instruction.operation, qubits)
    compute.x(qubits)
    layers = compute.depth(lambda instruction: len(instruction.qubits) > 1)
    cost = 2 * (compute.num_nonlocal_gates() + 1 + layer_cost * (layers + 1))
    return DiffusionPlan(compute, tuple(qubits), cost)


def _depth_first(graph: Graph, root: int) -> list[int]:
    """List the wires along a spanning tree, the smaller branches first."""
    tree = graph.tree(mask_of(graph.component(1 << root) or ()))
    order: list[int] = []
    stack = [root]
    while stack:
        wire = stack.pop()
        order.append(wire)
        children = [child for child in tree.neighbors[wire] if child not in order]
        stack += sorted(children, key=lambda child: -tree.branch(wire, child).bit_count())
    return order
