"""Wires on a device's qubits, and the translation of circuits on those wires."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypedDict

import numpy as np
from qiskit import generate_preset_pass_manager, transpile
from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from ...transpiler._internal import Device, restricted_target

#: A tree of qubits, as (parent, qubit) pairs. The root has no parent, and comes first.
QubitTree = list[tuple[int | None, int]]

# The most couplings from which layouts are grown, chosen by hand.
_MOST_COUPLINGS = 2000

# Blocks are translated where they stand. The others would move qubits or change the device.
_TRANSLATION_OPTIONS = (
    "optimization_level",
    "seed_transpiler",
    "scheduling_method",
    "translation_method",
    "optimization_method",
    "init_method",
    "approximation_degree",
    "unitary_synthesis_method",
    "unitary_synthesis_plugin_config",
    "hls_config",
)


class StoredLayout(TypedDict):
    """A :class:`Layout` in a run's metadata."""

    qubits: list[int]
    edges: Sequence[Sequence[int]]


class Layout(NamedTuple):
    """The device's qubit for each wire of a circuit, and the pairs of wires that gates may join."""

    qubits: list[int]
    edges: list[tuple[int, int]]

    @classmethod
    def of(cls, qubits: Sequence[int], couplings: Iterable[tuple[int | None, int]]) -> "Layout":
        """Return the layout with these qubits, in order, and these pairs of them."""
        edges = [(qubits.index(a), qubits.index(b)) for a, b in couplings if a is not None]
        return cls(list(qubits), edges)

    @classmethod
    def from_metadata(cls, stored: StoredLayout) -> "Layout":
        """Undo :meth:`as_metadata`."""
        return cls(stored["qubits"], [(a, b) for a, b in stored["edges"]])

    def as_metadata(self) -> StoredLayout:
        """Return the layout in plain JSON."""
        return {"qubits": self.qubits, "edges": self.edges}

    @property
    def couplings(self) -> list[tuple[int, int]]:
        """The edges, as pairs of qubits."""
        return [(self.qubits[a], self.qubits[b]) for a, b in self.edges]

    def fits(self, device: Device) -> bool:
        """Say whether a device offers all these qubits and couplings."""
        has_qubits = set(self.qubits) <= set(device.qubits)
        return has_qubits and set(self.couplings) <= device.couplings.keys()


def shuffled_couplings(device: Device) -> list[tuple[int, int]]:
    """Return the device's couplings in both directions, in an order that is always the same."""
    pairs = sorted(pair for pair in device.couplings if device.graph.neighbors[pair[0]])
    order = np.random.default_rng(0).permutation(len(pairs))
    return [pairs[index] for index in order[:_MOST_COUPLINGS]]


def grown_tree(device: Device, root: int, size: int, avoid: Collection[int]) -> QubitTree | None:
    """Return a compact tree from ``root``, or ``None`` if too few qubits can be reached."""
    graph = device.graph
    penalties = np.zeros(graph.size)
    penalties[list(avoid)] = np.inf
    qubits = next(iter(graph.grown([[root]], size, penalties)), None)
    if qubits is None:
        return None
    tree: QubitTree = []
    for place, qubit in enumerate(qubits):
        parents = (earlier for earlier in qubits[:place] if qubit in graph.neighbors[earlier])
        tree.append((next(parents, None), qubit))
    return tree


def qubits_of(tree: QubitTree) -> list[int]:
    """List the qubits of a tree."""
    return [qubit for _, qubit in tree]


def move(circuit: QuantumCircuit, route: Sequence[int]) -> None:
    """Move the state of a route's first wire to its last. All others must be in |0⟩."""
    for here, there in pairwise(route):
        circuit.cx(here, there)
        circuit.cx(there, here)


def check_translation_options(options: Mapping[str, Any]) -> None:
    """Refuse the transpile options that a :class:`Translator` would have to ignore."""
    for name, value in options.items():
        if name not in _TRANSLATION_OPTIONS and value is not None:
            raise ValueError(
                f"The transpile option {name!r} cannot be used: this experiment places and routes "
                "its own circuits. Choose qubits with physical_qubits. It takes "
                f"{', '.join(_TRANSLATION_OPTIONS)}."
            )


class Translator:
    """Turns circuits on a layout's wires into a device's gates on its qubits, and routes nothing.

    Without a device it leaves the gates as they are.

    Attributes:
        width: The number of qubits of every translated circuit.
    """

    def __init__(self, layout: Layout, device: Device | None, options: Mapping[str, Any]) -> None:
        self._layout = layout
        self._device = device
        # A simulator may allocate every qubit of a circuit, used or not.
        self.width = max(layout.qubits) + 1
        if device is not None:
            given = {name: value for name, value in options.items() if value is not None}
            given.pop("scheduling_method", None)
            self._passes = generate_preset_pass_manager(
                **{"optimization_level": 1, "seed_transpiler": 0} | given,
                target=restricted_target(device.target, set(layout.qubits)),
                initial_layout=None if device.fully_connected else layout.qubits,
                routing_method="none",
                qubits_initially_zero=False,
            )
            if not device.fully_connected:
                self.width = device.target.num_qubits

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Translate a circuit with a qubit for each wire. On a coupled device it must fit."""
        device = self._device
        if device is not None and not device.fully_connected:
            return self._passes.run(self._with_native_entanglers(circuit, device))
        translated = circuit if device is None else self._passes.run(circuit)
        return QuantumCircuit(self.width).compose(translated, self._layout.qubits)

    def _with_native_entanglers(self, circuit: QuantumCircuit, device: Device) -> QuantumCircuit:
        """Qiskit fails to turn a CX around on a device whose couplings differ in their gate."""
        if len({name for name, _ in device.couplings.values()}) == 1:
            return circuit
        native = circuit.copy_empty_like()
        for each in circuit.data:
            if each.name == "cx":
                pair = tuple(self._layout.qubits[circuit.find_bit(q).index] for q in each.qubits)
                name, direction = device.couplings[pair[0], pair[1]]
                native.compose(_cx_from(name, direction != pair), each.qubits, inplace=True)
            else:
                native.append(each)
        return native


@cache
def _cx_from(name: str, backwards: bool) -> QuantumCircuit:
    """Return a CX made of a gate that the device has in one direction only."""
    coupling = CouplingMap([(1, 0) if backwards else (0, 1)])
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    return transpile(circuit, basis_gates=["u", name], coupling_map=coupling, optimization_level=0)
