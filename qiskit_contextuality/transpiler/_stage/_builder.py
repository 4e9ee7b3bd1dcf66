"""Each of our gates, synthesized for the wires that its qubits are on when its turn comes."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from qiskit.circuit import Measure, QuantumCircuit, Qubit

from ...geometry import Reduction
from ...geometry._internal import combine, dual_basis, flips_of, mask_of, system_of
from ...library import DiffusionGate
from ...library._internal import is_diagonal, synthesize
from ...synthesis._internal import (
    LAYER_COST,
    End,
    Graph,
    PhasePolynomial,
    Route,
    SearchPlan,
    append_network,
    decoding,
    diffusion_by_table,
    find_route,
    least_effort,
    phase_runs,
    plan_diffusion,
    plan_search,
)
from .._passes._known_states import KnownStates
from .._passes._rewriting import Inlined, Step, is_ours
from ._searches import PhaseSearch, Spread
from ._wiring import Wiring

# Fewer parities than this are left to the router, which sees the gates around them too.
_FEWEST_TO_PLAN = 4
# Up to here, a phase on every parity costs less than Qiskit's gate without an ancilla.
_WIDEST_TABLE = 6


class NoRoomError(Exception):
    """The qubits or the time at hand do not suit this way of building the circuit."""


class Recipe(NamedTuple):
    """The choices that an attempt makes."""

    #: The effort for each distinct piece.
    effort: float
    #: The effort past which a piece is given up.
    patience: float
    seed: int
    #: Whether the first phase polynomial may say where the qubits start.
    may_place: bool
    #: Whether the phases inside counters and comparators are planned, or routed with the rest.
    plans_arithmetic: bool = True
    #: A plan for the first search, whose qubits are the region's first wires.
    search: SearchPlan | None = None


class Builder:
    """Adds steps to a wiring, and follows which qubits are clean."""

    def __init__(
        self, wiring: Wiring, known: KnownStates, recipe: Recipe, is_named: Callable[[str], bool]
    ) -> None:
        self._wiring, self._graph, self._known = wiring, wiring.graph, known
        self._recipe, self._is_named = recipe, is_named
        self._routes: dict[frozenset[int], Route] = {}
        self._plan_diffusion = lru_cache(plan_diffusion)

    def add(self, step: Step) -> None:
        """Add a step of any kind."""
        gate, qubits = step.operation, step.qubits
        if isinstance(gate, PhaseSearch):
            self._search(gate, qubits)
        elif isinstance(gate, Spread):
            variables = self._wiring.wires(qubits[: gate.reduction.geometry.num_points])
            forms = {wire: 1 << index for index, wire in enumerate(variables)}
            self._spread(gate.reduction, forms, qubits)
        elif isinstance(gate, Inlined):
            self._circuit(gate.definition, qubits, gate.is_diagonal)
        elif not is_ours(gate) or len(qubits) < 3 or self._is_named(gate.name):
            self._wiring.route(step)
        elif isinstance(gate, DiffusionGate):
            self._diffusion(gate, qubits)
        else:
            spare = self._clean_near(qubits)
            circuit = synthesize(gate, "default", len(spare))
            self._circuit(circuit, (*qubits, *spare), is_diagonal(gate))
        self._known.apply(gate, qubits)
        if isinstance(gate, Measure):
            # Borrowing it would put a measurement in mid-circuit.
            self._known.pop(qubits[0], None)

    def _clean_near(self, qubits: Sequence[Qubit]) -> list[Qubit]:
        """List the other qubits that rest at 0, the nearest first."""
        now = self._wiring.now
        totals = self._graph.distance[self._wiring.wires(qubits)].sum(axis=0)
        nearest = (now[wire] for wire in totals.argsort(kind="stable"))
        return [qubit for qubit in nearest if self._known.get(qubit) == "0" and qubit not in qubits]

    def _circuit(self, circuit: QuantumCircuit, qubits: Sequence[Qubit], diagonal: bool) -> None:
        place = dict(zip(circuit.qubits, qubits, strict=False))
        self._wiring.global_phase += circuit.global_phase
        for instructions, phase in phase_runs(circuit):
            long = 0 if phase is None else sum(parity.bit_count() > 1 for parity in phase.terms)
            if phase and (diagonal or (self._recipe.plans_arithmetic and long >= _FEWEST_TO_PLAN)):
                self._phase(phase, qubits)
            else:
                for each in instructions:
                    self._wiring.route(Step(each.operation, tuple(place[q] for q in each.qubits)))

    def _phase(self, phase: PhasePolynomial, qubits: Sequence[Qubit]) -> None:
        wiring, size = self._wiring, self._graph.size
        before = list(wiring.now)
        singles = [1 << wire for wire in wiring.wires(qubits[:size])]
        terms = {combine(singles, parity): angle for parity, angle in phase.terms.items()}
        route = self._routes.get(frozenset(terms))
        if route is None:
            if least_effort(self._graph, terms) > self._recipe.patience:
                raise NoRoomError
            placing = self._recipe.may_place and wiring.is_unbound
            route = find_route(
                self._graph,
                terms,
                End.PERMUTED,
                wires=None if placing else range(size),
                effort=self._recipe.effort,
                seed=self._recipe.seed,
            )
            if placing:
                wiring.restart([before[form.bit_length() - 1] for form in route.forms])
            # The same phase again, as in a search, takes the same way back.
            for way in (route, route.backwards()):
                wire_of = [1 << way.forms.index(1 << variable) for variable in range(size)]
                key = frozenset(combine(wire_of, parity) for parity in terms)
                self._routes[key] = Route([1 << wire for wire in range(size)], way.network)
        circuit = QuantumCircuit(size, global_phase=phase.constant)
        append_network(circuit, *route, terms)
        wiring.extend(circuit)
        wiring.rename({before[form.bit_length() - 1]: wire for wire, form in enumerate(route.ends)})

    def _diffusion(self, gate: DiffusionGate, qubits: Sequence[Qubit]) -> None:
        points, clean = self._wiring.mask(qubits), self._wiring.mask(self._clean_near(qubits))
        beam = 1 + int(min(self._recipe.effort * 3e4 / len(qubits) ** 3, 100))
        if plan := self._plan_diffusion(self._graph, points, clean, LAYER_COST, beam):
            self._wiring.extend(plan.circuit(*gate.params))
        elif len(qubits) <= _WIDEST_TABLE:
            self._circuit(diffusion_by_table(len(qubits), *gate.params), qubits, True)
        else:
            self._circuit(synthesize(gate, "default", 0), qubits, False)

    def _search(self, search: PhaseSearch, points: Sequence[Qubit]) -> None:
        reduced = search.reduction.geometry
        zeros = self._wiring.mask([*points, *self._clean_near(points)])
        plan, self._recipe = self._recipe.search, self._recipe._replace(search=None)
        if plan is not None and all(zeros >> wire & 1 for wire in range(len(plan.qubits))):
            wires = list(range(len(plan.qubits)))
        else:
            site = self._graph.component(zeros, self._wiring.mask(points)) or []
            adjacency = Graph.of_qubits(self._graph.adjacency, site).adjacency
            plans = search_plans(search, adjacency, len(site), self._recipe)
            if not plans:
                raise NoRoomError
            plan, wires = plans[0], [site[wire] for wire in plans[0].qubits]
        oracles = [PhasePolynomial.of_violations(reduced, beta) for beta in search.betas]
        circuit, forms = plan.circuit(oracles, search.phases)
        self._wiring.extend(circuit, wires)
        held = {wire: form for wire, form in zip(wires, forms, strict=True) if form}
        self._wiring.rename(dict(zip(points, held, strict=False)))
        self._spread(search.reduction, held, points)

    def _spread(self, reduction: Reduction, forms: dict[int, int], points: Sequence[Qubit]) -> None:
        """The first points' qubits are on the wires of ``forms``, and the others are clean."""
        wiring, rank = self._wiring, len(forms)
        zeros = wiring.mask([*points[rank:], *self._clean_near(points)])
        site = self._graph.component(zeros | mask_of(forms), mask_of(forms))
        if site is None or len(site) < len(points):
            raise NoRoomError
        graph = Graph.of_qubits(self._graph.adjacency, site)
        flips = (combine(flips_of(reduction), dual) for dual in dual_basis(list(forms.values())))
        held = dict(zip(map(site.index, forms), flips, strict=True))
        nearest = graph.distance[list(held)].sum(axis=0).argsort(kind="stable").tolist()
        free = [wire for wire in nearest if wire not in held][: len(points) - rank]
        network, ends = decoding(graph, reduction.original, held, free, self._recipe.effort / 2)
        circuit = QuantumCircuit(graph.size)
        for wire in free:
            circuit.h(wire)
        for gate in network:
            circuit.cx(*gate)
        wiring.extend(circuit, site)
        wiring.rename({qubit: site[wire] for qubit, wire in zip(points, ends, strict=True)})


def search_plans(
    search: PhaseSearch, adjacency: tuple[tuple[int, ...], ...], width: int, recipe: Recipe
) -> list[SearchPlan]:
    """Return the plans for a search on at most so many of some qubits, the cheapest first."""
    reduced = search.reduction.geometry
    parities = tuple(dict.fromkeys(system_of(reduced).masks))
    plans = plan_search(parities, reduced.num_points, adjacency, width, recipe.seed, recipe.effort)
    return sorted(plans, key=SearchPlan.gates_per_query)
