"""What a circuit asks of a device, its estimated fidelity, and the best place for it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import rustworkx
from qiskit.circuit import QuantumCircuit

from ._device import Device

_MAX_PLACEMENTS = 20_000


@dataclass
class Usage:
    """Operations by name and qubits, and each qubit's waiting time under late scheduling."""

    operations: Counter[tuple[str, tuple[int, ...]]] = field(default_factory=Counter)
    idle: dict[int, float] = field(default_factory=dict)
    duration: float = 0.0

    def add(self, circuit: QuantumCircuit, device: Device) -> "Usage":
        """Include a circuit on the device's qubits."""
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        # Times run backwards from the end, so waiting in |0⟩ before the first gate is free.
        clock: dict[int, float] = {}
        for instruction in reversed(circuit.data):
            if instruction.name in ("rz", "delay"):
                continue
            qubits = tuple(index[qubit] for qubit in instruction.qubits)
            start = max((clock.get(qubit, 0.0) for qubit in qubits), default=0.0)
            for qubit in qubits:
                self.idle[qubit] = self.idle.get(qubit, 0.0) + start - clock.get(qubit, start)
                clock[qubit] = start + device.duration(instruction.name, qubits)
            if instruction.name != "barrier":
                self.operations[instruction.name, qubits] += 1
        self.duration += max(clock.values(), default=0.0)
        return self

    def loss(self, device: Device) -> float:
        """Return minus the logarithm of the chance that nothing goes wrong."""
        gates = sum(count * device.loss(*key) for key, count in self.operations.items())
        return gates + sum(time * device.idle_loss(qubit) for qubit, time in self.idle.items())

    def readout_loss(self, device: Device) -> float:
        """Return the part of the loss that comes from measurements."""
        return sum(
            n * device.loss(*key) for key, n in self.operations.items() if key[0] == "measure"
        )

    def best_placement(
        self, device: Device, also_coupled: Iterable[tuple[int, int]] = ()
    ) -> dict[int, int]:
        """Map the qubits in use to those with the same couplings and the least loss."""
        qubits = sorted(self.idle)
        pairs = {
            (qubits.index(place[0]), qubits.index(place[1]))
            for place in (*(place for _, place in self.operations), *also_coupled)
            if len(place) == 2
        }
        pattern = rustworkx.PyGraph(multigraph=False)
        pattern.add_nodes_from(qubits)
        pattern.add_edges_from_no_data(sorted(pairs))
        matches = rustworkx.vf2_mapping(
            device.graph,
            pattern,
            subgraph=True,
            induced=False,
            id_order=False,
            call_limit=2_000_000,
        )
        placements = np.array(
            [qubits]
            + [sorted(match, key=match.__getitem__) for match in islice(matches, _MAX_PLACEMENTS)]
        )
        column = dict(zip(qubits, placements.T, strict=True))

        everywhere = range(device.target.num_qubits)
        pair_loss = np.zeros((len(everywhere), len(everywhere)))
        for pair, gate in device.couplings.items():
            pair_loss[pair] = device.loss(*gate)
        names = {name for name, place in self.operations if len(place) == 1}
        loss = {name: np.array([device.loss(name, (q,)) for q in everywhere]) for name in names}
        idle_loss = np.array([device.idle_loss(qubit) for qubit in everywhere])

        totals = sum(time * idle_loss[column[qubit]] for qubit, time in self.idle.items())
        for (name, place), count in self.operations.items():
            table = pair_loss if len(place) == 2 else loss[name]
            totals = totals + count * table[tuple(column[qubit] for qubit in place)]
        return dict(zip(qubits, placements[np.argmin(totals)].tolist(), strict=True))
