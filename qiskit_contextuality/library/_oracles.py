"""The oracles of the two searches."""

import math

from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry
from ..geometry._internal import checked_geometry
from ..synthesis._internal import Angle, threshold_oracle, violation_phase
from ._base import LibraryGate, angle, setting, settings_of, whole_number
from ._context import ContextPhaseGate


class ViolationPhaseGate(LibraryGate):
    """Map ``|x⟩`` to ``e^{iβℓ(x)}|x⟩``, where ℓ counts the contexts that x violates.

    Qubits: the geometry's points.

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

    def _rivals(self, num_clean: int) -> list[tuple[str, int]]:
        # Shared gates join distant qubits, so they pay only where they save many.
        return [("pauli_evolution", 0), ("phase_polynomial", 0)]

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        return violation_phase(self._settings[0], self.params[0], method)


class ThresholdOracleGate(LibraryGate):
    """Apply ``e^{i·phase}`` to the assignments that violate at most ``threshold`` contexts.

    Qubits: the geometry's points, then ``L.bit_length()`` work qubits that must start in 0, and
    end there.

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
