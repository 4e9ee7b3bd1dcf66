"""The steps that every circuit passes through before it is sent, in their order."""

import json

from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2

from ...transpiler._internal import is_ideal_simulator
from .._adapters._runtime import is_from_runtime
from ._checks import check_angles, check_delays, check_operations
from ._stages import BackendStages
from ._timing import can_schedule, scheduled, with_legal_delays


class Preparation:
    """Makes circuits that are on a backend's qubits legal there.

    Args:
        backend: The backend.
        is_remote: Whether a real control system will run them, which has a time grid.
        decouple: Whether to fill waits with decoupling pulses.
        pad: Whether to write waits as delays, even without pulses.
        scheduling: The user's scheduling method, which asks for delays too.
        max_two_qubit_gates: The most that a circuit may have.
    """

    def __init__(
        self,
        backend: BackendV2,
        *,
        is_remote: bool,
        decouple: bool,
        pad: bool,
        scheduling: str | None,
        max_two_qubit_gates: int,
    ) -> None:
        self._backend = backend
        # Aer builds its target anew each time that it is asked.
        self._target = backend.target
        self._is_remote = is_remote
        self._decouple = decouple
        self._needs_waits = decouple or pad or scheduling is not None
        self._scheduling = scheduling or "alap"
        self._max_two_qubit_gates = max_two_qubit_gates

    def finish(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Return the circuits as they will be sent.

        Raises:
            ValueError: If the service would refuse one, even where a simulator lets it through.
        """
        target = self._target
        name = self._backend.name
        json.dumps([circuit.metadata for circuit in circuits], allow_nan=False)
        stages = BackendStages(self._backend, target)
        circuits = stages.translated(circuits)
        if self._needs_waits:
            circuits = self.with_waits(circuits, decouple=self._decouple)
        if is_ideal_simulator(self._backend):
            return stages.scheduled(circuits)
        # Checked before the last stage, since IQM's moves states to resonators outside the target.
        check_operations(circuits, target, name, self._max_two_qubit_gates)
        if self._is_remote:
            circuits = [with_legal_delays(circuit, target) for circuit in circuits]
        circuits = stages.scheduled(circuits)
        check_angles(circuits, target, name, is_ibm=is_from_runtime(self._backend))
        if self._is_remote:
            check_delays(circuits, target, name)
        return circuits

    def with_waits(self, circuits: list[QuantumCircuit], *, decouple: bool) -> list[QuantumCircuit]:
        """Fill the waits with delays, or with pulses too, if the backend tells its durations."""
        if not can_schedule(self._target):
            return circuits
        return scheduled(circuits, self._target, decouple=decouple, method=self._scheduling)
