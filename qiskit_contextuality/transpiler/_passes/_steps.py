"""A circuit as a list of steps, and the gates that stand in it only while it is rewritten."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from qiskit.circuit import Clbit, Gate, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit

from ...library._internal import ControlledLibraryGate, LibraryGate
from ...synthesis._internal import Angle, AngleSum, PhasePolynomial, Timeline, entanglers_of


class Step(NamedTuple):
    """One operation with its operands."""

    operation: Operation
    qubits: tuple[Qubit, ...]
    clbits: tuple[Clbit, ...] = ()

    @property
    def joins_qubits(self) -> bool:
        """Whether the step needs its qubits to be coupled."""
        return len(self.qubits) > 1 and self.operation.name != "barrier"


class Inlined(Gate):
    """A circuit that a pass puts in place of our gates, kept in one piece until the pass ends."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        super().__init__("inlined", circuit.num_qubits, [])
        self.definition = circuit


class PhaseBlock(Gate):
    """A diagonal block: a phase polynomial, and the steps in which it was written, if known.

    Attributes:
        parities: Those of the polynomial's parities that take two-qubit gates.
    """

    def __init__(
        self, num_qubits: int, polynomial: PhasePolynomial, written: list[Step] | None = None
    ) -> None:
        super().__init__("phase_block", num_qubits, [])
        self.polynomial = polynomial
        self.written = written
        self.parities = [parity for parity in polynomial.terms if parity.bit_count() > 1]

    def _define(self) -> None:
        self.definition = self.polynomial.circuit(self.num_qubits)


class PendingPhase(Gate):
    """A part of the global phase, whose terms are added up only when the circuit is finished."""

    def __init__(self, angle: Angle | AngleSum) -> None:
        super().__init__("pending_phase", 0, [])
        self.angle = angle

    def inverse(self, annotated: bool = False) -> "PendingPhase":
        """Return the opposite phase."""
        opposite = AngleSum()
        opposite.add(self.angle, -1)
        return PendingPhase(opposite)


def global_phase_step(angle: Angle | AngleSum) -> Step:
    """Return the step that adds to the global phase."""
    return Step(PendingPhase(angle), ())


def is_global_phase(step: Step) -> bool:
    """Say whether a step only adds to the global phase."""
    return not step.qubits and isinstance(step.operation, PendingPhase | GlobalPhaseGate)


def is_ours(operation: Operation) -> bool:
    """Say whether an operation is a gate of our library, and not just named like one."""
    return isinstance(operation, LibraryGate | ControlledLibraryGate)


def any_ours(steps: Iterable[Step]) -> bool:
    """Say whether any step is a gate of ours, or holds one in its control flow."""
    return any(
        is_ours(step.operation) or any(map(any_ours, getattr(step.operation, "blocks", ())))
        for step in steps
    )


def steps_of(dag: DAGCircuit) -> list[Step]:
    """Return the operations of a circuit, as nearly as can be in the order of their writing."""
    places = {node: f"{place:09}" for place, node in enumerate(dag.op_nodes())}
    nodes = dag.topological_op_nodes(key=lambda node: places.get(node, ""))
    return [Step(node.op, node.qargs, node.cargs) for node in nodes]


def steps_on(circuit: QuantumCircuit, qubits: Sequence, clbits: Sequence = ()) -> Iterator[Step]:
    """Yield the steps of a circuit on the first of some qubits, and on some classical bits."""
    bits = dict(zip(circuit.qubits, qubits, strict=False))
    bits |= dict(zip(circuit.clbits, clbits, strict=False))
    place = bits.__getitem__
    if circuit.global_phase != 0:
        yield global_phase_step(circuit.global_phase)
    for each in circuit.data:
        yield Step(each.operation, tuple(map(place, each.qubits)), tuple(map(place, each.clbits)))


def as_written(step: Step) -> Iterator[Step]:
    """Yield the plain gates of a diagonal block, or else the step itself."""
    block = step.operation
    if not isinstance(block, PhaseBlock):
        yield step
    elif block.written is None:
        yield from steps_on(block.definition, step.qubits)
    else:
        for member in block.written:
            yield from as_written(member)


def timeline_of(steps: Iterable[Step], *, has_rzz: bool) -> Timeline:
    """Estimate the pulses, the entanglers and the time of some steps."""
    timeline = Timeline(has_rzz=has_rzz)
    for step in steps:
        if len(step.qubits) == 1:
            timeline.add(step.operation.name, step.qubits)
        elif step.joins_qubits:
            timeline.add(step.operation.name, step.qubits, _entanglers_inside(step.operation))
    return timeline


def _entanglers_inside(operation: Operation) -> int | None:
    """Count the entanglers in the blocks of control flow. Other operations have none."""
    if not hasattr(operation, "blocks"):
        return None
    count = 0
    for instruction in chain(*operation.blocks):
        step = Step(instruction.operation, instruction.qubits)
        if step.joins_qubits:
            inside = _entanglers_inside(step.operation)
            count += entanglers_of(instruction.name, len(step.qubits)) if inside is None else inside
    return count


def as_dag(steps: Iterable[Step], like: DAGCircuit, empty: DAGCircuit | None = None) -> DAGCircuit:
    """Return the steps as a circuit with another's parameters, and by default its bits too."""
    dag = like.copy_empty_like() if empty is None else empty
    phase = AngleSum(dag.global_phase)

    def append(steps: Iterable[Step]) -> None:
        for step in steps:
            gate = step.operation
            if type(gate) in (Inlined, PhaseBlock):
                append(steps_on(gate.definition, step.qubits))
            elif is_global_phase(step):
                phase.add(gate.angle if isinstance(gate, PendingPhase) else gate.params[0])
            else:
                dag.apply_operation_back(*step, check=False)

    append(steps)
    dag.global_phase = phase.value()
    # An angle that has cancelled stays in the circuit, so that binding it still works.
    if before := set(dag_to_circuit(like, copy_operations=False).parameters):
        for parameter in before.difference(dag_to_circuit(dag, copy_operations=False).parameters):
            dag.global_phase += 0 * parameter
    return dag
