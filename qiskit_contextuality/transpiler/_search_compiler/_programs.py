"""Compiled searches that Qiskit has translated, or that a simulator takes in wide gates."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit import ClassicalRegister, Gate, ParameterVector, QuantumCircuit
from qiskit.circuit.library import DiagonalGate

from ..._gf2 import bits_of, mask_of
from .._passes._steps import Step
from ._frames import NativeProgram

#: A simulator applies a diagonal gate on so many qubits as quickly as any other gate.
TABLE_WIDTH = 8


def _bound(circuit: QuantumCircuit, values: Sequence[float]) -> QuantumCircuit:
    """Bind a circuit whose parameters are some elements of one vector."""
    return circuit.assign_parameters([values[each.index] for each in circuit.parameters])


class TranslatedProgram(NamedTuple):
    """A native program in a target's own gates, with a parameter for each Z rotation.

    So its offsets are Pauli frames too, whatever the target and the transpile options.
    """

    program: NativeProgram
    circuit: QuantumCircuit

    @classmethod
    def of(
        cls, program: NativeProgram, translate: Callable[[QuantumCircuit], QuantumCircuit]
    ) -> "TranslatedProgram":
        """Translate a program once, for all angles and frames."""
        turns = ParameterVector("turn", sum(gate.name == "rz" for gate in program.gates))
        return cls(program, translate(program.circuit(turns)))

    def bind(
        self, angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[QuantumCircuit, int]:
        """Return the circuit for these angles, in a random frame, and its flipped bits."""
        turns, flips = self.program.framed(angles, rng)
        return _bound(self.circuit, turns), flips


class SimulatedProgram(NamedTuple):
    """A circuit for a simulator without noise, and the qubits to measure after it."""

    circuit: QuantumCircuit
    measured: list[int]

    def bind(
        self, angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[QuantumCircuit, int]:
        """Return the circuit for these angles, and the bits that it flips at random at its end."""
        circuit = _bound(self.circuit, angles)
        size = len(self.measured)
        for place, each in enumerate(circuit.data if "table" in circuit.count_ops() else ()):
            if each.name == "table":
                circuit.data[place] = each.replace(operation=each.operation.diagonal())
        flipped = [] if rng is None else np.flatnonzero(rng.integers(2, size=size)).tolist()
        for bit in flipped:
            circuit.x(self.measured[bit])
        circuit.add_register(ClassicalRegister(size, "c"))
        circuit.measure(self.measured, circuit.clbits)
        return circuit, mask_of(flipped)


class _Table(Gate):
    """A Z rotation on each of some parities of a few qubits."""

    def __init__(self, num_qubits: int, terms: dict) -> None:
        super().__init__("table", num_qubits, list(terms.values()))
        self._parities = np.array(list(terms))

    def diagonal(self) -> DiagonalGate:
        odd = np.bitwise_count(np.arange(1 << self.num_qubits)[:, None] & self._parities) & 1
        return DiagonalGate(np.exp(1j * (odd @ np.array(self.params, float))).tolist())


def tables(phase: Step) -> Iterator[Step]:
    """Cut a phase, none of whose parities is wider than a table, into few tables."""
    left = dict(phase.operation.polynomial.terms)
    while left:
        covered = 0
        for _ in range(TABLE_WIDTH):
            wider = (covered | parity for parity in left if parity & ~covered)
            grown = min(wider, key=int.bit_count, default=covered)
            covered = grown if grown.bit_count() <= TABLE_WIDTH else covered
        wires = list(bits_of(covered))
        inside = [each for each in left if not each & ~covered]
        terms = {mask_of(map(wires.index, bits_of(each))): left.pop(each) for each in inside}
        yield Step(_Table(len(wires), terms), tuple(phase.qubits[wire] for wire in wires))
