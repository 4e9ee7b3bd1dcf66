"""What a circuit asks of a device, its estimated fidelity, and the best place for it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from qiskit.circuit import QuantumCircuit

from ...synthesis._internal import Graph
from ._device import Device

# So many placements of the first qubits are kept, to be extended by the next.
_PLACEMENTS = 4000


@dataclass
class Usage:
    """Operations by name and qubits, and each qubit's waiting time under late scheduling."""

    operations: Counter[tuple[str, tuple[int, ...]]] = field(default_factory=Counter)
    idle: dict[int, float] = field(default_factory=dict)
    duration: float = 0.0

    @classmethod
    def of_counts(
        cls,
        counts: Counter[tuple[int, ...]],
        layers: float,
        measured: Iterable[int],
        device: Device,
    ) -> "Usage":
        """Estimate a circuit, before it is lowered, from its pulses on each qubit and pair."""
        usage = cls(Counter(("measure", (qubit,)) for qubit in measured))
        for place, count in counts.items():
            usage.operations[device.couplings.get(place, ("sx", place[:1]))] += count  # type: ignore[arg-type]
            for qubit in place:
                left = usage.idle.get(qubit, layers * device.layer_time)
                usage.idle[qubit] = left - count * device.layer_time / (3 - len(place[:2]))
        return usage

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
    ) -> tuple[dict[int, int], float]:
        """Return the places with the same couplings where it loses least, and that loss."""
        everywhere, weights = range(device.target.num_qubits), Counter[frozenset[int]]()
        alone = {q: time * device.idle_losses for q, time in sorted(self.idle.items())}
        for (name, place), count in self.operations.items():
            if len(place) == 1:
                alone[place[0]] = alone[place[0]] + count * device.losses(name)
            else:
                weights[frozenset(place)] += count
        weights.update({frozenset(pair): 1e-9 for pair in also_coupled})
        pattern, neighbors = Graph(len(everywhere), map(tuple, weights)), device.graph.tables[1]
        # Each qubit comes after one of its partners, so few places are open to it.
        order = list(dict.fromkeys(q for root in alone for q in pattern.component(1 << root) or ()))
        rows, totals = np.zeros((1, 0), int), np.zeros(1)
        for column, qubit in enumerate(order):
            partners = [
                (i, q) for i, q in enumerate(order[:column]) if q in pattern.neighbors[qubit]
            ]
            near = (
                neighbors[rows[:, partners[0][0]]]
                if partners
                else np.tile(device.qubits, (len(rows), 1))
            )
            losses = totals[:, None] + alone[qubit][near]
            for earlier, other in partners:
                weight = weights[frozenset((qubit, other))]
                losses += weight * device.coupling_losses[rows[:, earlier, None], near]
            losses[(near < 0) | (near[:, :, None] == rows[:, None]).any(axis=2)] = np.inf
            best = np.argsort(losses, axis=None, kind="stable")[:_PLACEMENTS]
            best = best[np.isfinite(losses.flat[best])]
            rows = np.column_stack([rows[best // near.shape[1]], near.flat[best]])
            totals = losses.flat[best]
        if not len(rows) or totals[0] >= self.loss(device) - 1e-6:
            return {qubit: qubit for qubit in order}, self.loss(device)
        return dict(zip(order, rows[0].tolist(), strict=True)), float(totals[0])
