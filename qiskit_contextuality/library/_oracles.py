"""The oracles of the two searches."""

import math

from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry
from ..geometry._internal import checked_geometry
from ..synthesis._internal import Angle, threshold_oracle, violation_phase
from ._base import LibraryGate, angle, setting, settings_of, whole_number
from ._context import ContextPhaseGate


class ViolationPhaseGate(LibraryGate):
    r"""Give each assignment a phase for every context that it violates.

    .. math::

        U(\beta) \, |x\rangle = e^{i \beta \, \ell(x)} \, |x\rangle,
        \qquad \ell = \sum_c \frac{1}{2} \Big(I - s_c \prod_{p \in c} Z_p\Big)

    Here :math:`\ell(x)` counts the contexts :math:`c`, with signs :math:`s_c`, that :math:`x`
    violates.

    Qubits: qubit :math:`p` is the geometry's point :math:`p`, and is 1 for the value -1.

    Args:
        geometry: The geometry, whose contexts are counted.
        beta: The angle β.
        label: The gate's name in drawings.

    Raises:
        TypeError: If ``geometry`` is no :class:`.Geometry`.

    Example:
        >>> from qiskit.circuit import Parameter
        >>> from qiskit_contextuality import geometries
        >>> circuit = QuantumCircuit(9)
        >>> _ = circuit.append(ViolationPhaseGate(geometries.grid(), Parameter("β")), range(9))
        >>> circuit.assign_parameters([0.5]).data[0].params
        [0.5]
    """

    _short_name = "violation_phase"
    geometry = setting(0, "The geometry.")
    beta = angle("The angle β.")

    def __init__(self, geometry: Geometry, beta: Angle, *, label: str | None = None) -> None:
        self._settings = (checked_geometry(geometry),)
        super().__init__(geometry.num_points, [beta], label)

    def _candidates(self, num_clean: int) -> list[tuple[str, int]]:
        # Shared gates join distant qubits, so they pay only where they save many.
        return [("pauli_evolution", 0), ("phase_polynomial", 0)]

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return violation_phase(self._settings[0], self.params[0], method)


class ThresholdOracleGate(LibraryGate):
    r"""Apply a phase to the assignments that violate at most ``threshold`` contexts.

    .. math::

        U(\varphi) \, |x\rangle |0\rangle = \begin{cases}
            e^{i \varphi} \, |x\rangle |0\rangle & \text{if } \ell(x) \le \mathrm{threshold} \\
            |x\rangle |0\rangle & \text{otherwise}
        \end{cases}

    Here :math:`\ell(x)` counts the contexts that :math:`x` violates, and :math:`\varphi` is
    ``phase``.

    Qubits: the geometry's points in their order, each 1 for the value -1. Then come
    ``geometry.num_contexts.bit_length()`` work qubits, which must start in 0, and end there.

    Args:
        geometry: The geometry, whose contexts are counted.
        threshold: The most violated contexts that still get the phase.
        phase: The angle.
        label: The gate's name in drawings.

    Raises:
        TypeError: If ``geometry`` is no :class:`.Geometry`, or ``threshold`` no integer.
    """

    _short_name = "threshold_oracle"
    _other_methods = ("no_ancilla", "adder_tree")
    geometry = setting(0, "The geometry.")
    threshold = setting(1, "The most violated contexts that still get the phase.")
    phase = angle("The angle.")

    def __init__(
        self,
        geometry: Geometry,
        threshold: int,
        phase: Angle = math.pi,
        *,
        label: str | None = None,
    ) -> None:
        self._settings = (checked_geometry(geometry), whole_number("threshold", threshold))
        self._num_written = geometry.num_contexts.bit_length()
        super().__init__(geometry.num_points + self._num_written, [phase], label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        geometry, threshold = self._settings
        width = self.num_qubits + num_clean
        return threshold_oracle(geometry, threshold, self.params[0], method, width)


def is_diagonal(gate: Operation) -> bool:
    """Say whether a gate does nothing but give phases to violated contexts."""
    return isinstance(gate, ContextPhaseGate | ViolationPhaseGate)


def phased_contexts(
    gate: ContextPhaseGate | ViolationPhaseGate,
) -> list[tuple[tuple[int, ...], int]]:
    """Return the points and the sign of each context whose violation a gate gives its angle."""
    if isinstance(gate, ContextPhaseGate):
        size, sign = settings_of(gate)
        return [(tuple(range(size)), sign)]
    [geometry] = settings_of(gate)
    return list(zip(geometry.contexts, geometry.signs, strict=True))
