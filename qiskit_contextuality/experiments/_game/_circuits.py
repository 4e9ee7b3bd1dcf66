"""The circuit of a question: Bell pairs, a barrier, and then each player alone."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister

from ...geometry import Geometry
from ...synthesis._internal import Tree
from ...transpiler._internal import Device
from .._observables._layout import Layout, Translator, move
from ._measurement import joint_measurement
from ._metadata import GameCircuitMetadata, Readout
from ._rules import Question

_ALICE = 0  # The first player has the first half of the wires.
_BOB = 1  # The second player has the rest.


class GameCircuits:
    """Compiles each player's part from that player's question alone, and joins the parts.

    Args:
        geometry: A geometry with Pauli labels, on n qubits.
        questions: The game's questions.
        layout: Alice's n wires and then Bob's, with wire i paired to wire n + i. Either each pair
            is an edge, or the first is the only edge between two trees in which a parent comes
            before its children. With no edges, any two wires may share a gate.
        device: The device to compile for.
        options: Transpile options.
        padded: Whether all parts are padded to one length.
    """

    def __init__(
        self,
        geometry: Geometry,
        questions: list[Question],
        layout: Layout,
        device: Device | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        padded: bool = True,
    ) -> None:
        self.layout = layout
        self._geometry = geometry
        self._questions = questions
        self._size = size = len(layout.qubits) // 2
        self._device = device
        self._pads = padded and device is not None and "delay" in device.target
        self._wires = [range(size), range(size, 2 * size)]
        self._trees = [self._tree_on(wires) for wires in self._wires]
        self._translated = Translator(layout, device, options or {})
        self._registers = (
            QuantumRegister(self._translated.width, "q"),
            ClassicalRegister(2 * size, "c"),
        )
        self._start = QuantumCircuit(*self._registers).compose(self._translated(self._bell_pairs()))
        self._start.barrier(layout.qubits)
        self._part = cache(self._new_part)
        self._padded_part = cache(self._new_padded_part)

    def _tree_on(self, wires: range) -> Tree | None:
        inside = [(a, b) for a, b in self.layout.edges if a in wires and b in wires]
        edges = [(a - wires.start, b - wires.start) for a, b in inside]
        return Tree(self._size, edges) if edges else None

    def _bell_pairs(self) -> QuantumCircuit:
        """Return the circuit that shares a Bell pair between each two partner wires."""
        size = self._size
        edges = self.layout.edges
        direct = not edges or all((i, size + i) in edges for i in range(size))
        circuit = QuantumCircuit(2 * size)
        # Without an edge of its own, a pair is made on the first one and moved, farthest first.
        for pair in reversed(range(size)):
            source = pair if direct else 0
            circuit.h(source)
            circuit.cx(source, size + source)
            for wires, tree in zip(self._wires, self._trees, strict=True):
                if tree is not None:
                    move(circuit, [wires[each] for each in tree.route(source, pair)])
        return circuit

    def _new_part(self, player: int, points: tuple[int, ...]) -> tuple[QuantumCircuit, Readout]:
        """Return one player's measurement of some points, and how its bits are read."""
        assert self._geometry.labels is not None
        labels = [self._geometry.labels[point] for point in points]
        wires = self._wires[player]
        gates, readout = joint_measurement(labels, self._trees[player], transposed=player == _BOB)
        translated = self._translated(QuantumCircuit(2 * self._size).compose(gates, wires))
        part = QuantumCircuit(*self._registers).compose(translated)
        part.measure([self.layout.qubits[wire] for wire in wires], wires)
        return part, readout

    def _length(self, part: QuantumCircuit) -> int:
        """Return a part's duration, in the device's time steps or else in nanoseconds."""
        assert self._device is not None
        step = self._device.target.dt or 1e-9
        clock = dict.fromkeys(self.layout.qubits, 0)
        for each in part.data:
            qubits = tuple(part.find_bit(qubit).index for qubit in each.qubits)
            start = max(clock[qubit] for qubit in qubits)
            duration = round(self._device.duration(each.name, qubits) / step)
            clock.update(dict.fromkeys(qubits, start + duration))
        return max(clock.values())

    @cached_property
    def _longest(self) -> int:
        asked = {part for each in self._questions for part in enumerate(each.asked(self._geometry))}
        return max(self._length(self._part(*part)[0]) for part in asked)

    def _new_padded_part(self, player: int, points: tuple[int, ...]) -> QuantumCircuit:
        """Pad a part, or its waits and decoupling pulses would depend on the other question."""
        part, _ = self._part(player, points)
        padded = QuantumCircuit(*self._registers)
        if self._pads and self._device and (wait := self._longest - self._length(part)):
            qubits = [self.layout.qubits[wire] for wire in self._wires[player]]
            padded.delay(wait, qubits, "dt" if self._device.target.dt else "ns")
        return padded.compose(part)

    def circuit(self, index: int) -> QuantumCircuit:
        """Return the circuit of a question. Wire i is measured into bit i."""
        alice_points, bob_points = self._questions[index].asked(self._geometry)
        circuit = self._start.copy(f"question_{index}")
        circuit.compose(self._padded_part(_ALICE, alice_points), inplace=True)
        circuit.compose(self._padded_part(_BOB, bob_points), inplace=True)
        _, alice_readout = self._part(_ALICE, alice_points)
        _, bob_readout = self._part(_BOB, bob_points)
        circuit.metadata = GameCircuitMetadata(question=index, alice=alice_readout, bob=bob_readout)
        return circuit
