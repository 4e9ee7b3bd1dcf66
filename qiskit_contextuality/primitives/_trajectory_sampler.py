"""A noisy sampler for device circuits that alternate phases and one-qubit mixers."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2, SamplerPubLike
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.transpiler import Target

from ._job import SimulationJob
from ._rotations._noise import Noise, draw_faults
from ._rotations._reading import MisfitError, NoisyRotations, read_circuit
from ._rotations._sampling import MAX_VARIABLES, Tick, sample_rotations

# The trajectories of one batch, which bounds the memory for their faults.
_TRAJECTORIES_AT_ONCE = 4096
# A circuit's trajectories hold about so many amplitudes in all, which is 64 of 21 qubits. Few
# shots of so wide a search succeed, so more trajectories would hardly lessen its error.
_AMPLITUDES = 1 << 27
# However wide the state, so many trajectories cover the range of the number of faults. Chosen by
# hand.
_FEWEST_TRAJECTORIES = 8


class TrajectorySampler(BaseSamplerV2):
    """Simulates a device's circuits shot by shot, each with its own gate, idle and readout faults.

    Its one approximation is that relaxation is twirled into Pauli faults, as the random encoding
    offsets of a search do to it on average. Qubits wait only in the circuit's delays.

    Where the shots of a circuit would take more than ``amplitudes`` in all, several share their
    gate and idle faults. Every mean stays right, but circuits differ by more than shot noise.
    """

    def __init__(
        self, target: Target, seed: int | None = None, amplitudes: int = _AMPLITUDES
    ) -> None:
        self._amplitudes = amplitudes
        self._noise = Noise(target)
        self._seeds = np.random.SeedSequence(seed)

    @staticmethod
    def suits(circuits: Sequence[QuantumCircuit]) -> bool:
        """Say whether all the circuits fit, and some are more than Clifford gates."""
        rotates = False
        for circuit in circuits:
            try:
                read = read_circuit(circuit, Noise(Target()))
            except MisfitError:
                return False
            if read.size > MAX_VARIABLES:
                return False
            rotates = rotates or not read.is_clifford
        return rotates

    def run(self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None) -> SimulationJob:
        """Return a job that samples the circuits. It fails if one does not fit."""
        coerced = [SamplerPub.coerce(pub, shots or 1024) for pub in pubs]
        simulate = partial(self._sample, np.random.default_rng(self._seeds.spawn(1)[0]))
        return SimulationJob(coerced, simulate, "classical, by Pauli trajectories")

    def _sample(
        self, rng: np.random.Generator, circuit: QuantumCircuit, shots: int, tick: Tick
    ) -> NDArray[np.bool_]:
        read = read_circuit(circuit, self._noise)
        repeats = math.ceil(shots / trajectories(read.size, shots, self._amplitudes))
        count = math.ceil(shots / repeats)
        bits = np.zeros((count * repeats, circuit.num_clbits), dtype=bool)
        for start in range(0, len(bits), _TRAJECTORIES_AT_ONCE * repeats):
            rows = bits[start : start + _TRAJECTORIES_AT_ONCE * repeats]
            _fill(rows, read, repeats, rng, tick, len(rows) / len(bits))
        return bits if repeats == 1 else rng.permutation(bits)[:shots]


def trajectories(width: int, shots: int, amplitudes: int = _AMPLITUDES) -> int:
    """Return how many sets of faults the shots of a circuit get."""
    return min(shots, max(amplitudes >> width, _FEWEST_TRAJECTORIES))


def _fill(
    rows: NDArray[np.bool_],
    read: NoisyRotations,
    repeats: int,
    rng: np.random.Generator,
    tick: Tick,
    share: float,
) -> None:
    negated, flipped = _draw_faults(read, len(rows) // repeats, rng, evenly=repeats > 1)
    values = sample_rotations(
        read.rotations, read.size, negated, rng, lambda done: tick(share * done), repeats
    )
    outcomes = values @ (1 << np.arange(read.size)) ^ np.repeat(flipped, repeats)
    for clbit, parity, inverted, error in read.readouts:
        rows[:, clbit] = _odd(outcomes & parity) ^ inverted ^ (rng.random(len(rows)) < error)


def _draw_faults(
    read: NoisyRotations, shots: int, rng: np.random.Generator, *, evenly: bool
) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """Return for each shot the rotations that its faults negate, and the variables they flip."""
    count = len(read.rotations)
    rates = np.fromiter(read.faults.values(), float)
    drawn, struck = draw_faults(rates, shots, rng, evenly=evenly)
    times, flips, parities = np.array(list(read.faults), dtype=np.int64).reshape(-1, 3)[drawn].T
    # The Pauli operator that each shot has gathered before each rotation, and by the end.
    frames = np.zeros((2, shots, count + 1), dtype=np.int64)
    for frame, masks in zip(frames, (flips, parities), strict=True):
        np.bitwise_xor.at(frame, (struck, times), masks)
    x, z = np.bitwise_xor.accumulate(frames, axis=2)
    about_x = np.array([each.about_x for each in read.rotations], dtype=bool)
    masks = np.array([each.mask for each in read.rotations], dtype=np.int64)
    return _odd(np.where(about_x, z[:, :count], x[:, :count]) & masks), x[:, count]


def _odd(masks: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.bitwise_count(masks) & 1 == 1
