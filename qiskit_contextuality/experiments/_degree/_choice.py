"""Which method and which policy a search takes. Neither choice tries an assignment."""

from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

from ..._methods import LevelMethod, Method, Qaoa, QuasiGrover
from ._budget import LARGEST_ROUND, Budget
from ._circuits import HIGHEST_STATE_RANK, SearchCircuits
from ._evidence import Evidence
from ._level_policy import LevelPolicy
from ._mean_policy import MeanPolicy
from ._policy import Policy
from ._rounds import Plan, witnessing_levels
from ._tuning import WITH_A_QUEUE, WITHOUT_A_QUEUE, TuningPolicy, hopeful_success

# The highest rank at which a state vector can afford all the queries that a search with the global
# diffusion needs, within the limit on a circuit's work.
_QUICK_ON_A_STATE = 19
# The highest rank whose assignments ``LevelSampler`` lists in a few seconds.
_QUICK_BY_LEVELS = 26
# Up to this rank a query or two are nearly certain, which decides where the noise is unknown. The
# benchmark of predictions shows calibrated devices changing over here.
_FEW_QUERIES = 5
# A query without its diffusion loses at least this share of what a layer of QAOA loses, since it
# may run on half the space. Chosen by hand.
_LEAST_LOSS_OF_A_QUERY = 0.75
# Hits cannot show a signal if the model expects fewer than this in the largest round. A verdict
# takes about ten, but the model can be a few times too low. Chosen by hand.
_HITS_FOR_A_SIGNAL = 3


class Choice(NamedTuple):
    """A method, and a clause that says why."""

    method: Method
    reason: str


def choice_without_noise(rank: int, *, by_levels: bool) -> Choice:
    """Prefer the method whose misses rule out lower levels, while its simulation is quick."""
    if rank <= (_QUICK_BY_LEVELS if by_levels else _QUICK_ON_A_STATE):
        return Choice(
            QuasiGrover(),
            f"without noise it simulates quickly at rank {rank}, and can estimate how likely it is "
            "that a better assignment was missed",
        )
    return Choice(Qaoa(), f"at rank {rank} the two Grover searches would simulate too slowly")


