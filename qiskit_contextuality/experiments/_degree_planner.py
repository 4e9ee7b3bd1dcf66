"""From the search policy to circuits, within the budget."""

import logging
import math
import warnings
from functools import cache

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.providers import Options

from ..schedules import Schedule
from ..transpiler._compiled import CompiledSearch
from ..transpiler._compiler import Compiler, needed_width, uncompiled
from ._base import warn_without_signal
from ._checkpoint import RunState
from ._estimate import Estimate
from ._evidence import Evidence
from ._policy import Policy
from ._rounds import Plan, Round, read_rounds, witnessing_levels
from ._run import Batch
from ._submission import Submitter

logger = logging.getLogger(__name__)

OFFSETS = 16
# A noiseless simulation needs no offsets, so it gets as many as this much work allows.
_AMPLITUDE_UPDATES = 1 << 19
_LEVEL_SAMPLER_WORK = 1 << 17
_MAX_QUERIES = 300
# About 15 s of state-vector simulation.
_AMPLITUDE_UPDATES_PER_CIRCUIT = 1 << 27
_MAX_FALLBACK_WIDTH = 20
_SLOW_NOISY_WIDTH = 18


class DegreePlanner:
    """Plans, compiles and labels the rounds of one run."""

    def __init__(
        self,
        compiler: Compiler,
        submitter: Submitter,
        options: Options,
        shots: int,
        lower_bound: int,
        counts: bool,
        pinned: Plan | None,
    ) -> None:
        self._compiler, self._submitter, self._options = compiler, submitter, options
        self._geometry, self._lower_bound = compiler.geometry, lower_bound
        self._counts, self._pinned = counts, pinned
        self._max_rounds = 1 if pinned else options.max_rounds
        if options.max_shots is not None:
            shots = min(shots, options.max_shots // (2 * min(self._max_rounds, 2)))
        self._shots = shots
        if not shots or self._round_cost() > (options.max_shots or math.inf):
            raise ValueError(
                f"max_shots={options.max_shots} does not pay for a search and its control, with "
                "any rounding up by the sampler's twirling. Raise it."
            )
        submitter.circuits_per_job(self._split(OFFSETS)[1], 2)
        self._rounds: list[Round] = []
        self._compiled = cache(self._compile)
        may_count = submitter.by_levels or (
            compiler.ideal
            and needed_width(self._geometry, True) <= min(compiler.room, _MAX_FALLBACK_WIDTH)
        )
        max_queries = options.max_queries or _MAX_QUERIES
        if options.max_queries is None and compiler.ideal and not submitter.by_levels:
            affordable = _AMPLITUDE_UPDATES_PER_CIRCUIT >> needed_width(self._geometry, counts)
            max_queries = min(max(affordable, _MAX_QUERIES // 10), _MAX_QUERIES)
        self._policy = Policy(
            counts, may_count, shots, self._fidelity, options.confidence, max_queries
        )

    def _compile(self, threshold: int | None, schedule: Schedule) -> CompiledSearch:
        if self._submitter.by_levels:
            return uncompiled(self._geometry, threshold, schedule)
        return self._compiler.compile(threshold, schedule)

    def _one_query(self, counts: bool) -> CompiledSearch:
        threshold = self._geometry.num_contexts // 3 if counts else None
        return self._compiled(threshold, Schedule([math.pi]))

    def _fidelity(self, counts: bool, queries: int) -> float:
        if self._compiler.ideal:
            return 1.0
        search = self._one_query(counts)
        readout = search._readout_fidelity
        return readout * (search.estimated_fidelity / readout) ** queries

    def _split(self, offsets: int) -> tuple[int, int]:
        """Return pairs of circuits and shots for each, that use up the round's shots if any do."""
        fewest = math.ceil(self._shots / self._submitter.max_shots_per_circuit)
        most = min(max(offsets, fewest), self._shots)
        choices = range(most, max(most // 2, fewest - 1), -1)
        pairs = next((each for each in choices if self._shots % each == 0), most)
        return pairs, min(self._shots // pairs, self._submitter.max_shots_per_circuit)

    def _offsets(self, plan: Plan) -> int:
        if not self._compiler.ideal:
            return OFFSETS
        width = needed_width(self._geometry, plan.threshold is not None)
        work = _LEVEL_SAMPLER_WORK if self._submitter.by_levels else 1 << width
        affordable = _AMPLITUDE_UPDATES // (work * max(len(plan.schedule), 1))
        # A lone round needs a second pair, for shots that did not pick the best level.
        return min(max(affordable, 2 if self._max_rounds == 1 else 1), OFFSETS)

    def _round_cost(self) -> int:
        splits = map(self._split, range(1, OFFSETS + 1) if self._compiler.ideal else [OFFSETS])
        return max(2 * pairs * self._submitter.billed(shots) for pairs, shots in splits)

    def _rounds_left(self, done: int, shots_submitted: int) -> int:
        left = self._max_rounds - done
        if self._options.max_shots is None:
            return left
        return min(left, (self._options.max_shots - shots_submitted) // self._round_cost())

    def next_batch(self, state: RunState) -> Batch | str:
        """Return the next round's circuits, or the reason to stop."""
        unread = [datum for datum in state.data if datum["metadata"]["round"] >= len(self._rounds)]
        for finished in read_rounds(self._geometry, unread):
            self._rounds.append(finished)
            logger.info("Round %d: best level %d", len(self._rounds), finished.best)
        index = len(self._rounds)
        evidence = Evidence(self._geometry, self._lower_bound, self._rounds)
        rng = np.random.default_rng([state.metadata["seed"], index, 1])
        left = self._rounds_left(index, state.shots_submitted)
        if index == 0 and not self._compiler.ideal:
            self._warn()
        if self._pinned:
            plan = self._pinned if left > 0 else None
        else:
            plan = self._policy.next_plan(evidence, left, rng)
        if plan is None:
            return self._stop_reason(evidence)
        queries = len(plan.schedule)
        aim = "" if plan.target is None else f" at level {plan.target}"
        logger.info("Round %d: %s%s, queries: %d", index + 1, plan.purpose, aim, queries)
        search = self._compiled(plan.threshold, plan.schedule)
        pairs, shots = self._split(self._offsets(plan))
        return Batch(paired_circuits(search, plan, evidence, pairs, rng), shots, together=2)

    def _stop_reason(self, evidence: Evidence) -> str:
        if self._pinned and evidence.rounds:
            return "pinned round"
        if evidence.best == self._lower_bound:
            return "proven"
        if max(evidence.miss_chances().values(), default=0) <= 1 - self._options.confidence:
            return "no lower level found"
        return "max_rounds" if len(evidence.rounds) >= self._max_rounds else "max_shots"

    def _warn(self) -> None:
        estimate = self.estimate()
        warn_without_signal(estimate)
        if self._submitter.sampler is None and estimate.width > _SLOW_NOISY_WIDTH:
            warnings.warn(
                f"A noisy simulation of {estimate.width} qubits takes seconds for every shot. "
                "A dry run predicts the outcome at once.",
                stacklevel=2,
            )

    def estimate(self) -> Estimate:
        """Return the cost of the whole budget, and the signal of the strongest round."""
        evidence = Evidence(self._geometry, self._lower_bound, [])
        plan = self._pinned or self._policy.first_plan(evidence, only=True)
        search = self._compiled(plan.threshold, plan.schedule)
        levels = witnessing_levels(self._geometry, evidence.expected_degree)
        chance = float(evidence.shares[levels].sum())
        success = float(plan.predicted(evidence.shares, search.estimated_fidelity)[levels].sum())
        error = math.sqrt(max(success * (1 - success) + chance * (1 - chance), 0) / self._shots)
        rounds = self._rounds_left(0, 0)
        pairs, shots = self._split(OFFSETS)
        jobs = rounds * math.ceil(2 * pairs / self._submitter.circuits_per_job(shots, 2))
        total = rounds * self._round_cost()
        return Estimate(
            max_jobs=jobs,
            max_shots=total,
            qpu_seconds=self._submitter.qpu_seconds(jobs, total, search._duration),
            width=search.width,
            depth=search.depth,
            num_two_qubit_gates=search.num_two_qubit_gates,
            estimated_fidelity=search.estimated_fidelity,
            predicted=success,
            baseline=chance,
            signal_expected=success - chance > 2.5 * error,
        )


def paired_circuits(
    search: CompiledSearch, plan: Plan, evidence: Evidence, pairs: int, rng: np.random.Generator
) -> list[QuantumCircuit]:
    """Return, for each random offset, the search and its control with the oracle angles at zero."""
    shares = evidence.known_shares if plan.purpose == "confirm" else evidence.shares
    shared = plan.as_metadata() | {
        "round": len(evidence.rounds),
        "fidelity": search.estimated_fidelity,
        "predicted": plan.predicted(shares, search.estimated_fidelity).round(5).tolist(),
        "point_flips": [f"{mask:x}" for mask in search._point_flips],
    }
    circuits = []
    for pair, seed in enumerate(rng.integers(2**63, size=pairs)):
        # Taking turns to go first keeps a drifting device from favouring either.
        for control in (False, True) if pair % 2 == 0 else (True, False):
            angles = [0.0] * len(plan.schedule) if control else plan.schedule.betas
            circuit, offset = search._bind(angles, np.random.default_rng(seed))
            circuit.metadata = shared | {"pair": pair, "control": control, "offset": f"{offset:x}"}
            circuits.append(circuit)
    return circuits
