"""Noisy Clifford circuits, with measurements anywhere and at any width, sampled by Stim.

Stim is described in C. Gidney, Quantum 5, 497 (2021), arXiv:2103.02202. Each instruction becomes
a few lines of its language. For example, ``sx`` on the first qubit in use becomes::

    H 0
    S 0
    H 0
    PAULI_CHANNEL_1(0.0001,0.0001,0.0002) 0
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, partial

import numpy as np
import stim
from numpy.typing import NDArray
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.primitives import BaseSamplerV2
from qiskit.primitives.containers.sampler_pub import SamplerPub, SamplerPubLike
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import Target

from ._job import SimulationJob
from ._pauli_channels import pauli_probabilities
from ._rotations._noise import Noise, Rates
from ._rotations._sampling import Tick

# The shots between two looks at a request to cancel. Chosen by hand: far under a second's work.
_SHOTS_AT_ONCE = 1 << 14
# How near an angle must be to a multiple of π/2, in those multiples, for a Clifford gate.
_ANGLE_TOLERANCE = 1e-9
# Variants such as measure_2 and reset_2 begin with the same words.
_NOT_GATES = ("barrier", "delay", "measure", "reset")
# As in Qiskit's own samplers.
_DEFAULT_SHOTS = 1024

#: A gate as Stim's gates: the name of each, and its operands among the gate's own qubits.
Decomposition = tuple[tuple[str, tuple[int, ...]], ...]


class StimSampler(BaseSamplerV2):
    """Samples Clifford circuits under a target's calibrated noise.

    The noise is that of Aer's ``NoiseModel.from_backend``, with relaxation twirled into Pauli
    faults. Qubits wait only in the circuit's delays, and do not decay while they wait in |0⟩.
    A seed gives the same shots only with the same version of Stim, on the same kind of processor.
    """

    def __init__(self, target: Target, seed: int | None = None) -> None:
        self._target = target
        self._noise = Noise(target)
        self._seeds = np.random.SeedSequence(seed)
        # Stim's number for each physical qubit, since it allocates all up to the highest.
        self._stim_qubits: dict[int, int] = {}
        # The circuits of a job repeat a few hundred instructions, so each is written once.
        self._written: dict[tuple, str] = {}

    @staticmethod
    def suits(circuits: Sequence[QuantumCircuit]) -> bool:
        """Say whether the circuits have only Clifford gates, waits, measurements and resets."""
        for circuit in circuits:
            # A long circuit repeats a few gates, so each is looked at once.
            gates = set()
            for instruction in circuit.data:
                if instruction.is_standard_gate():
                    gates.add((instruction.name, *instruction.params))
                elif not instruction.name.startswith(_NOT_GATES):
                    return False
            if circuit.num_parameters or any(_decomposition(*gate) is None for gate in gates):
                return False
        return True

    def run(self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None) -> SimulationJob:
        """Return a job that samples circuits which this sampler suits."""
        coerced = [SamplerPub.coerce(pub, shots or _DEFAULT_SHOTS) for pub in pubs]
        simulate = partial(self._sample, np.random.default_rng(self._seeds.spawn(1)[0]))
        return SimulationJob(coerced, simulate, "classical, by Stim")

    def _sample(
        self, rng: np.random.Generator, circuit: QuantumCircuit, shots: int, tick: Tick
    ) -> NDArray[np.bool_]:
        text, measured_clbits = self._translate(circuit)
        sampler = stim.Circuit(text).compile_sampler(seed=int(rng.integers(2**63)))
        # A classical bit keeps the last measurement into it.
        last_measurement = {clbit: index for index, clbit in enumerate(measured_clbits)}
        clbits = list(last_measurement)
        measurements = list(last_measurement.values())
        bits = np.zeros((shots, circuit.num_clbits), dtype=bool)
        for start in range(0, shots, _SHOTS_AT_ONCE):
            count = min(_SHOTS_AT_ONCE, shots - start)
            bits[start : start + count, clbits] = sampler.sample(count)[:, measurements]
            tick(count / shots)
        return bits

    def _translate(self, circuit: QuantumCircuit) -> tuple[str, list[int]]:
        """Return a circuit in Stim's language, and the classical bit of each measurement."""
        lines = []
        measured_clbits = []
        may_be_excited = set()
        for instruction in circuit.data:
            name = instruction.name
            qubits = instruction.qubits
            if name == "barrier" or (name == "delay" and qubits[0] not in may_be_excited):
                continue
            key = (name, qubits, *instruction.params)
            if name == "delay":
                key = (*key, instruction.operation.unit)
            elif name.startswith("measure"):
                measured_clbits.append(circuit.find_bit(instruction.clbits[0]).index)
            elif name.startswith("reset"):
                may_be_excited.discard(qubits[0])
            else:
                may_be_excited.update(qubits)
            if key not in self._written:
                physical = tuple(circuit.find_bit(qubit).index for qubit in qubits)
                self._written[key] = self._noisy_lines(instruction, physical)
            lines.append(self._written[key])
        return "\n".join(lines), measured_clbits

    def _noisy_lines(self, instruction: CircuitInstruction, physical: tuple[int, ...]) -> str:
        """Return one instruction with its noise, in Stim's language."""
        name = instruction.name
        targets = [self._stim_qubits.setdefault(each, len(self._stim_qubits)) for each in physical]
        if name == "delay":
            delay = instruction.operation
            return _channel(self._noise.of_delay(physical[0], delay.duration, delay.unit), targets)
        error = getattr(self._target.get(name, {}).get(physical), "error", None) or 0.0
        if name.startswith("measure"):
            return f"M({error}) {targets[0]}"
        if name.startswith("reset"):
            return f"R {targets[0]}\nX_ERROR({error}) {targets[0]}"
        lines = [
            " ".join([gate, *(str(targets[operand]) for operand in operands)])
            for gate, operands in _decomposition(name, *instruction.params) or ()
        ]
        return "\n".join([*lines, _channel(self._noise.of_gate(name, physical), targets)])


def _channel(rates: Rates, targets: list[int]) -> str:
    if not any(rates.values()):
        return ""
    _, *errors = pauli_probabilities(rates, len(targets))
    chances = ",".join(f"{error:.6g}" for error in errors)
    return f"PAULI_CHANNEL_{len(targets)}({chances}) {' '.join(map(str, targets))}"


def _decomposition(name: str, *angles: float) -> Decomposition | None:
    """Return a standard gate as Stim's gates, or ``None`` if it is no Clifford gate."""
    for angle in angles:
        if abs(math.remainder(angle / (math.pi / 2), 1)) > _ANGLE_TOLERANCE:
            return None
    return _quarter_turn_decomposition(name, *angles)


@cache
def _quarter_turn_decomposition(name: str, *angles: float) -> Decomposition | None:
    matrix = Operator(get_standard_gate_name_mapping()[name].base_class(*angles))
    try:
        Clifford.from_operator(matrix)
    except QiskitError:
        return None
    tableau = stim.Tableau.from_unitary_matrix(matrix.data, endian="little")
    return tuple(
        (gate.name, tuple(target.value for target in gate.targets_copy()))
        for gate in tableau.to_circuit("elimination")
    )
