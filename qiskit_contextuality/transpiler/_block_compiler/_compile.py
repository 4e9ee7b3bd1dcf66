"""The compiler's front: attempts at a whole circuit, on several regions, and the choice of one."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from qiskit.circuit import Barrier, Clbit, Gate, Measure, Qubit, Reset
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TranspilerError

from ..._gf2 import combine
from ...library._internal import settings_of
from ...synthesis._internal import Budget, End, Graph, placements, plan_search, suits_twine
from .._passes._diagonal import gathered
from .._passes._known_states import KnownStates
from .._passes._sequence import rewriting_passes
from .._passes._steps import Inlined, Phase, Step, is_ours, steps_on
from .._target._device import Device, layer_cost
from ._attempt import Attempt
from ._builder import Builder, Choices, NoRoomError, parities_of
from ._routed import RoutedCircuit
from ._searches import PhaseSearch, Spread, with_reduced_searches
from ._terms import Compiled, Freedoms, Options

_MEETINGS_TO_PLACE_BY = 200
# The regions to try at each optimization level, and the steps past which one has to do.
_TRIES, _MOST_STEPS = (1, 2, 3, 4), 5000
# Calibrations drift by more than a near tie in loss, which then goes to the cheapest circuit. The
# tie is wider for a search, whose loss counts the time that ancillas wait unharmed at 0.
_NEAR_TIE, _SEARCH_TIE = 1.05, 1.2
# No calibration is trusted so far as to pay more than this times the cheapest circuit's gates.
_MOST_GATES, _FINALISTS = 1.06, 12
# Where fidelity counts above gates, a layer costs this many times more.
_HASTE = 3


def compile_circuit(
    dag: DAGCircuit, steps: list[Step], device: Device, freedoms: Freedoms, options: Options
) -> Compiled | None:
    """Build a circuit, given as unwrapped steps, along a device's couplings if there is room."""
    best = _Attempts(dag, steps, device, freedoms, options).best()
    return None if best is None else best.finished(dag)


