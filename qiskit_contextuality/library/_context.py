"""Gates for a single context."""

from qiskit.circuit import QuantumCircuit

from ..synthesis._internal import Angle, PhasePolynomial, flip_by_parity, ladder_network
from ._base import LibraryGate, whole_number


class ContextParityGate(LibraryGate):
    """Flip a flag if a context is violated: the paper's P (sign +1) and N (sign -1).

    Qubits: the ``size`` points, then the flag.
    """

    _short_name = "context_parity"
    _num_written = 1

    def __init__(self, size: int, sign: int, *, label: str | None = None) -> None:
        self._settings = _checked(size, sign)
        super().__init__(size + 1, [], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return flip_by_parity(*self._settings)


class ContextPhaseGate(LibraryGate):
    """Apply e^{iβ} if a context is violated: the paper's P_β and N_β, without their ancillas.

    Qubits: the ``size`` points.
    """

    _short_name = "context_phase"

    def __init__(self, size: int, sign: int, beta: Angle, *, label: str | None = None) -> None:
        self._settings = _checked(size, sign)
        super().__init__(size, [beta], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        size, sign = self._settings
        polynomial = PhasePolynomial()
        polynomial.add((1 << size) - 1, self.params[0], sign)
        return polynomial.circuit(size, ladder_network)


def _checked(size: int, sign: int) -> tuple[int, int]:
    if sign not in (1, -1):
        raise ValueError(f"A context's sign is +1 or -1, not {sign!r}.")
    return whole_number("size", size, 1), int(sign)
