"""What a search should cost and show, for its user's eyes.

An informed forecast counts the assignments, so it knows the answer. Nothing from here may reach the
policy's plans or the choice of method.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from ..._execution._internal import CircuitRunner
from ...primitives._internal import layer_seconds, shot_seconds
from .._estimate import AMPLIFICATION, MEAN_LEVEL, Estimate
from ._budget import Budget
from ._chance import exact_shares
from ._choice import Choice
from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._outlook import Outlook
from ._policy import ExpectedRun, Policy
from ._rounds import Plan

# A signal is expected from so many standard errors, which is just past the verdict's 1%.
_EXPECTED_SIGMAS = 2.5
# The times that follow were set by hand, for one core of a current server. The benchmark
# of predictions shows how well they hold.
# Seconds to start and analyse a run.
_PER_RUN = 0.1
# Seconds to plan and read a round.
_PER_ROUND = 0.07
# Seconds to design the angles of a query.
_PER_DESIGNED_QUERY = 2e-3
# Seconds to choose a wide search's angles by their predicted mean level.
_PER_MEAN_DESIGN = 2.0
# Seconds for LevelSampler to list an assignment.
_PER_ASSIGNMENT = 6e-8
# Seconds for LevelSampler to read a query.
_PER_QUERY = 4e-4
# Seconds for LevelSampler to read a context in a layer of QAOA.
_PER_CONTEXT = 5e-5
# Seconds, for each qubit, to compile for a device and to read its noise.
_PER_NOISY_QUBIT = 0.15


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The last round of a run, and the way to its end.

    Attributes:
        circuits: Compiles the searches.
        runner: Where they run.
        budget: The run's budget.
        choice: Its method.
        rounds: Its policy, or else its pinned round.
        blind: The evidence before the first round.
        informed: Whether to count the assignments where that is quick, or to trust the blind model.
    """

    circuits: SearchCircuits
    runner: CircuitRunner
    budget: Budget
    choice: Choice
    rounds: Policy | Plan
    blind: Evidence
    informed: bool

    @cached_property
    def _truth(self) -> Evidence:
        shares = exact_shares(self.blind.geometry) if self.informed else None
        return self.blind if shares is None else self.blind.with_prior(shares)

    @cached_property
    def _run(self) -> ExpectedRun:
        if isinstance(self.rounds, Plan):
            return ExpectedRun(self.rounds, 1)
        most = self.budget.rounds_left(0, 0)
        if most == 1:
            return ExpectedRun(self.rounds.first_plan(self.blind, only=True), 1)
        last, rounds = self.rounds.expected_run(self.blind, self._truth)
        return ExpectedRun(last, min(rounds, most))

    @cached_property
    def _repeats(self) -> list[tuple[Plan, float]]:
        """The plans of the run, each with its expected number of rounds."""
        last, rounds = self._run
        if isinstance(self.rounds, Plan) or rounds == 1:
            return [(last, 1)]
        return [(self.rounds.first_plan(self.blind, only=False), rounds - 1), (last, 1)]

    @cached_property
    def _outlook(self) -> Outlook:
        return Outlook(self.circuits, self._run.last, self._truth)

    def _shots(self, plan: Plan) -> int:
        return self.budget.granted(plan.shots)

    @property
    def modelled_sigmas(self) -> float:
        """By how many standard errors the model expects the hits to beat their baseline."""
        return self._outlook.modelled.sigmas(self._shots(self._run.last))

    @cached_property
    def simulation_seconds(self) -> float:
        """The time that a simulation of the run should take, or NaN if it is none."""
        if not self.runner.is_local:
            return math.nan
        rank = self.blind.geometry.rank
        seconds = _PER_RUN + sum(times * self._seconds_of(plan) for plan, times in self._repeats)
        if not self.circuits.noiseless:
            seconds += _PER_NOISY_QUBIT * rank
        if self.runner.is_level_sampler and self.choice.method.by_level:
            # A rank that no computer could list still gets a finite time.
            seconds += _PER_ASSIGNMENT * 2.0 ** min(rank, 200)
        if self._run.last.purpose == "sample":
            seconds += _PER_MEAN_DESIGN
        return float(seconds)

    def _seconds_of(self, plan: Plan) -> float:
        pairs, shots = self.budget.split(self._shots(plan), self.circuits.offsets(plan))
        seconds = _PER_ROUND + pairs * self._seconds_of_a_pair(plan, shots)
        by_level = plan.method.by_level
        if by_level and by_level.trusts_model and plan.purpose != "pinned":
            seconds += _PER_DESIGNED_QUERY * len(plan.schedule)
        return seconds

    def _seconds_of_a_pair(self, plan: Plan, shots: int) -> float:
        geometry = self.blind.geometry
        layers = len(plan.schedule)
        if self.runner.is_level_sampler:
            seconds = 2 * shot_seconds(shots) + _PER_QUERY * layers
            if not plan.method.by_level:
                seconds += _PER_CONTEXT * geometry.num_contexts * layers
                seconds += layer_seconds(geometry.rank, layers, shots)
            return seconds
        template = self.circuits.compile(plan, self._truth.shares).template
        search = template.search(plan.method.angles(plan.schedule)).circuit
        control = template.search(plan.method.control_angles(plan.schedule)).circuit
        # Our own loops take a control qubit by qubit, which costs next to nothing.
        seconds = self.runner.simulation_seconds(control, shots, layers=0)
        return seconds + self.runner.simulation_seconds(search, shots, layers=layers)

    def _expected_signal(self) -> str | None:
        shots = self._shots(self._run.last)
        if self._outlook.successes.sigmas(shots) > _EXPECTED_SIGMAS:
            return AMPLIFICATION
        means = self._outlook.means
        return MEAN_LEVEL if means and means.sigmas(shots) > _EXPECTED_SIGMAS else None

    def estimate(self) -> Estimate:
        """Return the cost of the whole budget and of the expected run, and the last signal."""
        plan = self._run.last
        template = self._outlook.template
        search = template.search(plan.method.angles(plan.schedule))
        largest = self.budget.granted(
            None if isinstance(self.rounds, Plan) else self.rounds.largest_round
        )
        jobs_per_round = self.budget.jobs_per_round(largest, template.duration)
        max_jobs = self.budget.rounds_left(0, 0) * jobs_per_round
        max_shots = self.budget.most_shots(largest)
        expected_jobs = self._run.rounds * jobs_per_round
        expected_shots = sum(n * self.budget.cost(self._shots(each)) for each, n in self._repeats)
        signal = self._expected_signal()
        successes = self._outlook.successes
        # Where the assignments cannot be counted, the far tail of the blind model is only a floor.
        is_known = signal == AMPLIFICATION or self._truth is not self.blind
        means = self._outlook.means
        return Estimate(
            max_jobs=max_jobs,
            max_shots=max_shots,
            qpu_seconds=self.runner.qpu_seconds(max_jobs, max_shots, template.duration),
            expected_jobs=float(expected_jobs),
            expected_qpu_seconds=self.runner.qpu_seconds(
                round(expected_jobs), round(expected_shots), template.duration
            ),
            width=search.width,
            depth=search.depth,
            num_two_qubit_gates=search.num_two_qubit_gates,
            estimated_fidelity=search.estimated_fidelity,
            predicted=successes.search if is_known else math.nan,
            baseline=successes.baseline if is_known else math.nan,
            signal_expected=signal is not None,
            expected_signal=signal,
            predicted_mean_level=means.search.value if means else math.nan,
            predicted_mean_level_error=means.search.error if means else math.nan,
            baseline_mean_level=means.baseline if means else math.nan,
            mean_level_caveat=means.caveat if means else None,
            method=self.choice.method.name,
            method_reason=self.choice.reason,
            simulation_seconds=self.simulation_seconds,
        )
