"""The gate that counts ones."""

from qiskit.circuit import Operation, QuantumCircuit

from ..synthesis._internal import popcount_by_adders, popcount_by_fourier
from ._base import LibraryGate, whole_number


class PopcountGate(LibraryGate):
    """Add the number of ones among ``n`` bits to a counter, modulo the counter's size.

    Qubits: the ``n`` bits, then ``n.bit_length()`` counter bits. The inverse subtracts.
    """

    _short_name = "popcount"
    _other_methods = ("adder_tree",)

    def __init__(self, n: int, *, label: str | None = None) -> None:
        n = whole_number("n", n, 1)
        self._settings = (n, False)
        self._num_written = n.bit_length()
        super().__init__(n + n.bit_length(), [], label)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the gate that subtracts. It keeps the name, so the same plugins apply."""
        size, subtracts = self._settings
        inverse = PopcountGate(size, label=None if subtracts else "popcount†")
        inverse._settings = (size, not subtracts)
        return inverse

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        size, subtracts = self._settings
        # The tree must undo its garbage, so it is shallower for large n but takes more gates.
        circuit = popcount_by_adders(size) if method == "adder_tree" else popcount_by_fourier(size)
        return circuit.inverse() if subtracts else circuit
