"""A model of how long circuits take to simulate on this computer.

The times below were fitted by hand to whole runs on one core of a current server. The benchmarks
``python -m tests.benchmarks --only predictions --only rehearsals`` show how well they hold.
"""

import math
import os
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit

from ..classical._internal import num_cores
from ..transpiler._internal import active_qubits, is_ideal_simulator
from ._circuit_shapes import reuses_measured_qubits
from ._matrix_product import Chain
from ._stim_sampler import StimSampler


class StepTime(NamedTuple):
    """The seconds for one step on a state: a fixed part, and a part for each of its entries."""

    fixed: float
    per_entry: float

    def seconds(self, entries: float) -> float:
        """Return the time of the step."""
        # A state that no memory holds still gets a finite time.
        return self.fixed + self.per_entry * min(entries, 1 << 200)


# Seconds to build, check and convert an operation.
_PER_OPERATION = 3e-5
# The same where it is scheduled and given its noise too.
_PER_NOISY_OPERATION = 1e-4
# Seconds, for each operation, in which Aer derives the relaxation of a user's device in its delays.
_PER_RELAXED_OPERATION = 4e-4
# Seconds to draw, count and decode a shot.
_PER_SHOT = 2.5e-6
# Seconds for a measured bit of a shot, with Stim.
_PER_BIT = 1e-7

# An operation in Aer: on an exact state vector,
_EXACT = StepTime(3e-7, 3e-9)
# on a stabilizer tableau, whose entries are its qubits,
_STABILIZER = StepTime(4e-7, 1e-8)
# under the Pauli faults of a typical model for fully connected qubits,
_PAULI_NOISE = StepTime(1.5e-6, 3e-9)
# and under a device's relaxation.
_DEVICE_NOISE = StepTime(5e-6, 1.8e-8)
# A gate or a swap of neighbours in a matrix product state, whose entries are the bond dimension³.
_MPS_STEP = StepTime(4e-5, 3e-9)
# Drawing one qubit of one shot from such a state, whose entries are the bond dimension².
_MPS_DRAW = StepTime(3e-6, 2e-8)
# Beyond a year, nobody needs the rest of the sum, which is slow to work out.
_OUT_OF_REACH = 365 * 86_400

# A layer of rotations in our own loops, while the state fits the processor's cache,
_CACHED_LAYER = StepTime(8e-6, 1.8e-9)
# which holds up to this many qubits,
_CACHED_QUBITS = 22
# and beyond.
_UNCACHED_LAYER = StepTime(0, 4e-9)
# The shots that share a state cost this part of a layer for each doubling of their number.
_LAYERS_PER_DOUBLING = 0.2

# Aer and our loops share out the work among the cores from this many qubits,
_PARALLEL_QUBITS = 14
# and our loops give each core a state of its own up to this many.
_MOST_QUBITS_SIDE_BY_SIDE = 26
# n cores are n to this power times as fast as one.
_CORE_SCALING = 0.75


def shot_seconds(shots: int) -> float:
    """Return the time to draw, count and decode shots."""
    return shots * _PER_SHOT


def handling_seconds(circuit: QuantumCircuit, shots: int, *, noisy: bool = True) -> float:
    """Return the time that a circuit takes in Python, whatever simulates it."""
    per_operation = _PER_NOISY_OPERATION if noisy else _PER_OPERATION
    return len(circuit.data) * per_operation + shot_seconds(shots)


def stim_seconds(circuit: QuantumCircuit, shots: int) -> float:
    """Return the time to sample a Clifford circuit with Stim, and to count its bits."""
    return shots * circuit.num_clbits * _PER_BIT


def layer_seconds(width: int, layers: int, shots: float, *, shared: bool = False) -> float:
    """Return the time of one state and its shots in our own loops.

    With ``shared``, there are many such states, and the cores share them out.
    """
    if layers == 0:
        return 0.0
    step = _CACHED_LAYER if width <= _CACHED_QUBITS else _UNCACHED_LAYER
    seconds = (layers + _LAYERS_PER_DOUBLING * math.log2(shots)) * step.seconds(1 << width)
    if shared and _PARALLEL_QUBITS <= width <= _MOST_QUBITS_SIDE_BY_SIDE:
        return seconds / num_cores() ** _CORE_SCALING
    return seconds


def users_aer_seconds(backend: Any, circuit: QuantumCircuit, shots: int, layers: int) -> float:
    """Return the whole time of a circuit on a simulator that the user has set up."""
    noisy = _is_noisy(backend)
    seconds = handling_seconds(circuit, shots, noisy=noisy)
    if noisy and backend.coupling_map:
        seconds += len(circuit.data) * _PER_RELAXED_OPERATION
    return seconds + aer_seconds(backend, circuit, shots, layers)


def aer_seconds(backend: Any, circuit: QuantumCircuit, shots: int, layers: int) -> float:
    """Return the time inside Aer, by the method that it is set to or would choose."""
    noisy = _is_noisy(backend)
    width = len(active_qubits(circuit))
    operations = len(circuit.data)
    speedup = _aer_threads() ** _CORE_SCALING
    measures_midway = reuses_measured_qubits(circuit)
    # Without noise, and with all measurements at the end, one state serves every shot.
    states = shots if noisy or measures_midway else 1
    options = getattr(backend, "options", None)
    if getattr(options, "method", None) == "matrix_product_state":
        largest = getattr(options, "matrix_product_state_max_bond_dimension", None)
        evolution, draw = _matrix_product_seconds(circuit, layers, largest or math.inf)
        return states * evolution / min(states, speedup) + shots * draw
    if not noisy and StimSampler.suits([circuit]):
        return states * operations * _STABILIZER.seconds(width) / speedup
    if states == 1 and not noisy:
        seconds = operations * _EXACT.seconds(1 << width)
        return seconds / speedup if width >= _PARALLEL_QUBITS else seconds
    step = _EXACT
    if noisy:
        step = _DEVICE_NOISE if backend.coupling_map else _PAULI_NOISE
    # Aer evolves a density matrix once, if that is less work than a state for each shot.
    if noisy and not measures_midway and shots > 1 << width:
        return operations * step.seconds(1 << 2 * width)
    return states * operations * step.seconds(1 << width) / speedup


def _matrix_product_seconds(
    circuit: QuantumCircuit, layers: int, largest_bond: float
) -> tuple[float, float]:
    """Return the time to evolve one matrix product state, and to draw one shot from it."""
    # A control has no entangling layer, but the same gates, which entangle its qubits on the way.
    chain = Chain(circuit, max(layers, 1), largest_bond)
    evolution = 0.0
    for bond in chain.bonds_of_steps():
        evolution += _MPS_STEP.seconds(bond**3)
        if evolution > _OUT_OF_REACH:
            return evolution, 0.0
    return evolution, sum(_MPS_DRAW.seconds(bond**2) for bond in chain.bonds())


def _is_noisy(backend: Any) -> bool:
    return backend is not None and not is_ideal_simulator(backend)


def _aer_threads() -> int:
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(num_cores(), int(limit) or 1) if limit.isdecimal() else num_cores()
