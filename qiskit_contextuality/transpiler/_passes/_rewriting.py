"""The frame that our passes share: rewrite a list of operations, inside control flow too."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from qiskit.circuit import Clbit, ControlFlowOp, Gate, Operation, QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from ...library._internal import ControlledLibraryGate, LibraryGate
from ._known_states import KnownStates


class Step(NamedTuple):
    """One operation with its operands."""

    operation: Operation
    qubits: tuple[Qubit, ...]
    clbits: tuple[Clbit, ...] = ()


class Inlined(Gate):
    """A circuit that a pass puts in place of our gates, kept in one piece until the pass ends."""

    def __init__(self, circuit: QuantumCircuit, is_diagonal: bool) -> None:
        super().__init__("inlined", circuit.num_qubits, [])
        self.definition, self.is_diagonal = circuit, is_diagonal


def inline(circuit: QuantumCircuit, qubits: Sequence[Qubit], *, diagonal: bool = False) -> Step:
    """Return the step that applies a unitary circuit to the given qubits."""
    return Step(Inlined(circuit, diagonal), tuple(qubits))


def steps_of(dag: DAGCircuit) -> list[Step]:
    """Return the operations of a circuit, in an order in which they could run."""
    return [Step(node.op, node.qargs, node.cargs) for node in dag.topological_op_nodes()]


def is_ours(operation: Operation) -> bool:
    """Say whether an operation is a gate of our library, and not just named like one."""
    return isinstance(operation, LibraryGate | ControlledLibraryGate)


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

    def rewrite(self, steps: list[Step], known: KnownStates) -> list[Step]:
        """Return the rewritten steps, for a stage that works on steps."""
        return self._rewrite([self._rewrite_blocks(step) for step in steps], known)

    def _rewrite_blocks(self, step: Step) -> Step:
        if not isinstance(step.operation, ControlFlowOp):
            return step
        # A block may run many times, so nothing is known at its start.
        blocks = (self._run(circuit_to_dag(block), False) for block in step.operation.blocks)
        return step._replace(operation=step.operation.replace_blocks(map(dag_to_circuit, blocks)))

    def _run(self, dag: DAGCircuit, starts_at_zero: bool) -> DAGCircuit:
        known = KnownStates(dict.fromkeys(dag.qubits, "0") if starts_at_zero else {})
        rewritten = dag.copy_empty_like()
        for step in self.rewrite(steps_of(dag), known):
            if isinstance(step.operation, Inlined):
                rewritten.compose(circuit_to_dag(step.operation.definition), list(step.qubits))
            else:
                rewritten.apply_operation_back(*step, check=False)
        return rewritten
