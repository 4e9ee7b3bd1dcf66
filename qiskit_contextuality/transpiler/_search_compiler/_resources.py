"""The cost of a circuit on a backend, to set ours beside the paper's construction."""

import math
from typing import NamedTuple

from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2

from .._target._device import device_for
from .._target._fidelity import Usage
from ._compiled import active_qubits

# Qiskit's routing is random, so the baseline gets the best of so many seeds. Chosen by hand.
_SEEDS = 3


class Resources(NamedTuple):
    """What a compiled circuit takes."""

    width: int
    depth: int
    two_qubit_gates: int
    estimated_fidelity: float


def resources_of(circuit: QuantumCircuit, backend: BackendV2) -> Resources:
    """Measure a circuit that is compiled for the backend."""
    device = device_for(backend, None)
    fidelity = math.exp(-Usage().add(circuit, device).loss(device))
    width = len(active_qubits(circuit))
    return Resources(width, circuit.depth(), circuit.num_nonlocal_gates(), fidelity)


def baseline_resources(circuit: QuantumCircuit, backend: BackendV2) -> Resources:
    """Measure the best of three compilations by Qiskit alone, at optimization level 3."""
    if circuit.num_qubits > backend.num_qubits:
        raise ValueError(f"It needs {circuit.num_qubits} qubits, of {backend.num_qubits}.")
    attempts = (
        transpile(circuit, backend, optimization_level=3, seed_transpiler=seed)
        for seed in range(_SEEDS)
    )
    return resources_of(min(attempts, key=QuantumCircuit.num_nonlocal_gates), backend)
