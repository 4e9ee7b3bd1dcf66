"""The frame that our passes share: rewrite a list of operations, inside control flow too."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from qiskit.circuit import Clbit, ControlFlowOp, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from ._known_states import KnownStates


class Step(NamedTuple):
    """One operation with its operands."""

    operation: Operation
    qubits: tuple[Qubit, ...]
    clbits: tuple[Clbit, ...] = ()


def inline(circuit: QuantumCircuit, qubits: Sequence[Qubit]) -> list[Step]:
    """Return the steps of a unitary circuit on the given qubits, its global phase included."""
    place = dict(zip(circuit.qubits, qubits, strict=True))
    steps = [Step(each.operation, tuple(place[q] for q in each.qubits)) for each in circuit.data]
    return [*steps, Step(GlobalPhaseGate(circuit.global_phase), ())]


class RewritingPass(TransformationPass):
    """A pass over the operations of a circuit, in an order in which they could run."""

    def __init__(self, *, qubits_initially_zero: bool = True) -> None:
        super().__init__()
        self._qubits_initially_zero = qubits_initially_zero

    @abstractmethod
    def _rewrite(self, steps: list[Step], known: KnownStates) -> list[Step]:
        """Return steps with the same action on qubits that start in the known states."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the rewritten circuit."""
        return self._run(dag, self._qubits_initially_zero)

    def _run(self, dag: DAGCircuit, starts_at_zero: bool) -> DAGCircuit:
        steps = []
        for node in dag.topological_op_nodes():
            operation = node.op
            if isinstance(operation, ControlFlowOp):
                # A block may run many times, so nothing is known at its start.
                operation = operation.replace_blocks(
                    dag_to_circuit(self._run(circuit_to_dag(block), False))
                    for block in operation.blocks
                )
            steps.append(Step(operation, tuple(node.qargs), tuple(node.cargs)))
        known = KnownStates(dict.fromkeys(dag.qubits, "0") if starts_at_zero else {})
        rewritten = dag.copy_empty_like()
        for step in self._rewrite(steps, known):
            if isinstance(step.operation, GlobalPhaseGate):
                rewritten.global_phase += step.operation.params[0]
            else:
                rewritten.apply_operation_back(*step, check=False)
        return rewritten
