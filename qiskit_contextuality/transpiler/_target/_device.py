"""A target as the compiler sees it: usable qubits, couplings, and the loss of each operation.

A loss is minus the logarithm of a process fidelity, so losses add up along a circuit.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cache, cached_property, lru_cache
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
# Calibration data marks a dead coupling with an error rate of 1.
_DEAD = 0.5
# Assumed of gates on one and on two qubits, if a calibration has no error for any of their kind.
_POOR_ERRORS = (2e-3, 2e-2)
# A simulator may claim thousands of qubits, whose pairs are too many to list.
_MOST_UNCOUPLED = 128
# The one-qubit gates that come with an entangler, as measured on networks for heavy-hex devices.
_ONE_QUBIT_GATES = 1.7
# A qubit that waits through a layer costs this share of a gate, and up to so many qubits wait.
_IDLE_COST, _MOST_WAITING = 0.04, 10
# The layers that a qubit waits for each of its entanglers, as measured on the same networks.
_WAITING = 3.5
# Regions are grown with each of these weights on the errors, against staying compact.
_CAUTION, _MOST_ROOTS = (0, 0.25, 0.5, 1, 2), 200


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
        size = (
            min(target.num_qubits, _MOST_UNCOUPLED) if self.fully_connected else target.num_qubits
        )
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
        self.regions, self.losses = cache(self._regions), cache(self._losses)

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
        return _POOR_ERRORS[len(qubits) > 1]

    def duration(self, name: str, qubits: tuple[int, ...]) -> float:
        """Return an operation's duration in seconds, or 0 if the target gives none of its kind."""
        return self._property(name, qubits, "duration") or 0.0

    def loss(self, name: str, qubits: tuple[int, ...]) -> float:
        """Return an operation's loss. Gate errors are averages, which understate it."""
        factor = 1 if name.startswith(("measure", "reset")) else 1 + 0.5 ** len(qubits)
        return -math.log1p(-min(factor * self._error(name, qubits), 0.99))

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

    def _losses(self, name: str) -> NDArray[np.float64]:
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
        gates = [(name, (qubit,)) for qubit in self.allowed for name in ("sx", "measure")]
        gates += self.couplings.values()
        figures = tuple((gate, self.loss(*gate), self.duration(*gate)) for gate in gates)
        return self.fully_connected, figures, self.idle_losses.tobytes()

    def embedding(self, size: int, sets: Iterable[int]) -> list[int] | None:
        """Return a qubit for each of so many wires, such that some sets are all coupled pairs."""
        pairs = [tuple(bits_of(each)) for each in sets]
        if any(len(pair) != 2 for pair in pairs) or len(pairs) > len(self.graph.edges):
            return None
        found = self.graph.embedding(Graph(size, pairs))
        return found if found and set(found) <= set(self.qubits) else None

    def _regions(self, size: int, meetings: int) -> list[list[int]]:
        """Return connected sets of qubits, those where a circuit should lose the least first.

        The circuit measures every qubit, and brings random pairs together so many times, at about
        one entangler for each step between them. So a compact region and a good one both help.
        """
        if self.fully_connected or size > len(self.qubits):
            return [self.qubits[:size]] * (size <= len(self.qubits))
        readout, waiting = self.losses("measure"), self.layer_time * self.idle_losses
        # A small loss is added so that a device without calibration gets compact regions.
        beside = _ONE_QUBIT_GATES * self.losses("sx") + 2 * _WAITING * waiting + 1e-6
        gates = np.minimum(self.coupling_losses, 1) + beside
        costs = readout * size / max(meetings, 1) + gates * math.sqrt(size)
        costs /= np.median(gates.min(axis=0)[self.qubits])
        roots = [[qubit] for qubit in self.qubits[:: len(self.qubits) // _MOST_ROOTS + 1]]
        grown = (
            each for weight in _CAUTION for each in self.graph.grown(roots, size, weight * costs)
        )

        def loss(qubits: list[int]) -> float:
            graph = self.graph.among(qubits)
            if not graph.edges:
                return readout[qubits].sum()
            # Half of the entanglers are spread evenly, and half follow the shortest paths.
            traffic = np.array(
                [*rustworkx.edge_betweenness_centrality(graph.as_rustworkx).values()]
            )
            losses = self.coupling_losses[tuple(np.array(qubits)[np.array(graph.edges)].T)]
            each = (losses @ traffic / traffic.sum() + losses.mean()) / 2 + beside[qubits].mean()
            return readout[qubits].sum() + meetings * graph.distance.mean() * each

        return sorted({frozenset(region): region for region in grown}.values(), key=loss)


def device_for(backend: BackendV2 | None, qubits: Sequence[int] | None) -> Device:
    """Return a backend's device, or without one, fully connected qubits with common gates."""
    if backend is not None and backend.target.num_qubits:
        return Device(backend.target, qubits)
    return _without_backend(None if qubits is None else tuple(qubits))


@lru_cache(maxsize=4)
def _without_backend(qubits: tuple[int, ...] | None) -> Device:
    gates = ["cx", "rz", "sx", "x", "measure", "reset"]
    return Device(Target.from_configuration(gates, _MOST_UNCOUPLED), qubits)
