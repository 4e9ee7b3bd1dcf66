"""Conjugation and control, under the rule of active operations that this package keeps."""

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import MCPhaseGate

from ._angles import Angle

_SIGN_FLIPS = ("z", "cz", "ccz")
_PHASES = ("p", "cp", "mcphase")
_BIT_FLIPS = ("ccx", "mcx")


def conjugate(compute: QuantumCircuit, core: QuantumCircuit) -> QuantumCircuit:
    """Return ``compute``, ``core`` and the inverse of ``compute``, with only the core active."""
    inert = QuantumCircuit(max(compute.num_qubits, core.num_qubits))
    for instruction in compute.data:
        qubits = [compute.find_bit(qubit).index for qubit in instruction.qubits]
        # Global phases dropped here cancel against the inverse.
        if instruction.name == "p":
            inert.rz(instruction.params[0], qubits[0])
        elif instruction.name == "cp":
            inert.crz(instruction.params[0], *qubits)
            inert.rz(instruction.params[0] / 2, qubits[0])
        elif instruction.name == "cz":
            inert.h(qubits[1])
            inert.cx(*qubits)
            inert.h(qubits[1])
        else:
            inert.append(instruction.operation, qubits)
    circuit = inert.compose(core, range(core.num_qubits))
    circuit.compose(inert.inverse(), inplace=True)
    return circuit


def add_controls(circuit: QuantumCircuit, num_controls: int) -> QuantumCircuit:
    """Return ``circuit`` under the control of new first qubits."""
    controlled = QuantumCircuit(num_controls + circuit.num_qubits)
    controls = list(range(num_controls))
    for instruction in circuit.data:
        qubits = [num_controls + circuit.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.name in _PHASES:
            phase_all_ones(controlled, instruction.params[0], controls + qubits)
        elif instruction.name in _SIGN_FLIPS:
            controlled.h(qubits[-1])
            controlled.mcx(controls + qubits[:-1], qubits[-1])
            controlled.h(qubits[-1])
        elif instruction.name in _BIT_FLIPS:
            controlled.mcx(controls + qubits[:-1], qubits[-1])
        else:
            controlled.append(instruction.operation, qubits)
    if circuit.global_phase != 0:
        phase_all_ones(controlled, circuit.global_phase, controls)
    return controlled


def phase_all_ones(circuit: QuantumCircuit, angle: Angle, qubits: list[int]) -> None:
    """Give ``angle`` to the state in which all of ``qubits`` are 1."""
    if len(qubits) == 1:
        circuit.p(angle, qubits[0])
    elif len(qubits) == 2:
        circuit.cp(angle, *qubits)
    else:
        circuit.append(MCPhaseGate(angle, len(qubits) - 1), qubits)


def with_sweepable_angles(circuit: QuantumCircuit) -> QuantumCircuit:
    """Break up the controlled gates that have a free parameter.

    Aer's sampler does not bind the angle of a controlled phase, and says nothing.
    """

    def is_at_risk(instruction: CircuitInstruction) -> bool:
        return instruction.name not in ("p", "rz", "rzz", "u") and instruction.is_parameterized()

    if not circuit.parameters or not any(map(is_at_risk, circuit.data)):
        return circuit
    safe = circuit.copy_empty_like()
    for instruction in circuit.data:
        if is_at_risk(instruction):
            parts = with_sweepable_angles(instruction.operation.definition)
            safe.compose(parts, instruction.qubits, inplace=True)
        else:
            safe.append(instruction)
    return safe
