"""The quasi-Grover search: a phase for each violated context, and the global diffusion."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry
from ..library import ViolationPhaseGate, quasi_grover_circuit
from ..library._internal import search_circuit
from ..schedules import Schedule, blind_distribution, design
from ..schedules._internal import Amplitudes, Floats, greedy_payoffs, optimize, phase_oracles
from ._base import LevelMethod, paper_angles
from ._grover import Grover

# A confirming round takes no further query once it has this much success. Chosen by hand.
_ENOUGH = 0.99
# Up to so many queries, the thorough optimization of the angles is quick. Chosen by hand.
_MOST_QUERIES_TO_OPTIMIZE_THOROUGHLY = 12


@dataclass(frozen=True)
class QuasiGrover(LevelMethod):
    """Gives level ℓ the phase βℓ, with angles that are designed for a model of the levels."""

    name = "quasi_grover"
    halves = True
    trusts_model = True

    @classmethod
    def of_oracle(cls, gate: Operation) -> Self | None:
        return cls() if isinstance(gate, ViolationPhaseGate) else None

    @property
    def fallback(self) -> Grover:
        return Grover()

    def pinned(
        self,
        geometry: Geometry,
        schedule: Schedule | None,
        threshold: int | None,
        queries: int | None,
    ) -> Schedule | None:
        angles = paper_angles(schedule, threshold, queries)
        if angles is None or threshold is None:
            return angles
        return design(blind_distribution(geometry), int(threshold), len(angles))

    def as_metadata(self) -> dict[str, Any]:
        return {"threshold": None}

    def describe(self) -> str:
        return "phases"

    def circuit(
        self, geometry: Geometry, schedule: Schedule, angles: Sequence[Any]
    ) -> QuantumCircuit:
        oracles = [ViolationPhaseGate(geometry, angle) for angle in angles]
        return search_circuit(geometry, oracles, schedule.phases)

    def reference_circuit(self, geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
        return quasi_grover_circuit(geometry, schedule, reference=True)

    def oracles(self, angles: Sequence[float], num_levels: int) -> Amplitudes:
        return phase_oracles(angles, num_levels)

    def probe(
        self, shares: Floats, payoff: Floats, share: float, choose: Callable[[Iterator[float]], int]
    ) -> Schedule:
        queries = choose(greedy_payoffs(shares, payoff))
        return optimize(shares, payoff, queries, thorough=False)[0]

    def strongest(
        self, shares: Floats, payoff: Floats, choose: Callable[[Iterator[float], float], int]
    ) -> Schedule:
        queries = choose(greedy_payoffs(shares, payoff), _ENOUGH)
        thorough = queries <= _MOST_QUERIES_TO_OPTIMIZE_THOROUGHLY
        return optimize(shares, payoff, queries, thorough=thorough)[0]
