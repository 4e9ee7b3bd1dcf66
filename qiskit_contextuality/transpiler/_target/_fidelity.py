"""What a circuit asks of a device, its estimated fidelity, and the best place for it."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit

from ...synthesis._internal import Graph, Timeline
from ._device import Device

# So many placements of the first qubits are kept, to be extended by the next. Chosen by hand.
_MOST_PLACEMENTS = 4000
# A qubit that is coupled to none before it may go anywhere, so it extends only this many. By hand.
_MOST_PLACEMENTS_TO_RESTART = 200
# The gates that are counted on a pair that only has to be coupled.
_NEARLY_NO_GATES = 1e-9
# A circuit stays where it is unless another place lowers its loss by this much.
_LEAST_GAIN = 1e-6


@dataclass
class Usage:
    """Operations by name and qubits, and each qubit's waiting time under late scheduling."""

    operations: Counter[tuple[str, tuple[int, ...]]] = field(default_factory=Counter)
    idle: dict[int, float] = field(default_factory=dict)
    duration: float = 0.0

    @classmethod
    def of_timeline(
        cls,
        timeline: Timeline,
        places: Mapping[Hashable, int],
        measured: Iterable[int],
        device: Device,
    ) -> "Usage":
        """Estimate a circuit before it is lowered, given the qubit of each of its wires."""
        usage = cls(Counter(("measure", (qubit,)) for qubit in measured))
        usage.duration = timeline.duration * device.layer_time
        usage.idle = dict.fromkeys(places.values(), usage.duration)
        for wire, count in (+timeline.pulses).items():
            usage.operations["sx", (places[wire],)] += count
            usage.idle[places[wire]] -= count * timeline.pulse_time * device.layer_time
        for wires, count in (+timeline.entanglers).items():
            first, second, *_ = qubits = [places[wire] for wire in wires]
            # Control flow on more qubits, or on uncoupled ones, has no one coupling.
            if len(qubits) == 2 and (first, second) in device.couplings:
                usage.operations[device.couplings[first, second]] += count
            for qubit in qubits:
                usage.idle[qubit] -= count * device.layer_time
        return usage

    def add(self, circuit: QuantumCircuit, device: Device) -> "Usage":
        """Include a circuit on the device's qubits."""
        index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
        # Times run backwards from the end, so waiting in |0⟩ before the first gate is free.
        busy_until: dict[int, float] = {}
        for instruction in reversed(circuit.data):
            name = instruction.name
            if name in ("rz", "delay"):
                continue
            qubits = tuple([index[qubit] for qubit in instruction.qubits])
            start = max([busy_until.get(qubit, 0.0) for qubit in qubits], default=0.0)
            end = start + device.duration(name, qubits)
            for qubit in qubits:
                self.idle[qubit] = self.idle.get(qubit, 0.0) + start - busy_until.get(qubit, start)
                busy_until[qubit] = end
            if name != "barrier":
                self.operations[name, qubits] += 1
        self.duration += max(busy_until.values(), default=0.0)
        return self

    def loss(self, device: Device) -> float:
        """Return minus the logarithm of the chance that nothing goes wrong."""
        gates = sum(count * device.loss(*key) for key, count in self.operations.items())
        return gates + sum(time * device.idle_loss(qubit) for qubit, time in self.idle.items())

    def estimated_error(self, device: Device) -> float:
        """Return the loss, or infinity if an operation is certain to fail."""
        fails = any(device.always_fails(*key) for key in self.operations)
        return math.inf if fails else self.loss(device)

    def readout_loss(self, device: Device) -> float:
        """Return the part of the loss that comes from measurements."""
        return sum(
            count * device.loss(name, qubits)
            for (name, qubits), count in self.operations.items()
            if name == "measure"
        )

    def best_placement(
        self, device: Device, also_coupled: Iterable[tuple[int, int]] = ()
    ) -> tuple[dict[int, int], float]:
        """Return the places with the same couplings where it loses least, and that loss.

        A beam search places one qubit after the other.
        """
        # What each of the circuit's qubits would lose by itself on each of the device's.
        own_losses = {qubit: time * device.idle_losses for qubit, time in sorted(self.idle.items())}
        losses_of = {name: device.losses(name) for name in self._one_qubit_names()}
        gates_on: dict[frozenset[int], float] = {}
        for (name, qubits), count in self.operations.items():
            if len(qubits) == 1:
                own_losses[qubits[0]] = own_losses[qubits[0]] + count * losses_of[name]
            else:
                gates_on[frozenset(qubits)] = gates_on.get(frozenset(qubits), 0) + count
        for pair in also_coupled:
            gates_on.setdefault(frozenset(pair), _NEARLY_NO_GATES)
        pattern = Graph(device.target.num_qubits, map(tuple, gates_on))
        # Each qubit comes after one of its partners, so few places are open to it.
        column_of: dict[int, int] = {}
        rows = np.zeros((1, 0), np.int32)
        totals = np.zeros(1)
        for root in own_losses:
            for qubit in () if root in column_of else pattern.component(1 << root) or ():
                partners = [other for other in pattern.neighbors[qubit] if other in column_of]
                gates = {
                    column_of[other]: gates_on[frozenset((qubit, other))] for other in partners
                }
                rows, totals = _extended(rows, totals, own_losses[qubit], gates, device)
                column_of[qubit] = len(column_of)
        loss_here = self.loss(device)
        if not len(rows) or totals[0] >= loss_here - _LEAST_GAIN:
            return {qubit: qubit for qubit in column_of}, loss_here
        return dict(zip(column_of, rows[0].tolist(), strict=True)), float(totals[0])

    def _one_qubit_names(self) -> set[str]:
        return {name for name, qubits in self.operations if len(qubits) == 1}


def _extended(
    rows: NDArray, totals: NDArray, own_losses: NDArray, gates: dict[int, float], device: Device
) -> tuple[NDArray, NDArray]:
    """Place one more qubit in each row, and return the best rows with their losses, in order.

    ``gates`` has the number of its gates with each earlier column.
    """
    if gates:
        options = device.graph.neighbor_table[rows[:, min(gates)]][:, :-1]
        is_taken = (options < 0) | (options[:, :, None] == rows[:, None]).any(axis=2)
    else:
        rows = rows[:_MOST_PLACEMENTS_TO_RESTART]
        options = np.tile(device.qubits, (len(rows), 1))
        is_used = np.zeros((len(rows), device.graph.size), bool)
        np.put_along_axis(is_used, rows, True, axis=1)
        is_taken = is_used[:, device.qubits]
    losses = totals[: len(rows), None] + own_losses[options]
    for column, count in gates.items():
        losses += count * device.coupling_losses[rows[:, column, None], options]
    parents, choices = np.nonzero(np.isfinite(losses) & ~is_taken)
    best = np.argsort(losses[parents, choices], kind="stable")[:_MOST_PLACEMENTS]
    parents = parents[best]
    choices = choices[best]
    places = options[parents, choices].astype(rows.dtype)
    return np.column_stack([rows[parents], places]), losses[parents, choices]
