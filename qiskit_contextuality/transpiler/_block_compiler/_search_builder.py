"""Building the two steps that ``_reduced_searches`` leaves: a whole search, and its expansion."""

from qiskit.circuit import QuantumCircuit, Qubit

from ..._gf2 import bits_of, combine, dual_basis, mask_of
from ...geometry._internal import flips_of
from ...synthesis._internal import (
    Budget,
    PhasePolynomial,
    SearchPlan,
    expansion_network,
    plan_search,
)
from .._passes._steps import Step
from ._interface import NoRoomError
from ._routed import RoutedCircuit

# The share of a search's effort that its expansion gets. Chosen by hand.
_EXPANSION_EFFORT = 0.5


class SearchBuilder:
    """Adds reduced searches to a routed circuit.

    Args:
        routed: The circuit.
        budget: The effort.
        first_plan: A plan for the first search, on the region's first wires.
        unexpanded: The step whose result is only measured, so that the measured bits
            can be expanded classically.

    Attributes:
        flips: For each qubit that is left holding a parity, those that its being 1 flips.
    """

    def __init__(
        self,
        routed: RoutedCircuit,
        budget: Budget,
        first_plan: SearchPlan | None,
        unexpanded: Step | None,
    ) -> None:
        self._routed = routed
        # A search and its expansion are written in CX gates alone.
        self._budget = budget._replace(has_rzz=False)
        self._first_plan = first_plan
        self._unexpanded = unexpanded
        self.flips: dict[Qubit, list[Qubit]] = {}

    def add_search(self, step: Step, clean: list[Qubit]) -> None:
        """Add a ``PhaseSearch``, with some other qubits at 0."""
        search = step.operation
        plan, wires = self._plan(step, self._routed.mask([*step.qubits, *clean]))
        reduced = search.reduction.geometry
        oracles = [PhasePolynomial.of_violations(reduced, beta) for beta in search.betas]
        circuit, parities = plan.circuit(oracles, search.phases)
        self._routed.add_circuit(circuit, wires)
        held = {wire: parity for wire, parity in zip(wires, parities, strict=True) if parity}
        self._routed.relabel(dict(zip(step.qubits, held, strict=False)))
        self._expand(step, held, clean)

    def add_expansion(self, step: Step, clean: list[Qubit]) -> None:
        """Add an ``ExpandToPoints``, with some other qubits at 0."""
        rank = step.operation.reduction.geometry.num_points
        wires = self._routed.wires(step.qubits[:rank])
        self._expand(step, {wire: 1 << variable for variable, wire in enumerate(wires)}, clean)

    def _plan(self, step: Step, zeros: int) -> tuple[SearchPlan, list[int]]:
        """Return a plan that keeps to the wires at 0, and its wires."""
        plan = self._first_plan
        self._first_plan = None
        if plan is not None and all(zeros >> wire & 1 for wire in range(len(plan.wires))):
            return plan, list(range(len(plan.wires)))
        wires = self._routed.graph.component(self._routed.mask(step.qubits), zeros)
        if wires is None:
            raise NoRoomError
        search = step.operation
        graph = self._routed.graph.among(wires)
        centre = int(graph.distance.sum(axis=0).argmin())
        [region] = graph.grown([[centre]], search.rank)
        plans = plan_search(graph, tuple(region), search.parities, len(wires), self._budget)
        if not plans:
            raise NoRoomError
        return plans[0], [wires[wire] for wire in plans[0].wires]

    def _expand(self, step: Step, held: dict[int, int], clean: list[Qubit]) -> None:
        """Leave each point on its qubit, given the wires that hold parities of the variables."""
        routed = self._routed
        points = step.qubits
        reduction = step.operation.reduction
        rank = len(held)
        flips = [combine(flips_of(reduction), dual) for dual in dual_basis(list(held.values()))]
        if step is self._unexpanded:
            for wire, flipped in zip(held, flips, strict=True):
                self.flips[routed.now[wire]] = [points[point] for point in bits_of(flipped)]
            return
        zeros = routed.mask([*points[rank:], *clean])
        wires = routed.graph.component(mask_of(held), zeros | mask_of(held))
        if wires is None or len(wires) < len(points):
            raise NoRoomError
        graph = routed.graph.among(wires)
        flips_by_wire = dict(zip(map(wires.index, held), flips, strict=True))
        nearest = graph.distance[list(flips_by_wire)].sum(axis=0).argsort(kind="stable").tolist()
        free = [wire for wire in nearest if wire not in flips_by_wire][: len(points) - rank]
        budget = self._budget.scale_effort(_EXPANSION_EFFORT)
        network, ends = expansion_network(graph, reduction.original, flips_by_wire, free, budget)
        circuit = QuantumCircuit(graph.size)
        for wire in free:
            circuit.h(wire)
        for gate in network:
            circuit.cx(*gate)
        routed.add_circuit(circuit, wires)
        routed.relabel({qubit: wires[wire] for qubit, wire in zip(points, ends, strict=True)})
