"""Rounds of the search: what was planned, and what its shots show when recounted."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..._gf2 import bits_of, unpack_rows
from ..._methods import Method, stored_method
from ...geometry import Geometry
from ...geometry._internal import system_of
from ...schedules import Schedule
from ...schedules._internal import Floats
from ._metadata import MethodMetadata, PlanMetadata, Purpose, SearchCircuitMetadata

# Outcomes are decoded in batches of this many, which bounds the memory. Any such number would do.
_OUTCOMES_AT_ONCE = 4096
#: How far a tuning round varies the height and slope of log β, and those of the phases' logarithm.
#: They were chosen by hand, so that success falls about equally along each.
TUNING_STEPS = np.array([0.16, 0.45, 0.16, 0.45])
# All their signs. The first eight vary any three of them independently, and so do the last eight.
_TUNING_SIGNS = np.array(sorted(product((1, -1), repeat=4), key=math.prod))

#: One entry of ``data.data()``, with the keys of :class:`~.CircuitResult`.
Datum = Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    """One round's search.

    Attributes:
        purpose: What the round is for.
        target: The level aimed at, if one is known.
        method: The method, with its oracle set for this round.
        schedule: The oracle angles and mixer phases.
        shots: The amplified shots that the round asks for, if its user has named no number.
        depth_price: A factor on what the compiler charges for a layer of depth, in gates.
        predicted_mean: The mean level that was predicted, if the plan was chosen by it.
    """

    purpose: Purpose
    target: int | None
    method: Method
    schedule: Schedule
    shots: int | None = None
    depth_price: float = 1.0
    predicted_mean: float | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles of version 0.1 hold a threshold in place of the method.
        if "threshold" in state:
            state["method"] = stored_method({"threshold": state.pop("threshold")})
        vars(self).update(state)

    @classmethod
    def from_metadata(cls, metadata: PlanMetadata) -> "Plan":
        """Return the plan that a circuit was made from."""
        return cls(
            metadata["purpose"],
            metadata["target"],
            stored_method(metadata),
            Schedule(metadata["betas"], metadata["phases"]),
            depth_price=metadata.get("depth_price", 1.0),
            predicted_mean=metadata.get("predicted_mean"),
        )

    def as_metadata(self) -> PlanMetadata:
        """Return the plan in plain JSON."""
        metadata: PlanMetadata = {
            "purpose": self.purpose,
            "target": self.target,
            **cast(MethodMetadata, self.method.as_metadata()),
            "betas": list(self.schedule.betas),
            "phases": list(self.schedule.phases),
        }
        if self.depth_price != 1:
            metadata["depth_price"] = self.depth_price
        if self.predicted_mean is not None:
            metadata["predicted_mean"] = self.predicted_mean
        return metadata

    def variation(self, pair: int) -> list[float] | None:
        """Return the change that a pair of circuits makes to the angles, if it makes one."""
        if self.purpose != "tune":
            return None
        change = TUNING_STEPS * _TUNING_SIGNS[pair % len(_TUNING_SIGNS)]
        if len(self.schedule) == 1:
            # A single layer has no slopes.
            change[1::2] = 0
        return change.tolist()


@dataclass(frozen=True)
class Round:
    """A finished round.

    Attributes:
        index: Its number, from 0.
        plan: What it ran.
        fidelity: The estimated fidelity of its circuits.
        predicted: The share of the search's shots that the blind model put at each level.
        amplified: The search's shots, with a row for each pair and a column for each level.
        control: The same for the control.
        distinct_controls: The number of distinct outcomes among the control's shots.
        best: The lowest level that any shot witnesses.
        witness: An assignment of that level.
        variations: For each pair, the change that it made to the plan's angles.
        offsets_in_angles: Whether the offsets are known to have entered the angles. Releases up
            to 0.2 did not always put them there, and never recorded it.
        offset_variances: For each pair, the variance that the search's mean level would have if
            its measured bits were decoded with a random offset in place of their own.
    """

    index: int
    plan: Plan
    fidelity: float
    predicted: Floats
    amplified: NDArray[np.int64]
    control: NDArray[np.int64]
    distinct_controls: int
    best: int
    witness: list[int]
    variations: Floats
    offsets_in_angles: bool
    offset_variances: Floats

    @property
    def complete_pairs(self) -> NDArray[np.bool_]:
        """Flags the pairs that have shots of both their circuits."""
        return np.logical_and(self.amplified.any(axis=1), self.control.any(axis=1))


def witnessing_levels(geometry: Geometry, level: int) -> list[int]:
    """Return the levels that prove d ≤ ``level``: itself, and its mirror if there is one."""
    if system_of(geometry).mirror is None:
        return [level]
    return sorted({level, geometry.num_contexts - level})


def witnessed_bounds(geometry: Geometry, levels: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the bound on the degree that a shot at each level proves."""
    if system_of(geometry).mirror is None:
        return levels
    return np.minimum(levels, geometry.num_contexts - levels)


def metadata_of(datum: Datum) -> SearchCircuitMetadata:
    """Return the metadata of the circuit that gave some counts."""
    return cast(SearchCircuitMetadata, datum["metadata"])


