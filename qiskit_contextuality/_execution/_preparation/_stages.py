"""The transpiler stages that a backend asks for by name, which ``transpile(target=...)`` skips."""

from functools import cached_property

from qiskit import generate_preset_pass_manager
from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager, StagedPassManager, Target

from ...primitives._internal import reuses_measured_qubits
from ...transpiler._internal import active_qubits


def plugin_of(backend: BackendV2 | None, stage: str) -> str | None:
    """Return the name of a backend's own plugin for ``"translation"`` or ``"scheduling"``."""
    ask = getattr(backend, f"get_{stage}_stage_plugin", None)
    return None if ask is None else ask()


class BackendStages:
    """Runs a backend's plugins, if it has any, on circuits that are on its qubits already."""

    def __init__(self, backend: BackendV2, target: Target) -> None:
        self._backend = backend
        self._has_angle_bounds = target.has_angle_bounds()

    @cached_property
    def _stages(self) -> StagedPassManager:
        return generate_preset_pass_manager(0, self._backend, qubits_initially_zero=False)

    def translated(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Return the circuits after the translation stage, which also folds bounded angles."""
        if not (plugin_of(self._backend, "translation") or self._has_angle_bounds):
            return circuits
        return [_through(self._stages.translation, circuit) for circuit in circuits]

    def scheduled(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        """Return the circuits after the scheduling plugin, after which nothing may change."""
        if plugin_of(self._backend, "scheduling") is None:
            return circuits
        return [_through(self._stages.scheduling, _measured_last(each)) for each in circuits]


def _through(stage: PassManager, circuit: QuantumCircuit) -> QuantumCircuit:
    changed = stage.run(circuit)
    # A plugin may build its circuit anew, and the metadata says how to read the shots.
    changed.name = circuit.name
    changed.metadata = circuit.metadata
    return changed


def _measured_last(circuit: QuantumCircuit) -> QuantumCircuit:
    """Fence final measurements off, or a pass may list one before a gate on another qubit."""
    if reuses_measured_qubits(circuit):
        return circuit
    fenced = circuit.copy_empty_like()
    measurements = []
    measured = set()
    for each in circuit.data:
        if each.clbits:
            measurements.append(each)
            measured.update(each.qubits)
        elif not (each.name == "delay" and measured.issuperset(each.qubits)):
            fenced.append(each)
    fenced.barrier(sorted(active_qubits(circuit)))
    for each in measurements:
        fenced.append(each)
    return fenced
