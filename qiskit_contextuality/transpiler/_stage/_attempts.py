"""Attempts at a whole circuit: with how many ancillas, on which region, and from which start."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from qiskit.circuit import Barrier, Clbit, Gate, Measure, Qubit, Reset
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager

from ...geometry._internal import combine, mask_of
from ...library._internal import (
    ControlledLibraryGate,
    LibraryGate,
    is_diagonal,
    phased_contexts,
    settings_of,
)
from ...synthesis._internal import Adjacency, Graph, compact_regions, placements
from .._passes._known_states import KnownStates
from .._passes._rewriting import Inlined, Step, is_ours, steps_of
from .._passes._sequence import rewriting_passes
from ._builder import Builder, NoRoomError, Recipe, search_plans
from ._searches import PhaseSearch, Spread, with_reduced_searches
from ._wiring import Wiring, joins_qubits

# Each qubit doubles the time of a simulation, and none holds the state of more than _UNSIMULABLE.
_COMFORTABLE, _SLOW, _UNSIMULABLE = 16, 20, 32
_MEETINGS_TO_PLACE_BY = 200
# A piece that needs more than so many times the effort of the level is left to Qiskit.
_PATIENCE = 25
_MOST_TO_RETRY = 64


def most_to_borrow(width: int) -> int:
    """Return how many idle qubits may join so many busy ones, and leave them simulable."""
    if width > _UNSIMULABLE:
        return width // 4
    return 1 if width > _SLOW else max(_COMFORTABLE - width, 2)


@dataclass
class Attempts:
    """Builds a circuit in several ways.

    Attributes:
        fixed: The physical qubit of each of the circuit's, if the layout is not ours to choose.
        is_named: Whether the user has asked for a synthesis method for the gate of this name.
    """

    dag: DAGCircuit
    adjacency: Adjacency
    fixed: dict[Qubit, int] | None
    starts_at_zero: bool
    effort: float
    seed: int
    unroller: PassManager
    is_named: Callable[[str], bool]

    def __post_init__(self) -> None:
        self._steps, self._readout = _split_off_readout(steps_of(self.dag), self.dag.clbits)
        joining = (step for step in self._steps if joins_qubits(step) or is_ours(step.operation))
        joined = {qubit for step in joining for qubit in step.qubits}
        touched = {q for s in self._steps if not isinstance(s.operation, Barrier) for q in s.qubits}
        self._busy = [qubit for qubit in self.dag.qubits if qubit in joined]
        self._idle = [qubit for qubit in self.dag.qubits if qubit not in touched]
        self._width, self._is_one_search = len(touched), False
        self._device = Graph.of_qubits(self.adjacency, range(len(self.adjacency)))

    @property
    def needs_no_router(self) -> bool:
        """Whether the engine has planned every gate that joins qubits, in the ways so far."""
        return self._is_one_search or self._is_all_phases

    @property
    def _is_all_phases(self) -> bool:
        joining = (step.operation for step in self._steps if joins_qubits(step))
        return all(is_diagonal(gate) and not self.is_named(gate.name) for gate in joining)

    def wirings(self) -> Iterator[Wiring]:
        """Yield the circuit, built in each way that has room."""
        if not any(map(joins_qubits, self._steps)):
            return
        spare = self._spare()
        planned = list(self._planned_as_a_whole(spare))
        yield from planned
        if planned:
            return
        self._is_one_search = False
        counts = sorted({min(count, len(spare)) for count in (0, 2, len(spare))})
        if self._is_all_phases and self.fixed is None:
            counts = [0]
        reduces = self._searches(self._rewritten([], reduce=True))
        variants = [(count, reduce) for count in counts for reduce in sorted({False, reduces})]
        tries = 1 + int(min(self.effort, 2 if self._is_all_phases else 3))
        if len(self._busy) > _MOST_TO_RETRY:
            tries = 1
        for count, reduce in variants:
            qubits = self._busy + spare[:count]
            steps = self._rewritten(spare[:count], reduce=reduce)
            effort = self._effort_per_piece(steps) / (len(variants) * tries)
            for attempt in range(tries):
                seed, may_place = self.seed + attempt, self.fixed is None
                recipe = Recipe(effort, _PATIENCE * self.effort, seed, may_place, attempt % 3 != 1)
                if site := self._site(qubits, steps, attempt):
                    yield from self._built(steps, *site, recipe)

    def _spare(self) -> list[Qubit]:
        """List the qubits that may be borrowed: the circuit's own idle ones, then the device's."""
        limit = most_to_borrow(self._width)
        if self.fixed is not None:
            idle = {self.fixed[qubit]: qubit for qubit in self._idle}
            region = [self.fixed[qubit] for qubit in self._busy]
            allowed = Graph.of_qubits(self.adjacency, [*region, *idle])
            grown = allowed.grown(range(len(region)), len(region) + limit)
            return [list(idle.values())[wire - len(region)] for wire in grown[len(region) :]]
        if not self.starts_at_zero:
            return []
        room = min(sum(map(bool, self.adjacency)) - self.dag.num_qubits(), limit)
        return [*self._idle, *(Qubit() for _ in range(room))][:limit]

    def _known(self, spare: Sequence[Qubit]) -> KnownStates:
        """Say what is known of the region's qubits. The others can be no ancillas."""
        return KnownStates(dict.fromkeys([*self._busy, *spare], "0") if self.starts_at_zero else {})

    def _rewritten(self, spare: list[Qubit], *, reduce: bool, whole: bool = False) -> list[Step]:
        steps = self._steps
        if reduce and not any(self.is_named(step.operation.name) for step in steps):
            steps = with_reduced_searches(steps, self._known(spare), whole=whole)
        for rewriting in rewriting_passes(self.starts_at_zero):
            steps = rewriting.rewrite(steps, self._known(spare))
        region = {*self._busy, *spare}
        # A pass may have borrowed a qubit that a reset has cleaned.
        return steps if all(region.issuperset(s.qubits) for s in steps if joins_qubits(s)) else []

    @staticmethod
    def _searches(steps: list[Step]) -> bool:
        return any(isinstance(step.operation, PhaseSearch | Spread) for step in steps)

    def _effort_per_piece(self, steps: list[Step]) -> float:
        gates = [s.operation for s in steps if joins_qubits(s)]
        distinct = {(g.name, settings_of(g)) for g in gates if isinstance(g, LibraryGate)}
        others = sum(isinstance(gate, Inlined | ControlledLibraryGate) for gate in gates)
        # A search takes longer for each parity where there are many qubits.
        return (
            self.effort
            * float(np.clip(len(self._busy) / 36, 1, 2)) ** 3
            / max(len(distinct) + others, 1)
        )

    def _planned_as_a_whole(self, spare: list[Qubit]) -> Iterator[Wiring]:
        """Let the circuit's first search by phases choose the region."""
        steps, qubits = self._rewritten(spare, reduce=True, whole=True), self._busy + spare
        first = next((step for step in steps if isinstance(step.operation, PhaseSearch)), None)
        if first is None:
            return
        self._is_one_search = sum(map(joins_qubits, steps)) == 1
        recipe = Recipe(self.effort / 3, _PATIENCE * self.effort, self.seed, may_place=False)
        if self.fixed is not None:
            if site := self._site(qubits, steps, 0):
                yield from self._built(steps, *site, recipe)
            return
        zeros = [*first.qubits, *spare]
        start = zeros + [qubit for qubit in self._busy if qubit not in zeros]
        for plan in search_plans(first.operation, self.adjacency, len(zeros), recipe)[:3]:
            region = self._device.grown(plan.qubits, len(start))
            if len(region) == len(start):
                graph = Graph.of_qubits(self.adjacency, region)
                yield from self._built(steps, graph, start, recipe._replace(search=plan))

    def _site(
        self, qubits: list[Qubit], steps: list[Step], attempt: int
    ) -> tuple[Graph, list[Qubit]] | None:
        """Return a region's couplings, and the qubit that starts on each of its wires."""
        if self.fixed is not None:
            graph = Graph.of_qubits(self.adjacency, [self.fixed[qubit] for qubit in qubits])
            return (graph, qubits) if graph.is_connected else None
        if not (regions := compact_regions(self.adjacency, len(qubits))):
            return None
        graph = Graph.of_qubits(self.adjacency, regions[attempt % len(regions)])
        if self._is_all_phases:
            return graph, qubits  # The first phase places the qubits itself.
        if not (meetings := list(islice(_meetings(steps, qubits), _MEETINGS_TO_PLACE_BY))):
            return graph, qubits
        wires = placements(graph, meetings, 8, np.random.default_rng(self.seed + attempt))[0]
        return graph, [qubits[index] for index in np.argsort(wires)]

    def _built(
        self, steps: list[Step], graph: Graph, start: list[Qubit], recipe: Recipe
    ) -> Iterator[Wiring]:
        if not steps:
            return
        wiring = Wiring(self.dag, graph, start, self.unroller)
        builder = Builder(wiring, self._known(start), recipe, self.is_named)
        try:
            for step in steps:
                builder.add(step)
        except NoRoomError:
            return
        # A reduced search holds only from 0, so no layout can be truer than one from there.
        if not self._searches(steps):
            wiring.send_back(set(start).difference(self.dag.qubits))
        for step in self._readout:
            wiring.route(step)
        yield wiring


