"""Circuits that measure the observables of a context one after another."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import generate_preset_pass_manager, transpile
from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.transpiler import CouplingMap

from ...geometry import Geometry
from ...geometry._internal import mask_of
from ...synthesis._internal import Tree
from ...transpiler._internal import Device, Usage, restricted_target

_REGIONS, _SAMPLED_CONTEXTS = 3, 12


class ContextCircuits:
    """Gives each observable one fixed block, which copies its value to a pointer qubit.

    Blocks are compiled one by one and joined with barriers, so an observable is measured by the
    same gates in every context, and no optimisation can merge them.

    Args:
        geometry: A geometry with Pauli labels.
        initial_state: Prepares the system's qubits.
        tree: The couplings among the system's wires and the pointer, which is the last wire.
        device: The device to compile for, with ``qubits`` as its qubit for each wire.
        fresh_pointers: Whether each observable gets a new pointer, read at the end.
    """

    def __init__(
        self,
        geometry: Geometry,
        initial_state: QuantumCircuit | None,
        tree: Tree,
        device: Device | None = None,
        qubits: Sequence[int] | None = None,
        *,
        fresh_pointers: bool = False,
    ) -> None:
        self._geometry, self._tree, self._fresh_pointers = geometry, tree, fresh_pointers
        self._qubits = list(qubits or range(tree.size))
        self._translator = None
        if device is not None:
            self._translator = generate_preset_pass_manager(
                1,
                target=restricted_target(device.target, set(self._qubits)),
                initial_layout=None if device.fully_connected else self._qubits,
                routing_method="none",
                qubits_initially_zero=False,
            )
        self._wires = list(range(tree.size))
        preparation = QuantumCircuit(tree.size)
        if initial_state is not None:
            preparation.compose(initial_state, range(tree.size - 1), inplace=True)
        if initial_state is not None and device is not None and not device.fully_connected:
            couplings = CouplingMap(tree.edges)
            couplings.make_symmetric()
            routed = transpile(
                preparation,
                basis_gates=["u", "cx"],
                coupling_map=couplings,
                initial_layout=self._wires,
                seed_transpiler=0,
            )
            self._wires = routed.layout.final_index_layout()
            preparation = QuantumCircuit(tree.size).compose(routed)
        self._preparation = self._translated(preparation)
        self._blocks: dict[int, QuantumCircuit] = {}

    def _translated(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return circuit if self._translator is None else self._translator.run(circuit)

    def _block(self, point: int) -> QuantumCircuit:
        if point not in self._blocks:
            assert self._geometry.labels is not None
            *system, pointer = self._wires
            # As in Qiskit, the last letter acts on qubit 0.
            letters = dict(zip(system, reversed(self._geometry.labels[point]), strict=True))
            support = mask_of(wire for wire, letter in letters.items() if letter != "I")
            gather, copy = QuantumCircuit(self._tree.size), QuantumCircuit(self._tree.size)
            for wire, letter in letters.items():
                if letter == "X":
                    gather.h(wire)
                elif letter == "Y":
                    gather.sx(wire)
            for control, target in self._tree.gather(support, pointer):
                (copy if target == pointer else gather).cx(control, target)
            self._blocks[point] = self._translated(gather.compose(copy).compose(gather.inverse()))
        return self._blocks[point]

    def circuit(self, index: int) -> QuantumCircuit:
        """Return the circuit of a context, with its i-th observable measured into bit i."""
        context = self._geometry.contexts[index]
        width = self._preparation.num_qubits
        extra = len(context) - 1 if self._fresh_pointers else 0
        circuit = QuantumCircuit(
            QuantumRegister(width + extra, "q"), ClassicalRegister(len(context), "c")
        )
        circuit.metadata = {"context": index}
        circuit.compose(self._preparation, range(width), inplace=True)
        used = [*self._qubits, *range(width, width + extra)]
        pointer = self._qubits[self._wires[-1]]
        for position, point in enumerate(context):
            circuit.barrier(used)
            if self._fresh_pointers:
                circuit.compose(
                    self._block(point), [*range(pointer), pointer + position], inplace=True
                )
                continue
            if position:
                circuit.reset(pointer)
            circuit.compose(self._block(point), range(width), inplace=True)
            circuit.measure(pointer, position)
        if self._fresh_pointers:
            circuit.measure(range(pointer, pointer + len(context)), circuit.clbits)
        return circuit

    def usage(self, device: Device) -> tuple[Usage, int]:
        """Return the summed usage of a sample of the contexts, and the size of that sample."""
        size = self._geometry.num_contexts
        sample = range(0, size, math.ceil(size / _SAMPLED_CONTEXTS))
        usage = Usage()
        for index in sample:
            usage.add(self.circuit(index), device)
        return usage, len(sample)


def star(size: int) -> Tree:
    """Return wires that are all coupled to the last one."""
    return Tree(size, [(wire, size - 1) for wire in range(size - 1)])


def best_placed(
    geometry: Geometry, initial_state: QuantumCircuit | None, size: int, device: Device
) -> ContextCircuits:
    """Return the circuits on the qubits, and with the pointer, that lose the least."""
    rng = np.random.default_rng(0)
    candidates = []
    for _ in range(_REGIONS):
        region = device.region(size, rng)
        for _, pointer in region[:4]:
            qubits = [*(qubit for _, qubit in region if qubit != pointer), pointer]
            edges = [
                (qubits.index(up), qubits.index(qubit)) for up, qubit in region if up is not None
            ]
            tree = Tree(size, edges)
            usage, _ = ContextCircuits(geometry, initial_state, tree, device, qubits).usage(device)
            moves = usage.best_placement(device, [(qubits[a], qubits[b]) for a, b in edges])
            candidates.append(
                ContextCircuits(geometry, initial_state, tree, device, [moves[q] for q in qubits])
            )
    return min(candidates, key=lambda each: each.usage(device)[0].loss(device))
