"""A search in standard gates, before it is placed on a device and lowered."""

from typing import NamedTuple

from qiskit.circuit import ClassicalRegister, ParameterVector, QuantumCircuit


class Draft(NamedTuple):
    """A circuit, the parity of the variables that each bit measures, and each wire's qubit.

    The circuit has a parameter for each free angle, and ends in its measurements.
    """

    circuit: QuantumCircuit
    forms: list[int]
    qubits: list[int]


def free_angles(count: int) -> ParameterVector:
    """Return the parameters of a draft."""
    return ParameterVector("angle", count)


def measured(circuit: QuantumCircuit, forms: list[int], qubits: list[int] | None = None) -> Draft:
    """Measure the wires that hold a parity. Without ``qubits``, wire i is on qubit i."""
    wires = [wire for wire, form in enumerate(forms) if form]
    circuit.add_register(ClassicalRegister(len(wires), "c"))
    circuit.measure(wires, circuit.clbits)
    places = qubits or list(range(circuit.num_qubits))
    return Draft(circuit, [forms[wire] for wire in wires], places)