def _split_off_readout(steps: list[Step], clbits: list[Clbit]) -> tuple[list[Step], list[Step]]:
    """Hold back the last measurements, so that no gate passes through a measured qubit."""
    body, readout = [], []
    needed: set[Qubit | Clbit] = set()
    for step in reversed(steps):
        wires = {*step.qubits, *step.clbits}
        if isinstance(step.operation, Measure | Barrier) and needed.isdisjoint(wires):
            readout.append(step)
        else:
            body.append(step)
            needed |= wires
            if not isinstance(step.operation, Gate | Measure | Barrier | Reset):
                # A condition or a store may read bits that are not among its operands.
                needed.update(clbits)
    return body[::-1], readout[::-1]


def _meetings(steps: list[Step], qubits: list[Qubit]) -> Iterator[int]:
    """Yield the sets of qubits that will have to lie side by side, the earliest first."""
    single = {qubit: 1 << index for index, qubit in enumerate(qubits)}
    for step in filter(joins_qubits, steps):
        gate, singles = step.operation, [single[qubit] for qubit in step.qubits]
        if is_diagonal(gate):
            yield from (combine(singles, mask_of(points)) for points, _ in phased_contexts(gate))
        elif is_ours(gate) or isinstance(gate, Inlined):
            circuit = gate.definition
            place = dict(zip(circuit.qubits, singles, strict=True))
            yield from (
                sum(place[q] for q in each.qubits) for each in circuit if len(each.qubits) > 1
            )
        else:
            yield sum(singles)
