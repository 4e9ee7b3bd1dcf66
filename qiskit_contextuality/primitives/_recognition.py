"""Reading a circuit as a search."""

from dataclasses import dataclass, field

from qiskit.circuit import Barrier, Clbit, Measure, Operation, QuantumCircuit, Qubit
from qiskit.circuit.library import HGate

from .._methods import method_of_oracle
from ..geometry import Geometry
from ..library import DiffusionGate
from ..library._internal import settings_of


@dataclass
class RecognizedSearch:
    """Hadamards on the points, then oracles of one geometry and diffusions, then measurements."""

    geometry: Geometry | None = None
    points: tuple[Qubit, ...] = ()
    gates: list[Operation] = field(default_factory=list)
    measured: dict[Clbit, Qubit] = field(default_factory=dict)


def recognize(circuit: QuantumCircuit) -> RecognizedSearch:
    """Return the search that a circuit holds, or raise an error that says what else it holds."""
    search = RecognizedSearch()
    uniform: list[Qubit] = []
    for instruction in circuit.data:
        gate, qubits = instruction.operation, tuple(instruction.qubits)
        if isinstance(gate, Barrier):
            continue
        if isinstance(gate, Measure):
            search.measured[instruction.clbits[0]] = qubits[0]
        elif search.measured:
            raise _refusal(f"has {gate.name!r} after a measurement")
        elif isinstance(gate, HGate) and not search.gates and qubits[0] not in uniform:
            uniform.append(qubits[0])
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


def _refusal(reason: str) -> ValueError:
    return ValueError(
        f"LevelSampler samples only search circuits, and this one {reason}. Pass the result of "
        "grover_circuit or quasi_grover_circuit, not transpiled and not with reference=True, or "
        "use a general sampler such as Aer's."
    )
