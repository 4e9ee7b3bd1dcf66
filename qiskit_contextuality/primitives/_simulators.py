"""Which simulator a circuit gets, and how long that takes.

==================== ============================================================================
simulator            when
==================== ============================================================================
Stim                 a rehearsal of Clifford circuits, as those of the inequality and the games
Pauli trajectories   a rehearsal of QAOA, if its state fits in memory
Aer                  any other rehearsal, and every simulator that the user brings
==================== ============================================================================
"""

from abc import ABC, abstractmethod
from typing import Any

from qiskit.circuit import Measure, QuantumCircuit, Reset
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ..transpiler._internal import active_qubits
from . import _simulation_time as model
from ._aer_rehearsal import rehearse_on_aer
from ._calibration import part_in_use
from ._stim_sampler import StimSampler
from ._trajectory_sampler import TrajectorySampler, trajectories


class Simulator(ABC):
    """A way to simulate circuits for a backend, or for ideal qubits if that is ``None``."""

    def __init__(self, backend: Any) -> None:
        self._backend = backend

    @abstractmethod
    def seconds(self, circuit: QuantumCircuit, shots: int, layers: int) -> float:
        """Estimate the time for a circuit as it is compiled, before any delays are added.

        ``layers`` is the number of QAOA's layers that entangle.
        """

    def rehearse(self, circuits: list[QuantumCircuit], shots: int, seed: int) -> Any:
        """Start a job that simulates scheduled circuits under the backend's calibrated noise."""
        raise NotImplementedError("The user's own simulator is run through its sampler.")


def choose_simulator(
    backend: BackendV2 | None, circuits: list[QuantumCircuit], *, rehearsal: bool = False
) -> Simulator:
    """Return the simulator for the circuits of one job.

    Args:
        backend: What they are compiled for, if anything.
        circuits: The circuits.
        rehearsal: Whether the choice is ours. If not, the user has brought a simulator, which is
            taken to be Aer.
    """
    if not rehearsal:
        return _UsersSimulator(backend)
    if StimSampler.suits(circuits):
        return _StimRehearsal(backend)
    if TrajectorySampler.suits([_plainly_measured(circuit) for circuit in circuits]):
        return _TrajectoryRehearsal(backend)
    return _AerRehearsal(backend)


def rehearse(backend: BackendV2, circuits: list[QuantumCircuit], shots: int, seed: int) -> Any:
    """Start a job that simulates scheduled circuits under a device's noise."""
    return choose_simulator(backend, circuits, rehearsal=True).rehearse(circuits, shots, seed)


class _UsersSimulator(Simulator):
    def seconds(self, circuit: QuantumCircuit, shots: int, layers: int) -> float:
        return model.users_aer_seconds(self._backend, circuit, shots, layers)


class _StimRehearsal(Simulator):
    def seconds(self, circuit: QuantumCircuit, shots: int, layers: int) -> float:
        return model.handling_seconds(circuit, shots) + model.stim_seconds(circuit, shots)

    def rehearse(self, circuits: list[QuantumCircuit], shots: int, seed: int) -> Any:
        target = part_in_use(self._backend, circuits).target
        return StimSampler(target, seed).run(circuits, shots=shots)


class _TrajectoryRehearsal(Simulator):
    def seconds(self, circuit: QuantumCircuit, shots: int, layers: int) -> float:
        width = len(active_qubits(circuit))
        states = trajectories(width, shots)
        per_state = model.layer_seconds(width, layers, shots / states, shared=True)
        return model.handling_seconds(circuit, shots) + states * per_state

    def rehearse(self, circuits: list[QuantumCircuit], shots: int, seed: int) -> Any:
        target = part_in_use(self._backend, circuits).target
        circuits = [_plainly_measured(circuit, target) for circuit in circuits]
        return TrajectorySampler(target, seed).run(circuits, shots=shots)


class _AerRehearsal(Simulator):
    def seconds(self, circuit: QuantumCircuit, shots: int, layers: int) -> float:
        simulation = model.aer_seconds(self._backend, circuit, shots, layers)
        return model.handling_seconds(circuit, shots) + simulation

    def rehearse(self, circuits: list[QuantumCircuit], shots: int, seed: int) -> Any:
        part = part_in_use(self._backend, circuits)
        circuits = [_plainly_measured(circuit, part.target) for circuit in circuits]
        return rehearse_on_aer(part, circuits, shots, seed)


def _plainly_measured(circuit: QuantumCircuit, target: Target | None = None) -> QuantumCircuit:
    """Replace variants such as ``measure_2`` and ``reset_2``, which only our Stim sampler reads.

    In ``target``, the plain operation is given the variant's error and duration.
    """
    plain_of = {
        name: operation
        for name in circuit.count_ops()
        for operation in (Measure(), Reset())
        if name.startswith(f"{operation.name}_")
    }
    if not plain_of:
        return circuit
    circuit = circuit.copy()
    for index, instruction in enumerate(circuit.data):
        if (operation := plain_of.get(instruction.name)) is None:
            continue
        circuit.data[index] = instruction.replace(operation=operation)
        if target is not None:
            place = (circuit.find_bit(instruction.qubits[0]).index,)
            properties = target[instruction.name][place]
            target.update_instruction_properties(operation.name, place, properties)
    return circuit
