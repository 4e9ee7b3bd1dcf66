"""Reading a circuit as a search."""

from dataclasses import dataclass, field

from qiskit.circuit import Barrier, Clbit, Measure, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import HGate

from .._methods import method_of_oracle
from ..geometry import Geometry
from ..library import DiffusionGate, ViolationPhaseGate
from ..library._internal import settings_of


@dataclass
class RecognizedSearch:
    """Hadamards on the points, then oracles of one geometry and diffusions, then measurements.

    In QAOA each diffusion is on one point, and ``local`` holds the gates, each with its points.
    """

    geometry: Geometry | None = None
    points: tuple[Qubit, ...] = ()
    gates: list[Operation] = field(default_factory=list)
    local: list[tuple[Operation, list[int]]] = field(default_factory=list)
    measured: dict[Clbit, Qubit] = field(default_factory=dict)


def recognize(circuit: QuantumCircuit) -> RecognizedSearch:
    """Return the search that a circuit holds, or raise an error that says what else it holds."""
    search = RecognizedSearch()
    uniform: list[Qubit] = []
    is_local = _mixes_single_points(circuit)
    for instruction in circuit.data:
        gate, qubits = instruction.operation, tuple(instruction.qubits)
        if isinstance(gate, Barrier):
            continue
        if isinstance(gate, Measure):
            search.measured[instruction.clbits[0]] = qubits[0]
        elif search.measured:
            raise _refusal(f"has {gate.name!r} after a measurement")
        elif (
            isinstance(gate, HGate)
            and not (search.gates or search.local)
            and qubits[0] not in uniform
        ):
            uniform.append(qubits[0])
        elif is_local:
            if not (isinstance(gate, ViolationPhaseGate) or _is_mixer(gate)):
                raise _refusal(f"has {gate.name!r} among one-qubit diffusions")
            if not set(qubits) <= set(uniform):
                raise _refusal("has a gate on a qubit without a Hadamard")
            search.local.append((gate, [uniform.index(qubit) for qubit in qubits]))
        elif isinstance(gate, DiffusionGate):
            if set(qubits) != set(uniform):
                raise _refusal("has a diffusion that is not on exactly the qubits with Hadamards")
            search.gates.append(gate)
        elif method_of_oracle(gate):
            geometry = settings_of(gate)[0]
            points = qubits[: geometry.num_points]
            if set(points) != set(uniform):
                raise _refusal(
                    "has an oracle whose points are not exactly the qubits with Hadamards"
                )
            if search.geometry is not None and (geometry, points) != (
                search.geometry,
                search.points,
            ):
                raise _refusal("has oracles of different geometries or qubit orders")
            search.geometry, search.points = geometry, points
            search.gates.append(gate)
        else:
            raise _refusal(f"has the instruction {gate.name!r} where a search has none")
    if not uniform or not search.measured:
        raise _refusal("lacks the Hadamards or the measurements of a search")
    search.points = search.points or tuple(uniform)
    return search


def _is_mixer(gate: Operation) -> bool:
    return isinstance(gate, DiffusionGate) and gate.num_qubits == 1


def _mixes_single_points(circuit: QuantumCircuit) -> bool:
    return circuit.count_ops().get("h", 0) > 1 and any(
        _is_mixer(each.operation) for each in circuit.data
    )


def _refusal(reason: str) -> ValueError:
    return ValueError(
        f"LevelSampler samples only search circuits, and this one {reason}. Pass the result of "
        "grover_circuit, quasi_grover_circuit or qaoa_circuit, not transpiled and not with "
        "reference=True, or use a general sampler such as Aer's."
    )
