"""The diffusion gate."""

import math

from qiskit.circuit import QuantumCircuit

from ..synthesis._internal import Angle, diffusion
from ._base import LibraryGate, angle, setting, whole_number


class DiffusionGate(LibraryGate):
    r"""Apply a phase to the uniform superposition.

    .. math::

        D(\varphi) = I + (e^{i \varphi} - 1) \, |s\rangle\langle s|,
        \qquad |s\rangle = H^{\otimes n} |0 \dots 0\rangle

    The default, :math:`\varphi = \pi`, is Grover's diffusion up to a global sign.

    Qubits: the ``n`` points. Their order does not matter.

    Args:
        n: The number of points.
        phase: The angle φ.
        label: The gate's name in drawings.

    Raises:
        TypeError: If an integer is given as something else.
        ValueError: If ``n`` is below 1.
    """

    _short_name = "diffusion"
    n = setting(0, "The number of points.")
    phase = angle("The angle φ.")

    def __init__(self, n: int, phase: Angle = math.pi, *, label: str | None = None) -> None:
        self._settings = (whole_number("n", n, 1),)
        self._num_written = n
        super().__init__(n, [phase], label)

    def _candidates(self, num_clean: int) -> list[tuple[str, int]]:
        # More ancillas take no fewer Toffolis, and have further to go.
        counts = (num_clean, self.num_qubits // 2, 2, 1)
        return [("default", min(count, num_clean)) for count in counts]

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return diffusion(self.num_qubits, self.params[0], method, num_clean)
