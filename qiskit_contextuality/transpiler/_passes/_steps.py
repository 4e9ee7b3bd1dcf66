"""A circuit as a list of steps, and the gates that stand in it only while it is rewritten."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from qiskit.circuit import Barrier, Clbit, Gate, Instruction, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import GlobalPhaseGate, PauliEvolutionGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from ...library._internal import ControlledLibraryGate, LibraryGate
from ...synthesis._internal import PhasePolynomial, summed


class Step(NamedTuple):
    """One operation with its operands."""

    operation: Operation
    qubits: tuple[Qubit, ...]
    clbits: tuple[Clbit, ...] = ()

    @property
    def joins_qubits(self) -> bool:
        """Whether the step needs its qubits to be coupled."""
        return len(self.qubits) > 1 and not isinstance(self.operation, Barrier)


class Inlined(Gate):
    """A circuit that a pass puts in place of our gates, kept in one piece until the pass ends."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        super().__init__("inlined", circuit.num_qubits, [])
        self.definition = circuit


class Phase(Gate):
    """A phase polynomial, and the steps in which it was written."""

    def __init__(self, num_qubits: int, polynomial: PhasePolynomial, written: list[Step]) -> None:
        super().__init__("phase", num_qubits, [])
        self.polynomial, self.written = polynomial, written
        #: The parities that take two-qubit gates.
        self.parities = [parity for parity in polynomial.terms if parity & parity - 1]

    def _define(self) -> None:
        self.definition = self.polynomial.circuit(self.num_qubits)


def is_ours(operation: Operation) -> bool:
    """Say whether an operation is a gate of our library, and not just named like one."""
    return isinstance(operation, LibraryGate | ControlledLibraryGate)


def steps_of(dag: DAGCircuit) -> list[Step]:
    """Return the operations of a circuit, as nearly as can be in the order of their writing."""
    places = {node: f"{place:09}" for place, node in enumerate(dag.op_nodes())}
    nodes = dag.topological_op_nodes(key=lambda node: places.get(node, ""))
    return [Step(node.op, node.qargs, node.cargs) for node in nodes]


def steps_on(circuit: QuantumCircuit, *operands: Sequence) -> Iterator[Step]:
    """Yield the steps of a circuit on the first of some qubits, and on some classical bits."""
    bits = dict(zip(circuit.qubits, operands[0], strict=False))
    bits |= dict(zip(circuit.clbits, operands[-1], strict=False))
    place = bits.__getitem__
    if circuit.global_phase != 0:
        yield Step(GlobalPhaseGate(circuit.global_phase), ())
    for each in circuit.data:
        yield Step(each.operation, tuple(map(place, each.qubits)), tuple(map(place, each.clbits)))


def unwrapped(steps: Iterable[Step], is_kept: Callable[[str], bool]) -> Iterator[Step]:
    """Open what ``to_gate`` and ``to_instruction`` have wrapped, and mixers on many qubits."""
    for step in steps:
        gate = step.operation
        if blocks := getattr(gate, "blocks", ()):
            dags = (circuit_to_dag(block) for block in blocks)
            opened = (as_dag(unwrapped(steps_of(dag), is_kept), dag) for dag in dags)
            yield step._replace(operation=gate.replace_blocks(map(dag_to_circuit, opened)))
        elif _is_wrapper(gate) and not is_kept(gate.name) and gate.definition is not None:
            yield from unwrapped(steps_on(gate.definition, step.qubits, step.clbits), is_kept)
        else:
            yield step


def _is_wrapper(gate: Operation) -> bool:
    if isinstance(gate, PauliEvolutionGate):
        terms = evolved_terms(gate)
        return all(len(term[0]) < 2 for term in terms) and any(t[0].strip("Z") for t in terms)
    return type(gate) in (Gate, Instruction)


def evolved_terms(gate: PauliEvolutionGate) -> list[tuple[str, list[int], complex]]:
    """List the letters, the qubits and the coefficient of each term of an evolution."""
    operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    return [term for operator in operators for term in operator.to_sparse_list()]


def as_dag(steps: Iterable[Step], like: DAGCircuit, empty: DAGCircuit | None = None) -> DAGCircuit:
    """Return the steps as a circuit with another's parameters, and by default its bits too."""
    dag = like.copy_empty_like() if empty is None else empty
    phases = [dag.global_phase]

    def append(steps: Iterable[Step]) -> None:
        for step in steps:
            if isinstance(step.operation, Inlined | Phase):
                append(steps_on(step.operation.definition, step.qubits))
            elif isinstance(step.operation, GlobalPhaseGate):
                phases.append(step.operation.params[0])
            else:
                dag.apply_operation_back(*step, check=False)

    append(steps)
    dag.global_phase = summed(phases)
    # An angle that has cancelled stays in the circuit, so that binding it still works.
    before, after = (dag_to_circuit(each, copy_operations=False).parameters for each in (like, dag))
    for parameter in set(before).difference(after):
        dag.global_phase += 0 * parameter
    return dag
