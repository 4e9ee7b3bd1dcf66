"""Gates that compare integers."""

from qiskit.circuit import QuantumCircuit

from ..synthesis._internal import less_equal, less_equal_constant
from ._base import LibraryGate, setting, whole_number


class LessEqualGate(LibraryGate):
    """Map ``|x, y, f⟩`` to ``|x, y, f ⊕ (x ≤ y)⟩``, with no ancilla and under 10n CX.

    Qubits: the ``n`` bits of x, the ``n`` bits of y, then the flag.

    Args:
        n: The bits of each integer.
        label: The gate's name in drawings.

    Raises:
        TypeError: If an integer is given as something else.
        ValueError: If ``n`` is below 1.
    """

    _short_name = "less_equal"
    _num_written = 1
    n = setting(0, "The bits of each integer.")

    def __init__(self, n: int, *, label: str | None = None) -> None:
        self._settings = (whole_number("n", n, 1),)
        super().__init__(2 * n + 1, [], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return less_equal(*self._settings)


class LessEqualConstantGate(LibraryGate):
    """Map ``|x, f⟩`` to ``|x, f ⊕ (x ≤ value)⟩``, with no ancilla.

    Qubits: the ``n`` bits of x, then the flag.

    Args:
        n: The bits of x.
        value: The constant, which may be any integer.
        label: The gate's name in drawings.

    Raises:
        TypeError: If an integer is given as something else.
        ValueError: If ``n`` is below 1.
    """

    _short_name = "less_equal_constant"
    _other_methods = ("no_ancilla",)
    _num_written = 1
    n = setting(0, "The bits of x.")
    value = setting(1, "The constant.")

    def __init__(self, n: int, value: int, *, label: str | None = None) -> None:
        self._settings = (whole_number("n", n, 1), whole_number("value", value))
        super().__init__(n + 1, [], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return less_equal_constant(self.n, self.value, method, num_clean)
