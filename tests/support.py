"""Independent references for the quantum tests: brute force and dense matrices."""

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator, Statevector

from tests.geometry.strategies import instances

# A diffusion divides its angle among up to 127 parities, and Qiskit's optimization drops a rotation
# whose infidelity is under 1e-9. So a thousandth would be too fine for comparisons at 1e-6.
angles = st.floats(-7, 7, allow_nan=False).map(lambda angle: round(angle, 2))


def small_geometries(max_points=5, max_contexts=7):
    return instances(max_points, max_contexts)


def all_levels(geometry):
    """The violated contexts of every assignment, indexed as Qiskit's basis states are."""
    states = np.arange(2**geometry.num_points, dtype=np.uint32)
    levels = np.zeros(len(states), dtype=np.int16)
    for context, sign in zip(geometry.contexts, geometry.signs, strict=True):
        parity = np.bitwise_count(states & sum(1 << point for point in context)) & 1
        levels += parity != (sign < 0)
    return levels


def level_shares(circuit, geometry):
    """The exact probability of each level, for a circuit that measures point i from qubit i."""
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    probabilities = state.probabilities(range(geometry.num_points))
    return np.bincount(all_levels(geometry), probabilities, geometry.num_contexts + 1)


def permutation(num_qubits, action):
    matrix = np.zeros((2**num_qubits, 2**num_qubits))
    for state in range(2**num_qubits):
        matrix[action(state), state] = 1
    return matrix


def holding(gate, spare=0):
    circuit = QuantumCircuit(gate.num_qubits + spare)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def lowered(circuit, **options):
    options = {"optimization_level": 1, "seed_transpiler": 0} | options
    return transpile(circuit, basis_gates=["u", "cx"], **options)


def cx_count(circuit, **options):
    return lowered(circuit, **options).count_ops().get("cx", 0)


def assert_acts_as(circuit, matrix):
    """Compare on every input, global phase included, with any further qubits from 0 back to 0."""
    np.testing.assert_allclose(
        Operator(circuit).data[: len(matrix), : len(matrix)], matrix, atol=1e-8
    )


def assert_same_state(first, second):
    np.testing.assert_allclose(Statevector(first).data, Statevector(second).data, atol=1e-8)


def scrambled(num_qubits, width, seed=0):
    """An entangled state of the first qubits in which every basis state has its own amplitude."""
    rng = np.random.default_rng(seed)
    circuit = QuantumCircuit(width)
    for qubit in range(num_qubits):
        circuit.u(*rng.uniform(0.6, 2.4, 3), qubit)
        if qubit:
            circuit.cx(qubit - 1, qubit)
    return circuit
