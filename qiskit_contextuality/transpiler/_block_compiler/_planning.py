"""The attempts that are worth making: on which qubits, from which start, and with what effort."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from qiskit.circuit import Qubit

from ..._gf2 import combine
from ...library._internal import is_diagonal, settings_of
from ...synthesis._internal import Budget, placements, plan_search, suits_twine
from .._passes._blocks import is_block, qubit_sets_of
from .._passes._steps import Inlined, Step, is_ours, steps_on
from .._target._regions import good_regions
from ._attempt import ARITHMETIC_STRATEGIES, Attempt
from ._builder import has_only_blocks
from ._fourier_blocks import FourierBlocks
from ._problem import Problem
from ._reduced_searches import ExpandToPoints, PhaseSearch

# The regions to try at each optimization level. All these numbers were chosen by hand.
_REGIONS_OF_LEVEL = (1, 2, 3, 4)
# A circuit with more steps than this gets one region.
_MOST_STEPS = 5000
# The numbers of qubits to borrow, beside all that there are.
_ANCILLA_COUNTS = (0, 2, 4)
# Where Qiskit's router has work, the qubits are placed for so many of the first gates.
_INTERACTIONS_TO_PLACE_BY = 200
# The effort of that placement.
_PLACEMENT_EFFORT = 0.01
# A parity takes longer where there are many qubits. From so many on, the effort grows as their
# square.
_WIDE = 30
# It grows by this factor at most.
_MOST_EFFORT_FOR_WIDTH = 4
# The plans of a search that are built into the circuit.
_NUM_PLANS = 12
# The share of the effort for what each of those attempts has beside its search.
_EFFORT_BESIDE_A_SEARCH = 0.1
#: Where fidelity counts above gates, a layer costs this many times more.
SHALLOW_FACTOR = 3


def attempts_around_a_search(problem: Problem) -> Iterator[Attempt]:
    """Let the circuit's first search by phases, if it has one, choose the region."""
    if not problem.holds_ours:
        return
    steps = problem.rewritten(problem.spare, reduce=True, whole=True) or []
    first = next((step for step in steps if isinstance(step.operation, PhaseSearch)), None)
    if first is None:
        return
    budget = _budget_per_piece(problem, steps)
    if problem.layout:
        qubits = problem.busy + problem.spare
        yield Attempt(steps, [problem.layout[qubit] for qubit in qubits], qubits, budget)
        return
    search = first.operation
    zeros = [*first.qubits, *problem.spare]
    start = zeros + [qubit for qubit in problem.busy if qubit not in zeros]
    if len(start) > len(problem.device.qubits):
        return
    region = good_regions(problem.device, search.rank, 1)[0]
    plans = plan_search(problem.graph, tuple(region), search.parities, len(zeros), budget)
    budget = budget.scale_effort(_EFFORT_BESIDE_A_SEARCH).scale_layer_cost(SHALLOW_FACTOR)
    for plan in plans[:_NUM_PLANS]:
        [region] = problem.graph.grown([plan.wires], len(start))
        yield Attempt(steps, region, start, budget, search_plan=plan)


def families_of_attempts(problem: Problem) -> Iterator[list[Attempt]]:
    """Yield a family for each number of borrowed qubits and each form of the circuit.

    A family's attempts differ in their regions, their seeds and their strategies.
    """
    most = len(problem.spare)
    counts = [0]
    if (problem.layout and not problem.device.fully_connected) or _has_arithmetic(problem.steps):
        counts = sorted({min(count, most) for count in (*_ANCILLA_COUNTS, most)})
    for count in counts:
        spare = problem.spare[:count]
        for steps in problem.forms(spare):
            budget = _budget_per_piece(problem, steps)
            starts = _regions_and_starts(problem, problem.busy + spare, steps)
            strategies = itertools.cycle(ARITHMETIC_STRATEGIES)
            family = [
                Attempt(steps, region, start, budget.shift_seed(index), next(strategies))
                for index, (region, start) in enumerate(starts)
            ]
            if family:
                yield family


