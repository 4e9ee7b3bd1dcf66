"""The entry to the block compiler: build a circuit in several ways, and choose one.

1. ``_problem`` rewrites the circuit and gathers its diagonal blocks.
2. ``_planning`` lists the attempts: regions of the device, borrowed qubits and strategies.
3. ``_builder`` builds each attempt into a candidate, which needs no further routing.
4. This module spends more effort on the most promising, and chooses by cost and estimated loss.

A search by phases takes a shorter way. Its attempts are the plans of ``plan_search``, which has
spent the effort already. Only if none of them has room is it built like any other circuit.
"""

from dataclasses import replace

from qiskit.dagcircuit import DAGCircuit

from ..._jit_notice import one_compilation_notice
from .._passes._steps import Step
from .._target._device import Device
from ._attempt import Attempt
from ._builder import has_only_blocks
from ._candidate import Candidate
from ._interface import CompiledCircuit, Freedoms, Options
from ._planning import SHALLOW_FACTOR, attempts_around_a_search, families_of_attempts
from ._problem import Problem

# The share of the effort for finding the best attempt. All these numbers were chosen by hand.
_SURVEY_EFFORT = 0.5
# The share for building that one again.
_FINAL_EFFORT = 0.5
# The optimization level at which a circuit with other gates than blocks gets further seeds.
_HIGHEST_LEVEL = 3
# There, so many of the cheapest attempts are built again quickly.
_NUM_TO_RESEED = 3
# Each of those gets so many seeds.
_SEEDS_EACH = 3
# Then so many of the cheapest get the final effort.
_NUM_THOROUGH = 2
# A family gets its other attempts if its first costs at most this many times the cheapest first.
_FAMILY_MARGIN = 1.15
# No calibration is trusted so far as to pay more than this many times the cheapest one's gates.
_MOST_GATES = 1.06
# The most candidates whose losses are estimated.
_NUM_FINALISTS = 12
# Calibrations drift by more than this factor in loss, so such a tie goes to the cheaper circuit.
_TIE = 1.05
# The tie is wider for a search, whose loss counts the time that ancillas wait unharmed at 0.
_SEARCH_TIE = 1.2
# An experiment builds the candidates with the least loss again for less depth: so many of them.
_NUM_SHALLOW = 2


def compile_circuit(
    dag: DAGCircuit, steps: list[Step], device: Device, freedoms: Freedoms, options: Options
) -> CompiledCircuit | None:
    """Build a circuit, given as unwrapped steps, along a device's couplings if there is room."""
    problem = Problem(dag, steps, device, freedoms, options)
    with one_compilation_notice():
        candidates = _built(problem, list(attempts_around_a_search(problem)))
        candidates = candidates or _built_on_regions(problem)
    if not candidates:
        return None
    return _best(problem, candidates).finished(may_move=_may_move(problem))


def _built(problem: Problem, attempts: list[Attempt], effort: float = 1) -> list[Candidate]:
    """Build each attempt with a share of its effort, and leave out those that have no room."""
    scaled = (replace(each, budget=each.budget.scale_effort(effort)) for each in attempts)
    return [candidate for candidate in map(problem.build, scaled) if candidate is not None]


def _built_on_regions(problem: Problem) -> list[Candidate]:
    families = list(families_of_attempts(problem))
    num_attempts = sum(map(len, families))
    if num_attempts <= 1:
        return _built(problem, families[0]) if families else []
    effort = _SURVEY_EFFORT / num_attempts
    candidates = _survey(problem, families, effort)
    if not candidates:
        return []
    is_mixed = not has_only_blocks(candidates[0].attempt.steps)
    if is_mixed and problem.options.level == _HIGHEST_LEVEL:
        return _with_further_seeds(problem, candidates, effort)
    retries = [_best(problem, candidates).attempt]
    if problem.freedoms.may_mix_bits and not is_mixed:
        # An experiment pays for every layer in success, so it also seeks shallow blocks.
        for candidate in sorted(candidates, key=lambda each: each.loss)[:_NUM_SHALLOW]:
            budget = candidate.attempt.budget.scale_layer_cost(SHALLOW_FACTOR)
            retries.append(replace(candidate.attempt, budget=budget))
    return candidates + _built(problem, _reseeded(retries, num_attempts), _FINAL_EFFORT / effort)


def _with_further_seeds(
    problem: Problem, candidates: list[Candidate], effort: float
) -> list[Candidate]:
    """Go on with a circuit that has other gates than blocks, whose cost varies with the seed."""

    def cheapest(count: int) -> list[Attempt]:
        return [each.attempt for each in sorted(candidates, key=lambda each: each.cost)[:count]]

    quick = cheapest(_NUM_TO_RESEED) * _SEEDS_EACH
    candidates = candidates + _built(problem, _reseeded(quick, len(candidates)))
    thorough = _reseeded(cheapest(_NUM_THOROUGH), len(candidates))
    return candidates + _built(problem, thorough, _FINAL_EFFORT / effort)


def _reseeded(attempts: list[Attempt], first_shift: int) -> list[Attempt]:
    return [
        replace(attempt, budget=attempt.budget.shift_seed(shift))
        for shift, attempt in enumerate(attempts, first_shift)
    ]


def _survey(problem: Problem, families: list[list[Attempt]], effort: float) -> list[Candidate]:
    """Build each family's first attempt, and then the others of the families that did well."""
    firsts = [_built(problem, family[:1], effort) for family in families]
    candidates = [candidate for first in firsts for candidate in first]
    if candidates and min(each.num_gates for each in candidates) > problem.options.give_up_above:
        return []
    least = min((candidate.cost for candidate in candidates), default=0)
    for family, first in zip(families, firsts, strict=True):
        if not first or first[0].cost <= _FAMILY_MARGIN * least:
            candidates += _built(problem, family[1:], effort)
    return candidates


def _may_move(problem: Problem) -> bool:
    return not problem.layout and not problem.device.fully_connected


def _best(problem: Problem, candidates: list[Candidate]) -> Candidate:
    """Return the cheapest candidate of those with nearly the fewest gates and the least loss."""
    by_cost = sorted(candidates, key=lambda each: each.cost)
    cheapest = by_cost[0]
    finalists = [each for each in by_cost if each.num_gates <= _MOST_GATES * cheapest.num_gates]
    if not _may_move(problem) or len(finalists) == 1 or cheapest.num_gates == 0:
        return cheapest
    least_loss = min(each.loss for each in finalists[:_NUM_FINALISTS])
    tie = _TIE if cheapest.attempt.search_plan is None else _SEARCH_TIE
    return next(each for each in finalists if each.loss <= tie * least_loss)
