"""How long circuits take to simulate here.

The paces are fitted to whole runs on a server's core of today. The benchmark of predictions
shows how well they hold.
"""

import math
import os
from typing import Any

from qiskit.circuit import QuantumCircuit

from ..classical._internal import num_cores
from ..transpiler._internal import active_qubits, is_ideal_simulator
from ._calibration import reuses_measured_qubits
from ._frame_sampler import FrameSampler
from ._trajectory_sampler import TrajectorySampler, trajectories

# Seconds to build, schedule, check and convert an operation, and to draw and recount a shot.
_PER_OPERATION, _PER_NOISY_OPERATION, _PER_SHOT = 3e-5, 1e-4, 2.5e-6
# Seconds to apply an operation in Aer: once, and for each amplitude. A device's relaxation costs
# far more than the Pauli faults of a typical model for fully connected qubits.
_EXACT, _STABILIZER = (3e-7, 3e-9), (4e-7, 1e-8)
_PAULI_NOISE, _DEVICE_NOISE = (1.5e-6, 3e-9), (5e-6, 1.8e-8)
# Seconds for a layer of rotations in our own loops, while the state fits a cache and beyond.
_LAYER, _WIDE_LAYER, _CACHED = (8e-6, 1.8e-9), (0, 4e-9), 22
# The shots that share a state cost this part of a layer for each doubling of their number.
_PER_DOUBLING = 0.2
# Seconds, for each operation, in which Aer derives the relaxation of a user's device in its delays.
_PER_RELAXED_OPERATION = 4e-4
# Seconds for a measured bit of a shot, by Pauli frames.
_PER_BIT = 2e-7
# Aer and our loops share out the work on a state from this many qubits.
_WIDE = 14
_CLIFFORD = frozenset(
    "id x y z h s sdg sx sxdg cx cy cz ecr swap delay barrier measure reset".split()  # noqa: SIM905
)


def simulation_seconds(
    runner: Any, circuit: QuantumCircuit, shots: int, *, layers: int = 1
) -> float:
    """Estimate the time for one circuit as it is compiled, before any delays are added.

    It is NaN unless the circuit surely runs on this computer. ``layers`` is the number of mixers
    in a search, which is all that our own loops pay for.
    """
    if not runner.is_local:
        return math.nan
    width, operations = len(active_qubits(circuit)), len(circuit.data)
    noiseless = runner.backend is None or is_ideal_simulator(runner.backend)
    handling = operations * (_PER_OPERATION if noiseless else _PER_NOISY_OPERATION)
    handling += shot_seconds(shots)
    if runner.sampler is None and FrameSampler.suits([circuit]):
        return handling + shots * circuit.num_clbits * _PER_BIT
    if runner.sampler is None and TrajectorySampler.suits([circuit]):
        count = trajectories(width, shots)
        return handling + count * layer_seconds(width, layers, shots / count, shared=True)
    if runner.sampler is not None and not noiseless and runner.backend.coupling_map:
        handling += operations * _PER_RELAXED_OPERATION
    cores, early = _aer_threads() ** 0.75, reuses_measured_qubits(circuit)
    if noiseless and _is_clifford(circuit):
        return handling + (shots if early else 1) * operations * _pace(_STABILIZER, width) / cores
    if noiseless and not early:
        return handling + operations * _pace(_EXACT, 1 << width) / (cores if width >= _WIDE else 1)
    pace = _EXACT if noiseless else _DEVICE_NOISE if runner.backend.coupling_map else _PAULI_NOISE
    # Aer evolves a density matrix once, if that is less work than a state for each shot.
    if not (noiseless or early) and shots > 1 << width:
        return handling + operations * _pace(pace, 1 << 2 * width)
    return handling + shots * operations * _pace(pace, 1 << width) / cores


def _aer_threads() -> int:
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(num_cores(), int(limit) or 1) if limit.isdecimal() else num_cores()


def shot_seconds(shots: int) -> float:
    """Return the time to draw, count and decode shots."""
    return shots * _PER_SHOT


def layer_seconds(width: int, layers: int, shots: float, *, shared: bool = False) -> float:
    """Return the time of one state and its shots in our own loops, if the cores share states."""
    passes = layers and layers + _PER_DOUBLING * math.log2(shots)
    cores = num_cores() ** 0.75 if shared and _WIDE <= width <= 26 else 1
    return passes * _pace(_LAYER if width <= _CACHED else _WIDE_LAYER, 1 << width) / cores


def _pace(seconds: tuple[float, float], amplitudes: int) -> float:
    # A state that no memory holds still gets a finite time.
    return seconds[0] + seconds[1] * min(amplitudes, 1 << 200)


def _is_clifford(circuit: QuantumCircuit) -> bool:
    def quarter_turns(angle: float) -> bool:
        return abs(math.remainder(angle, math.pi / 2)) < 1e-9

    return all(
        each.name in _CLIFFORD or (each.name == "rz" and quarter_turns(each.params[0]))
        for each in circuit.data
    )
