"""Circuits that measure the observables of a context one after another."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from qiskit import transpile
from qiskit.circuit import (
    ClassicalRegister,
    Instruction,
    Measure,
    QuantumCircuit,
    QuantumRegister,
    Reset,
)
from qiskit.circuit.library import XGate, ZGate
from qiskit.transpiler import CouplingMap

from ..._gf2 import mask_of
from ...geometry import Geometry
from ...synthesis._internal import Tree
from ...transpiler._internal import Device
from .._observables._geometry import observed_qubits
from .._observables._layout import Layout, Translator, move
from ._metadata import InequalityCircuitMetadata
from ._sequences import Sequences


class ContextCircuits:
    """Gives each observable one fixed block of gates, which copies its value to a pointer qubit.

    The *pointer* is an ancilla that starts in |0⟩, and that is read after each block.

    Blocks are compiled one by one and joined with barriers, so an observable is measured by the
    same gates in every context, and no optimisation can merge them.

    Args:
        geometry: A geometry with Pauli labels.
        initial_state: Prepares the system's qubits.
        layout: A tree of the system's wires, then the pointer, then any stores. With stores, a
            value is moved to one of them and read at the end, which leaves a fresh pointer without
            a measurement or a reset in mid-circuit.
        device: The device to compile for.
        options: Transpile options.
        fastest_readout: Whether a faster kind of measurement or reset may be used.
        chained: Whether the pointer goes on from its last value, without a reset.
    """

    def __init__(
        self,
        geometry: Geometry,
        initial_state: QuantumCircuit | None,
        layout: Layout,
        device: Device | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        fastest_readout: bool = False,
        chained: bool = False,
    ) -> None:
        self.layout = layout
        self._geometry = geometry
        self._chained = chained
        self._tree = Tree(len(layout.qubits), layout.edges)
        self._translated = Translator(layout, device, options or {})
        self._pointer = size = observed_qubits(geometry)
        # The farthest store is filled first, so that no value lies in the way of another.
        self._stores = sorted(
            range(size + 1, self._tree.size), key=lambda wire: -len(self._tree.route(size, wire))
        )
        self._system = list(range(size))
        preparation = QuantumCircuit(self._tree.size)
        if initial_state is not None:
            if device is not None and not device.fully_connected:
                initial_state = self._routed(initial_state)
            preparation.compose(initial_state, range(initial_state.num_qubits), inplace=True)
        self._preparation = self._translated(preparation)
        qubit = layout.qubits[self._pointer]
        self._measure: Instruction = Measure()
        self._reset: Instruction = Reset()
        if device is not None and fastest_readout:
            self._measure = _fastest(self._measure, qubit, device)
            self._reset = _fastest(self._reset, qubit, device)
        self._block = cache(self._new_block)
        self._step = cache(self._new_step)
        self._pauli = cache(self._new_pauli)
        self._move = cache(self._new_move)

    def _routed(self, initial_state: QuantumCircuit) -> QuantumCircuit:
        """Route the preparation through the pointer, and note where each of its qubits ends."""
        wires = range(self._pointer + 1)
        couplings = CouplingMap([edge for edge in self._tree.edges if max(edge) in wires])
        couplings.make_symmetric()
        routed = transpile(
            QuantumCircuit(len(wires)).compose(initial_state, self._system),
            basis_gates=["u", "cx"],
            coupling_map=couplings,
            initial_layout=list(wires),
            seed_transpiler=0,
        )
        *self._system, empty = routed.layout.final_index_layout()
        preparation = QuantumCircuit(len(wires)).compose(routed)
        # The pointer has its place, so its |0⟩ is brought back there.
        for here, there in pairwise(self._tree.route(empty, self._pointer)):
            move(preparation, [there, here])
            self._system[self._system.index(there)] = here
        return preparation

    def _letters(self, point: int) -> dict[int, str]:
        assert self._geometry.labels is not None
        # As in Qiskit, the last letter acts on qubit 0.
        return dict(zip(self._system, reversed(self._geometry.labels[point]), strict=True))

    def _new_block(self, point: int, negated: bool) -> QuantumCircuit:
        return self._negated_block(point) if negated else self._plain_block(point)

    def _plain_block(self, point: int) -> QuantumCircuit:
        """Turn each letter into Z, add the parity to the pointer, and undo all but that."""
        letters = self._letters(point)
        support = mask_of(wire for wire, letter in letters.items() if letter != "I")
        gather = QuantumCircuit(self._tree.size)
        copy = QuantumCircuit(self._tree.size)
        for wire, letter in letters.items():
            if letter == "X":
                gather.h(wire)
            elif letter == "Y":
                gather.sx(wire)
        for control, target in self._tree.gather(support | 1 << self._pointer, self._pointer):
            part = copy if target == self._pointer else gather
            part.cx(control, target)
        return self._translated(gather.compose(copy).compose(gather.inverse()))

    def _negated_block(self, point: int) -> QuantumCircuit:
        """Put a block between two Pauli gates that anticommute with its observable.

        A flip of the pointer itself would be undone even if no gate ever reached the pointer.
        """
        wires = {letter: wire for wire, letter in self._letters(point).items()}
        # Z takes no time on most devices.
        letter = next(each for each in "XYZ" if each in wires)
        pauli = self._pauli(XGate if letter == "Z" else ZGate, wires[letter])
        return pauli.compose(self._block(point, False)).compose(pauli)

    def _new_pauli(self, gate: type[Instruction], wire: int) -> QuantumCircuit:
        circuit = QuantumCircuit(self._tree.size)
        circuit.append(gate(), [wire])
        return self._translated(circuit)

    def _new_move(self, store: int) -> QuantumCircuit:
        circuit = QuantumCircuit(self._tree.size)
        move(circuit, self._tree.route(self._pointer, store))
        return self._translated(circuit)

    def circuit(self, measured: Sequence[tuple[int, bool]]) -> QuantumCircuit:
        """Return the circuit that measures points, negated or not, the i-th into bit i."""
        metadata: InequalityCircuitMetadata = {"chained": True} if self._chained else {}
        circuit = QuantumCircuit(
            QuantumRegister(self._translated.width, "q"),
            ClassicalRegister(len(measured), "c"),
            metadata=metadata,
        )
        circuit.compose(self._preparation, inplace=True)
        if self._stores:
            self._measure_through_stores(circuit, measured)
            return circuit
        for position, (point, negated) in enumerate(measured):
            step = self._step(point, negated, reset=position > 0 and not self._chained)
            circuit.compose(step, clbits=[position], inplace=True, copy=False)
        return circuit

    def _new_step(self, point: int, negated: bool, *, reset: bool) -> QuantumCircuit:
        """Return a barrier, any reset of the pointer, a block, and the pointer's measurement."""
        pointer = self.layout.qubits[self._pointer]
        step = QuantumCircuit(self._translated.width, 1)
        step.barrier(self.layout.qubits)
        if reset:
            step.append(self._reset, [pointer])
        step.compose(self._block(point, negated), inplace=True)
        step.append(self._measure, [pointer], [0])
        return step

    def _measure_through_stores(
        self, circuit: QuantumCircuit, measured: Sequence[tuple[int, bool]]
    ) -> None:
        """Move each value but the last from the pointer to a store, and read all at the end."""
        qubits = self.layout.qubits
        # A short question needs only the nearest stores.
        stores = self._stores[len(self._stores) - (len(measured) - 1) :]
        for position, (point, negated) in enumerate(measured):
            circuit.barrier(qubits)
            if position > 0:
                circuit.compose(self._move(stores[position - 1]), inplace=True)
                circuit.barrier(qubits)
            circuit.compose(self._block(point, negated), inplace=True, copy=False)
        circuit.barrier(qubits)
        circuit.measure([qubits[wire] for wire in (*stores, self._pointer)], circuit.clbits)

    def of_sequence(
        self, sequences: Sequences, index: int, sequence: list[int], variant: int
    ) -> QuantumCircuit:
        """Return the circuit of a sequence in one variant, with all that its decoding needs."""
        circuit = self.circuit(sequences.questions.measured(sequence, variant))
        circuit.metadata |= sequences.metadata(index, sequence, variant)
        return circuit


def star(qubits: list[int], pointer: int) -> Layout:
    """Return wires that are all coupled to the pointer's."""
    return Layout(qubits, [(wire, pointer) for wire in range(len(qubits)) if wire != pointer])


def _fastest(plain: Instruction, qubit: int, device: Device) -> Instruction:
    """Return a measurement or reset, or a variant such as ``measure_2`` if that is shorter."""
    target = device.target
    place = (qubit,)
    names = [
        name
        for name in sorted(target.operation_names)
        if name.startswith(f"{plain.name}_")
        and name.removeprefix(f"{plain.name}_").isdigit()
        and target.instruction_supported(name, place)
        and 0 < device.duration(name, place) < device.duration(plain.name, place)
    ]
    fastest = min(names, key=lambda name: device.duration(name, place), default=None)
    return plain if fastest is None else target.operation_from_name(fastest)