def _has_arithmetic(steps: list[Step]) -> bool:
    """Say whether a gate of ours could use ancillas."""
    gates = (step.operation for step in steps if len(step.qubits) > 2)
    return any(is_ours(gate) and not is_diagonal(gate) for gate in gates)


def _budget_per_piece(problem: Problem, steps: list[Step]) -> Budget:
    """Share the effort among the distinct blocks and gates. Equal ones are routed once."""
    pieces: set[object] = set()
    for step in steps:
        gate = step.operation
        if not step.joins_qubits:
            continue
        if is_block(step):
            pieces.add(qubit_sets_of(step))
        elif isinstance(gate, Inlined):
            pieces.add(step.qubits)
        elif is_ours(gate):
            pieces.add((gate.name, settings_of(getattr(gate, "base_gate", gate))))
    for_width = min(max(len(problem.busy) / _WIDE, 1) ** 2, _MOST_EFFORT_FOR_WIDTH)
    return problem.budget.scale_effort(for_width / max(len(pieces), 1))


def _regions_and_starts(
    problem: Problem, qubits: list[Qubit], steps: list[Step]
) -> Iterator[tuple[list[int], list[Qubit]]]:
    """Yield a region's physical qubits, and the qubit that starts on each."""
    device = problem.device
    size = sum(len(step.operation.polynomial.terms) if is_block(step) else 1 for step in steps)
    tries_once = size > _MOST_STEPS or device.fully_connected
    # With little effort, one region that gets all of it does better than several that share it.
    num_regions = math.ceil(_REGIONS_OF_LEVEL[problem.options.level] * problem.options.effort)
    num_tries = 1 if tries_once else num_regions
    if problem.layout:
        yield from [([problem.layout[qubit] for qubit in qubits], qubits)] * num_tries
        return
    if device.fully_connected or not qubits:
        yield device.qubits[: len(qubits)], qubits
        return
    if any(isinstance(step.operation, FourierBlocks) for step in steps):
        if line := problem.graph.line(len(qubits)):
            yield line, qubits
        return
    interactions = list(_interactions(steps, qubits))
    distinct = list(dict.fromkeys(interactions))
    if region := device.embedding(len(qubits), distinct):
        yield region, qubits
    elif suits_twine(distinct) and (line := problem.graph.line(len(qubits))):
        yield line, qubits
        if suits_twine(distinct, alone=True) and has_only_blocks(steps):
            return
    regions = good_regions(device, len(qubits), sum(each.bit_count() - 1 for each in interactions))
    for index, region in zip(range(num_tries), itertools.cycle(regions)):
        # Among blocks alone, the first one places the qubits itself.
        if not interactions or has_only_blocks(steps):
            yield region, qubits
            continue
        budget = Budget(_PLACEMENT_EFFORT, 0, problem.budget.seed + index)
        graph = problem.graph.among(region)
        wires = placements(graph, interactions[:_INTERACTIONS_TO_PLACE_BY], budget)[0]
        yield region, [qubits[variable] for variable in np.argsort(wires)]


def _interactions(steps: list[Step], qubits: list[Qubit]) -> Iterator[int]:
    """Yield the sets of qubits that will have to lie side by side, the earliest first."""
    single = {qubit: 1 << index for index, qubit in enumerate(qubits)}
    for step in steps:
        gate = step.operation
        if not step.joins_qubits or isinstance(gate, ExpandToPoints):
            continue
        if is_block(step):
            singles = [single[qubit] for qubit in step.qubits] if gate.parities else []
            yield from (combine(singles, parity) for parity in gate.parities)
        elif is_ours(gate) or isinstance(gate, Inlined):
            yield from _interactions(list(steps_on(gate.definition, step.qubits)), qubits)
        else:
            yield sum(single[qubit] for qubit in step.qubits)
