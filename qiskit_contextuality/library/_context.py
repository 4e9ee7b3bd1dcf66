"""Gates for a single context."""

from qiskit.circuit import QuantumCircuit

from ..geometry import Geometry
from ..synthesis._internal import Angle, flip_by_parity, violation_phase
from ._base import LibraryGate, angle, setting, whole_number


class ContextParityGate(LibraryGate):
    r"""Flip a flag if a context is violated.

    .. math::

        |x\rangle |f\rangle \mapsto
        |x\rangle |f \oplus x_0 \oplus \dots \oplus x_{k-1} \oplus b\rangle

    The context has :math:`k` points, and :math:`b` is 0 for the sign +1 and 1 for the sign -1.
    These are the gates :math:`P` and :math:`N` of Kelleher and Holweck, arXiv:2509.20250.

    Qubits: the ``size`` points, each 1 for the value -1, then the flag :math:`f`.

    Args:
        size: The number of the context's points.
        sign: The product, +1 or -1, that satisfies it.
        label: The gate's name in drawings.

    Raises:
        ValueError: If the size is below 1, or the sign is neither.
    """

    _short_name = "context_parity"
    _num_written = 1
    size = setting(0, "The number of the context's points.")
    sign = setting(1, "The product that satisfies the context.")

    def __init__(self, size: int, sign: int, *, label: str | None = None) -> None:
        self._settings = _checked(size, sign)
        super().__init__(size + 1, [], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return flip_by_parity(*self._settings)


class ContextPhaseGate(LibraryGate):
    r"""Apply a phase if a context is violated.

    .. math::

        U(\beta) = \exp\left(i \beta \, \frac{I - s \, Z_0 \cdots Z_{k-1}}{2}\right)

    The context has :math:`k` points and the sign :math:`s`. These are the gates :math:`P_\beta` and
    :math:`N_\beta` of Kelleher and Holweck, arXiv:2509.20250, without their ancillas.

    Qubits: the ``size`` points, each 1 for the value -1. Their order does not matter.

    Args:
        size: The number of the context's points.
        sign: The product, +1 or -1, that satisfies it.
        beta: The angle β.
        label: The gate's name in drawings.

    Raises:
        ValueError: If the size is below 1, or the sign is neither.
    """

    _short_name = "context_phase"
    size = setting(0, "The number of the context's points.")
    sign = setting(1, "The product that satisfies the context.")
    beta = angle("The angle β.")

    def __init__(self, size: int, sign: int, beta: Angle, *, label: str | None = None) -> None:
        self._settings = _checked(size, sign)
        super().__init__(size, [beta], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        size, sign = self._settings
        return violation_phase(Geometry([range(size)], [sign]), self.params[0], "ladder")


def _checked(size: int, sign: int) -> tuple[int, int]:
    if sign not in (1, -1):
        raise ValueError(f"A context's sign is +1 or -1, not {sign!r}.")
    return whole_number("size", size, 1), int(sign)
