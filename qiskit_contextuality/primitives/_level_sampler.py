"""A sampler for the library's searches, which keeps one amplitude for each level.

The level of an assignment is the number of contexts that it violates. A Grover search treats all
assignments of one level alike, so they share an amplitude. QAOA does not, and gets a whole state.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import (
    BaseSamplerV2,
    PrimitiveJob,
    PrimitiveResult,
    SamplerPubLike,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub

from .._gf2 import Span, mask_of
from .._methods import Method, method_of_oracle
from ..geometry import Geometry
from ..library import ViolationPhaseGate
from ..library._internal import phased_contexts
from ..schedules._internal import evolve
from ._enumeration import MAX_RANK, levels_of
from ._job import SimulationJob
from ._recognition import RecognizedSearch, recognize
from ._rotations._sampling import MAX_VARIABLES, Rotation, Tick, sample_rotations


class LevelSampler(BaseSamplerV2):
    """Sample the library's search circuits exactly, hundreds of queries in a moment.

    This is a **classical simulation**. It lists all 2^rank assignments (rank at most 26), so it
    knows the degree before it draws a shot, and shows only what a noiseless device would do.
    For QAOA it keeps an amplitude for each of them, in single precision, up to rank 30 and 8 GB.

    Args:
        default_shots: The shots of a PUB that names none.
        seed: Makes the shots repeatable. Successive runs still differ from each other.

    Example:
        >>> from qiskit_contextuality import Schedule, geometries, library
        >>> circuit = library.quasi_grover_circuit(geometries.eloily(), Schedule([0.23] * 100))
        >>> LevelSampler(seed=1).run([circuit], shots=10).result()[0].data.c.num_bits
        27
    """

    def __init__(self, *, default_shots: int = 1024, seed: int | None = None) -> None:
        self._default_shots = default_shots
        self._seed = seed
        self._seeds = np.random.SeedSequence(seed)

    def run(
        self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None
    ) -> PrimitiveJob[PrimitiveResult[SamplerPubResult]]:
        """Check the circuits at once, and return a job that samples them.

        Args:
            pubs: Search circuits in the library's gates, with any parameter values and shots.
            shots: The shots of a PUB that names none, in place of the sampler's default.

        Returns:
            The job, which runs in a thread and can be cancelled.

        Raises:
            ValueError: If a circuit is no search, or its geometry is too large to list.
        """
        shots = self._default_shots if shots is None else shots
        coerced = [SamplerPub.coerce(pub, shots) for pub in pubs]
        for pub in coerced:
            search = recognize(pub.circuit)
            if search.geometry is not None:
                _check_rank(search.geometry.rank, MAX_RANK)
            contexts = Span(term.points for term in _qaoa_terms(search) if not term.is_mixer)
            _check_rank(len(contexts), MAX_VARIABLES)
        simulate = partial(_simulate, np.random.default_rng(self._seeds.spawn(1)[0]))
        return SimulationJob(coerced, simulate, "classical, by enumeration")


def check_samplable(geometry: Geometry, method: Method) -> None:
    """Refuse a search with too many assignments to list."""
    _check_rank(geometry.rank, MAX_RANK if method.by_level else MAX_VARIABLES)


def _check_rank(rank: int, limit: int) -> None:
    if rank > limit:
        other = "method='qaoa', " if rank <= MAX_VARIABLES else ""
        raise ValueError(
            f"The search needs {rank} qubits, but LevelSampler lists all assignments and is "
            f"limited to {limit}. Use {other}solve_degree, or the solve command."
        )


def _simulate(
    rng: np.random.Generator, circuit: QuantumCircuit, shots: int, tick: Tick
) -> NDArray[np.bool_]:
    search = recognize(circuit)
    if search.qaoa_gates:
        rotations = [
            Rotation(term.is_mixer, term.points, term.sign * float(term.angle))
            for term in _qaoa_terms(search)
        ]
        no_faults = np.zeros((1, len(rotations)), dtype=bool)
        values = sample_rotations(rotations, len(search.points), no_faults, rng, tick, shots)
    else:
        values = _sample_levels(search, shots, rng)
        tick(1.0)
    columns = dict(zip(search.points, values.T, strict=True))
    bits = np.zeros((shots, circuit.num_clbits), dtype=bool)
    for position, clbit in enumerate(circuit.clbits):
        bits[:, position] = columns.get(search.measured.get(clbit), False)
    return bits


class _Term(NamedTuple):
    """A rotation of QAOA, about X for a mixer and else about a product of Z on a bit mask."""

    is_mixer: bool
    points: int
    sign: int
    angle: Any  # It may still be a parameter.


def _qaoa_terms(search: RecognizedSearch) -> Iterator[_Term]:
    for gate, points in search.qaoa_gates:
        angle = gate.params[0]
        if isinstance(gate, ViolationPhaseGate):
            for context, sign in phased_contexts(gate):
                mask = mask_of(points[point] for point in context)
                yield _Term(is_mixer=False, points=mask, sign=sign, angle=angle)
        else:
            yield _Term(is_mixer=True, points=mask_of(points), sign=-1, angle=angle)


def _sample_levels(
    search: RecognizedSearch, shots: int, rng: np.random.Generator
) -> NDArray[np.bool_]:
    if search.geometry is None:
        return rng.integers(2, size=(shots, len(search.points))) == 1
    levels = levels_of(search.geometry)
    size = len(levels.counts)
    # evolve() alternates oracles and diffusions. A circuit need not, so each gate gets a step of
    # its own, in which the other of the two is the identity.
    steps = len(search.grover_gates)
    oracles = np.ones((steps, size), dtype=complex)
    phases = np.zeros(steps)
    for step, gate in enumerate(search.grover_gates):
        angle = float(gate.params[0])
        if method := method_of_oracle(gate):
            oracles[step] = method.oracles([angle], size)
        else:
            phases[step] = angle
    shares = levels.counts / levels.counts.sum()
    probabilities = shares * np.abs(evolve(shares, oracles, phases)[-1]) ** 2
    drawn_levels = rng.choice(size, size=shots, p=probabilities / probabilities.sum())
    return levels.draw(drawn_levels, rng)
