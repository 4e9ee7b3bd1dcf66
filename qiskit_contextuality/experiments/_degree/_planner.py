"""The rounds of one search: the policy's plans, as circuits, within the budget."""

import logging
import math
import warnings

import numpy as np
from qiskit.providers import Options

from ..._methods import LevelMethod, Method, Qaoa
from ...transpiler._internal import Compiler
from .._running._base import warn_without_signal
from .._running._checkpoint import RunState
from .._running._estimate import Estimate
from .._running._run import Batch
from .._running._submission import Submitter
from ._budget import Budget
from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._policy import Policy
from ._rounds import Plan, Round, read_rounds, witnessing_levels
from ._tuning import SHOTS_TO_POLISH, TuningPolicy

logger = logging.getLogger(__name__)


class DegreePlanner:
    """Plans the rounds of one run."""

    def __init__(
        self,
        compiler: Compiler,
        submitter: Submitter,
        options: Options,
        shots: int,
        lower_bound: int,
        method: Method,
        pinned: Plan | None,
    ) -> None:
        self._submitter, self._pinned = submitter, pinned
        self._geometry, self._lower_bound = compiler.geometry, lower_bound
        self._budget = Budget(
            submitter, shots, 1 if pinned else options.max_rounds, options.max_shots
        )
        # A pinned round repeats someone's run, so it keeps their angles and their whole space.
        self._circuits = SearchCircuits(
            compiler, by_levels=submitter.by_levels, may_halve=not pinned
        )
        self._method, self._policy = method, self._policy_for(method, options)
        self._rounds: list[Round] = []

    def _policy_for(self, method: Method, options: Options) -> Policy | TuningPolicy:
        circuits, shots = self._circuits, self._budget.shots
        max_queries = options.max_queries or circuits.max_queries(method)
        if isinstance(method, LevelMethod):
            may_fall_back = circuits.can_fall_back(method.fallback)
            return Policy(
                method, may_fall_back, shots, circuits.fidelity, options.confidence, max_queries
            )
        assert isinstance(method, Qaoa)

        def pairs(plan: Plan) -> int:
            return self._budget.split(circuits.offsets(plan))[0]

        return TuningPolicy(method, circuits.fidelity, pairs, max_queries)

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the next round's circuits, or the reason to stop."""
        unread = [datum for datum in state.data if datum["metadata"]["round"] >= len(self._rounds)]
        for finished in read_rounds(self._geometry, unread):
            self._rounds.append(finished)
            logger.info("Round %d: best level %d", len(self._rounds), finished.best)
        index = len(self._rounds)
        evidence = Evidence(self._geometry, self._lower_bound, self._rounds)
        rng = np.random.default_rng([state.metadata["seed"], index, 1])
        left = self._budget.rounds_left(index, state.shots_submitted)
        if index == 0 and not self._circuits.noiseless:
            self._warn()
        if self._pinned:
            plan = self._pinned if left > 0 else None
        else:
            plan = self._policy.next_plan(evidence, left, rng)
        if plan is None:
            return self._stop_reason(evidence)
        aim = "" if plan.target is None else f" at level {plan.target}"
        logger.info("Round %d: %s%s, queries: %d", index + 1, plan.purpose, aim, len(plan.schedule))
        # A last round needs a second pair, for shots that did not pick the best level.
        pairs, shots = self._budget.split(max(self._circuits.offsets(plan), 2 if left == 1 else 1))
        if plan.purpose == "tune" and self._policy.conclusion(evidence):
            shots = min(shots, SHOTS_TO_POLISH)
        shares = evidence.known_shares if plan.purpose == "confirm" else evidence.shares
        return Batch(self._circuits.pairs(plan, shares, index, pairs, rng), shots, together=2)

    def _stop_reason(self, evidence: Evidence) -> str:
        if self._pinned and evidence.rounds:
            return "pinned round"
        if evidence.best == self._lower_bound:
            return "proven"
        if conclusion := self._policy.conclusion(evidence):
            return conclusion
        return "max_rounds" if len(evidence.rounds) >= self._budget.max_rounds else "max_shots"

    def _warn(self) -> None:
        estimate = self.estimate()
        warn_without_signal(estimate, self._method.other_remedy)
        if self._submitter.sampler is None and estimate.width > self._method.quick_noisy_width:
            warnings.warn(
                f"A noisy simulation of {estimate.width} qubits takes seconds for every shot. "
                "A dry run predicts the outcome at once.",
                stacklevel=2,
            )

    def estimate(self) -> Estimate:
        """Return the cost of the whole budget, and the signal of the strongest round."""
        evidence = Evidence(self._geometry, self._lower_bound, [])
        plan = self._pinned or self._policy.first_plan(evidence, only=True)
        template, predicted = self._circuits.compile(plan, evidence.shares)
        search = template.search(plan.method.angles(plan.schedule))
        levels = witnessing_levels(self._geometry, evidence.expected_degree)
        control = plan.method.predicted_control(
            self._geometry, evidence.shares, plan.schedule, template.fidelity
        )
        chance, success = (float(each[levels].sum()) for each in (control, predicted))
        variance = max(success * (1 - success) + chance * (1 - chance), 0) / self._budget.shots
        rounds = self._budget.rounds_left(0, 0)
        jobs, shots = rounds * self._budget.jobs_per_round, rounds * self._budget.round_cost
        return Estimate(
            max_jobs=jobs,
            max_shots=shots,
            qpu_seconds=self._submitter.qpu_seconds(jobs, shots, template.duration),
            width=search.width,
            depth=search.depth,
            num_two_qubit_gates=search.num_two_qubit_gates,
            estimated_fidelity=search.estimated_fidelity,
            predicted=success,
            baseline=chance,
            signal_expected=success - chance > 2.5 * math.sqrt(variance),
        )
