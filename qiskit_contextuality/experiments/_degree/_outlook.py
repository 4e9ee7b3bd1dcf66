"""What a round should show: its hits on the best level, and for QAOA its mean level.

An outlook may count the assignments and simulate the whole state, so it knows the answer. Nothing
from here may reach the policy's plans or the choice of method.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._circuits import SearchCircuits
from ._evidence import Evidence
from ._level_predictor import MeanPrediction
from ._rounds import Plan, witnessing_levels

# The numbers here were chosen by hand, so that an outlook takes a few seconds.
# The amplitudes of a simulation of the whole state, summed over its trajectories.
_AMPLITUDES = 1 << 29
# That leaves 16 trajectories at this rank.
_HIGHEST_RANK = 25
# More trajectories than this would hardly lessen the error of a small search.
_MOST_TRAJECTORIES = 1024
# The simulation aims at so many hits, for a relative error of 6%.
_HITS = 300
# It takes at least so many shots for them.
_FEWEST_SHOTS = 1 << 11
# And at most so many.
_MOST_SHOTS = 1 << 17
# The amplitudes for a prediction of the mean level by light cones.
_CONE_WORK = 1 << 27

_TRUNCATED = "some light cones were truncated, so the error may be far larger"
_NO_ERROR_RATES = "it holds no noise, since the backend states no error rates"
_ROUGH_NOISE = "its noise is a rough estimate from the fidelity, since the gates could not be read"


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


class Means(NamedTuple):
    """The predicted mean levels.

    Attributes:
        search: That of the search.
        baseline: The lower of the control's and chance's.
        spread: The standard deviation of a shot's level.
        caveat: What the prediction leaves out, if anything.
    """

    search: MeanPrediction
    baseline: float
    spread: float
    caveat: str | None

    def sigmas(self, shots: int) -> float:
        """Return by how many standard errors a round of so many shots should beat the baseline."""
        error = math.hypot(self.spread * math.sqrt(2 / shots), self.search.error)
        return (self.baseline - self.search.value) / max(error, 1e-12)


class Outlook:
    """The predictions for one plan.

    Args:
        circuits: Compiles and predicts the searches.
        plan: The plan.
        truth: The evidence before any round, with the best shares that are known.
    """

    def __init__(self, circuits: SearchCircuits, plan: Plan, truth: Evidence) -> None:
        self._circuits = circuits
        self._plan = plan
        self._shares = truth.shares
        self._geometry = truth.geometry
        self._levels = witnessing_levels(truth.geometry, truth.expected_degree)
        self.template, self._predicted = circuits.compile(plan, truth.shares)

    def _success(self, shares: NDArray[np.float64]) -> float:
        return float(shares[self._levels].sum())

    def _modelled_search(self, fidelity: float) -> float:
        plan = self._plan
        shares = plan.method.predicted(self._geometry, self._shares, plan.schedule, fidelity)
        return self._success(shares)

    @cached_property
    def modelled(self) -> Successes:
        """What the method's own model says of the hits."""
        plan = self._plan
        fidelity = self.template.fidelity
        # The paper's methods may run on half the space, which only the compiled plan knows.
        by_level = plan.method.by_level
        search = self._success(self._predicted) if by_level else self._modelled_search(fidelity)
        control = plan.method.predicted_control(
            self._geometry, self._shares, plan.schedule, fidelity
        )
        return Successes(search, self._success(control), self._success(self._shares))

    @property
    def _can_simulate(self) -> bool:
        is_qaoa = not self._plan.method.by_level
        return is_qaoa and len(self._plan.schedule) > 0 and self._geometry.rank <= _HIGHEST_RANK

    def _simulate(self, *, control: bool) -> NDArray[np.int64]:
        schedule = self._plan.schedule
        predictor = self._circuits.predictor(len(schedule), self._plan.depth_price).predictor
        trajectories = min(_AMPLITUDES >> self._geometry.rank, _MOST_TRAJECTORIES)
        shots = int(np.clip(_HITS / max(self.modelled.search, 1e-9), _FEWEST_SHOTS, _MOST_SHOTS))
        return predictor.sampled_levels(schedule, trajectories, shots, control=control)

    @cached_property
    def _simulated_search(self) -> NDArray[np.int64]:
        return self._simulate(control=False)

    @cached_property
    def successes(self) -> Successes:
        """The model, corrected for QAOA by a short simulation of the search and its control."""
        model = self.modelled
        if not self._can_simulate:
            return model
        kept = 1.0
        noiseless_gain = self._modelled_search(1.0) - model.chance
        if self._lacks_noise and noiseless_gain:
            # The simulation has no noise, so it keeps what the model leaves of the gain.
            kept = float(np.clip((model.search - model.chance) / noiseless_gain, 0, 1))

        def corrected(levels: NDArray[np.int64], modelled: float) -> float:
            hits = np.count_nonzero(np.isin(levels, self._levels))
            # The model weighs as one hit, and so decides only where the shots show next to nothing.
            success = (hits + 1) / (levels.size + 1 / max(modelled, 1e-300))
            return float(kept * success + (1 - kept) * model.chance)

        search = corrected(self._simulated_search, model.search)
        control = corrected(self._simulate(control=True), model.control)
        return Successes(search, control, model.chance)

    @property
    def _lacks_noise(self) -> bool:
        plan = self._plan
        return self._circuits.predictor(len(plan.schedule), plan.depth_price).lacks_noise

    @cached_property
    def means(self) -> Means | None:
        """The mean levels, if the method is QAOA."""
        schedule = self._plan.schedule
        if self._plan.method.by_level:
            return None
        predictor = self._circuits.predictor(len(schedule), self._plan.depth_price).predictor
        caveats = []
        if predictor.is_truncated and self._can_simulate:
            search = MeanPrediction.of_draws(self._simulated_search.mean(axis=1))
        else:
            search = predictor.mean(schedule, _CONE_WORK)
            if predictor.is_truncated:
                caveats.append(_TRUNCATED)
        control = predictor.mean(schedule, _CONE_WORK // 4, control=True).value
        chance = self._geometry.num_contexts / 2
        if self._lacks_noise:
            caveats.append(_NO_ERROR_RATES if self.template.fidelity == 1 else _ROUGH_NOISE)
            kept = self._gain_kept_by_fidelity()
            search = MeanPrediction(chance + kept * (search.value - chance), kept * search.error)
            control = chance + kept * (control - chance)
        spread = math.sqrt(self._shares @ (np.arange(len(self._shares)) - chance) ** 2)
        return Means(search, min(control, chance), spread, ", and ".join(caveats) or None)

    def _gain_kept_by_fidelity(self) -> float:
        """Take a context to be spoilt by the faults on its own share of the qubits."""
        size = np.mean([len(context) for context in self._geometry.contexts])
        return float(self.template.fidelity ** min(size / max(self._geometry.rank, 1), 1))
