"""The rounds of one search: the policy's plans, as circuits, within the budget."""

import logging
from functools import cached_property

import numpy as np
from qiskit.providers import Options

from ..._execution._internal import Batch, CircuitRunner, RunState
from ..._methods import Method
from ...transpiler._internal import Compiler
from .._estimate import LONG_SIMULATION, Estimate, warn_if_slow, warn_without_signal
from ._budget import Budget
from ._choice import Choice, under_noise
from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._forecast import Forecast
from ._policy import Policy
from ._rounds import Plan, Round, read_rounds
from ._tuning import SHOTS_TO_POLISH, TuningPolicy

logger = logging.getLogger(__name__)

# A signal of so many standard errors needs no rehearsal.
_CERTAIN = 10
# Without noise, no adaptive search on so few qubits and shots takes minutes.
_ALWAYS_QUICK, _USUAL_SHOTS = 18, 100_000


class DegreePlanner:
    """Plans the rounds of one run. Without a ``choice`` of method, it makes one for the device."""

    def __init__(
        self,
        compiler: Compiler,
        runner: CircuitRunner,
        options: Options,
        shots: int,
        lower_bound: int,
        choice: Choice | None,
        pinned: Plan | None,
        *,
        to_run: bool,
    ) -> None:
        self._compiler, self._runner, self._options = compiler, runner, options
        self._geometry, self._lower_bound = compiler.geometry, lower_bound
        self._given, self._pinned, self._to_run = choice, pinned, to_run
        self._budget = Budget(runner, shots, 1 if pinned else options.max_rounds, options.max_shots)
        # A pinned round repeats someone's run, so it keeps their angles and their whole space.
        self._circuits = SearchCircuits(
            compiler, by_levels=runner.is_level_sampler, may_halve=not pinned, local=runner.is_local
        )
        self._rounds: list[Round] = []
        self._started = False

    @cached_property
    def choice(self) -> Choice:
        """The method. Choosing it under noise compiles, so that waits until it is needed."""
        return self._given or under_noise(self._circuits, self._blind, self._policy_for)

    @cached_property
    def _blind(self) -> Evidence:
        return Evidence(self._geometry, self._lower_bound, [])

    @cached_property
    def _policy(self) -> Policy | TuningPolicy:
        return self._policy_for(self.choice.method)

    def _policy_for(self, method: Method) -> Policy | TuningPolicy:
        circuits, shots, options = self._circuits, self._budget.shots, self._options
        max_queries = options.max_queries or circuits.max_queries(method)
        if by_level := method.by_level:
            may_fall_back = circuits.can_fall_back(by_level.fallback)
            return Policy(
                by_level, may_fall_back, shots, circuits.fidelity, options.confidence, max_queries
            )

        def pairs(plan: Plan) -> int:
            return self._budget.split(circuits.offsets(plan))[0]

        return TuningPolicy(method, circuits.fidelity, pairs, max_queries, shots)

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the next round's circuits, or the reason to stop."""
        self._record_choice(state)
        unread = [datum for datum in state.data if datum["metadata"]["round"] >= len(self._rounds)]
        for finished in read_rounds(self._geometry, unread):
            self._rounds.append(finished)
            logger.info("Round %d: best level %d", len(self._rounds), finished.best)
        index = len(self._rounds)
        evidence = Evidence(self._geometry, self._lower_bound, self._rounds)
        rng = np.random.default_rng([state.metadata["seed"], index, 1])
        left = self._budget.rounds_left(index, state.shots_submitted)
        if self._pinned:
            plan = self._pinned if left > 0 else None
        else:
            plan = self._policy.next_plan(evidence, left, rng)
        if plan is None:
            return self._stop_reason(evidence)
        if not self._started:
            self._started = True
            self._warn(resumed=index > 0)
        aim = "" if plan.target is None else f" at level {plan.target}"
        logger.info("Round %d: %s%s, queries: %d", index + 1, plan.purpose, aim, len(plan.schedule))
        # A last round needs a second pair, for shots that did not pick the best level.
        pairs, shots = self._budget.split(max(self._circuits.offsets(plan), 2 if left == 1 else 1))
        if plan.purpose == "tune" and self._policy.conclusion(evidence):
            shots = min(shots, SHOTS_TO_POLISH)
        shares = evidence.known_shares if plan.purpose == "confirm" else evidence.shares
        return Batch(self._circuits.pairs(plan, shares, index, pairs, rng), shots, together=2)

    def _record_choice(self, state: RunState) -> None:
        if "method" not in state.metadata:
            method, reason = self.choice
            settings = state.metadata.get("settings", {}) | {"method": method.name}
            state.metadata.update(settings=settings, method=method.name, method_reason=reason)

    def _stop_reason(self, evidence: Evidence) -> str:
        if self._pinned and evidence.rounds:
            return "pinned round"
        if evidence.best == self._lower_bound:
            return "proven"
        if conclusion := self._policy.conclusion(evidence):
            return conclusion
        return "max_rounds" if len(evidence.rounds) >= self._budget.max_rounds else "max_shots"

    def _forecast(self, *, informed: bool) -> Forecast:
        logical = SearchCircuits(self._compiler, by_levels=True, may_halve=False, local=True)
        return Forecast(
            *(self._circuits, logical, self._runner, self._budget, self.choice),
            *(self._policy, self._pinned, self._blind, informed),
        )

    def _warn(self, *, resumed: bool) -> None:
        """Warn as a dry run would. The blind model is enough where it leaves no doubt."""
        noisy, rough = not self._circuits.noiseless, self._forecast(informed=False)
        if noisy and not resumed and rough.modelled.sigmas(self._budget.shots) < _CERTAIN:
            warn_without_signal(self.estimate(), self.choice.method.other_remedy)
        small = self.choice.method.width(self._geometry) <= _ALWAYS_QUICK and not noisy
        if small and not self._pinned and self._budget.shots <= _USUAL_SHOTS:
            return
        if self._to_run and rough.seconds > LONG_SIMULATION / 10:
            warn_if_slow(self._forecast(informed=True).seconds)

    def estimate(self) -> Estimate:
        """Return the cost of the whole budget, and the signal of the last round."""
        return self._estimate

    @cached_property
    def _estimate(self) -> Estimate:
        return self._forecast(informed=True).estimate()
