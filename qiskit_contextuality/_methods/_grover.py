"""Grover's search: a phase on the levels up to a threshold, and the global diffusion."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Self

from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry
from ..library import ThresholdOracleGate, grover_circuit
from ..library._internal import search_circuit, settings_of, whole_number
from ..schedules import Schedule
from ..schedules._internal import Amplitudes, Floats, threshold_oracles
from ._base import LevelMethod, paper_angles

# A confirming round takes no further query once it has this much success. Chosen by hand.
_ENOUGH = 0.94


@dataclass(frozen=True)
class Grover(LevelMethod):
    """Marks the levels up to ``threshold``, which it counts on work qubits."""

    threshold: int = 0

    name = "grover"
    trusts_model = False

    @classmethod
    def of_oracle(cls, gate: Operation) -> Self | None:
        return cls(settings_of(gate)[1]) if isinstance(gate, ThresholdOracleGate) else None

    @property
    def fallback(self) -> Self:
        return self

    def aimed_at(self, level: int) -> Self:
        return type(self)(whole_number("threshold", level, 0))

    def pinned(
        self,
        geometry: Geometry,
        schedule: Schedule | None,
        threshold: int | None,
        queries: int | None,
    ) -> Schedule | None:
        angles = paper_angles(schedule, threshold, queries)
        if schedule is not None:
            raise ValueError("A schedule is for 'quasi_grover'. Pin 'grover' with a threshold.")
        return angles

    def as_metadata(self) -> dict[str, Any]:
        return {"threshold": self.threshold}

    def describe(self) -> str:
        return f"threshold {self.threshold}"

    def width(self, geometry: Geometry) -> int:
        return geometry.rank + geometry.num_contexts.bit_length()

    def circuit(
        self, geometry: Geometry, schedule: Schedule, angles: Sequence[Any]
    ) -> QuantumCircuit:
        work = geometry.num_contexts.bit_length()
        oracles = [ThresholdOracleGate(geometry, self.threshold, angle) for angle in angles]
        return search_circuit(geometry, oracles, schedule.phases, work=work)

    def reference_circuit(self, geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
        return grover_circuit(geometry, self.threshold, len(schedule), reference=True)

    def separates(self, marked: int, unmarked: int) -> bool:
        return marked <= self.threshold < unmarked

    def oracles(self, angles: Sequence[float], num_levels: int) -> Amplitudes:
        return threshold_oracles(angles, num_levels, self.threshold)

    def probe(
        self, shares: Floats, payoff: Floats, share: float, choose: Callable[[Iterator[float]], int]
    ) -> Schedule:
        angle = math.asin(math.sqrt(min(share, 1)))
        queries = choose(math.sin((2 * queries + 1) * angle) ** 2 for queries in count(1))
        return Schedule([math.pi] * queries)

    def strongest(
        self, shares: Floats, payoff: Floats, choose: Callable[[Iterator[float], float], int]
    ) -> Schedule:
        amplitude = math.sqrt(min(shares[: self.threshold + 1].sum(), 1))
        # After q queries, an amplitude of sin θ has grown to sin((2q + 1)θ).
        turns = (min((2 * q + 1) * math.asin(amplitude), math.pi / 2) for q in count(1))
        queries = choose((math.sin(turn) ** 2 for turn in turns), _ENOUGH)
        # Past a quarter turn, a smaller phase lands exactly on the marked states (Long).
        phase = 2 * math.asin(min(math.sin(math.pi / (4 * queries + 2)) / amplitude, 1))
        return Schedule([phase] * queries, [phase] * queries)
