"""Gates that compare integers."""

from qiskit.circuit import QuantumCircuit

from ..synthesis._internal import less_equal, less_equal_constant
from ._base import LibraryGate, setting, whole_number


class LessEqualGate(LibraryGate):
    r"""Compare two integers.

    .. math::

        |x\rangle |y\rangle |f\rangle \mapsto |x\rangle |y\rangle |f \oplus [x \le y]\rangle

    Here :math:`[x \le y]` is 1 if that holds, and else 0. It takes no ancilla, and under
    :math:`10n` CX gates.

    Qubits: the ``n`` bits of :math:`x`, the ``n`` bits of :math:`y`, then the flag :math:`f`. Each
    integer has its least significant bit first.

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
    r"""Compare an integer with a constant.

    .. math::

        |x\rangle |f\rangle \mapsto |x\rangle |f \oplus [x \le \mathrm{value}]\rangle

    Here the bracket is 1 if the comparison holds, and else 0. It needs no ancilla.

    Qubits: the ``n`` bits of :math:`x`, least significant first, then the flag :math:`f`.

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
