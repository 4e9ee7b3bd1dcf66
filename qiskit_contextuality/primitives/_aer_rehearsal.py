"""Rehearsal of a device on this computer."""

from functools import cache
from typing import Any

from qiskit.circuit import Measure, QuantumCircuit, Reset
from qiskit.circuit.library import IGate
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, thermal_relaxation_error
from qiskit_aer.primitives import SamplerV2 as AerSampler

from ..transpiler._internal import active_qubits
from ._calibration import delay_steps, timed_part
from ._trajectory_sampler import TrajectorySampler


def rehearse(backend: BackendV2, circuits: list[QuantumCircuit], shots: int, seed: int) -> Any:
    """Start a job that simulates scheduled circuits under a device's noise."""
    calibration = part_in_use(backend, circuits)
    circuits = _with_plain_measurements(circuits, calibration.target)
    if TrajectorySampler.suits(circuits):
        return TrajectorySampler(calibration.target, seed).run(circuits, shots=shots)
    simulator = noisy_simulator(calibration, circuits)
    circuits = _with_shared_waits(circuits, calibration.target, simulator.options.noise_model)
    return AerSampler.from_backend(simulator, seed=seed).run(circuits, shots=shots)


def part_in_use(backend: BackendV2, circuits: list[QuantumCircuit]) -> BackendV2:
    """Return the calibration of the qubits in use: a whole device's noise model takes seconds."""
    return _Calibration(timed_part(backend.target, active_qubits(*circuits)), backend.name)


def noisy_simulator(backend: BackendV2, circuits: list[QuantumCircuit]) -> AerSimulator:
    """Return a simulator with a device's noise on the qubits in use."""
    return AerSimulator(noise_model=NoiseModel.from_backend(part_in_use(backend, circuits)))


def _with_shared_waits(
    circuits: list[QuantumCircuit], target: Target, model: NoiseModel
) -> list[QuantumCircuit]:
    """Turn delays into labelled identities, and add the relaxation of each label to the model.

    Aer would derive that anew for every delay, which takes longer than a small simulation.
    """

    @cache
    def wait(qubit: int, steps: int) -> IGate | None:
        properties = target.qubit_properties and target.qubit_properties[qubit]
        t1, t2 = (getattr(properties, time, None) for time in ("t1", "t2"))
        if not (t1 and t2):
            return None
        error = thermal_relaxation_error(t1, min(t2, 2 * t1), steps * target.dt)
        model.add_quantum_error(error, label := f"wait_{steps}", [qubit])
        return IGate(label=label)

    copies = [circuit.copy() for circuit in circuits]
    for circuit in copies:
        for index, each in enumerate(circuit.data):
            steps = delay_steps(each.operation, target) if each.name == "delay" else None
            if steps and (gate := wait(circuit.find_bit(each.qubits[0]).index, steps)):
                circuit.data[index] = each.replace(operation=gate)
    return copies


def _with_plain_measurements(
    circuits: list[QuantumCircuit], target: Target
) -> list[QuantumCircuit]:
    """Replace variants such as ``measure_2``, which simulators lack, and pass on their errors."""
    plain = {
        name: operation
        for operation in (Measure(), Reset())
        for name in target.operation_names
        if name.startswith(f"{operation.name}_")
    }
    replaced = []
    for circuit in circuits:
        if plain.keys() & circuit.count_ops().keys():
            circuit = circuit.copy()
            for index, each in enumerate(circuit.data):
                if operation := plain.get(each.name):
                    circuit.data[index] = each.replace(operation=operation)
                    place = (circuit.find_bit(each.qubits[0]).index,)
                    properties = target[each.name][place]
                    target.update_instruction_properties(operation.name, place, properties)
        replaced.append(circuit)
    return replaced


def without_idle_qubits(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit on the qubits in use, for a simulator that would allocate them all."""
    used = [circuit.qubits[index] for index in sorted(active_qubits(circuit))]
    compact = QuantumCircuit(used, *circuit.cregs, metadata=circuit.metadata)
    for instruction in circuit.data:
        if instruction.name not in ("delay", "barrier"):
            compact.append(instruction)
    return compact


class _Calibration(BackendV2):
    """Carries a target to Aer, which builds noise models from backends only."""

    max_circuits = None

    def __init__(self, target: Target, name: str) -> None:
        super().__init__(name=name)
        self._target = target

    @property
    def target(self) -> Target:
        return self._target

    @classmethod
    def _default_options(cls) -> Options:
        return Options()

    def run(self, run_input: Any, **options: Any) -> Any:
        # Older runtimes simulate a backend by running it, and later ones read its target.
        return AerSimulator(noise_model=NoiseModel.from_backend(self)).run(run_input, **options)
