"""Trying a circuit on Qiskit's own stages, to learn what it would cost in the end.

The stages are built anew from the configuration. No pass of the user's is among them.
"""

import copy
import math
from functools import cache
from importlib.metadata import distribution
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManagerConfig, TranspilerError, preset_passmanagers

from .._block_compiler._routed import fresh_state
from .._target._device import Device, layer_cost
from .._target._fidelity import Usage

# Two estimated errors that differ by less than this are the same but for rounding.
_ROUNDING = 1e-9


class Outcome(NamedTuple):
    """What a circuit costs after all stages. One that they refuse has infinitely many gates."""

    gates: float
    #: The gates, plus the price of their layers.
    gates_and_depth: float
    #: The estimated error. It is infinite if the target has no calibration, or a dead gate is used.
    error: float = math.inf
    #: Whether it fitted the couplings with no SWAP added.
    needed_no_routing: bool = False

    def beats(self, stock: "Outcome") -> bool:
        """Say whether this is better in gates or in error, and worse in neither.

        If neither has a finite error, the sum of gates and depth takes its place.
        """
        if math.isinf(self.error) and math.isinf(stock.error):
            gain = stock.gates_and_depth - self.gates_and_depth
        else:
            gain = stock.error - self.error
        if self.gates > stock.gates or gain < -_ROUNDING:
            return False
        return self.gates < stock.gates or gain > _ROUNDING


class Trial:
    """Qiskit's preset stages for a configuration, up to the scheduling.

    Attributes:
        stages: Those stages. Where the configuration names another package's, it has the default.
    """

    def __init__(self, config: PassManagerConfig, level: int, device: Device) -> None:
        self._device = device
        config = copy.copy(config)
        config.init_method = None
        config.scheduling_method = None
        for stage in ("layout", "routing", "translation", "optimization"):
            if getattr(config, f"{stage}_method") not in _qiskits_own_methods(stage):
                setattr(config, f"{stage}_method", None)
        self.stages = getattr(preset_passmanagers, f"level_{level}_pass_manager")(config)

    def run(self, dag: DAGCircuit, properties: dict, *, with_init: bool) -> Outcome:
        """Run a copy of a circuit through the stages, with some properties set."""
        dag = copy.deepcopy(dag)
        state = fresh_state()
        indices = {qubit: index for index, qubit in enumerate(dag.qubits)}
        state.property_set.update(original_qubit_indices=indices, num_input_qubits=len(indices))
        state.property_set.update(properties)
        names = list(self.stages.expanded_stages)
        first = names.index("init" if with_init else "post_init")
        try:
            for name in names[first : names.index("pre_scheduling")]:
                if stage := getattr(self.stages, name):
                    dag, state = stage.to_flow_controller().execute(dag, state)
        except TranspilerError:
            # If every way fails, the real run raises the same error.
            return Outcome(math.inf, math.inf)
        circuit = dag_to_circuit(dag, copy_operations=False)
        gates = two_qubit_gates(circuit)
        error = math.inf
        if self._device.is_calibrated:
            error = Usage().add(circuit, self._device).estimated_error(self._device)
        depth = circuit.depth(lambda each: len(each.qubits) > 1 and not each.is_directive())
        ends = state.property_set["final_layout"]
        is_in_place = ends is None or all(ends[q] == index for index, q in enumerate(dag.qubits))
        return Outcome(gates, gates + layer_cost(len(indices)) * depth, error, is_in_place)


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    """Count the gates on several qubits, with each block of control flow counted once."""
    if not circuit.has_control_flow_op():
        return circuit.num_nonlocal_gates()
    count = 0
    for instruction in circuit.data:
        if instruction.is_control_flow():
            count += sum(map(two_qubit_gates, instruction.operation.blocks))
        elif len(instruction.qubits) > 1 and not instruction.is_directive():
            count += 1
    return count


@cache
def _qiskits_own_methods(stage: str) -> set[str]:
    points = distribution("qiskit").entry_points.select(group=f"qiskit.transpiler.{stage}")
    return {point.name for point in points}
