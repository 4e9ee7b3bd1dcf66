"""Pauli frames: the same search with every qubit's encoding drawn at random, in the same gates.

A Pauli operator passes through a Clifford gate as another Pauli, and through ``rz`` by negating
its angle. Adding half turns to ``rz`` gates at random therefore changes only virtual angles and
which measured bits come out flipped. Relaxation and readout errors then favour no assignment.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice, product
from math import pi
from typing import NamedTuple

import numpy as np
from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Pauli

from ...synthesis._internal import Angle


class NativeGate(NamedTuple):
    """A device instruction. An ``rz`` turns by ``angle`` plus multiples of the oracle angles."""

    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0
    multiples: tuple[tuple[int, float], ...] = ()


class NativeProgram(NamedTuple):
    """Instructions, the qubits to measure after them, and which results come out flipped."""

    num_qubits: int
    gates: list[NativeGate]
    measured: list[int]
    flips: int

    def bind(
        self, angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[QuantumCircuit, int]:
        """Return the circuit for these oracle angles, in a random frame, and its flipped bits."""
        turns, flips = self.framed(angles, rng)
        return self.circuit(turns), flips

    def circuit(self, turns: Iterable[Angle]) -> QuantumCircuit:
        """Return the circuit, given the angle of each ``rz``."""
        circuit = QuantumCircuit(
            QuantumRegister(self.num_qubits, "q"), ClassicalRegister(len(self.measured), "c")
        )
        left = iter(turns)
        for gate in self.gates:
            getattr(circuit, gate.name)(*islice(left, gate.name == "rz"), *gate.qubits)
        circuit.measure(self.measured, circuit.clbits)
        return circuit

    def framed(
        self, angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[list[float], int]:
        """Return the angle of each ``rz`` in a random frame, and the bits that come out flipped."""

        def coins(count: int) -> list[int]:
            return [0] * count if rng is None else rng.integers(2, size=count).tolist()

        # Z does nothing to |0⟩, so the frame is random from the start.
        x = [0] * self.num_qubits
        z = coins(self.num_qubits)
        turns = []
        for gate, coin in zip(self.gates, coins(len(self.gates)), strict=True):
            first = gate.qubits[0]
            if gate.name == "rz":
                angle = gate.angle + sum(angles[query] * times for query, times in gate.multiples)
                turns.append((-angle if x[first] else angle) + pi * coin)
                z[first] ^= coin
            elif gate.name == "sx":
                x[first] ^= z[first]
            else:
                second = gate.qubits[1]
                frame = x[first], x[second], z[first], z[second]
                x[first], x[second], z[first], z[second] = pauli_action(gate.name)[frame]
        return turns, self.flips ^ sum(x[qubit] << bit for bit, qubit in enumerate(self.measured))


@cache
def pauli_action(name: str) -> dict[tuple[int, ...], tuple[int, ...]]:
    """Tabulate what a two-qubit Clifford gate makes of each Pauli (x0, x1, z0, z1) before it."""
    gate = get_standard_gate_name_mapping()[name]
    table = {}
    for frame in product((0, 1), repeat=4):
        after = Pauli((list(frame[2:]), list(frame[:2]))).evolve(gate, frame="s")
        table[frame] = tuple(int(bit) for bit in (*after.x, *after.z))
    return table
