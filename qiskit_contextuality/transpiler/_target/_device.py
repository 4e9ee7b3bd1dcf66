"""A target as the compiler sees it: usable qubits, couplings, and the loss of each operation.

A loss is minus the logarithm of a process fidelity, so losses add up along a circuit.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import combinations
from typing import TypeGuard

import numpy as np
import rustworkx
from numpy.typing import NDArray
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ..._gf2 import bits_of
from ...synthesis._internal import Graph

ENTANGLERS = ("cz", "ecr", "cx")
# Calibration data marks a dead coupling with an error rate of 1. Anything from here on is dead.
_DEAD = 0.5
# The error of a one-qubit gate, if a calibration has none for any of its kind. Chosen by hand.
_POOR_ONE_QUBIT_ERROR = 2e-3
# The same for a two-qubit gate.
_POOR_TWO_QUBIT_ERROR = 2e-2
# No operation is taken to fail for certain, so that losses stay finite.
_LARGEST_ERROR = 0.99
# A simulator may claim thousands of qubits, whose pairs are too many to list. Chosen by hand.
_MOST_UNCOUPLED = 128
# A qubit that waits through a layer costs this share of a gate. Chosen by hand.
_IDLE_COST = 0.04
# Up to so many qubits are taken to wait. Chosen by hand.
_MOST_WAITING = 10


def layer_cost(width: int) -> float:
    """Return what a layer of depth costs so many qubits, in gates, before they have a place."""
    return _IDLE_COST * min(width, _MOST_WAITING)


def _is_measured(value: float | None) -> TypeGuard[float]:
    """Say whether a calibration has a figure. A failed one leaves none, or NaN."""
    return value is not None and not math.isnan(value)


class Device:
    """The largest connected part of a target, or of the given qubits in it."""

    def __init__(self, target: Target, qubits: Sequence[int] | None = None) -> None:
        self.target = target
        self.fully_connected = target.build_coupling_map() is None
        self._loss_of: dict[tuple[str, tuple[int, ...]], float] = {}
        self._duration_of: dict[tuple[str, tuple[int, ...]], float] = {}
        size = target.num_qubits
        if self.fully_connected:
            size = min(size, _MOST_UNCOUPLED)
        self.allowed = list(range(size) if qubits is None else qubits)
        outside = [qubit for qubit in self.allowed if not 0 <= qubit < target.num_qubits]
        if outside:
            raise ValueError(
                f"physical_qubits names qubit {outside[0]}, but the backend's qubits are 0 to "
                f"{target.num_qubits - 1}."
            )
        #: For each coupled pair, in both orders, its best entangling gate and that gate's qubits.
        self.couplings: dict[tuple[int, int], tuple[str, tuple[int, int]]] = {}
        for name, pair in sorted(self._entanglers(), key=lambda gate: -self.loss(*gate)):
            self.couplings[pair] = self.couplings[pair[::-1]] = name, pair
        parts = rustworkx.connected_components(
            Graph(target.num_qubits, self.couplings).as_rustworkx
        )
        largest: set[int] = max((part & set(self.allowed) for part in parts), key=len)
        self.qubits = sorted(largest)
        self.graph = Graph(
            target.num_qubits, (pair for pair in self.couplings if pair[0] in largest)
        )

    def _entanglers(self) -> Iterable[tuple[str, tuple[int, int]]]:
        allowed = set(self.allowed)
        names = [name for name in reversed(ENTANGLERS) if name in self.target]
        names = names or [
            name
            for name in sorted(self.target.operation_names)
            if getattr(self.target.operation_from_name(name), "num_qubits", None) == 2
        ]
        for name in names:
            for pair in self.target.qargs_for_operation_name(name) or combinations(self.allowed, 2):
                if allowed.issuperset(pair) and self._error(name, pair) < _DEAD:
                    yield name, pair

    @property
    def is_ibm_like(self) -> bool:
        """Whether the target has ``rz``, ``sx`` and a CZ, ECR or CX gate."""
        names = set(self.target.operation_names)
        return names >= {"rz", "sx"} and bool(names.intersection(ENTANGLERS))

    @cached_property
    def _worst(self) -> dict[tuple[str, str], float]:
        """The largest error and duration of each operation, among the places where it works."""
        worst: dict[tuple[str, str], float] = {}
        for name in self.target.operation_names:
            for field in ("error", "duration"):
                values = [getattr(each, field, None) for each in self.target[name].values()]
                if known := [value for value in values if _is_measured(value) and value < _DEAD]:
                    worst[name, field] = max(known)
        return worst

    def _property(self, name: str, qubits: tuple[int, ...], field: str) -> float | None:
        """Return a calibrated figure or, where it is missing, the worst of its kind."""
        properties = self.target[name].get(qubits) if name in self.target else None
        value = getattr(properties, field, None)
        return value if _is_measured(value) else self._worst.get((name, field))

    def _error(self, name: str, qubits: tuple[int, ...]) -> float:
        if (error := self._property(name, qubits, "error")) is not None:
            return error
        if ("measure", "error") not in self._worst or not self.duration(name, qubits):
            return 0.0
        # A reset is a measurement and a flip.
        if name.startswith(("measure", "reset")):
            return self._error("measure", qubits)
        return _POOR_TWO_QUBIT_ERROR if len(qubits) > 1 else _POOR_ONE_QUBIT_ERROR

    def duration(self, name: str, qubits: tuple[int, ...]) -> float:
        """Return an operation's duration in seconds, or 0 if the target gives none of its kind."""
        if (name, qubits) not in self._duration_of:
            self._duration_of[name, qubits] = self._property(name, qubits, "duration") or 0.0
        return self._duration_of[name, qubits]

    def loss(self, name: str, qubits: tuple[int, ...]) -> float:
        """Return an operation's loss. Gate errors are averages, which understate it."""
        if (name, qubits) not in self._loss_of:
            factor = 1 if name.startswith(("measure", "reset")) else 1 + 0.5 ** len(qubits)
            error = min(factor * self._error(name, qubits), _LARGEST_ERROR)
            self._loss_of[name, qubits] = -math.log1p(-error)
        return self._loss_of[name, qubits]

    def always_fails(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Say whether the calibration marks an operation as dead, by an error rate of 1."""
        return self._error(name, qubits) >= _LARGEST_ERROR

    @cached_property
    def is_calibrated(self) -> bool:
        """Whether the target says how often its entanglers err."""
        return any(self.loss(*gate) > 0 for gate in self.couplings.values())

    @property
    def has_rzz(self) -> bool:
        """Whether the target rotates the parity of two qubits in one gate."""
        return "rzz" in self.target

    @property
    def limits_rzz_angles(self) -> bool:
        """Whether its ``rzz`` takes only angles from 0 to π/2. Not all of IBM's targets say so."""
        return self.has_rzz and (self.is_ibm_like or self.target.gate_has_angle_bounds("rzz"))

    @cached_property
    def _shortest_coherence(self) -> dict[str, float]:
        """The shortest T1 and the shortest T2 that were measured on any qubit."""
        shortest = {}
        for name in ("t1", "t2"):
            times = (getattr(each, name, None) for each in self.target.qubit_properties or ())
            shortest[name] = min((time for time in times if time and time > 0), default=math.inf)
        return shortest

    def _coherence_time(self, qubit: int, name: str) -> float:
        """Return a qubit's T1 or T2 or, where it is missing, the shortest on the device."""
        properties = self.target.qubit_properties and self.target.qubit_properties[qubit]
        time = getattr(properties, name, None)
        return time if time and time > 0 else self._shortest_coherence[name]

    def idle_loss(self, qubit: int) -> float:
        """Return the loss of a waiting qubit per second."""
        t1 = self._coherence_time(qubit, "t1")
        t2 = self._coherence_time(qubit, "t2")
        return 1 / (4 * t1) + 1 / (2 * min(t2, 2 * t1))

    @cached_property
    def layer_time(self) -> float:
        """The seconds that a typical entangler takes."""
        return float(np.median([self.duration(*gate) for gate in self.couplings.values()] or 0))

    def losses(self, name: str) -> NDArray[np.float64]:
        """Return the loss of an operation on each qubit."""
        return np.array([self.loss(name, (qubit,)) for qubit in range(self.target.num_qubits)])

    @cached_property
    def idle_losses(self) -> NDArray[np.float64]:
        """The loss of each qubit per second of waiting."""
        return np.array([self.idle_loss(qubit) for qubit in range(self.target.num_qubits)])

    @cached_property
    def coupling_losses(self) -> NDArray[np.float64]:
        """The loss of the entangler of each pair, which is infinite if it has none."""
        losses = np.full((self.target.num_qubits,) * 2, np.inf)
        for pair, gate in self.couplings.items():
            losses[pair] = self.loss(*gate)
        return losses

    @cached_property
    def fingerprint(self) -> Hashable:
        """All that the compiler reads of the device. Equal devices get equal circuits."""
        on_one = [(name, (qubit,)) for qubit in self.allowed for name in ("sx", "measure")]
        gates: list[tuple[str, tuple[int, ...]]] = [*on_one, *self.couplings.values()]
        figures = tuple((gate, self.loss(*gate), self.duration(*gate)) for gate in gates)
        return self.fully_connected, figures, self.idle_losses.tobytes()

    def embedding(self, size: int, sets: Iterable[int]) -> list[int] | None:
        """Return a qubit for each of so many wires, such that some sets are all coupled pairs."""
        pairs = [tuple(bits_of(each)) for each in sets]
        if any(len(pair) != 2 for pair in pairs) or len(pairs) > len(self.graph.edges):
            return None
        found = self.graph.embedding(Graph(size, pairs))
        return found if found and set(found) <= set(self.qubits) else None


def device_for(backend: BackendV2 | None, qubits: Sequence[int] | None) -> Device:
    """Return a backend's device, or without one, fully connected qubits with common gates."""
    if backend is not None and backend.target.num_qubits:
        return Device(backend.target, qubits)
    return _without_backend(None if qubits is None else tuple(qubits))


@lru_cache(maxsize=4)
def _without_backend(qubits: tuple[int, ...] | None) -> Device:
    gates = ["cx", "rz", "sx", "x", "measure", "reset"]
    return Device(Target.from_configuration(gates, _MOST_UNCOUPLED), qubits)
