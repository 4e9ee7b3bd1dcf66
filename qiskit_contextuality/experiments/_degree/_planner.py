"""The rounds of one search: the policy's plans, as circuits, within the budget."""

import logging
from functools import cached_property
from typing import cast

import numpy as np
from qiskit.providers import Options

from ..._execution._internal import Batch, CircuitRunner, RunState
from ...transpiler._internal import Compiler
from .._estimate import LONG_SIMULATION, Estimate, warn_if_slow, warn_without_signal
from ._budget import Budget
from ._choice import Choice, Policies
from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._forecast import Forecast
from ._metadata import SearchRunMetadata
from ._policy import Policy
from ._rounds import Plan, Round, metadata_of, read_rounds

logger = logging.getLogger(__name__)

# All numbers here were chosen by hand.
# A signal of so many standard errors, by the blind model, needs no rehearsal before a run.
_CERTAIN_SIGMAS = 10
# Without noise, no adaptive search on so few qubits takes minutes.
_ALWAYS_QUICK_WIDTH = 18
# That holds up to so many shots a round.
_ALWAYS_QUICK_SHOTS = 100_000


class DegreePlanner:
    """Plans the rounds of one run.

    Args:
        compiler: Compiles the geometry's searches for the backend.
        runner: Where the circuits run.
        options: The experiment's options.
        budget: The run's budget.
        lower_bound: A proven lower bound on the degree.
        choice: The method, or ``None`` to choose one for the device.
        pinned: The single round that the user named, if there is one.
        to_run: Whether the circuits will be run, and not only estimated.
    """

    def __init__(
        self,
        compiler: Compiler,
        runner: CircuitRunner,
        options: Options,
        budget: Budget,
        *,
        lower_bound: int,
        choice: Choice | None,
        pinned: Plan | None,
        to_run: bool,
    ) -> None:
        self._geometry = compiler.geometry
        self._runner = runner
        self._options = options
        self._budget = budget
        self._lower_bound = lower_bound
        self._given_choice = choice
        self._pinned = pinned
        self._to_run = to_run
        # A pinned round repeats someone's run, so it keeps their angles and their whole space.
        self._circuits = SearchCircuits(compiler, runner, may_halve=not pinned)
        self._rounds: list[Round] = []
        self._has_warned = False

    @cached_property
    def choice(self) -> Choice:
        """The method. Choosing it under noise compiles, so that waits until it is needed."""
        return self._given_choice or self._policies.choice_under_noise()

    @cached_property
    def _blind(self) -> Evidence:
        return Evidence(self._geometry, self._lower_bound, [])

    @cached_property
    def _policies(self) -> Policies:
        return Policies(
            self._circuits,
            self._budget,
            self._blind,
            confidence=self._options.confidence,
            max_queries=self._options.max_queries,
            is_remote=self._runner.is_remote,
        )

    @cached_property
    def _policy(self) -> Policy:
        first_plan = self._rounds[0].plan if self._rounds else None
        return self._policies.for_method(self.choice.method, first_plan)

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the next round's circuits, or the reason to stop."""
        metadata = cast(SearchRunMetadata, state.metadata)
        self._record_choice(metadata)
        self._read_new_rounds(state)
        index = len(self._rounds)
        evidence = Evidence(self._geometry, self._lower_bound, self._rounds)
        rng = np.random.default_rng([metadata["seed"], index, 1])
        rounds_left = self._budget.rounds_left(index, state.shots_submitted)
        plan = self._next_plan(evidence, rounds_left, rng)
        if plan is None:
            return self._stop_reason(evidence)
        if not self._has_warned:
            self._has_warned = True
            self._warn(resumed=index > 0)
        aim = "" if plan.target is None else f" at level {plan.target}"
        logger.info("Round %d: %s%s, queries: %d", index + 1, plan.purpose, aim, len(plan.schedule))
        offsets = self._circuits.offsets(plan)
        if rounds_left == 1:
            # A last round needs a second pair, for shots that did not pick the best level.
            offsets = max(offsets, 2)
        split = self._budget.split(self._budget.granted(plan.shots, state.shots_submitted), offsets)
        shares = evidence.known_shares if plan.purpose == "confirm" else evidence.shares
        circuits = self._circuits.pairs(plan, shares, index, split.pairs, rng)
        return Batch(circuits, split.shots, together=2)

    def _read_new_rounds(self, state: RunState) -> None:
        unread = [each for each in state.data if metadata_of(each)["round"] >= len(self._rounds)]
        for finished in read_rounds(self._geometry, unread):
            self._rounds.append(finished)
            logger.info("Round %d: best level %d", len(self._rounds), finished.best)

    def _next_plan(
        self, evidence: Evidence, rounds_left: int, rng: np.random.Generator
    ) -> Plan | None:
        if rounds_left <= 0:
            return None
        if self._pinned:
            return self._pinned
        if not evidence.rounds:
            return self._policy.first_plan(evidence, only=rounds_left == 1)
        return self._policy.next_plan(evidence, rounds_left, rng)

    def _record_choice(self, metadata: SearchRunMetadata) -> None:
        if "method" in metadata:
            return
        method, reason = self.choice
        # The state of a composite experiment has no settings.
        pinned = metadata["settings"]["pinned"] if "settings" in metadata else None
        metadata["settings"] = {"method": method.name, "pinned": pinned}
        metadata["method"] = method.name
        metadata["method_reason"] = reason

    def _stop_reason(self, evidence: Evidence) -> str:
        if self._pinned and evidence.rounds:
            return "pinned round"
        if evidence.best == self._lower_bound:
            return "proven"
        if evidence.rounds and (conclusion := self._policy.conclusion(evidence)):
            return conclusion
        return "max_rounds" if len(evidence.rounds) >= self._budget.max_rounds else "max_shots"

    def _forecast(self, *, informed: bool) -> Forecast:
        return Forecast(
            circuits=self._circuits,
            runner=self._runner,
            budget=self._budget,
            choice=self.choice,
            rounds=self._pinned or self._policy,
            blind=self._blind,
            informed=informed,
        )

    def _warn(self, *, resumed: bool) -> None:
        """Warn as a dry run would. The blind model is enough where it leaves no doubt."""
        rough = self._forecast(informed=False)
        is_noisy = not self._circuits.noiseless
        if is_noisy and not resumed and rough.modelled_sigmas < _CERTAIN_SIGMAS:
            warn_without_signal(self.estimate(), self.choice.method.other_remedy)
        is_small = (
            self.choice.method.width(self._geometry) <= _ALWAYS_QUICK_WIDTH
            and self._budget.shots <= _ALWAYS_QUICK_SHOTS
        )
        if not self._to_run or (is_small and not is_noisy and not self._pinned):
            return
        # The blind model can be ten times too hopeful of the time.
        if rough.simulation_seconds > LONG_SIMULATION / 10:
            warn_if_slow(self._forecast(informed=True).simulation_seconds)

    def estimate(self) -> Estimate:
        """Return the cost of the whole budget, and the signal of the last round."""
        return self._estimate

    @cached_property
    def _estimate(self) -> Estimate:
        return self._forecast(informed=True).estimate()
