"""Building one attempt: each gate, synthesized for the wires that its qubits are on at its turn."""

import math
from collections.abc import Callable, Sequence

from qiskit.circuit import Measure, QuantumCircuit, Qubit

from ..._gf2 import mask_of
from ...library import DiffusionGate
from ...library._internal import ControlledLibraryGate, LibraryGate, synthesize
from ...synthesis._internal import Ending, plan_diffusion
from .._passes._blocks import gather_blocks, is_block
from .._passes._diagonal_gates import is_standard
from .._passes._known_states import KnownStates
from .._passes._steps import Inlined, Step, as_written, is_global_phase, is_ours, steps_on
from ._attempt import Attempt
from ._block_router import BlockRouter
from ._fourier_blocks import FourierBlocks, add_fourier_blocks
from ._interface import Freedoms, NoRoomError
from ._reduced_searches import ExpandToPoints, PhaseSearch
from ._routed import RoutedCircuit
from ._search_builder import SearchBuilder

#: Among other gates, fewer parities than this are left to Qiskit's router, which sees those gates
#: too. Chosen by hand.
FEWEST_TO_ROUTE = 4
# Up to here, a diffusion with a phase on every parity costs less than Qiskit's gate without an
# ancilla: 2ⁿ − 2 CX gates.
_WIDEST_TABLE = 6


