"""The oracles of the two searches."""

import math

from qiskit.circuit import Operation, QuantumCircuit

from ..geometry import Geometry
from ..synthesis._internal import (
    Angle,
    PhasePolynomial,
    adder_count,
    closed_network,
    fourier_count,
    ladder_network,
    pauli_evolution,
    threshold_oracle,
)
from ._base import LibraryGate, settings_of, whole_number
from ._context import ContextPhaseGate


class ViolationPhaseGate(LibraryGate):
    """Map ``|x⟩`` to ``e^{iβℓ(x)}|x⟩``, where ℓ counts the contexts that x violates.

    Qubits: the geometry's points.

    Example:
        >>> from qiskit.circuit import Parameter
        >>> from qiskit_contextuality import geometries
        >>> circuit = QuantumCircuit(9)
        >>> _ = circuit.append(ViolationPhaseGate(geometries.grid(), Parameter("β")), range(9))
        >>> circuit.assign_parameters([0.5]).data[0].params
        [0.5]
    """

    _short_name = "violation_phase"

    def __init__(self, geometry: Geometry, beta: Angle, *, label: str | None = None) -> None:
        self._settings = (checked_geometry(geometry),)
        super().__init__(geometry.num_points, [beta], label)

    def _rivals(self, num_clean: int) -> list[tuple[str, int]]:
        # Shared gates join distant qubits, so they pay only where they save many.
        return [("pauli_evolution", 0), ("phase_polynomial", 0)]

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        polynomial = PhasePolynomial.of_violations(self._settings[0], self.params[0])
        if method == "pauli_evolution" and polynomial.terms:
            return pauli_evolution(self._settings[0], self.params[0])
        route = ladder_network if method == "ladder" else closed_network
        return polynomial.circuit(self.num_qubits, route)


class ThresholdOracleGate(LibraryGate):
    """Apply ``e^{i·phase}`` to the assignments that violate at most ``threshold`` contexts.

    Qubits: the geometry's points, then ``L.bit_length()`` work qubits that must start in 0, and
    end there.
    """

    _short_name = "threshold_oracle"
    _other_methods = ("no_ancilla", "adder_tree")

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
        if method != "default":
            count = adder_count(geometry) if method == "adder_tree" else fourier_count(geometry)
        else:
            counts = [fourier_count(geometry), adder_count(geometry)]
            count = min(
                (each for each in counts if each.circuit.num_qubits <= self.num_qubits + num_clean),
                key=lambda each: each.circuit.num_nonlocal_gates(),
            )
        return threshold_oracle(count, threshold, self.params[0])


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


def checked_geometry(geometry: Geometry) -> Geometry:
    """Return a geometry argument, or raise an error that says where to get one."""
    if not isinstance(geometry, Geometry):
        raise TypeError(
            f"Expected a Geometry, not {type(geometry).__name__}. Call a catalogue function such "
            "as geometries.grid(), or use Geometry.from_paulis or Geometry.read."
        )
    return geometry
