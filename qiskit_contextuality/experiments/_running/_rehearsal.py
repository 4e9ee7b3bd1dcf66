"""Rehearsal of a device on this computer."""

from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import XGate
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay, PadDynamicalDecoupling
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from ...transpiler._internal import active_qubits, restricted_target


def part_in_use(backend: BackendV2, circuits: list[QuantumCircuit]) -> BackendV2:
    """Return the calibration of the qubits in use: a whole device's noise model takes seconds."""
    return _Calibration(restricted_target(backend.target, active_qubits(*circuits)), backend.name)


def noisy_simulator(backend: BackendV2, circuits: list[QuantumCircuit]) -> AerSimulator:
    """Return a simulator with a device's noise on the qubits in use."""
    return AerSimulator(noise_model=NoiseModel.from_backend(part_in_use(backend, circuits)))


def can_schedule(target: Target) -> bool:
    """Say whether a target has the delays and durations that scheduling needs."""
    timed = "measure" in target and any(
        getattr(p, "duration", None) for p in target["measure"].values()
    )
    return timed and "delay" in target


def scheduled(
    circuits: list[QuantumCircuit], target: Target, *, decouple: bool
) -> list[QuantumCircuit]:
    """Fill the waits of the qubits in use with delays, without which a simulator spares them."""
    qubits = active_qubits(*circuits)
    # Qubits are padded only where the target has a delay.
    target = restricted_target(target, qubits)
    padding = (
        PadDynamicalDecoupling(
            target=target,
            dd_sequence=[XGate(), XGate()],
            qubits=sorted(qubits),
            pulse_alignment=target.pulse_alignment,
        )
        if decouple
        else PadDelay(target=target)
    )
    passes = PassManager([ALAPScheduleAnalysis(target=target), padding])
    return [passes.run(circuit) for circuit in circuits]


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
        raise TypeError("This backend only carries calibration data.")
