"""The stages that will follow ours, to try a circuit on.

Qiskit tells a stage only its configuration, although users may replace the other stages
afterwards. So the pass manager that is running is looked up on the call stack.
"""

import copy
import inspect
import math
from collections.abc import Iterator

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import (
    PassManager,
    PassManagerConfig,
    StagedPassManager,
    TranspilerError,
    preset_passmanagers,
)
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from .._block_compiler._routed import fresh_state


def preset_stage(
    name: str, method: str | None, config: PassManagerConfig, level: int
) -> PassManager:
    """Return one of Qiskit's stages, or of another plugin's."""
    plugins = PassManagerStagePluginManager()
    return plugins.get_passmanager_stage(name, method or "default", config, level) or PassManager()


class Pipeline:
    """What comes after the init stage that holds a pass, up to the scheduling."""

    def __init__(self, own_pass: object, config: PassManagerConfig, level: int) -> None:
        manager = next((each for each in _running() if own_pass in _passes(each.init)), None)
        if manager is None:
            config = copy.copy(config)
            config.init_method = None
            manager = getattr(preset_passmanagers, f"level_{level}_pass_manager")(config)
        names = list(manager.expanded_stages)
        later = (name for name in names[names.index("init") + 1 :] if "scheduling" not in name)
        self._stages = {name: stage for name in later if (stage := getattr(manager, name))}
        preset = preset_stage("layout", config.layout_method, config, level)
        own = self._stages.get("layout")
        #: Whether the user has put in a layout stage, which may allow no further qubit.
        self.has_own_layout = list(map(type, _passes(own))) != list(map(type, _passes(preset)))

    def _run(
        self, dag: DAGCircuit, first: PassManager, properties: dict, last: str | None = None
    ) -> tuple[DAGCircuit, PropertySet]:
        dag, state = circuit_to_dag(dag_to_circuit(dag, copy_operations=False)), fresh_state()
        indices = {qubit: index for index, qubit in enumerate(dag.qubits)}
        state.property_set.update(original_qubit_indices=indices, num_input_qubits=len(indices))
        state.property_set.update(properties)
        for name, stage in {"init": first, **self._stages}.items():
            dag, state = stage.to_flow_controller().execute(dag, state)
            if name == last:
                break
        return dag, state.property_set

    def layout(self, dag: DAGCircuit, init: PassManager) -> list[int] | None:
        """Return the physical qubits that the layout stage gives a circuit, if it gives any."""
        try:
            layout = self._run(dag, init, {}, "layout")[1]["layout"]
            return None if layout is None else [layout[qubit] for qubit in dag.qubits]
        except (TranspilerError, KeyError):
            return None

    def gates(self, dag: DAGCircuit, init: PassManager, properties: dict) -> float:
        """Return the two-qubit gates with which a circuit ends, or infinity if it is refused."""
        try:
            return two_qubit_gates(dag_to_circuit(self._run(dag, init, properties)[0], False))
        except TranspilerError:
            # If every way fails, the real run raises the same error.
            return math.inf


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    """Count the gates on several qubits, with each block of control flow counted once."""
    return sum(
        sum(map(two_qubit_gates, each.operation.blocks))
        if each.is_control_flow()
        else len(each.qubits) > 1 and not each.is_directive()
        for each in circuit.data
    )


def _running() -> Iterator[StagedPassManager]:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__", "").startswith("qiskit."):
            found = (
                each for each in frame.f_locals.values() if isinstance(each, StagedPassManager)
            )
            yield from (each for each in found if "init" in each.stages)


def _passes(task: object) -> list[object]:
    task = task.to_flow_controller() if isinstance(task, PassManager) else task
    if hasattr(task, "tasks"):
        return [each for inner in task.tasks for each in _passes(inner)]
    return [] if task is None else [task]
