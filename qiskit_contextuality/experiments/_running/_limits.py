"""What a round and a circuit may ask for."""

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import Target

# Three days on a device, at 250 µs a shot.
MAX_SHOTS_A_ROUND = 10**9
MAX_CIRCUITS_A_ROUND = 100_000


def check_round(circuits: int, shots: int) -> None:
    """Refuse a round of so many circuits, and shots in all, before any is built."""
    if shots > MAX_SHOTS_A_ROUND:
        raise ValueError(
            f"A round would take {shots:,} shots, and the limit is {MAX_SHOTS_A_ROUND:,}, which "
            "is days of QPU time. Lower shots."
        )
    if circuits > MAX_CIRCUITS_A_ROUND:
        raise ValueError(
            f"A round would take {circuits:,} circuits, and the limit is "
            f"{MAX_CIRCUITS_A_ROUND:,}. Lower shots, or raise max_executions."
        )


def check_circuit(circuit: QuantumCircuit, target: Target, backend: str, max_gates: int) -> None:
    """Refuse a circuit with too many two-qubit gates, or with an operation that a backend lacks."""
    if (gates := circuit.num_nonlocal_gates()) > max_gates:
        raise ValueError(
            f"A circuit has {gates:,} two-qubit gates, and max_two_qubit_gates is {max_gates:,}. "
            "Use fewer queries."
        )
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    uses = {(each.name, tuple(index[q] for q in each.qubits)) for each in circuit.data}
    for name, qubits in sorted(uses):
        if name != "barrier" and not target.instruction_supported(name, qubits):
            raise ValueError(
                f"{backend} has no {name!r} on qubits {qubits}. Check the transpile options and "
                "physical_qubits."
            )
