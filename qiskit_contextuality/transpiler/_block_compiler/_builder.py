"""Each gate, synthesized for the wires that its qubits are on when its turn comes."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from operator import or_

from qiskit.circuit import Measure, QuantumCircuit, Qubit
from qiskit.circuit.library import GlobalPhaseGate, RZGate

from ..._gf2 import bits_of, combine, dual_basis, mask_of
from ...geometry import Reduction
from ...geometry._internal import flips_of
from ...library import DiffusionGate
from ...library._internal import synthesize
from ...synthesis._internal import (
    Budget,
    End,
    PhasePolynomial,
    Route,
    SearchPlan,
    decoding,
    find_route,
    plan_diffusion,
    plan_search,
)
from .._passes._diagonal import gathered
from .._passes._known_states import KnownStates
from .._passes._steps import Inlined, Phase, Step, is_ours, steps_on
from ._routed import RoutedCircuit
from ._searches import PhaseSearch, Spread

#: Among other gates, fewer parities than this are left to the router, which sees those too.
FEWEST_TO_PLAN = 4
# Up to here, a phase on every parity costs less than Qiskit's gate without an ancilla.
_WIDEST_TABLE = 6


class NoRoomError(Exception):
    """The qubits at hand do not suit this way of building the circuit."""


@dataclass(frozen=True)
class Choices:
    """How one attempt builds a circuit.

    Attributes:
        budget: The effort for each distinct piece.
        may_place: Whether the first phase may say where the qubits start.
        end: How a phase leaves the qubits.
        plans_all: Whether even the smallest phase goes to the engine.
        plans_arithmetic: Whether the phases inside counters and comparators do.
        mirrors: Whether what a gate computes is undone by the very same gates.
        search: A plan for the first search, whose wires are the region's first.
        decoded: The step whose result may be measured in any basis of parities.
    """

    budget: Budget
    may_place: bool
    end: End
    plans_all: bool
    plans_arithmetic: bool = True
    mirrors: bool = True
    search: SearchPlan | None = None
    decoded: Step | None = None


class Builder:
    """Adds steps to a routed circuit, and follows which qubits are clean.

    Attributes:
        flips: For each qubit that is left holding a parity, those that its being 1 flips.
    """

    def __init__(
        self,
        routed: RoutedCircuit,
        known: KnownStates,
        choices: Choices,
        is_kept: Callable[[str], bool],
    ) -> None:
        self._routed, self._graph, self._known = routed, routed.graph, known
        self._choices, self._budget, self._is_kept = choices, choices.budget, is_kept
        self._plan = choices.search
        self._routes: dict[tuple[frozenset[int], End], tuple[list[int], Route]] = {}
        self._uses: Counter[frozenset] = Counter()
        self.flips: dict[Qubit, list[Qubit]] = {}

    def build(self, steps: list[Step]) -> None:
        """Add the steps of a whole circuit."""
        self._uses.update(parities_of(step) for step in steps if isinstance(step.operation, Phase))
        for step in steps:
            self._add(step, self._choices.end, 1 if self._choices.plans_all else FEWEST_TO_PLAN)
            self._known.apply(step.operation, step.qubits)
            if isinstance(step.operation, Measure):
                # Borrowing it would put a measurement in mid-circuit.
                self._known.pop(step.qubits[0], None)

    def _add(self, step: Step, end: End, fewest: float) -> None:
        gate, qubits = step.operation, step.qubits
        if isinstance(gate, Phase):
            if len(gate.parities) >= fewest or not gate.parities:
                self._phase(step, end)
            else:
                for each in gate.written:
                    self._add(each, end, float("inf"))
        elif step.joins_qubits and self._is_apart(qubits):
            raise NoRoomError
        elif isinstance(gate, PhaseSearch):
            self._search(gate, step)
        elif isinstance(gate, Spread):
            variables = self._routed.wires(qubits[: gate.reduction.geometry.num_points])
            self._spread(gate.reduction, {wire: 1 << i for i, wire in enumerate(variables)}, step)
        elif isinstance(gate, Inlined):
            self._circuit(gate.definition, qubits)
        elif not is_ours(gate) or self._is_kept(gate.name):
            self._routed.route(step)
        elif isinstance(gate, DiffusionGate) and len(qubits) > 2 and not self._graph.is_complete:
            self._diffusion(gate, qubits)
        else:
            spare = self._clean_near(qubits) if len(qubits) > 2 else []
            self._circuit(synthesize(gate, "default", len(spare)), (*qubits, *spare))

    def _is_apart(self, qubits: Sequence[Qubit]) -> bool:
        """Say whether no couplings join some qubits, as a user's layout may have it."""
        graph = self._graph
        is_split = graph.distance[0].max() >= graph.size
        return is_split and not graph.component(mask_of(map(self._routed.start.index, qubits)))

    def _clean_near(self, qubits: Sequence[Qubit]) -> list[Qubit]:
        """List the other qubits within reach that rest at 0, the nearest first."""
        now, distance = self._routed.now, self._graph.distance[self._routed.wires(qubits)]
        nearest = distance.sum(axis=0).argsort(kind="stable")
        reached = (now[wire] for wire in nearest if distance[0, wire] < len(now))
        return [qubit for qubit in reached if self._known.get(qubit) == "0" and qubit not in qubits]

    def _circuit(self, circuit: QuantumCircuit, qubits: Sequence[Qubit]) -> None:
        """Add a gate's own circuit, which is already the best for fully connected qubits."""
        routed, steps = self._routed, list(steps_on(circuit, qubits))
        if steps and isinstance(steps[0].operation, GlobalPhaseGate):
            routed.route(steps.pop(0))
        if self._graph.is_complete or circuit.num_qubits < 3:
            for step in steps:
                routed.route(step)
            return
        size = _mirrored(steps) if self._choices.mirrors else 0
        if not any(step.joins_qubits for step in steps[:size]):
            self._part(steps, self._choices.end)
            return
        first, names = len(routed.steps), dict(zip(routed.now, routed.start, strict=True))
        self._part(steps[:size], End.PERMUTED)
        computed, between = routed.steps[first:], list(routed.now)
        self._part(steps[size:-size], End.SAME)
        routed.move({qubit: wire for wire, qubit in enumerate(between)})
        routed.steps.extend(s._replace(operation=s.operation.inverse()) for s in computed[::-1])
        routed.rename({qubit: routed.start.index(name) for qubit, name in names.items()})

    def _part(self, steps: list[Step], end: End) -> None:
        # Inside a gate, what is known of its qubits no longer holds.
        known, self._known = self._known, KnownStates()
        for step in gathered(steps, self._is_kept) if self._choices.plans_arithmetic else steps:
            self._add(step, end, FEWEST_TO_PLAN)
        self._known = known

    def _phase(self, step: Step, end: End) -> None:
        gate, routed = step.operation, self._routed
        joined = step.qubits if gate.parities else ()
        terms, singles = gate.polynomial.terms, [1 << wire for wire in routed.wires(joined)]
        left = {combine(singles, parity): terms.pop(parity) for parity in gate.parities}
        may_place = self._choices.may_place and routed.is_unbound
        while left:
            part = mask_of(self._graph.component(next(iter(left))) or ())
            inside = {parity: left.pop(parity) for parity in list(left) if parity & part}
            if not part or any(parity & ~part for parity in inside):
                raise NoRoomError
            self._connected_phase(inside, end, may_place, self._uses[parities_of(step)] > 1)
        routed.route(Step(GlobalPhaseGate(gate.polynomial.global_phase), ()))
        for single, angle in terms.items():
            routed.route(Step(RZGate(angle), (step.qubits[single.bit_length() - 1],)))

    def _connected_phase(self, terms: dict, end: End, may_place: bool, again: bool) -> None:
        routed, budget = self._routed, self._budget
        wires, route = self._routes.get((frozenset(terms), end), ([], None))
        if not wires:
            members = reduce(or_, terms)
            wires = sorted({*bits_of(members), *chain(*self._graph.tree(members).edges)})
        local = dict(zip(wires, (1 << index for index in range(len(wires))), strict=True))
        polynomial, before = PhasePolynomial(), [routed.now[wire] for wire in wires]
        for parity, angle in terms.items():
            polynomial.rotate(sum(local[wire] for wire in bits_of(parity)), angle)

        def places(forms: list[int]) -> dict[Qubit, int]:
            return {before[form.bit_length() - 1]: w for form, w in zip(forms, wires, strict=True)}

        if route is None:
            graph, parities = self._graph.among(wires), frozenset(polynomial.terms)
            # CX gates leave the uniform state alone, so from there the wires start as any parities.
            uniform = all(self._known.get(qubit) == "+" for qubit in before)
            free = may_place or (uniform and end is not End.SAME)
            if again or not uniform:
                route = find_route(graph, parities, end, budget, may_place=free)
                self._remember(wires, parities, route, end)
            if uniform:
                beside = (end, budget) if again else None
                share = budget.share(0.5 if again else 1)
                route = find_route(graph, parities, End.ANY, share, may_place=free, beside=beside)
                routed.rename(places(route.forms), from_the_start=may_place)
                route = route.backwards()
            elif may_place and route:
                routed.rename(places(route.forms), from_the_start=True)
        assert route is not None
        routed.extend(polynomial.on(*route), wires)
        routed.rename(places(route.ends))

    def _remember(self, wires: list[int], parities: Iterable[int], route: Route, end: End) -> None:
        """The same phase again takes the same way, forwards or backwards."""
        for way in (route, route.backwards()):
            wire_of = [1 << wires[way.forms.index(1 << i)] for i in range(len(wires))]
            key = frozenset(combine(wire_of, parity) for parity in parities)
            self._routes[key, end] = wires, Route([1 << i for i in range(len(wires))], way.network)

    def _diffusion(self, gate: DiffusionGate, qubits: Sequence[Qubit]) -> None:
        points, clean = self._routed.mask(qubits), self._routed.mask(self._clean_near(qubits))
        if plan := plan_diffusion(self._graph, points, clean, self._budget):
            self._routed.extend(plan.circuit(*gate.params), range(self._graph.size))
        else:
            method = "table" if len(qubits) <= _WIDEST_TABLE else "default"
            self._circuit(synthesize(gate, method, 0), qubits)

    def _search(self, search: PhaseSearch, step: Step) -> None:
        routed, points = self._routed, step.qubits
        zeros = routed.mask([*points, *self._clean_near(points)])
        plan, self._plan = self._plan, None
        if plan is not None and all(zeros >> wire & 1 for wire in range(len(plan.wires))):
            wires = list(range(len(plan.wires)))
        elif site := self._graph.component(routed.mask(points), zeros):
            graph = self._graph.among(site)
            [region] = graph.grown([[int(graph.distance.sum(axis=0).argmin())]], search.rank)
            if not (
                plans := plan_search(graph, (*region,), search.parities, len(site), self._budget)
            ):
                raise NoRoomError
            plan, wires = plans[0], [site[wire] for wire in plans[0].wires]
        else:
            raise NoRoomError
        reduced = search.reduction.geometry
        oracles = [PhasePolynomial.of_violations(reduced, beta) for beta in search.betas]
        circuit, forms = plan.circuit(oracles, search.phases)
        routed.extend(circuit, wires)
        held = {wire: form for wire, form in zip(wires, forms, strict=True) if form}
        routed.rename(dict(zip(points, held, strict=False)))
        self._spread(search.reduction, held, step)

    def _spread(self, reduction: Reduction, forms: dict[int, int], step: Step) -> None:
        """The first points' qubits are on the wires of ``forms``, and the others are clean."""
        routed, points, rank = self._routed, step.qubits, len(forms)
        flips = [combine(flips_of(reduction), dual) for dual in dual_basis(list(forms.values()))]
        if step is self._choices.decoded:
            for wire, flipped in zip(forms, flips, strict=True):
                self.flips[routed.now[wire]] = [points[point] for point in bits_of(flipped)]
            return
        zeros = routed.mask([*points[rank:], *self._clean_near(points)])
        site = self._graph.component(mask_of(forms), zeros | mask_of(forms))
        if site is None or len(site) < len(points):
            raise NoRoomError
        graph, held = self._graph.among(site), dict(zip(map(site.index, forms), flips, strict=True))
        nearest = graph.distance[list(held)].sum(axis=0).argsort(kind="stable").tolist()
        free = [wire for wire in nearest if wire not in held][: len(points) - rank]
        network, ends = decoding(graph, reduction.original, held, free, self._budget.share(0.5))
        circuit = QuantumCircuit(graph.size)
        for wire in free:
            circuit.h(wire)
        for gate in network:
            circuit.cx(*gate)
        routed.extend(circuit, site)
        routed.rename({qubit: site[wire] for qubit, wire in zip(points, ends, strict=True)})


def parities_of(step: Step) -> frozenset[frozenset[Qubit]]:
    """Return the sets of qubits that a phase brings together."""
    parities = step.operation.parities
    return frozenset(frozenset(step.qubits[i] for i in bits_of(parity)) for parity in parities)


def _mirrored(steps: list[Step]) -> int:
    """Count the first steps that the last ones undo."""
    for size, (first, last) in enumerate(zip(steps[: len(steps) // 2], steps[::-1], strict=False)):
        if first.qubits != last.qubits or first.operation.inverse() != last.operation:
            return size
    return len(steps) // 2
