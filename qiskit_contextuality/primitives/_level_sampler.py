"""The sampler."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from qiskit.primitives import (
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    SamplerPubLike,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub

from .._methods import method_of_oracle
from ..schedules._internal import evolve
from ._enumeration import check_enumerable, levels_of
from ._recognition import RecognizedSearch, recognize


class LevelSampler(BaseSamplerV2):
    """Sample the library's search circuits exactly, hundreds of queries in a moment.

    This is a **classical simulation**. It lists all 2^rank assignments (rank at most 26), so it
    knows the degree before it draws a shot, and shows only what a noiseless device would do.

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

        Raises:
            ValueError: If a circuit is no search, or its geometry is too large to list.
        """
        shots = self._default_shots if shots is None else shots
        coerced = [SamplerPub.coerce(pub, shots) for pub in pubs]
        for pub in coerced:
            if (geometry := recognize(pub.circuit).geometry) is not None:
                check_enumerable(geometry)
        job = PrimitiveJob(_run, coerced, np.random.default_rng(self._seeds.spawn(1)[0]))
        job._submit()
        return job


def _run(pubs: list[SamplerPub], rng: np.random.Generator) -> PrimitiveResult[SamplerPubResult]:
    metadata = {"version": 2, "simulation": "classical, by enumeration"}
    return PrimitiveResult([_run_pub(pub, rng) for pub in pubs], metadata=metadata)


def _run_pub(pub: SamplerPub, rng: np.random.Generator) -> SamplerPubResult:
    circuit = pub.circuit
    registers = {
        register: np.zeros((*pub.shape, pub.shots, register.size), dtype=bool)
        for register in circuit.cregs
    }
    for index in np.ndindex(pub.shape):
        search = recognize(
            pub.parameter_values.bind(circuit, index) if circuit.parameters else circuit
        )
        columns = dict(zip(search.points, _sample(search, pub.shots, rng).T, strict=True))
        for register, bits in registers.items():
            for position, clbit in enumerate(register):
                bits[index][:, position] = columns.get(search.measured.get(clbit), False)
    data = {
        register.name: BitArray.from_bool_array(bits, order="little")
        for register, bits in registers.items()
    }
    metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata}
    return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata=metadata)


def _sample(search: RecognizedSearch, shots: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    if search.geometry is None:
        return rng.integers(2, size=(shots, len(search.points))) == 1
    levels = levels_of(search.geometry)
    size = len(levels.counts)
    # Each gate is a query whose other half does nothing.
    oracles, phases = np.ones((len(search.gates), size), dtype=complex), np.zeros(len(search.gates))
    for step, gate in enumerate(search.gates):
        angle = float(gate.params[0])
        if method := method_of_oracle(gate):
            oracles[step] = method.oracles([angle], size)
        else:
            phases[step] = angle
    shares = levels.counts / levels.counts.sum()
    probabilities = shares * np.abs(evolve(shares, oracles, phases)[-1]) ** 2
    return levels.draw(rng.choice(size, size=shots, p=probabilities / probabilities.sum()), rng)
