"""What a search should show and cost, for its user's eyes.

An informed forecast counts the assignments and rehearses a few shots, so it knows the answer.
Nothing from here may reach the policy's plans or the choice of method.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2

from ..._execution._internal import CircuitRunner
from ...primitives import LevelSampler
from ...primitives._internal import TrajectorySampler, layer_seconds, shot_seconds
from ...schedules._internal import Floats
from .._estimate import Estimate
from ._budget import Budget
from ._chance import exact_shares
from ._choice import Choice
from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._policy import Policy
from ._rounds import Plan, read_rounds, witnessing_levels
from ._tuning import TuningPolicy

# A rehearsal takes a few seconds for so many amplitudes, which leaves 16 trajectories at this rank.
_AMPLITUDES, _HIGHEST_RANK, _MOST_TRAJECTORIES = 1 << 29, 25, 1024
# It aims at so many hits, within these shots.
_HITS, _FEWEST_SHOTS, _MOST_SHOTS = 300, 1 << 11, 1 << 17
# A signal is expected from so many standard errors.
_EXPECTED = 2.5
# Seconds to start and analyse a run, to plan and read a round, and to design a query's angles.
_PER_RUN, _PER_ROUND, _PER_DESIGNED_QUERY = 0.1, 0.07, 2e-3
# Seconds for LevelSampler to list an assignment, and to read a query and each of QAOA's contexts.
_PER_ASSIGNMENT, _PER_QUERY, _PER_CONTEXT = 6e-8, 4e-4, 5e-5
# Seconds, for each qubit, to compile for a device and to read its noise.
_PER_NOISY_QUBIT = 0.15


class Successes(NamedTuple):
    """The shares of shots that should witness the degree."""

    search: float
    control: float
    chance: float

    @property
    def baseline(self) -> float:
        """What the search must beat."""
        return max(self.control, self.chance)

    def sigmas(self, shots: int) -> float:
        """Return by how many standard errors a round of so many shots should beat the baseline."""
        variance = sum(share * (1 - share) for share in (self.search, self.baseline)) / shots
        return (self.search - self.baseline) / math.sqrt(max(variance, 1e-12))


@dataclass(frozen=True)
class Forecast:
    """The last round of a run, and the time until its end.

    Attributes:
        logical: The same circuits in the library's gates.
        blind: The evidence before the first round.
        informed: Whether to count the assignments where that is quick, or to trust the blind model.
    """

    circuits: SearchCircuits
    logical: SearchCircuits
    runner: CircuitRunner
    budget: Budget
    choice: Choice
    policy: Policy | TuningPolicy
    pinned: Plan | None
    blind: Evidence
    informed: bool

    @cached_property
    def _truth(self) -> Evidence:
        shares = exact_shares(self.blind.geometry) if self.informed else None
        return self.blind if shares is None else self.blind.with_prior(shares)

    @cached_property
    def _levels(self) -> list[int]:
        return witnessing_levels(self.blind.geometry, self._truth.expected_degree)

    @cached_property
    def _end(self) -> tuple[Plan, float]:
        most = self.budget.rounds_left(0, 0)
        if self.pinned or most == 1:
            return self.pinned or self.policy.first_plan(self.blind, only=True), 1
        plan, rounds = self.policy.expected_end(self.blind, self._truth)
        return plan, min(rounds, most)

    def _success(self, shares: Floats) -> float:
        return float(shares[self._levels].sum())

    @cached_property
    def modelled(self) -> Successes:
        """What the method's own model says."""
        plan, shares = self._end[0], self._truth.shares
        template, predicted = self.circuits.compile(plan, shares)
        control = plan.method.predicted_control(
            self.blind.geometry, shares, plan.schedule, template.fidelity
        )
        return Successes(*map(self._success, (predicted, control, shares)))

    @cached_property
    def _rehearsed(self) -> Successes:
        """The model, corrected by a short simulation of one pair of circuits if it needs one."""
        model, rank = self.modelled, self.blind.geometry.rank
        if not self.informed or self.choice.method.by_level or rank > _HIGHEST_RANK:
            return model
        plan, shares, rng = self._end[0], self._truth.shares, np.random.default_rng(0)
        pair = [] if self.circuits.noiseless else self.circuits.pairs(plan, shares, 0, 1, rng)
        sampler: BaseSamplerV2
        if TrajectorySampler.suits(pair):
            target, kept = self.runner.backend.target, 1.0
            pair = self.runner.as_rehearsed(pair)
            sampler = TrajectorySampler(target, 0, min(_AMPLITUDES, _MOST_TRAJECTORIES << rank))
        else:
            # The search is rehearsed without noise, and keeps what the model leaves of its gain.
            logical, sampler = self.logical, LevelSampler(seed=0)
            pair = logical.pairs(plan, shares, 0, 1, rng)
            gain = self._success(logical.compile(plan, shares)[1]) - model.chance
            kept = float(np.clip((model.search - model.chance) / gain, 0, 1)) if gain else 1.0
        shots = int(np.clip(_HITS / max(model.search, 1e-9), _FEWEST_SHOTS, _MOST_SHOTS))
        # The model weighs as one hit, and so decides only where the shots show next to nothing.
        search, control = (
            kept * (hits + 1) / (shots + 1 / max(prior, 1e-300)) + (1 - kept) * model.chance
            for hits, prior in zip(self._hits(sampler, pair, shots), model[:2], strict=True)
        )
        return Successes(search, control, model.chance)

    def _hits(self, sampler: BaseSamplerV2, pair: list[QuantumCircuit], shots: int) -> list[float]:
        data = [
            {"metadata": circuit.metadata, "counts": result.join_data().get_counts()}
            for circuit, result in zip(pair, sampler.run(pair, shots=shots).result(), strict=True)
        ]
        [done] = read_rounds(self.blind.geometry, data)
        return [self._success(each[0]) for each in (done.amplified, done.control)]

    @cached_property
    def seconds(self) -> float:
        """The time that a simulation of the run should take, or NaN if it is none."""
        if not self.runner.is_local:
            return math.nan
        last, rounds = self._end
        seconds = 0.0 if self.circuits.noiseless else _PER_NOISY_QUBIT * self.blind.geometry.rank
        if rounds > 1:
            first = self.policy.first_plan(self.blind, only=False)
            seconds += (rounds - 1) * self._seconds_of(first)
        if self.runner.is_level_sampler and last.method.by_level:
            seconds += _PER_ASSIGNMENT * 2.0 ** min(self.blind.geometry.rank, 200)
        return float(_PER_RUN + seconds + self._seconds_of(last))

    def _seconds_of(self, plan: Plan) -> float:
        pairs, shots = self.budget.split(self.circuits.offsets(plan))
        layers, rank = len(plan.schedule), self.blind.geometry.rank
        by_level = plan.method.by_level
        designed = by_level and by_level.trusts_model and not self.pinned
        planning = _PER_ROUND + (_PER_DESIGNED_QUERY * layers if designed else 0)
        if self.runner.is_level_sampler:
            seconds = 2 * shot_seconds(shots) + _PER_QUERY * layers
            if not by_level:
                seconds += _PER_CONTEXT * self.blind.geometry.num_contexts * layers
                seconds += layer_seconds(rank, layers, shots)
            return planning + pairs * seconds
        template = self.circuits.compile(plan, self._truth.shares)[0]
        search, control = (
            template.search(angles(plan.schedule)).circuit
            for angles in (plan.method.angles, plan.method.control_angles)
        )
        # Our own loops take a control qubit by qubit, which costs next to nothing.
        seconds = self.runner.simulation_seconds(search, shots, layers=layers)
        seconds += self.runner.simulation_seconds(control, shots, layers=0)
        return planning + pairs * seconds

    def estimate(self) -> Estimate:
        """Return the cost of the whole budget, and the signal of the last round."""
        plan, budget, successes = self._end[0], self.budget, self._rehearsed
        template = self.circuits.compile(plan, self._truth.shares)[0]
        search = template.search(plan.method.angles(plan.schedule))
        rounds = budget.rounds_left(0, 0)
        jobs, shots = rounds * budget.jobs_per_round(template.duration), rounds * budget.round_cost
        return Estimate(
            max_jobs=jobs,
            max_shots=shots,
            qpu_seconds=self.runner.qpu_seconds(jobs, shots, template.duration),
            width=search.width,
            depth=search.depth,
            num_two_qubit_gates=search.num_two_qubit_gates,
            estimated_fidelity=search.estimated_fidelity,
            predicted=successes.search,
            baseline=successes.baseline,
            signal_expected=successes.sigmas(budget.shots) > _EXPECTED,
            method=self.choice.method.name,
            method_reason=self.choice.reason,
            simulation_seconds=self.seconds,
        )