class Policies:
    """Makes the policy for each method, and chooses among the methods under a device's noise.

    Args:
        circuits: Compiles the searches.
        budget: The run's budget.
        blind: The evidence before the first round.
        confidence: The experiment's option of that name.
        max_queries: The experiment's option of that name.
        is_remote: Whether the jobs leave this computer.
    """

    def __init__(
        self,
        circuits: SearchCircuits,
        budget: Budget,
        blind: Evidence,
        *,
        confidence: float,
        max_queries: int | None,
        is_remote: bool,
    ) -> None:
        self._circuits = circuits
        self._budget = budget
        self._blind = blind
        self._geometry = blind.geometry
        self._confidence = confidence
        self._max_queries = max_queries
        self._is_remote = is_remote

    def for_method(self, method: Method, first_plan: Plan | None = None) -> Policy:
        """Return a method's policy. A run that has a ``first_plan`` keeps the one that made it."""
        if method.by_level:
            return self._level_policy(method.by_level)
        by_mean = first_plan.purpose == "sample" if first_plan else self._hits_are_too_rare
        if by_mean:
            return MeanPolicy(self._geometry, self._circuits, self._most_queries(method))
        depth_price = self._circuits.qaoa_depth_price
        return TuningPolicy(
            method,
            partial(self._circuits.fidelity, depth_price=depth_price),
            self._num_pairs,
            lambda plan: self._budget.granted(plan.shots),
            self._most_queries(method),
            WITH_A_QUEUE if self._has_queue else WITHOUT_A_QUEUE,
            depth_price,
        )

    @property
    def _has_queue(self) -> bool:
        """Whether the jobs wait for a device, or rehearse a run in which they would."""
        return self._is_remote or self._fidelity_of_a_layer < 1

    def _most_queries(self, method: Method) -> int:
        return self._max_queries or self._circuits.max_queries(method)

    def _num_pairs(self, plan: Plan) -> int:
        shots = self._budget.granted(plan.shots)
        return self._budget.split(shots, self._circuits.offsets(plan)).pairs

    def _level_policy(self, method: LevelMethod) -> LevelPolicy:
        return LevelPolicy(
            method,
            self._circuits.can_fall_back(method.fallback),
            self._budget.shots,
            self._circuits.fidelity,
            self._confidence,
            self._most_queries(method),
        )

    @cached_property
    def _fidelity_of_a_layer(self) -> float:
        return self._circuits.fidelity(Qaoa(), 1, self._circuits.qaoa_depth_price)

    @cached_property
    def _hits_are_too_rare(self) -> bool:
        """Say whether QAOA's hits on the best level could show no signal."""
        if self._circuits.noiseless and self._geometry.rank <= HIGHEST_STATE_RANK:
            # Such a simulation can add layers and rounds until the hits come.
            return False
        most_layers = self._most_queries(Qaoa())
        success = hopeful_success(Qaoa(), self._blind, self._fidelity_of_a_layer, most_layers)
        # Only a round that waits in a queue asks for more shots than it is given.
        shots = max(self._budget.shots, LARGEST_ROUND if self._has_queue else 0)
        return success * shots < _HITS_FOR_A_SIGNAL

    def choice_under_noise(self) -> Choice:
        """Take the method that the blind models give the most success on this device.

        Grover's search is no candidate: its oracle has the others' parities, and adders besides.
        """
        rank = self._geometry.rank
        if self._fidelity_of_a_layer == 1:
            return Choice(
                QuasiGrover() if rank <= _FEW_QUERIES else Qaoa(),
                f"the backend states no error rates, and at rank {rank} this method usually "
                "withstands noise best",
            )
        if self._hits_are_too_rare:
            return Choice(
                Qaoa(),
                "under this device's noise the best level is too rare to count, and this method "
                "can still lower the mean level",
            )
        by_qaoa = self._success(self.for_method(Qaoa()))
        # A diffusion is slow to compile, so first ask whether it could win if it were free.
        at_most = self._success_with_free_diffusion()
        if at_most < by_qaoa:
            return _better(Qaoa(), QuasiGrover(), by_qaoa, at_most, "at least ")
        by_diffusion = self._success(self._level_policy(QuasiGrover()))
        if by_diffusion < by_qaoa:
            return _better(Qaoa(), QuasiGrover(), by_qaoa, by_diffusion)
        return _better(QuasiGrover(), Qaoa(), by_diffusion, by_qaoa)

    @property
    def _best_levels(self) -> list[int]:
        return witnessing_levels(self._geometry, self._blind.expected_degree)

    def _success(self, policy: Policy) -> float:
        plan = policy.first_plan(self._blind, only=True)
        predicted = self._circuits.compile(plan, self._blind.shares).predicted
        return float(predicted[self._best_levels].sum())

    def _success_with_free_diffusion(self) -> float:
        def fidelity(method: Method, queries: int) -> float:
            return self._fidelity_of_a_layer ** (_LEAST_LOSS_OF_A_QUERY * queries)

        method = QuasiGrover()
        policy = replace(self._level_policy(method), fidelity=fidelity)
        schedule = policy.first_plan(self._blind, only=True).schedule
        shares = self._blind.shares
        kept = fidelity(method, len(schedule))
        predicted = method.predicted(self._geometry, shares, schedule, kept)
        return float(predicted[self._best_levels].sum())


def _better(method: Method, other: Method, ours: float, theirs: float, bound: str = "") -> Choice:
    # The models' ratio is far more certain than either of their figures.
    ratio = ours / theirs if theirs else 1.0
    times = f"{ratio:.2f}" if ratio < 10 else f"{ratio:,.0f}"
    expectation = f"{bound}{times} times the success of {other.name}"
    if times == "1.00":
        expectation = f"no more success from {other.name}"
    return Choice(method, f"under this device's noise, a model predicts {expectation}")
