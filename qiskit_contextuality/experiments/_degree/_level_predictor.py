"""The levels of QAOA's shots under a device's noise, predicted on this computer."""

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import Target

from ...geometry import Geometry
from ...geometry._internal import system_of
from ...primitives._internal import FaultSigns, LightCones, QaoaFaults, Rotation, sample_rotations
from ...schedules import Schedule
from ...schedules._internal import Floats

# The limits on the draws of one prediction were chosen by hand.
# Fewer draws would say too little of their own spread.
_FEWEST_DRAWS = 16
# With so many, the error is below that of a round's shots.
_MOST_DRAWS = 4096


class MeanPrediction(NamedTuple):
    """A predicted mean level.

    Attributes:
        value: The mean over the draws.
        error: Its standard error. It does not hold what a truncation or the noise model leaves out.
    """

    value: float
    error: float

    @classmethod
    def of_draws(cls, means: Floats) -> "MeanPrediction":
        """Average the mean levels of independent draws."""
        error = means.std(ddof=1) / math.sqrt(len(means))
        return cls(float(means.mean()), float(error))


class LevelPredictor:
    """Predicts QAOA with a given number of layers, for any angles.

    Args:
        geometry: The geometry on the points that get a qubit.
        layers: The number of layers.
    """

    def __init__(self, geometry: Geometry, layers: int) -> None:
        self._geometry = geometry
        self._layers = layers
        # Contexts on the same points are one term, with the sum of their signs as its weight:
        # ℓ = L/2 − ½ Σ weight · Z.
        weights: Counter[int] = Counter()
        for mask, sign in zip(system_of(geometry).masks, geometry.signs, strict=True):
            weights[mask] += sign
        self._terms = list(weights)
        self._weights = np.array(list(weights.values()), dtype=float)
        self._faults: QaoaFaults | None = None

    def add_noise(self, circuit: QuantumCircuit, target: Target, bit_flips: list[int]) -> None:
        """Take the faults of a compiled circuit. The arguments are those of ``QaoaFaults``."""
        self._faults = QaoaFaults(circuit, target, bit_flips, self._terms, self._layers)

    @property
    def is_truncated(self) -> bool:
        """Whether :meth:`mean` cuts some light cone short, and so is only an approximation."""
        return self._search_cones.truncated

    @cached_property
    def _search_cones(self) -> LightCones:
        return LightCones(self._terms, self._geometry.num_points, self._layers - 1)

    @cached_property
    def _control_cones(self) -> LightCones:
        return LightCones(self._terms, self._geometry.num_points, 0)

    def _oracle_angles(self, schedule: Schedule, control: bool) -> Floats:
        angles = np.outer(schedule.betas, self._weights)
        if control:
            angles[:, [term.bit_count() > 1 for term in self._terms]] = 0
        return angles

    def mean(self, schedule: Schedule, work: int, *, control: bool = False) -> MeanPrediction:
        """Predict the mean level by light cones. This finds no optimum, so a search may use it.

        ``work`` is the number of amplitudes to spend. The draws depend on nothing else, so the
        difference between two schedules is far more precise than either mean.
        """
        chance = self._geometry.num_contexts / 2
        if not self._layers:
            return MeanPrediction(chance, 0.0)
        cones = self._control_cones if control else self._search_cones
        affordable = work // (self._layers * cones.work_per_layer)
        draws = min(max(affordable, _FEWEST_DRAWS), _MOST_DRAWS)
        rng = np.random.default_rng(0)
        bits = rng.integers(2, size=(draws, self._geometry.num_points), dtype=bool)
        faults = self._faults.draw(draws, rng) if self._faults else None
        oracle_angles = self._oracle_angles(schedule, control)
        values = cones.term_values(oracle_angles, -np.array(schedule.phases), bits, faults)
        return MeanPrediction.of_draws(chance - values @ self._weights / 2)

    def sampled_levels(
        self, schedule: Schedule, trajectories: int, shots: int, *, control: bool = False
    ) -> NDArray[np.int64]:
        """Simulate the whole state, and return the level of each shot, with a row per trajectory.

        This sees the optima, so only a dry run may use it.
        """
        rng = np.random.default_rng(0)
        size = self._geometry.num_points
        rotations: list[Rotation] = []
        layers = zip(self._oracle_angles(schedule, control), schedule.phases, strict=True)
        for angles, phase in layers:
            # A rotation by 0 would still join its variables into one state.
            masks = np.where(angles != 0, self._terms, 0).tolist()
            rotations += map(Rotation, [False] * len(masks), masks, angles)
            rotations += [Rotation(True, 1 << variable, -phase) for variable in range(size)]
        if self._faults is None:
            faults = FaultSigns.none(trajectories, self._layers, len(self._terms), size)
        else:
            faults = self._faults.draw(trajectories, rng, evenly=True)
        signs = np.concatenate([faults.oracles, faults.mixers], axis=2).reshape(trajectories, -1)
        repeats = math.ceil(shots / trajectories)
        bits = sample_rotations(rotations, size, signs < 0, rng, lambda _: None, repeats)
        bits = bits.reshape(trajectories, repeats, size) ^ (faults.results[:, None] < 0)
        system = system_of(self._geometry)
        return np.array([system.violations(each).sum(axis=-1) for each in bits])
