"""QAOA: a phase for each violated context, and a mixer on each point by itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from qiskit.circuit import QuantumCircuit

from ..geometry import Geometry, Reduction
from ..geometry._internal import fix_points
from ..library import ViolationPhaseGate
from ..library._internal import checked_schedule, mixer_circuit, synthesize
from ..schedules import Schedule
from ..schedules._internal import (
    Floats,
    blind_angles,
    qaoa_shares,
    unentangled_shares,
    warn_of_idle_mixers,
)
from ._base import Method, checked_queries

# Many faults leave the best level within reach, so success falls as this power of the fidelity. It
# was set by hand against rehearsals, and the benchmark of predictions shows how well it holds.
_FIDELITY_EXPONENT = 0.65
# Our own loops count as so many times faster than Aer on a layer. Chosen by hand, as a rough guide.
_FASTER_THAN_AER = 1 << 10

_with_fixed_points = lru_cache(maxsize=8)(fix_points)


@dataclass(frozen=True)
class Qaoa(Method):
    """Alternates the phase oracle with one-qubit mixers, on the points that are not fixed.

    Its free angles are, layer by layer: β for the contexts that keep several points, β for those
    cut down to one, and the mixer's phase. The control zeroes only the first kind, since the
    others amplify one qubit at a time, which is classical guessing.
    """

    name = "qaoa"
    reference_name = "textbook"
    has_uniform_control = False

    def pinned(
        self,
        geometry: Geometry,
        schedule: Schedule | None,
        threshold: int | None,
        queries: int | None,
    ) -> Schedule | None:
        if threshold is not None:
            raise ValueError("'qaoa' has no threshold. Pin it with queries, or with a schedule.")
        if schedule is None:
            return None if queries is None else self.blind(geometry, checked_queries(queries))
        if queries is not None:
            raise ValueError("Give either a schedule or a number of queries, not both.")
        checked_queries(len(checked_schedule(schedule)))
        warn_of_idle_mixers(schedule)
        return schedule

    def blind(self, geometry: Geometry, queries: int) -> Schedule:
        return blind_angles(self.reduce(geometry).geometry, queries)

    def as_metadata(self) -> dict[str, Any]:
        return {"method": self.name}

    def describe(self) -> str:
        return "QAOA"

    def reduce(self, geometry: Geometry) -> Reduction:
        return _with_fixed_points(geometry)

    def angles(self, schedule: Schedule) -> Sequence[float]:
        layers = zip(schedule.betas, schedule.phases, strict=True)
        return [angle for beta, phase in layers for angle in (beta, beta, phase)]

    def control_angles(self, schedule: Schedule) -> Sequence[float]:
        layers = zip(schedule.betas, schedule.phases, strict=True)
        return [angle for beta, phase in layers for angle in (0.0, beta, phase)]

    def circuit(
        self, geometry: Geometry, schedule: Schedule, angles: Sequence[Any]
    ) -> QuantumCircuit:
        long_contexts = _part(geometry, single_points=False)
        single_points = _part(geometry, single_points=True)
        oracles = []
        for long_beta, single_beta in zip(angles[0::3], angles[1::3], strict=True):
            parts = ((long_contexts, long_beta), (single_points, single_beta))
            oracles.append(
                [ViolationPhaseGate(part, beta) for part, beta in parts if part is not None]
            )
        return mixer_circuit(geometry, oracles, angles[2::3])

    def reference_circuit(self, geometry: Geometry, schedule: Schedule) -> QuantumCircuit:
        # The textbook circuit has a qubit for each point, and a CX ladder for each context.
        circuit = QuantumCircuit(geometry.num_points)
        circuit.h(circuit.qubits)
        for beta, phase in zip(schedule.betas, schedule.phases, strict=True):
            circuit.compose(
                synthesize(ViolationPhaseGate(geometry, beta), "ladder", 0), inplace=True
            )
            circuit.rx(-phase, circuit.qubits)
        circuit.measure_all()
        return circuit

    def sampling_work(self, geometry: Geometry) -> int:
        return max(2**geometry.rank // _FASTER_THAN_AER, 1)

    def predicted(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        return qaoa_shares(
            self.reduce(geometry).geometry, shares, schedule, fidelity**_FIDELITY_EXPONENT
        )

    def predicted_control(
        self, geometry: Geometry, shares: Floats, schedule: Schedule, fidelity: float
    ) -> Floats:
        fixed = self.reduce(geometry).geometry
        return unentangled_shares(fixed, shares, schedule, fidelity**_FIDELITY_EXPONENT)


def _part(geometry: Geometry, *, single_points: bool) -> Geometry | None:
    """Return the geometry of the contexts of one point, or of the others, if there are any."""
    chosen = [i for i, each in enumerate(geometry.contexts) if (len(each) == 1) == single_points]
    if not chosen:
        return None
    contexts = [geometry.contexts[index] for index in chosen]
    signs = [geometry.signs[index] for index in chosen]
    return Geometry(contexts, signs, num_points=geometry.num_points)
