"""What the library's gates share: synthesis by method, equality, inverse and control."""

from __future__ import annotations

import math
import operator
from typing import Any, ClassVar

from qiskit.circuit import ControlledGate, Gate, Instruction, Operation, QuantumCircuit

from ..synthesis._internal import add_controls, with_sweepable_angles

# Gate names are global in Qiskit, so ours are prefixed.
_PREFIX = "contextuality_"


class LibraryGate(Gate):
    """A gate that is fixed by its ``_settings`` and its angles."""

    #: How many of the last qubits the gate may change. It only reads the others.
    _num_written: int = 0
    _settings: tuple[Any, ...]
    _short_name: ClassVar[str]
    _other_methods: ClassVar[tuple[str, ...]] = ()

    def __init__(self, num_qubits: int, params: list[Any], label: str | None) -> None:
        super().__init__(_PREFIX + self._short_name, num_qubits, params, label=label)

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        """Return a circuit by the named method. The default keeps within the clean ancillas."""
        raise NotImplementedError

    def _candidates(self, num_clean: int) -> list[tuple[str, int]]:
        """List the methods and ancillas to compare on a coupling map, the likeliest first."""
        return [(method, num_clean) for method in ("default", *self._other_methods)]

    def _define(self) -> None:
        self.definition = synthesize(self, "default", 0)

    def validate_parameter(self, parameter: Any) -> Any:
        """Accept finite angles and parameter expressions.

        Args:
            parameter: The angle.

        Returns:
            The angle, as a float or an expression.

        Raises:
            ValueError: If it is not finite.
        """
        parameter = super().validate_parameter(parameter)
        if isinstance(parameter, float) and not math.isfinite(parameter):
            raise ValueError(f"{type(self).__name__} needs a finite angle, not {parameter}.")
        return parameter

    @Gate.params.setter
    def params(self, parameters: list[Any]) -> None:
        # A definition that was built for other angles must not outlive them.
        self._definition = None
        Instruction.params.fset(self, parameters)

    def inverse(self, annotated: bool = False) -> Operation:
        """Invert the gate.

        Args:
            annotated: Ignored, since the inverse needs no synthesis.

        Returns:
            A gate of the same class, so that the plugins still apply.
        """
        inverse = self.copy()
        inverse.params = [-each for each in self.params]
        return inverse

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Raise the gate to a power.

        Args:
            exponent: The power.
            annotated: Whether a gate without an angle may become an ``AnnotatedOperation``.

        Returns:
            The same gate with its angle multiplied, or else the gate repeated.
        """
        if self.params:
            raised = self.copy()
            raised.params = [exponent * each for each in self.params]
            return raised
        if annotated or not exponent or exponent % 1:
            return super().power(exponent, annotated)
        return (self if exponent > 0 else self.inverse()).repeat(int(abs(exponent)))

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = None,
    ) -> Operation:
        """Put the gate under control.

        Args:
            num_ctrl_qubits: The number of controls, which come before the gate's qubits.
            label: The new gate's name in drawings.
            ctrl_state: The state of the controls in which it acts. The default is all ones.
            annotated: Whether to return an ``AnnotatedOperation``, for Qiskit to synthesize.

        Returns:
            The controlled gate, in which only the few gates that matter are controlled.
        """
        if annotated or num_ctrl_qubits == 0:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
        return ControlledLibraryGate(self, num_ctrl_qubits, label, ctrl_state)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, type(self))
            and self._settings == other._settings
            and self.params == other.params
        )


class ControlledLibraryGate(ControlledGate):
    """A library gate under control."""

    def __init__(
        self, base: LibraryGate, num_controls: int, label: str | None, state: int | str | None
    ) -> None:
        super().__init__(
            _PREFIX + "controlled",
            base.num_qubits + num_controls,
            list(base.params),
            label=label,
            num_ctrl_qubits=num_controls,
            ctrl_state=state,
            base_gate=base,
        )
        # QPY reads a controlled gate's definition without asking for it to be built.
        self._define()

    def _synthesize(self, method: str, num_clean: int) -> QuantumCircuit:
        base = _padded_synthesis(self.base_gate, method, num_clean)
        return add_controls(base, self.num_ctrl_qubits)

    def _define(self) -> None:
        self.definition = synthesize(self, "default", 0)

    def inverse(self, annotated: bool = False) -> Operation:
        """Return the inverse under the same controls."""
        return self.base_gate.inverse().control(self.num_ctrl_qubits, self.label, self.ctrl_state)

    def power(self, exponent: float, annotated: bool = False) -> Operation:
        """Return the power under the same controls."""
        raised = self.base_gate.power(exponent, annotated)
        return raised.control(self.num_ctrl_qubits, self.label, self.ctrl_state, annotated)

    def __eq__(self, other: object) -> bool:
        # The definition is left out, since another release may have built it otherwise.
        return isinstance(other, ControlledLibraryGate) and all(
            getattr(self, name) == getattr(other, name)
            for name in ("base_gate", "num_ctrl_qubits", "ctrl_state")
        )


def setting(index: int, description: str) -> property:
    """Return the read-only attribute that shows one of a gate's settings."""
    return property(lambda gate: gate._settings[index], doc=description)


def angle(description: str) -> property:
    """Return the read-only attribute that shows a gate's angle."""
    return property(lambda gate: gate.params[0], doc=description)


def settings_of(gate: LibraryGate) -> tuple[Any, ...]:
    """Return the arguments, other than angles, that fix a gate."""
    return gate._settings


def num_written(gate: LibraryGate) -> int:
    """Return how many of its last qubits a gate may change."""
    return gate._num_written


def synthesize(
    gate: LibraryGate | ControlledLibraryGate, method: str, num_clean: int
) -> QuantumCircuit:
    """Return a gate's circuit by the named method, on its own qubits and any ancillas."""
    return with_sweepable_angles(_padded_synthesis(gate, method, num_clean))


def candidate_methods(gate: LibraryGate, num_clean: int) -> list[tuple[str, int]]:
    """List the methods and ancillas to compare on a coupling map, the likeliest first."""
    return gate._candidates(num_clean)


def _padded_synthesis(
    gate: LibraryGate | ControlledLibraryGate, method: str, num_clean: int
) -> QuantumCircuit:
    circuit = gate._synthesize(method, num_clean)
    if circuit.num_qubits >= gate.num_qubits:
        return circuit
    return QuantumCircuit(gate.num_qubits).compose(circuit, range(circuit.num_qubits))


def whole_number(name: str, value: int, minimum: int | None = None) -> int:
    """Return an integer argument, or raise an error that names it."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}.") from None
    if minimum is not None and number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {number}.")
    return number
