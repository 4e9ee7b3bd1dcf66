"""Gates that compare integers."""

from qiskit.circuit import QuantumCircuit

from ..synthesis._internal import (
    deciding_bits,
    less_equal,
    less_equal_constant_by_ripple,
    less_equal_constant_without_ancilla,
)
from ._base import LibraryGate, whole_number


class LessEqualGate(LibraryGate):
    """Map ``|x, y, f⟩`` to ``|x, y, f ⊕ (x ≤ y)⟩``, with no ancilla and under 10n CX.

    Qubits: the ``n`` bits of x, the ``n`` bits of y, then the flag.
    """

    _short_name = "less_equal"
    _num_written = 1

    def __init__(self, n: int, *, label: str | None = None) -> None:
        self._settings = (whole_number("n", n, 1),)
        super().__init__(2 * n + 1, [], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return less_equal(*self._settings)


class LessEqualConstantGate(LibraryGate):
    """Map ``|x, f⟩`` to ``|x, f ⊕ (x ≤ value)⟩``, with no ancilla.

    Qubits: the ``n`` bits of x, then the flag. The value may be any integer.
    """

    _short_name = "less_equal_constant"
    _other_methods = ("no_ancilla",)
    _num_written = 1

    def __init__(self, n: int, value: int, *, label: str | None = None) -> None:
        self._settings = (whole_number("n", n, 1), whole_number("value", value))
        super().__init__(n + 1, [], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        ancillas = len(deciding_bits(*self._settings)) - 2
        if method == "ripple" or (method == "default" and 0 < ancillas <= num_clean):
            return less_equal_constant_by_ripple(*self._settings)
        return less_equal_constant_without_ancilla(*self._settings)
