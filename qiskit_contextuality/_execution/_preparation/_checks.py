"""Refusing a circuit that the service would refuse, or would fail after its wait in the queue."""

import math
from collections.abc import Sequence

from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.transpiler import Target

from ...primitives._internal import delay_steps
from ._timing import legal_delay

# The slack that IBM's service allows at the end of the range of ``rzz``, as the runtime has it.
_RZZ_TOLERANCE = 1e-10


def check_operations(
    circuits: Sequence[QuantumCircuit], target: Target, backend: str, max_gates: int
) -> None:
    """Refuse a circuit with too many two-qubit gates, or with an operation that a backend lacks."""
    placed = set()
    for circuit in circuits:
        gates = circuit.num_nonlocal_gates()
        if gates > max_gates:
            raise ValueError(
                f"A circuit has {gates:,} two-qubit gates, and max_two_qubit_gates is "
                f"{max_gates:,}. Use fewer queries."
            )
        for name, qubits in {(each.name, each.qubits) for each in circuit.data}:
            placed.add((name, tuple(circuit.find_bit(qubit).index for qubit in qubits)))
    for name, indices in sorted(placed):
        if name != "barrier" and not target.instruction_supported(name, indices):
            raise ValueError(
                f"{backend} has no {name!r} on qubits {indices}. Check the transpile options and "
                "physical_qubits."
            )


def check_delays(circuits: Sequence[QuantumCircuit], target: Target, backend: str) -> None:
    """Refuse delays that are off a device's time grid, or shorter than its shortest pulse."""
    for circuit in circuits:
        for delay in circuit.get_instructions("delay"):
            steps = delay_steps(delay.operation, target)
            if steps is not None and steps != legal_delay(steps, target):
                raise ValueError(
                    f"{backend} cannot wait for {steps} dt: its timing constraints are "
                    f"{vars(target.timing_constraints())}. Check the transpile options."
                )


def check_angles(
    circuits: Sequence[QuantumCircuit], target: Target, backend: str, *, is_ibm: bool
) -> None:
    """Refuse angles that are unbound, not finite, or outside what a backend's gates take."""
    uses = {
        (each.name, *each.params)
        for circuit in circuits
        for each in circuit.data
        if each.is_standard_gate() or (each.name != "delay" and _are_angles(each.params))
    }
    for name, *angles in uses:
        if angles and name in target and not _is_legal(target, name, angles, is_ibm=is_ibm):
            raise ValueError(
                f"{backend} cannot run {name!r} with the angles {angles}. Check the transpile "
                "options."
            )


def _are_angles(parameters: list[object]) -> bool:
    return all(isinstance(each, int | float | ParameterExpression) for each in parameters)


def _is_legal(target: Target, name: str, angles: list[float], *, is_ibm: bool) -> bool:
    if any(isinstance(each, ParameterExpression) or not math.isfinite(each) for each in angles):
        return False
    if is_ibm and name == "rzz":
        # The service's own rule, which the targets of older runtimes leave out.
        return 0 <= angles[0] <= math.pi / 2 + _RZZ_TOLERANCE
    return target.instruction_supported(name, parameters=angles)
