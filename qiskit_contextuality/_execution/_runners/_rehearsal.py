"""A rehearsal: a fake backend's circuits, simulated here under its calibrated noise."""

from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from ...primitives._internal import choose_simulator, rehearse
from ...transpiler._internal import is_ideal_simulator, is_simulator
from .._retry import RetryPolicy
from ._base import CircuitRunner, JobRequest


class RehearsalRunner(CircuitRunner):
    """Simulates the circuits that the device would get, with its noise on the qubits in use."""

    @classmethod
    def accepts(cls, backend: BackendV2 | None, sampler: BaseSamplerV2 | None) -> bool:
        """Accept a model of a device with no sampler. A user's ``AerSimulator`` runs as it is."""
        models_a_device = is_simulator(backend) and not is_ideal_simulator(backend)
        return sampler is None and models_a_device and not isinstance(backend, AerSimulator)

    @property
    def runs_measurement_variants(self) -> bool:
        """A rehearsal gives each variant its own error."""
        return True

    def simulation_seconds(self, circuit: QuantumCircuit, shots: int, *, layers: int = 1) -> float:
        """Estimate the time to rehearse a compiled circuit."""
        simulator = choose_simulator(self.backend, [circuit], rehearsal=True)
        return simulator.seconds(circuit, shots, layers)

    def _submit(self, request: JobRequest, seed: int, tag: str | None, retry: RetryPolicy) -> Any:
        return rehearse(self.backend, request.circuits, request.shots, seed)
