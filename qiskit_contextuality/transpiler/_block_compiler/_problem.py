"""A circuit to compile, with what all attempts at it share."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from qiskit.circuit import Barrier, Clbit, Gate, Measure, Qubit, Reset
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError

from ...synthesis._internal import Budget, Graph
from .._passes._blocks import find_blocks
from .._passes._diagonal_gates import is_standard
from .._passes._known_states import KnownStates
from .._passes._sequence import rewriting_passes
from .._passes._steps import Step, any_ours, is_ours
from .._target._device import Device, layer_cost
from ._attempt import Attempt
from ._builder import Builder
from ._candidate import Candidate
from ._fourier_blocks import with_fourier_blocks
from ._interface import Freedoms, NoRoomError, Options
from ._reduced_searches import ExpandToPoints, PhaseSearch, with_reduced_searches
from ._routed import RoutedCircuit

# The borrowed qubits that count as waiting, before it is known how many are used. By hand.
_USUAL_ANCILLAS = 2


class Problem:
    """A circuit, a device, and what the compiler may do.

    Attributes:
        steps: The circuit without its last measurements.
        busy: The qubits that take part in a gate on several.
        spare: The qubits that may be borrowed, the most suitable first.
        layout: The physical qubit of each of the circuit's. It is empty if that is ours to choose.
        graph: The couplings that may be used.
        budget: The whole effort.
    """

    def __init__(
        self,
        dag: DAGCircuit,
        steps: list[Step],
        device: Device,
        freedoms: Freedoms,
        options: Options,
    ) -> None:
        self.dag = dag
        self.device = device
        self.freedoms = freedoms
        self.options = options
        self.steps, self._readout = _split_off_readout(steps, dag.clbits)
        if freedoms.may_permute:
            self.steps = _with_swaps_last(self.steps)
        joined = {qubit for step in self.steps if step.joins_qubits for qubit in step.qubits}
        self.busy = [qubit for qubit in dag.qubits if qubit in joined]
        self.layout = dict(zip(dag.qubits, freedoms.layout or (), strict=False))
        self.graph = device.graph
        if self.layout and not device.fully_connected:
            # The user's qubits are taken as they are, even where the calibration calls them dead.
            self.graph = Graph(device.graph.size, device.target.build_coupling_map().get_edges())
        self.spare = self._qubits_to_borrow()
        waiting = len(self.busy) + min(len(self.spare), _USUAL_ANCILLAS)
        self.budget = Budget.of_level(
            options.level,
            options.depth_price * layer_cost(waiting),
            options.seed,
            has_rzz=freedoms.may_use_rzz and device.has_rzz,
        ).scale_effort(options.effort)

    def _qubits_to_borrow(self) -> list[Qubit]:
        """List the circuit's own idle qubits, and then the device's."""
        gates = (step for step in self.steps if step.operation.name != "barrier")
        touched = {qubit for step in gates for qubit in step.qubits}
        idle = [qubit for qubit in self.dag.qubits if qubit not in touched]
        # The widest methods, the adder trees, take up to two ancillas for each bit.
        limit = min(self.freedoms.max_width - len(touched), 2 * len(self.busy) + 2)
        if limit < 1 or not self.busy or not self.freedoms.starts_at_zero:
            return []
        if not self.layout:
            room = min(len(self.device.qubits) - self.dag.num_qubits(), limit)
            return [*idle, *(Qubit() for _ in range(room))][:limit]
        qubits = self.busy + idle
        size = len(self.busy)
        graph = self.graph.among([self.layout[qubit] for qubit in qubits])
        for width in range(size + limit, size, -1):
            if grown := graph.grown([range(size)], width):
                return [qubits[wire] for wire in grown[0][size:]]
        return []

    @cached_property
    def holds_ours(self) -> bool:
        """Whether the circuit has gates of our library."""
        return any_ours(self.steps)

    def _known(self, spare: Sequence[Qubit]) -> KnownStates:
        """Say what is known of the region's qubits. The others can be no ancillas."""
        zeros = [*self.busy, *spare] if self.freedoms.starts_at_zero else []
        return KnownStates(dict.fromkeys(zeros, "0"))

    def _may_reduce(self) -> bool:
        # On fully connected qubits, expanding a result would cost all that the reduction saves.
        pays = self.freedoms.may_mix_bits or not self.device.fully_connected
        names = (step.operation.name for step in self.steps if is_ours(step.operation))
        return self.holds_ours and pays and not any(map(self.options.is_kept, names))

    def rewritten(
        self, spare: list[Qubit], *, reduce: bool, whole: bool = False
    ) -> list[Step] | None:
        """Return the steps after our passes, with their blocks gathered.

        Args:
            spare: The qubits that the passes may borrow.
            reduce: Whether searches run on their reduced geometries.
            whole: Whether such a search by phases becomes a single step.

        Returns:
            ``None`` if a pass has borrowed another qubit, which a reset has cleaned.
        """
        steps = self.steps
        if reduce and self._may_reduce():
            steps = with_reduced_searches(steps, self._known(spare), whole=whole)
        if self.holds_ours:
            for rewriting in rewriting_passes(self.freedoms.starts_at_zero, self.options.is_kept):
                steps = rewriting.rewrite(steps, self._known(spare))
        region = {*self.busy, *spare}
        if not all(region.issuperset(step.qubits) for step in steps if step.joins_qubits):
            return None
        return find_blocks(steps, self.options.is_kept)

    def forms(self, spare: list[Qubit]) -> Iterator[list[Step]]:
        """Yield the forms of the circuit that are worth building with some borrowed qubits."""
        reduced = self.rewritten(spare, reduce=True)
        is_reduced = any(isinstance(step.operation, ExpandToPoints) for step in reduced or ())
        plain = self.rewritten(spare, reduce=False) if is_reduced else reduced
        # Expanding a result may cost more than the reduction saves, unless it is done to the
        # measured bits.
        if plain is not None and not (is_reduced and self.freedoms.may_mix_bits):
            if self.freedoms.may_permute and not self.device.fully_connected:
                fourier = with_fourier_blocks(plain)
                if fourier != plain:
                    yield fourier
            yield plain
        if reduced is not None and is_reduced:
            yield reduced

    def build(self, attempt: Attempt) -> Candidate | None:
        """Build an attempt, if it has room."""
        graph = self.graph.among(attempt.region)
        unroller = None if self.device.fully_connected else self.options.unroller
        routed = RoutedCircuit(self.dag, graph, attempt.start, unroller, attempt.budget.seed)
        known = self._known(attempt.start)
        unexpanded = self._last_search_if_only_measured(attempt.steps)
        builder = Builder(attempt, routed, known, self.freedoms, self.options.is_kept, unexpanded)
        try:
            builder.build()
            self._bring_back(routed, attempt.steps)
        except (NoRoomError, TranspilerError):
            return None
        for step in self._readout:
            routed.route(step)
        bit_of = {step.qubits[0]: step.clbits[0] for step in self._readout if step.clbits}
        flips = {
            bit_of[qubit]: [bit_of[each] for each in flipped]
            for qubit, flipped in builder.searches.flips.items()
        }
        return Candidate(attempt, routed, flips, self.dag, self.device)

    def _bring_back(self, routed: RoutedCircuit, steps: list[Step]) -> None:
        """Move the qubits that have to end where they began."""
        own = set(self.dag.qubits)
        borrowed = [qubit for qubit in routed.now if qubit not in own]
        if not self.freedoms.may_permute:
            homes = {qubit: wire for wire, qubit in enumerate(routed.start) if qubit in own}
            routed.move(homes, borrowed)
        # Ancillas go back to their wires, so that the circuit is right for any state of the user's
        # qubits. A reduced search is right only from 0 anyway, so there they need not.
        elif not any(isinstance(step.operation, PhaseSearch | ExpandToPoints) for step in steps):
            routed.send_back(borrowed)

    def _last_search_if_only_measured(self, steps: list[Step]) -> Step | None:
        """Return the reduced search, if there is one, whose points are only measured after it."""
        if not self.freedoms.may_mix_bits:
            return None
        only_measured = {step.qubits[0] for step in self._readout if step.clbits}
        for step in reversed(steps):
            gate = step.operation
            if isinstance(gate, PhaseSearch | ExpandToPoints):
                keeps_all = gate.reduction.geometry.num_points == gate.num_qubits
                return step if keeps_all and only_measured.issuperset(step.qubits) else None
            only_measured.difference_update(step.qubits)
        return None


