"""Reading a circuit as one of the library's searches, for the sampler that simulates only those."""

from dataclasses import dataclass, field

from qiskit.circuit import Barrier, Clbit, Measure, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import HGate

from .._methods import method_of_oracle
from ..geometry import Geometry
from ..library import DiffusionGate, ViolationPhaseGate
from ..library._internal import settings_of


@dataclass
class RecognizedSearch:
    """Hadamards on the points, then oracles and diffusions, then measurements.

    Attributes:
        geometry: The geometry of a Grover search's oracles. It is ``None`` for QAOA.
        points: The qubit of each point.
        grover_gates: The oracles and diffusions of a Grover search, which act on all points.
        qaoa_gates: QAOA's phases and one-qubit diffusions, each with the points that it acts on.
        measured: The qubit that is measured into each classical bit.
    """

    geometry: Geometry | None = None
    points: tuple[Qubit, ...] = ()
    grover_gates: list[Operation] = field(default_factory=list)
    qaoa_gates: list[tuple[Operation, list[int]]] = field(default_factory=list)
    measured: dict[Clbit, Qubit] = field(default_factory=dict)


def recognize(circuit: QuantumCircuit) -> RecognizedSearch:
    """Return the search that a circuit holds, or raise an error that says what else it holds."""
    search = RecognizedSearch()
    add_gate = _add_qaoa_gate if _is_qaoa(circuit) else _add_grover_gate
    superposed: list[Qubit] = []
    for instruction in circuit.data:
        gate = instruction.operation
        qubits = tuple(instruction.qubits)
        if isinstance(gate, Barrier):
            continue
        has_begun = bool(search.grover_gates or search.qaoa_gates)
        if isinstance(gate, Measure):
            search.measured[instruction.clbits[0]] = qubits[0]
        elif search.measured:
            raise _refusal(f"has {gate.name!r} after a measurement")
        elif isinstance(gate, HGate) and not has_begun and qubits[0] not in superposed:
            superposed.append(qubits[0])
        else:
            add_gate(search, gate, qubits, superposed)
    if not superposed or not search.measured:
        raise _refusal("lacks the Hadamards or the measurements of a search")
    search.points = search.points or tuple(superposed)
    return search


def _add_qaoa_gate(
    search: RecognizedSearch, gate: Operation, qubits: tuple[Qubit, ...], superposed: list[Qubit]
) -> None:
    if not (isinstance(gate, ViolationPhaseGate) or _is_mixer(gate)):
        raise _refusal(f"has {gate.name!r} among one-qubit diffusions")
    if not set(qubits) <= set(superposed):
        raise _refusal("has a gate on a qubit without a Hadamard")
    search.qaoa_gates.append((gate, [superposed.index(qubit) for qubit in qubits]))


def _add_grover_gate(
    search: RecognizedSearch, gate: Operation, qubits: tuple[Qubit, ...], superposed: list[Qubit]
) -> None:
    if isinstance(gate, DiffusionGate):
        if set(qubits) != set(superposed):
            raise _refusal("has a diffusion that is not on exactly the qubits with Hadamards")
    elif method_of_oracle(gate):
        geometry = settings_of(gate)[0]
        points = qubits[: geometry.num_points]
        if set(points) != set(superposed):
            raise _refusal("has an oracle whose points are not exactly the qubits with Hadamards")
        is_first_oracle = search.geometry is None
        if not is_first_oracle and (geometry != search.geometry or points != search.points):
            raise _refusal("has oracles of different geometries or qubit orders")
        search.geometry = geometry
        search.points = points
    else:
        raise _refusal(f"has the instruction {gate.name!r} where a search has none")
    search.grover_gates.append(gate)


def _is_mixer(gate: Operation) -> bool:
    return isinstance(gate, DiffusionGate) and gate.num_qubits == 1


def _is_qaoa(circuit: QuantumCircuit) -> bool:
    """Say whether there are diffusions on single points. With one point, that is Grover's too."""
    has_several_points = circuit.count_ops().get("h", 0) > 1
    return has_several_points and any(_is_mixer(each.operation) for each in circuit.data)


def _refusal(reason: str) -> ValueError:
    return ValueError(
        f"LevelSampler samples only search circuits, and this one {reason}. Pass the result of "
        "grover_circuit, quasi_grover_circuit or qaoa_circuit, not transpiled and not with "
        "reference=True, or use a general sampler such as Aer's."
    )