class _Attempts:
    """Builds a circuit in several ways: with how many ancillas, where, and from which start."""

    def __init__(
        self, dag: DAGCircuit, steps: list[Step], device: Device, free: Freedoms, options: Options
    ) -> None:
        self._dag, self._device, self._free, self._options = dag, device, free, options
        self._steps, self._readout = _split_off_readout(steps, dag.clbits)
        joined = {qubit for step in self._steps if step.joins_qubits for qubit in step.qubits}
        touched = {q for s in self._steps if not isinstance(s.operation, Barrier) for q in s.qubits}
        self._busy = [qubit for qubit in dag.qubits if qubit in joined]
        self._graph = device.graph
        self._fixed = dict(zip(dag.qubits, free.layout or (), strict=False))
        if self._fixed and not device.fully_connected:
            # The user's qubits are taken as they are, even where the calibration calls them dead.
            self._graph = Graph(device.graph.size, device.target.build_coupling_map().get_edges())
        idle = [qubit for qubit in dag.qubits if qubit not in touched]
        self._spare = self._to_borrow(idle, min(free.max_width - len(touched), 2 * len(joined) + 2))
        self._budget = Budget.of_level(
            options.level,
            options.depth_price * layer_cost(len(joined) + min(len(self._spare), 2)),
            options.seed,
        )

    def _to_borrow(self, idle: list[Qubit], limit: int) -> list[Qubit]:
        """List the qubits that may be borrowed: the circuit's own idle ones, then the device's."""
        if limit < 1 or not self._busy or not self._free.starts_at_zero:
            return []
        if not self._fixed:
            room = len(self._device.qubits) - self._dag.num_qubits()
            return [*idle, *(Qubit() for _ in range(room))][:limit]
        qubits, size = self._busy + idle, len(self._busy)
        graph = self._graph.among([self._fixed[qubit] for qubit in qubits])
        sizes = range(size + limit, size - 1, -1)
        grown = next(found for width in sizes if (found := graph.grown([range(size)], width)))
        return [qubits[wire] for wire in grown[0][size:]]

    def best(self) -> Attempt | None:
        """Return the best of the ways that have room."""
        if built := [each for each in self._around_a_search() if self._build(each)]:
            return self._chosen(built)
        # Half of the effort finds the best way, and half goes to that one.
        attempts = list(self._on_regions())
        share = 0.5 / len(attempts) if len(attempts) > 1 else 1
        built = [each for each in attempts if self._build(each, share)]
        if built and len(attempts) > 1:
            best = self._chosen(built)
            retries = [(best, 1)]
            if self._free.may_mix_bits and best.choices.plans_all:
                # An experiment pays for every layer in success, so it also seeks shallow phases.
                quiet = sorted(built, key=lambda each: each.place(self._device))
                retries += [(each, _HASTE) for each in quiet[:2]]
            for seed, (each, haste) in enumerate(retries, self._budget.seed + len(attempts)):
                budget = each.choices.budget._replace(seed=seed).hurried(haste)
                again = replace(each, choices=replace(each.choices, budget=budget))
                built += [again] * self._build(again, 0.5)
        return self._chosen(built) if built else None

    def _chosen(self, built: list[Attempt]) -> Attempt:
        cheapest, *_ = built = sorted(built, key=lambda each: each.cost)
        if self._fixed or self._device.fully_connected or not cheapest.counts:
            return cheapest
        finalists = [each for each in built if each.gates <= _MOST_GATES * cheapest.gates]
        least = min(each.place(self._device) for each in finalists[:_FINALISTS])
        tie = _SEARCH_TIE if cheapest.choices.search else _NEAR_TIE
        return next(each for each in finalists if each.place(self._device) <= tie * least)

    def _known(self, spare: Sequence[Qubit]) -> KnownStates:
        """Say what is known of the region's qubits. The others can be no ancillas."""
        zeros = [*self._busy, *spare] if self._free.starts_at_zero else []
        return KnownStates(dict.fromkeys(zeros, "0"))

    def _rewritten(self, spare: list[Qubit], *, reduce: bool, whole: bool = False) -> list[Step]:
        steps, is_kept = self._steps, self._options.is_kept
        # On fully connected qubits, spreading a result would cost all that the reduction saves.
        pays = self._free.may_mix_bits or not self._device.fully_connected
        if reduce and pays and not any(is_kept(s.operation.name) for s in steps if is_ours(s[0])):
            steps = with_reduced_searches(steps, self._known(spare), whole=whole)
        if any(is_ours(step.operation) or hasattr(step.operation, "blocks") for step in steps):
            for rewriting in rewriting_passes(self._free.starts_at_zero):
                steps = rewriting.rewrite(steps, self._known(spare))
        region = {*self._busy, *spare}
        # A pass may have borrowed a qubit that a reset has cleaned.
        fits = all(region.issuperset(step.qubits) for step in steps if step.joins_qubits)
        return gathered(steps, is_kept) if fits else []

    def _choices(self, steps: list[Step], attempt: int) -> Choices:
        joining = [step for step in steps if step.joins_qubits]
        pieces = {_piece(step) for step in joining} - {None}
        # A search takes longer for each parity where there are many qubits.
        effort = float(np.clip(len(self._busy) / 30, 1, 2)) ** 2 / max(len(pieces), 1)
        return Choices(
            self._budget.share(effort)._replace(seed=self._budget.seed + attempt),
            may_place=not self._fixed,
            end=End.PERMUTED if self._free.may_permute else End.SAME,
            plans_all=all(isinstance(step.operation, Phase) for step in joining),
            plans_arithmetic=attempt % 3 != 1,
            mirrors=attempt != 2,
            decoded=self._decoded(steps),
        )

    def _decoded(self, steps: list[Step]) -> Step | None:
        """Return the reduced search, if there is one, whose points are only measured after it."""
        if not self._free.may_mix_bits:
            return None
        unread = {step.qubits[0] for step in self._readout if step.clbits}
        for step in reversed(steps):
            if isinstance(gate := step.operation, PhaseSearch | Spread):
                keeps_all = gate.reduction.geometry.num_points == gate.num_qubits
                return step if keeps_all and unread.issuperset(step.qubits) else None
            unread.difference_update(step.qubits)
        return None

    def _around_a_search(self) -> Iterator[Attempt]:
        """Let the circuit's first search by phases choose the region."""
        if not any(is_ours(step.operation) for step in self._steps):
            return
        steps = self._rewritten(self._spare, reduce=True, whole=True)
        qubits = self._busy + self._spare
        first = next((step for step in steps if isinstance(step.operation, PhaseSearch)), None)
        if first is None:
            return
        choices = replace(self._choices(steps, 0), may_place=False)
        if self._fixed:
            yield Attempt(steps, [self._fixed[qubit] for qubit in qubits], qubits, choices)
            return
        zeros, search = [*first.qubits, *self._spare], first.operation
        start = zeros + [qubit for qubit in self._busy if qubit not in zeros]
        if len(start) > len(self._device.qubits):
            return
        region = tuple(self._regions(search.rank, 1)[0])
        plans = plan_search(self._graph, region, search.parities, len(zeros), choices.budget)
        for plan in plans[:_FINALISTS]:
            [grown] = self._graph.grown([plan.wires], len(start))
            budget = choices.budget.share(0.1).hurried(_HASTE)
            yield Attempt(steps, grown, start, replace(choices, search=plan, budget=budget))

    def _on_regions(self) -> Iterator[Attempt]:
        borrows = any(
            is_ours(s.operation) and len(s.qubits) > 2
            for s in gathered(self._steps, lambda _: False)
        )
        counts = {min(count, len(self._spare)) for count in (0, 2, 4, len(self._spare))}
        for count in sorted(counts) if borrows or self._fixed else [0]:
            spare = self._spare[:count]
            reduced = self._rewritten(spare, reduce=True) if borrows else []
            ways = [reduced] if any(isinstance(s.operation, Spread) for s in reduced) else []
            # Spreading a result may cost more than the reduction saves, unless it is left out.
            if not (ways and self._free.may_mix_bits):
                ways.insert(0, self._rewritten(spare, reduce=False))
            for steps in ways:
                for attempt, site in enumerate(self._sites(self._busy + spare, steps)):
                    yield Attempt(steps, *site, self._choices(steps, attempt))

    def _regions(self, size: int, meetings: int) -> list[list[int]]:
        """List regions of different shapes: the most compact, and those with the least loss."""
        by_shape: dict[int, list[int]] = {}
        for region in self._device.regions(size, meetings):
            by_shape.setdefault(int(self._graph.distance[np.ix_(region, region)].sum()), region)
        compact = [by_shape.pop(min(by_shape))] if by_shape else []
        return compact + list(by_shape.values())

    def _sites(
        self, qubits: list[Qubit], steps: list[Step]
    ) -> Iterator[tuple[list[int], list[Qubit]]]:
        """Yield a region's physical qubits, and the qubit that starts on each."""
        size = sum(len(s.operation.written) if isinstance(s[0], Phase) else 1 for s in steps)
        once = size > _MOST_STEPS or self._device.fully_connected
        tries = 1 if once else _TRIES[self._options.level]
        if self._fixed:
            yield from [([self._fixed[qubit] for qubit in qubits], qubits)] * tries
            return
        if self._device.fully_connected or not qubits:
            yield self._device.qubits[: len(qubits)], qubits
            return
        meetings = list(_meetings(steps, qubits))
        distinct = list(dict.fromkeys(meetings))
        if (region := self._device.embedding(len(qubits), distinct)) or (
            suits_twine(distinct) and (region := self._graph.line(len(qubits)))
        ):
            yield region, qubits
            if suits_twine(distinct, alone=True):
                return
        regions = self._regions(len(qubits), sum(each.bit_count() - 1 for each in meetings))
        for attempt, region in zip(range(tries), itertools.cycle(regions)):
            start = qubits
            # Among phases alone, the first places the qubits itself.
            if meetings and not self._choices(steps, attempt).plans_all:
                budget = Budget(0.01, 0, self._budget.seed + attempt)
                rows = placements(
                    self._graph.among(region), meetings[:_MEETINGS_TO_PLACE_BY], budget
                )
                start = [qubits[index] for index in np.argsort(rows[0])]
            yield region, start

    def _build(self, attempt: Attempt, share: float = 1) -> bool:
        """Build an attempt with a share of its effort, and say whether it had room."""
        own, options = set(self._dag.qubits), self._options
        choices = replace(attempt.choices, budget=attempt.choices.budget.share(share))
        graph, start = self._graph.among(attempt.region), attempt.start
        unroller = None if self._device.fully_connected else options.unroller
        routed = RoutedCircuit(self._dag, graph, start, unroller, choices.budget.seed)
        builder = Builder(routed, self._known(start), choices, options.is_kept)
        if self._steps and not attempt.steps:
            return False
        try:
            builder.build(attempt.steps)
        except (NoRoomError, TranspilerError):
            return False
        if not self._free.may_permute:
            homes = {qubit: wire for wire, qubit in enumerate(routed.start) if qubit in own}
            routed.move(homes, [qubit for qubit in start if qubit not in own])
        # A reduced search holds only from 0, so no layout can be truer than one from there.
        elif not any(isinstance(step.operation, PhaseSearch | Spread) for step in attempt.steps):
            routed.send_back([qubit for qubit in routed.now if qubit not in own])
        for step in self._readout:
            routed.route(step)
        bits = {step.qubits[0]: step.clbits[0] for step in self._readout if step.clbits}
        attempt.flips = {bits[q]: [bits[each] for each in row] for q, row in builder.flips.items()}
        attempt.weigh(routed, own)
        return True


def _piece(step: Step) -> object:
    """Return what the steps that take the same search have in common, or ``None`` if it is none."""
    gate = step.operation
    if isinstance(gate, Phase):
        return parities_of(step)
    if isinstance(gate, Inlined):
        return step.qubits
    return (gate.name, settings_of(getattr(gate, "base_gate", gate))) if is_ours(gate) else None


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
    for step in steps:
        if isinstance(gate := step.operation, Phase) and gate.parities:
            singles = [single[qubit] for qubit in step.qubits]
            yield from (combine(singles, parity) for parity in gate.parities)
        elif step.joins_qubits and (is_ours(gate) or isinstance(gate, Inlined)):
            yield from _meetings(list(steps_on(gate.definition, step.qubits)), qubits)
        elif step.joins_qubits and not isinstance(gate, Spread | Phase):
            yield sum(single[qubit] for qubit in step.qubits)
