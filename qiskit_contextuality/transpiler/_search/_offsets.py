"""Encoding offsets as flips before the measurements, for circuits that Qiskit compiles."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from qiskit.circuit import ClassicalRegister, ParameterVector, QuantumCircuit

from ...geometry._internal import mask_of
from ._compiled import Binder


def with_offsets(circuit: QuantumCircuit) -> QuantumCircuit:
    """Put a rotation by a parameter, to be 0 or π, before each measurement."""
    offsets = ParameterVector("offset", circuit.num_clbits)
    shifted = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name == "measure":
            shifted.rx(offsets[circuit.find_bit(instruction.clbits[0]).index], instruction.qubits)
        shifted.append(instruction)
    return shifted


def flipping_binder(build: Callable[[Sequence[float]], QuantumCircuit]) -> Binder:
    """Return a binder that builds each circuit anew, and measures qubit i into bit i."""

    def bind(
        angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[QuantumCircuit, int]:
        circuit = build(angles)
        flipped = np.flatnonzero(_flips(circuit.num_qubits, rng))
        for qubit in flipped:
            circuit.x(qubit)
        circuit.add_register(ClassicalRegister(circuit.num_qubits, "c"))
        circuit.measure(circuit.qubits, circuit.clbits)
        return circuit, mask_of(flipped)

    return bind


def _flips(size: int, rng: np.random.Generator | None) -> np.ndarray:
    return np.zeros(size) if rng is None else rng.integers(2, size=size)


def offset_binder(template: QuantumCircuit) -> Binder:
    def bind(
        angles: Sequence[float], rng: np.random.Generator | None
    ) -> tuple[QuantumCircuit, int]:
        flips = _flips(template.num_clbits, rng)
        values = {"angle": angles, "offset": math.pi * flips}
        bound = template.assign_parameters(
            [values[each.vector.name][each.index] for each in template.parameters]
        )
        return bound, mask_of(np.flatnonzero(flips))

    return bind
