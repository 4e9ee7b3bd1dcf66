"""The quasi-Grover search: a phase for each violated context, and the global diffusion."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry
from ..geometry._internal import system_of
from ..library import ViolationPhaseGate, quasi_grover_circuit
from ..schedules import Schedule, blind_distribution, design
from ..schedules._internal import Amplitudes, Floats, greedy_payoffs, optimize, phase_oracles
from ..synthesis._internal import (
    PhasePolynomial,
    Route,
    diffusion_by_and_tree,
    open_network,
    plan_search,
    there_and_back,
)
from ._base import Ground, LevelMethod, paper_angles
from ._drafts import Draft, free_angles, measured
from ._grover import Grover

# A confirming round takes no further query once it has this much success.
_ENOUGH = 0.99
_MOST_QUERIES_TO_POLISH = 12


@dataclass(frozen=True)
class QuasiGrover(LevelMethod):
    """Gives level ℓ the phase βℓ, with angles that are designed for a model of the levels."""

    name = "quasi_grover"
    halves = True
    follows_trees = True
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
        self, geometry: Geometry, angles: Sequence[float], phases: Sequence[float]
    ) -> QuantumCircuit:
        return quasi_grover_circuit(geometry, Schedule(angles, phases))

    def reference_circuit(self, geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
        return quasi_grover_circuit(geometry, schedule, reference=True)

    def unrouted(
        self, geometry: Geometry, phases: Sequence[float], num_ancillas: int
    ) -> Iterator[Draft]:
        size = geometry.num_points

        def diffuse(phase: float) -> QuantumCircuit:
            return diffusion_by_and_tree(size, phase, num_ancillas)

        network = open_network(size, list(dict.fromkeys(system_of(geometry).masks)))
        forms = [1 << point for point in range(size)] + [0] * (diffuse(1.0).num_qubits - size)
        oracles = _oracles(geometry, len(phases))
        yield measured(*there_and_back(Route(forms, network), oracles, phases, diffuse))

    def coupled(self, geometry: Geometry, phases: Sequence[float], ground: Ground) -> list[Draft]:
        parities = tuple(dict.fromkeys(system_of(geometry).masks))
        adjacency, _, max_width, seed, effort = ground
        plans = plan_search(parities, geometry.num_points, adjacency, max_width, seed, effort)
        oracles = _oracles(geometry, len(phases))
        return [measured(*plan.circuit(oracles, phases), plan.qubits) for plan in plans]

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
        return optimize(shares, payoff, queries, thorough=queries <= _MOST_QUERIES_TO_POLISH)[0]


def _oracles(geometry: Geometry, count: int) -> list[PhasePolynomial]:
    return [PhasePolynomial.of_violations(geometry, angle) for angle in free_angles(count)]
