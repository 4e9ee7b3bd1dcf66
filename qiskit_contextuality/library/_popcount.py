"""The gate that counts ones."""

from qiskit.circuit import Operation, QuantumCircuit

from ..synthesis._internal import popcount
from ._base import LibraryGate, setting, whole_number


class PopcountGate(LibraryGate):
    r"""Add the number of ones among ``n`` bits to a counter.

    .. math::

        |x\rangle |c\rangle \mapsto |x\rangle |(c + x_0 + \dots + x_{n-1}) \bmod 2^m\rangle

    The counter has :math:`m` = ``n.bit_length()`` bits. The inverse subtracts.

    Qubits: the ``n`` bits of :math:`x`, then the counter, least significant bit first.

    Args:
        n: The number of bits to count.
        label: The gate's name in drawings.

    Raises:
        TypeError: If an integer is given as something else.
        ValueError: If ``n`` is below 1.
    """

    _short_name = "popcount"
    _other_methods = ("adder_tree",)
    n = setting(0, "The number of bits to count.")

    def __init__(self, n: int, *, label: str | None = None) -> None:
        n = whole_number("n", n, 1)
        self._settings = (n, False)
        self._num_written = n.bit_length()
        super().__init__(n + n.bit_length(), [], label)

    def inverse(self, annotated: bool = False) -> Operation:
        """Invert the gate.

        Args:
            annotated: Ignored, since the inverse needs no synthesis.

        Returns:
            The gate that subtracts. It keeps the name, so the same plugins apply.
        """
        size, subtracts = self._settings
        inverse = PopcountGate(size, label=None if subtracts else "popcount†")
        inverse._settings = (size, not subtracts)
        return inverse

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        size, subtracts = self._settings
        circuit = popcount(size, method)
        return circuit.inverse() if subtracts else circuit
