"""Rehearsing any circuit on Aer, under a device's noise."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import IGate
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ._calibration import delay_steps, part_in_use
from ._circuit_shapes import with_instructions
from ._pauli_channels import pauli_probabilities
from ._rotations._noise import Noise

# A wait with the decoupling sequence XpXm in it.
_DECOUPLED_WAIT = ["delay", "x", "delay", "rz", "x", "rz", "delay"]


def noisy_simulator(backend: BackendV2, circuits: list[QuantumCircuit]) -> Any:
    """Return an ``AerSimulator`` with a device's noise on the qubits in use."""
    # Aer is imported where it is used, since LevelSampler needs none of it.
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel

    return AerSimulator(noise_model=NoiseModel.from_backend(part_in_use(backend, circuits)))


def rehearse_on_aer(
    backend: BackendV2, circuits: list[QuantumCircuit], shots: int, seed: int
) -> Any:
    """Start a job that simulates scheduled circuits under a device's noise."""
    from qiskit_aer.primitives import SamplerV2

    simulator = noisy_simulator(backend, circuits)
    waits = _NoisyWaits(backend.target, simulator.options.noise_model)
    circuits = [waits.replace_in(circuit) for circuit in circuits]
    return SamplerV2.from_backend(simulator, seed=seed).run(circuits, shots=shots)


class _NoisyWaits:
    """Turns each wait into one labelled identity gate, and adds its error to a noise model.

    Aer would derive the relaxation anew for every delay, which takes longer than a small
    simulation, and would apply every decoupling pulse to the whole state.
    """

    def __init__(self, target: Target, noise_model: Any) -> None:
        self._target = target
        self._noise = Noise(target)
        self._noise_model = noise_model
        self._gates: dict[tuple[int, int, bool], IGate] = {}

    def replace_in(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Return a copy of a circuit with its waits replaced."""
        instructions = list(circuit.data)
        replaced = []
        position = 0
        while position < len(instructions):
            first = instructions[position]
            if first.name != "delay" or delay_steps(first.operation, self._target) is None:
                replaced.append(first)
                position += 1
                continue
            wait = instructions[position : position + len(_DECOUPLED_WAIT)]
            is_decoupled = _is_decoupled_wait(wait)
            if not is_decoupled:
                wait = [first]
            delays = [each.operation for each in wait if each.name == "delay"]
            steps = sum(delay_steps(delay, self._target) or 0 for delay in delays)
            gate = self._gate(circuit.find_bit(first.qubits[0]).index, steps, is_decoupled)
            replaced.append(first.replace(operation=gate))
            position += len(wait)
        return with_instructions(circuit, replaced)

    def _gate(self, qubit: int, steps: int, is_decoupled: bool) -> IGate:
        key = (qubit, steps, is_decoupled)
        if key not in self._gates:
            label = f"decoupled_{steps}" if is_decoupled else f"wait_{steps}"
            error = self._decoupled(qubit, steps) if is_decoupled else self._relaxed(qubit, steps)
            if error is not None:
                self._noise_model.add_quantum_error(error, label, [qubit])
            self._gates[key] = IGate(label=label)
        return self._gates[key]

    def _relaxed(self, qubit: int, steps: int) -> Any | None:
        from qiskit_aer.noise import thermal_relaxation_error

        properties = self._target.qubit_properties and self._target.qubit_properties[qubit]
        t1 = getattr(properties, "t1", None)
        t2 = getattr(properties, "t2", None)
        if not (t1 and t2):
            return None
        return thermal_relaxation_error(t1, min(t2, 2 * t1), steps * self._target.dt)

    def _decoupled(self, qubit: int, steps: int) -> Any:
        """Return the error of a wait with two pulses.

        The qubit is flipped for half of the time, so to first order it decays from 0 as readily as
        from 1. That is the Pauli channel of twirled relaxation.
        """
        from qiskit_aer.noise import pauli_error

        rates = Counter(self._noise.of_delay(qubit, steps, "dt"))
        for _ in range(_DECOUPLED_WAIT.count("x")):
            rates.update(self._noise.of_gate("x", (qubit,)))
        return pauli_error(list(zip("IXYZ", pauli_probabilities(dict(rates), 1), strict=True)))


def _is_decoupled_wait(instructions: Sequence[CircuitInstruction]) -> bool:
    if [each.name for each in instructions] != _DECOUPLED_WAIT:
        return False
    angles = [each.params[0] for each in instructions if each.name == "rz"]
    on_one_qubit = all(each.qubits == instructions[0].qubits for each in instructions)
    return on_one_qubit and angles == [math.pi, -math.pi]