def _with_swaps_last(steps: list[Step]) -> list[Step]:
    """Move the SWAP gates to the end, where they only say which qubit is on which wire."""
    # For each qubit that has been swapped, the one that holds its state until then.
    holder: dict[Qubit, Qubit] = {}
    body = []
    swaps = []
    for step in steps:
        if step.operation.name == "swap" and is_standard(step.operation):
            first, second = step.qubits
            holder |= {first: holder.get(second, second), second: holder.get(first, first)}
            swaps.append(step)
        elif holder:
            body.append(step._replace(qubits=tuple(holder.get(q, q) for q in step.qubits)))
        else:
            body.append(step)
    return body + swaps


def _split_off_readout(steps: list[Step], clbits: list[Clbit]) -> tuple[list[Step], list[Step]]:
    """Hold back the last measurements, so that no gate passes through a measured qubit."""
    body = []
    readout = []
    needed: set[Qubit | Clbit] = set()
    for step in reversed(steps):
        bits = (*step.qubits, *step.clbits)
        if needed.isdisjoint(bits) and isinstance(step.operation, Measure | Barrier):
            readout.append(step)
            continue
        body.append(step)
        needed.update(bits)
        if not isinstance(step.operation, Gate | Measure | Barrier | Reset):
            # A condition or a store may read bits that are not among its operands.
            needed.update(clbits)
    return body[::-1], readout[::-1]