class Builder:
    """Adds an attempt's steps to a routed circuit, and follows which qubits are clean.

    Attributes:
        searches: Builds the reduced searches, and knows which measured bits they leave mixed.
    """

    def __init__(
        self,
        attempt: Attempt,
        routed: RoutedCircuit,
        known: KnownStates,
        freedoms: Freedoms,
        is_kept: Callable[[str], bool],
        unexpanded: Step | None,
    ) -> None:
        self._attempt = attempt
        self._routed = routed
        self._graph = routed.graph
        self._known = known
        self._is_kept = is_kept
        self._ending = Ending.PERMUTED if freedoms.may_permute else Ending.SAME
        self._may_place = not freedoms.layout and attempt.search_plan is None
        self._blocks = BlockRouter(routed, attempt.steps, attempt.budget, may_place=self._may_place)
        self.searches = SearchBuilder(routed, attempt.budget, attempt.search_plan, unexpanded)

    def build(self) -> None:
        """Add all steps."""
        steps = self._attempt.steps
        fewest = 1 if has_only_blocks(steps) else FEWEST_TO_ROUTE
        for step in steps:
            self._add(step, self._ending, fewest)
            self._known.apply(step.operation, step.qubits)
            if step.clbits and isinstance(step.operation, Measure):
                # Borrowing it would put a measurement in mid-circuit.
                self._known.pop(step.qubits[0], None)

    def _add(self, step: Step, ending: Ending, fewest: float) -> None:
        """Add a step. A block with some parities, but under ``fewest``, goes to Qiskit's router."""
        gate, qubits, _ = step
        if is_block(step):
            if len(gate.parities) >= fewest or not gate.parities:
                self._blocks.add(step, ending, self._known)
            else:
                for member in as_written(step):
                    self._add(member, ending, math.inf)
        elif step.joins_qubits and self._are_apart(qubits):
            raise NoRoomError
        elif is_standard(gate):
            self._add_standard(step, ending)
        elif isinstance(gate, PhaseSearch):
            self.searches.add_search(step, self._clean_near(qubits))
        elif isinstance(gate, ExpandToPoints):
            self.searches.add_expansion(step, self._clean_near(qubits))
        elif isinstance(gate, FourierBlocks):
            add_fourier_blocks(self._routed, step, may_place=self._may_place)
        elif isinstance(gate, Inlined):
            self._add_definition(gate.definition, qubits)
        elif not is_ours(gate) or self._is_kept(gate.name):
            self._routed.route(step)
        elif isinstance(gate, DiffusionGate) and len(qubits) > 2 and not self._graph.is_complete:
            self._add_diffusion(gate, qubits)
        else:
            spare = self._clean_near(qubits) if len(qubits) > 2 else []
            self._add_definition(_circuit_of(gate, len(spare)), (*qubits, *spare))

    def _add_standard(self, step: Step, ending: Ending) -> None:
        if step.operation.name == "swap" and ending is Ending.PERMUTED:
            # The two qubits only exchange their names.
            first, second = step.qubits
            self._routed.relabel({first: self._routed.wires([second])[0]})
        else:
            self._routed.route(step)

    def _are_apart(self, qubits: Sequence[Qubit]) -> bool:
        """Say whether no couplings join some qubits, as a user's layout may have it."""
        graph = self._graph
        if graph.is_connected:
            return False
        return not graph.component(mask_of(map(self._routed.start.index, qubits)))

    def _clean_near(self, qubits: Sequence[Qubit]) -> list[Qubit]:
        """List the other qubits within reach that rest at 0, the nearest first."""
        distance = self._graph.distance[self._routed.wires(qubits)]
        nearest = distance.sum(axis=0).argsort(kind="stable")
        now = self._routed.now
        reached = (now[wire] for wire in nearest if distance[0, wire] < self._graph.size)
        return [qubit for qubit in reached if self._known.get(qubit) == "0" and qubit not in qubits]

    def _add_diffusion(self, gate: DiffusionGate, qubits: Sequence[Qubit]) -> None:
        points = self._routed.mask(qubits)
        clean = self._routed.mask(self._clean_near(qubits))
        if plan := plan_diffusion(self._graph, points, clean, self._attempt.budget):
            self._routed.add_circuit(plan.circuit(*gate.params), range(self._graph.size))
        else:
            method = "table" if len(qubits) <= _WIDEST_TABLE else "default"
            self._add_definition(synthesize(gate, method, 0), qubits)

    def _add_definition(self, circuit: QuantumCircuit, qubits: Sequence[Qubit]) -> None:
        """Add a gate's own circuit, which is already the best for fully connected qubits."""
        routed = self._routed
        steps = list(steps_on(circuit, qubits))
        if steps and is_global_phase(steps[0]):
            routed.route(steps.pop(0))
        if self._graph.is_complete or circuit.num_qubits < 3:
            for step in steps:
                routed.route(step)
            return
        size = _num_mirrored(steps) if self._attempt.strategy.mirrors else 0
        if any(step.joins_qubits for step in steps[:size]):
            self._add_mirrored(steps[:size], steps[size:-size])
        else:
            self._add_inside_gate(steps, self._ending)

    def _add_mirrored(self, compute: list[Step], core: list[Step]) -> None:
        """Route a computation once, and undo it by the same gates, so that the qubits return."""
        routed = self._routed
        first = len(routed.steps)
        wire_names = dict(zip(routed.now, routed.start, strict=True))
        self._add_inside_gate(compute, Ending.PERMUTED)
        computed = routed.steps[first:]
        places_between = {qubit: wire for wire, qubit in enumerate(routed.now)}
        self._add_inside_gate(core, Ending.SAME)
        routed.move(places_between)
        for step in reversed(computed):
            routed.steps.append(Step(step.operation.inverse(), step.qubits))
        # The computation's first block may have given the wires' names other places.
        routed.relabel({qubit: routed.start.index(name) for qubit, name in wire_names.items()})

    def _add_inside_gate(self, steps: list[Step], ending: Ending) -> None:
        if self._attempt.strategy.gathers_blocks:
            steps = gather_blocks(steps, self._is_kept)
        # Inside a gate, what is known of its qubits no longer holds.
        known = self._known
        self._known = KnownStates()
        for step in steps:
            self._add(step, ending, FEWEST_TO_ROUTE)
        self._known = known


def has_only_blocks(steps: list[Step]) -> bool:
    """Say whether nothing but diagonal blocks joins a circuit's qubits."""
    return all(is_block(step) for step in steps if step.joins_qubits)


def _circuit_of(gate: LibraryGate | ControlledLibraryGate, num_clean: int) -> QuantumCircuit:
    """Return one of our gates by its default method, on its qubits and any of some ancillas."""
    closed = synthesize(gate, "default", num_clean)
    if not isinstance(gate, ControlledLibraryGate):
        return closed
    # That circuit acts when all controls are 1, whichever state the gate asks for.
    x_gates = QuantumCircuit(closed.num_qubits)
    for control in range(gate.num_ctrl_qubits):
        if not gate.ctrl_state >> control & 1:
            x_gates.x(control)
    return x_gates.compose(closed).compose(x_gates)


def _num_mirrored(steps: list[Step]) -> int:
    """Count the first steps that the last ones undo."""
    for size, (first, last) in enumerate(zip(steps[: len(steps) // 2], steps[::-1], strict=False)):
        if first.qubits != last.qubits or first.operation.inverse() != last.operation:
            return size
    return len(steps) // 2