def read_rounds(geometry: Geometry, data: Iterable[Datum]) -> list[Round]:
    """Recount every measured assignment, and group the circuits into rounds."""
    by_round = defaultdict(list)
    for datum in sorted(data, key=lambda each: metadata_of(each)["pair"]):
        by_round[metadata_of(datum)["round"]].append(datum)
    return [_read_round(geometry, by_round[index]) for index in sorted(by_round)]


def with_shuffled_bits(datum: Datum, rng: np.random.Generator) -> Datum:
    """Return a circuit's shots with each bit permuted among them, as if by uncoupled qubits."""
    keys, counts = zip(*sorted(datum["counts"].items()), strict=True)
    shots = np.repeat(np.array([list(key) for key in keys]), counts, axis=0)
    return {**datum, "counts": Counter(map("".join, rng.permuted(shots, axis=0)))}


def _read_round(geometry: Geometry, data: list[Datum]) -> Round:
    pairs = sorted({metadata_of(datum)["pair"] for datum in data})
    amplified = np.zeros((len(pairs), geometry.num_contexts + 1), dtype=np.int64)
    control = np.zeros_like(amplified)
    variations = np.zeros((len(pairs), len(TUNING_STEPS)))
    offset_variances = np.zeros(len(pairs))
    control_outcomes: set[int] = set()
    recounts = [_Recount(geometry, datum) for datum in data]
    for datum, recount in zip(data, recounts, strict=True):
        metadata = metadata_of(datum)
        row = pairs.index(metadata["pair"])
        variations[row] = metadata.get("variation", 0)
        if metadata["control"]:
            control[row] += recount.histogram
            control_outcomes.update(recount.outcomes)
        else:
            amplified[row] += recount.histogram
            offset_variances[row] = recount.offset_variance()
    lowest = min(recounts, key=lambda each: each.best)
    first = metadata_of(data[0])
    return Round(
        index=first["round"],
        plan=Plan.from_metadata(first),
        fidelity=first["fidelity"],
        predicted=np.array(first["predicted"]),
        amplified=amplified,
        control=control,
        distinct_controls=len(control_outcomes),
        best=lowest.best,
        witness=(1 - 2 * lowest.witness).tolist(),
        variations=variations,
        offsets_in_angles=first.get("offsets") == "angles",
        offset_variances=offset_variances,
    )


class _Recount:
    """One circuit's shots, decoded to assignments and counted classically.

    Attributes:
        outcomes: How often each outcome was measured, once the offset is taken off.
        histogram: The shots at each level.
        best: The lowest level that a shot witnesses.
        witness: Flags the points that are −1 in an assignment of that level.
    """

    def __init__(self, geometry: Geometry, datum: Datum) -> None:
        self._geometry = geometry
        self._system = system_of(geometry)
        metadata = metadata_of(datum)
        offset = int(metadata["offset"], 16)
        self.outcomes = {int(key, 2) ^ offset: count for key, count in datum["counts"].items()}
        self.histogram = np.zeros(geometry.num_contexts + 1, dtype=np.int64)
        self.best = geometry.num_contexts + 1
        self.witness = np.zeros(0, dtype=bool)
        self._violations_by_context = np.zeros(geometry.num_contexts)
        for assignments, counts in self._assignments(metadata["point_flips"]):
            self._add(assignments, counts)

    def _assignments(self, point_flips: list[str]) -> Iterator[tuple[NDArray[np.bool_], NDArray]]:
        flips = unpack_rows([int(mask, 16) for mask in point_flips], self._geometry.num_points)
        outcomes = sorted(self.outcomes)
        for start in range(0, len(outcomes), _OUTCOMES_AT_ONCE):
            batch = outcomes[start : start + _OUTCOMES_AT_ONCE]
            assignments = unpack_rows(batch, len(flips)) @ flips % 2 == 1
            yield assignments, np.array([self.outcomes[each] for each in batch])

    def _add(self, assignments: NDArray[np.bool_], counts: NDArray) -> None:
        violations = self._system.violations(assignments)
        levels = violations.sum(axis=-1)
        np.add.at(self.histogram, levels, counts)
        self._violations_by_context += counts @ violations
        bounds = witnessed_bounds(self._geometry, levels)
        row = int(bounds.argmin())
        if bounds[row] < self.best:
            self.best = int(bounds[row])
            self.witness = assignments[row]
            if levels[row] != self.best:
                self.witness[list(bits_of(self._system.mirror or 0))] ^= True

    def offset_variance(self) -> float:
        """Return the variance of the mean level over random offsets, for the same measured bits.

        An offset gives each context's excess over ½ a random sign. The signs of two contexts are
        uncorrelated, unless the contexts have the same points.
        """
        excesses = self._violations_by_context / max(self.histogram.sum(), 1) - 0.5
        by_points: dict[int, float] = defaultdict(float)
        for mask, excess in zip(self._system.masks, excesses, strict=True):
            by_points[mask] += excess
        return sum(excess**2 for excess in by_points.values())
