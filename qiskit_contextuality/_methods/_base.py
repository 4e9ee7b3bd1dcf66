"""What a search method must know about itself."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry, Reduction, reduce_geometry
from ..library._internal import checked_schedule, whole_number
from ..schedules import Schedule, fixed_beta
from ..schedules._internal import MAX_QUERIES, Amplitudes, Floats, evolve

# A query of a search by levels costs ``LevelSampler`` as much as so many amplitudes cost Aer, at
# any rank. Chosen by hand, as a rough guide.
_WORK_OF_A_QUERY = 1 << 17


class Method(ABC):
    """An oracle and a mixer, applied in turn to all assignments in superposition.

    Methods are frozen dataclasses, so that they can key a cache.
    """

    #: The value of ``method=``.
    name: ClassVar[str]
    #: Whether the search can run on half the space of a geometry that has a mirror.
    halves: ClassVar[bool] = False
    #: Whether its control gives every assignment the same chance, without noise.
    has_uniform_control: ClassVar[bool] = True
    #: Where ``reference_circuit`` is from.
    reference_name: ClassVar[str] = "paper"
    #: What the warning of no signal adds to its advice.
    other_remedy: ClassVar[str] = ""

    @property
    def by_level(self) -> LevelMethod | None:
        """The method itself, if it treats the assignments of a level alike.

        Its searches are then designed for a level and rule out others. Any other method tunes
        its blind angles on the shots.
        """
        return None

    def aimed_at(self, level: int) -> Self:
        """Return the method with its oracle set for a level, if the oracle depends on one."""
        return self

    def typical(self, geometry: Geometry) -> Self:
        """Return the method as it stands for any level, where only its cost matters."""
        # The degree often lies near a third of the contexts, and the cost hardly depends on it.
        return self.aimed_at(geometry.num_contexts // 3)

    def blind(self, geometry: Geometry, queries: int) -> Schedule:
        """Return angles that need no shots and no level to aim at."""
        return fixed_beta(geometry.num_contexts, queries)

    @abstractmethod
    def pinned(
        self,
        geometry: Geometry,
        schedule: Schedule | None,
        threshold: int | None,
        queries: int | None,
    ) -> Schedule | None:
        """Check the arguments that name a single round, and return its angles if they name one."""

    @abstractmethod
    def as_metadata(self) -> dict[str, Any]:
        """Return what a stored round needs to say of its method, in plain JSON."""

    @abstractmethod
    def describe(self) -> str:
        """Name the method and its setting in a few words."""

    def width(self, geometry: Geometry) -> int:
        """Return the fewest qubits that a search takes."""
        return geometry.rank

    def reduce(self, geometry: Geometry) -> Reduction:
        """Choose the variables. The circuit takes the geometry on them."""
        return reduce_geometry(geometry)

    def angles(self, schedule: Schedule) -> Sequence[float]:
        """Return the values of the circuit's free angles in a search."""
        return schedule.betas

    def control_angles(self, schedule: Schedule) -> Sequence[float]:
        """Return their values in its control, which has the same gates."""
        return [0.0] * len(schedule)

    @abstractmethod
    def circuit(
        self, geometry: Geometry, schedule: Schedule, angles: Sequence[Any]
    ) -> QuantumCircuit:
        """Return the search in the library's gates. Its free angles may be parameters."""

    @abstractmethod
    def reference_circuit(self, geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
        """Return the search as it is published, in standard gates, to compare costs with."""

    @abstractmethod
    def sampling_work(self, geometry: Geometry) -> int:
        """Return what a query costs ``LevelSampler``, in amplitudes that cost Aer as much."""

    @abstractmethod
    def predicted(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        """Predict the share of the shots at each level, from its share of the assignments."""

    def predicted_control(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        """Predict the same for the control."""
        return shares


class LevelMethod(Method):
    """A method with the global diffusion, under which the assignments of a level stay alike.

    So its gains are exact for given shares, and shots that miss a level are evidence against it.
    """

    other_remedy = " Or try method='qaoa' (--method qaoa), which withstands far more noise."
    #: Whether that evidence holds only as far as the model of the levels does.
    trusts_model: ClassVar[bool]

    @property
    def by_level(self) -> Self:
        return self

    @classmethod
    @abstractmethod
    def of_oracle(cls, gate: Operation) -> Self | None:
        """Return the method, if the gate is its oracle."""

    @property
    @abstractmethod
    def fallback(self) -> LevelMethod:
        """The method to turn to when the model fails."""

    def separates(self, marked: int, unmarked: int) -> bool:
        """Say whether the oracle marks all levels up to the first, and none from the second."""
        return False

    @abstractmethod
    def oracles(self, angles: Sequence[float], num_levels: int) -> Amplitudes:
        """Return the factor that the oracle gives every level, one row per angle."""

    def gains(self, shares: Floats, schedule: Schedule, fidelity: float = 1.0) -> Floats:
        """Return how many times likelier than by chance each level is. Faulty shots are random."""
        oracles = self.oracles(schedule.betas, len(shares))
        ideal = np.abs(evolve(shares, oracles, schedule.phases)[-1]) ** 2
        return fidelity * ideal + 1 - fidelity

    def predicted(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        return shares * self.gains(shares, schedule, fidelity)

    def sampling_work(self, geometry: Geometry) -> int:
        return _WORK_OF_A_QUERY

    @abstractmethod
    def probe(
        self, shares: Floats, payoff: Floats, share: float, choose: Callable[[Iterator[float]], int]
    ) -> Schedule:
        """Return a schedule, quickly designed, for a level that is thought to have this share.

        ``payoff`` holds the shares of the levels that witness it. ``choose`` picks the number of
        queries, given the success of one, two and more of them.
        """

    @abstractmethod
    def strongest(
        self, shares: Floats, payoff: Floats, choose: Callable[[Iterator[float], float], int]
    ) -> Schedule:
        """Return the schedule with the most success. ``choose`` is also told how much is enough."""


def paper_angles(
    schedule: Schedule | None, threshold: int | None, queries: int | None
) -> Schedule | None:
    """Check the arguments that name one of the paper's searches, and return its angles."""
    if schedule is not None:
        if threshold is not None or queries is not None:
            raise ValueError("Give either a schedule, or a threshold with queries, not both.")
        checked_queries(len(checked_schedule(schedule)))
        return schedule
    if threshold is None and queries is None:
        return None
    if threshold is None or queries is None:
        raise ValueError("A Grover search needs both a threshold and a number of queries.")
    whole_number("threshold", threshold, 0)
    return Schedule([math.pi] * checked_queries(queries))


def checked_queries(queries: int) -> int:
    """Return a number of queries that a circuit can hold, or raise an error."""
    if (queries := whole_number("queries", queries, 0)) > MAX_QUERIES:
        raise ValueError(
            f"A search is limited to {MAX_QUERIES:,} queries. Use fewer than {queries:,}."
        )
    return queries
