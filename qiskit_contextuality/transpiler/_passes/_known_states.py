"""What the passes can prove about qubits: who only reads them, and which state they are in."""

from collections.abc import Iterable, Sequence

import numpy as np
from qiskit.circuit import Barrier, ControlledGate, Delay, Measure, Operation, Qubit
from qiskit.circuit import library as standard

from ...library import ThresholdOracleGate
from ...library._internal import LibraryGate, num_written
from ._diagonal_gates import is_standard
from ._one_qubit import TOLERANCE, matrix_of
from ._steps import PhaseBlock

_DIAGONAL = (
    Barrier,
    Delay,
    Measure,
    PhaseBlock,
    standard.DiagonalGate,
    standard.IGate,
    standard.PhaseGate,
    standard.PhaseOracleGate,
    standard.RZGate,
    standard.RZZGate,
    standard.SGate,
    standard.SdgGate,
    standard.TGate,
    standard.TdgGate,
    standard.ZGate,
)

_STATES = {
    "0": np.array([1, 0]),
    "1": np.array([0, 1]),
    "+": np.array([1, 1]) / np.sqrt(2),
    "-": np.array([1, -1]) / np.sqrt(2),
}
_ORTHOGONAL = {"0": "1", "1": "0", "+": "-", "-": "+"}
# What each standard gate changes, by its name, once it has been worked out.
_WRITTEN_BY_NAME: dict[tuple[str, int], range] = {}


def written_positions(operation: Operation) -> range:
    """Return the operands that may change. On the others, the operation commutes with Z."""
    if not is_standard(operation):
        return _written_positions(operation)
    key = (operation.name, operation.num_qubits)
    if key not in _WRITTEN_BY_NAME:
        _WRITTEN_BY_NAME[key] = _written_positions(operation)
    return _WRITTEN_BY_NAME[key]


def _written_positions(operation: Operation) -> range:
    width = operation.num_qubits
    if isinstance(operation, _DIAGONAL):
        return range(0)
    if isinstance(operation, LibraryGate):
        return range(width - num_written(operation), width)
    if isinstance(operation, ControlledGate):
        controls = operation.num_ctrl_qubits
        base = operation.base_gate
        if controls + base.num_qubits == width:
            inner = written_positions(base)
            return range(controls + inner.start, controls + inner.stop)
        return range(controls, width)
    return range(width)


def written_qubits(operation: Operation, qubits: Sequence[Qubit]) -> set[Qubit]:
    """Return the qubits that an operation may change."""
    return {qubits[position] for position in written_positions(operation)}


class KnownStates(dict[Qubit, str]):
    """The qubits that are certainly in "0", "1", "+" or "-" at some place in a circuit."""

    def apply(self, operation: Operation, qubits: Sequence[Qubit]) -> None:
        """Move past one operation."""
        if operation.name == "reset" and is_standard(operation):
            self[qubits[0]] = "0"
            return
        if self.keys().isdisjoint(qubits) or isinstance(operation, Barrier | Delay):
            return
        if (matrix := matrix_of(operation)) is not None:
            # Global phases do not matter here: the gates themselves stay in the circuit.
            after = matrix @ _STATES[self.pop(qubits[0])]
            for name, opposite in _ORTHOGONAL.items():
                if abs(_STATES[opposite] @ after) < TOLERANCE:
                    self[qubits[0]] = name
            return
        written = written_qubits(operation, qubits)
        if isinstance(operation, ThresholdOracleGate) and self.integer(written) == 0:
            written = set()  # Its work qubits end as they began.
        for qubit in qubits:
            if qubit in written or self.get(qubit) in ("+", "-"):
                self.pop(qubit, None)

    def integer(self, register: Iterable[Qubit]) -> int | None:
        """Return the little-endian value of a register, if all its bits are known."""
        bits = "".join(self.get(qubit, "?") for qubit in register)
        return None if bits.strip("01") else int(bits[::-1], 2)
