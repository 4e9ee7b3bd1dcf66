"""What a simulator or a provider needs to know of how a circuit uses its qubits."""

from collections.abc import Iterable

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit

from ..transpiler._internal import active_qubits


def reuses_measured_qubits(circuit: QuantumCircuit) -> bool:
    """Say whether a circuit resets a qubit, or goes on with one that it has measured."""
    measured: set[Qubit] = set()
    for instruction in circuit.data:
        if instruction.name in ("barrier", "delay"):
            continue
        if instruction.name.startswith("reset") or measured.intersection(instruction.qubits):
            return True
        if instruction.clbits:
            measured.update(instruction.qubits)
    return False


def without_idle_qubits(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit on the qubits in use, for a simulator that would allocate them all."""
    used = [circuit.qubits[index] for index in sorted(active_qubits(circuit))]
    compact = QuantumCircuit(used, *circuit.cregs, metadata=circuit.metadata)
    for instruction in circuit.data:
        if instruction.name not in ("delay", "barrier"):
            compact.append(instruction)
    return compact


def with_instructions(
    circuit: QuantumCircuit, instructions: Iterable[CircuitInstruction]
) -> QuantumCircuit:
    """Return a copy of a circuit with other instructions, which are on its own bits."""
    rebuilt = circuit.copy_empty_like()
    for instruction in instructions:
        # Qiskit documents this as the way to append without checks, in a tenth of the time.
        rebuilt._append(instruction)  # noqa: SLF001
    return rebuilt
