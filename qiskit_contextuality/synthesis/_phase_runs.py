"""The stretches of a circuit that are phase polynomials, and so can be built again in any way."""

import math
from collections.abc import Iterator

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from ._phase_polynomial import PhasePolynomial

_DIAGONAL = {"p", "rz", "z", "cp", "crz", "cz"}


def phase_runs(
    circuit: QuantumCircuit,
) -> Iterator[tuple[list[CircuitInstruction], PhasePolynomial | None]]:
    """Cut a circuit into consecutive parts, each with its polynomial if it is diagonal."""
    data, index = list(circuit.data), {qubit: i for i, qubit in enumerate(circuit.qubits)}
    start = 0
    while start < len(data):
        stop = _end_of_run(data, start, index)
        part = data[start : max(stop, start + 1)]
        yield part, _polynomial(part, index) if stop > start else None
        start += len(part)


def _end_of_run(data: list[CircuitInstruction], start: int, index: dict) -> int:
    """Return the last place up to which the CX gates from ``start`` on have cancelled."""
    changes: dict[int, int] = {}
    stop = start
    for place in range(start, len(data)):
        if data[place].name == "cx":
            control, target = (index[qubit] for qubit in data[place].qubits)
            if change := changes.pop(target, 0) ^ changes.get(control, 0) ^ 1 << control:
                changes[target] = change
        elif data[place].name not in _DIAGONAL:
            break
        if not changes:
            stop = place + 1
    return stop


def _polynomial(part: list[CircuitInstruction], index: dict) -> PhasePolynomial:
    polynomial, forms = PhasePolynomial(), {qubit: 1 << wire for qubit, wire in index.items()}
    for instruction in part:
        name, [*controls, target] = instruction.name, instruction.qubits
        if name == "cx":
            forms[target] ^= forms[controls[0]]
            continue
        angle = instruction.params[0] if instruction.params else math.pi
        if not controls:
            polynomial.add(forms[target], angle)
            polynomial.constant += -angle / 2 if name == "rz" else 0
            continue
        # A product of bits is uv = (u + v − u ⊕ v) / 2.
        polynomial.add(forms[target], angle / 2)
        polynomial.add(forms[target] ^ forms[controls[0]], -angle / 2)
        if name != "crz":
            polynomial.add(forms[controls[0]], angle / 2)
    return polynomial
