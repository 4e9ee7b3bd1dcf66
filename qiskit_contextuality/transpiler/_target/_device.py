"""A target as the compiler sees it: usable qubits, couplings, and the loss of each operation.

A loss is minus the logarithm of a process fidelity, so losses add up along a circuit.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
import rustworkx
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

ENTANGLERS = ("cz", "ecr", "cx")
# Calibration data marks a dead coupling with an error rate of 1.
_DEAD = 0.5
# Assumed of gates on one and on two qubits, if a calibration has no error for any of their kind.
_POOR_ERRORS = (2e-3, 2e-2)
# A simulator may claim thousands of qubits, whose pairs are too many to list.
_MOST_UNCOUPLED = 128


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
        self.graph = rustworkx.PyGraph(multigraph=False)
        self.graph.add_nodes_from(range(target.num_qubits))
        self.graph.add_edges_from_no_data(list(self.couplings))
        parts = [part & set(self.allowed) for part in rustworkx.connected_components(self.graph)]
        largest: set[int] = max(parts, key=len)
        self.qubits = sorted(largest)
        self.graph.remove_nodes_from(sorted(set(range(target.num_qubits)) - set(self.qubits)))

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
    def adjacency(self) -> tuple[tuple[int, ...], ...]:
        """The neighbours of each of the target's qubits."""
        return tuple(
            tuple(sorted(self.graph.neighbors(qubit))) if self.graph.has_node(qubit) else ()
            for qubit in range(self.target.num_qubits)
        )

    @cached_property
    def _worst(self) -> dict[tuple[str, str], float]:
        """The largest error and duration of each operation, among the places where it works."""
        worst: dict[tuple[str, str], float] = {}
        for name in self.target.operation_names:
            for field in ("error", "duration"):
                values = [getattr(each, field, None) for each in self.target[name].values()]
                if known := [value for value in values if value is not None and value < _DEAD]:
                    worst[name, field] = max(known)
        return worst

    def _property(self, name: str, qubits: tuple[int, ...], field: str) -> float | None:
        """Return a calibrated figure or, where it is missing, the worst of its kind."""
        properties = self.target[name].get(qubits) if name in self.target else None
        value = getattr(properties, field, None)
        return self._worst.get((name, field)) if value is None else value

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

    def idle_loss(self, qubit: int) -> float:
        """Return the loss of a waiting qubit per second."""
        properties = self.target.qubit_properties and self.target.qubit_properties[qubit]
        t1, t2 = (getattr(properties, time, None) or math.inf for time in ("t1", "t2"))
        return 1 / (4 * t1) + 1 / (2 * min(t2, 2 * t1))

    def region(self, size: int, rng: np.random.Generator) -> list[tuple[int | None, int]]:
        """Grow a compact tree of good couplings from a random qubit, as (parent, qubit) pairs."""
        root = int(rng.choice(self.qubits))
        tree: list[tuple[int | None, int]] = [(None, root)]
        depth = {root: 0.0}
        while len(tree) < size:
            distance, parent, qubit = min(
                (depth[up] + self.loss(*self.couplings[up, qubit]) + 1e-3, up, qubit)
                for up in depth
                for qubit in self.adjacency[up]
                if qubit not in depth
            )
            tree.append((parent, qubit))
            depth[qubit] = distance
        return tree


def device_for(backend: BackendV2 | None, qubits: Sequence[int] | None) -> Device:
    """Return a backend's device, or without one, fully connected qubits with common gates."""
    if backend is not None and backend.target.num_qubits:
        return Device(backend.target, qubits)
    gates = ["cx", "rz", "sx", "x", "measure", "reset"]
    return Device(Target.from_configuration(gates, _MOST_UNCOUPLED), qubits)
