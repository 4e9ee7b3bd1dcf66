"""Circuits and targets on which tests and benchmarks compare our synthesis with Qiskit's."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from qiskit_contextuality import Geometry


def between_rotations(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.rx(0.3, circuit.qubits)
    circuit.append(gate, circuit.qubits)
    circuit.rx(0.4, circuit.qubits)
    circuit.measure_all()
    return circuit


def stock_oracle(geometry, beta):
    rows = zip(geometry.contexts, geometry.signs, strict=True)
    terms = [("Z" * len(context), context, sign) for context, sign in rows]
    return PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, geometry.num_points), beta / 2)


def mixed_instance(num_points, num_contexts, seed):
    """Contexts of two to five points."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 6, size=num_contexts)
    contexts = [rng.choice(num_points, size, replace=False) for size in sizes]
    return Geometry(contexts, rng.choice([1, -1], num_contexts), num_points=num_points)


def lattices():
    maps = {
        "heavy-hex": CouplingMap.from_heavy_hex(5),
        "square": CouplingMap.from_grid(7, 7),
        "line": CouplingMap.from_line(40),
    }
    basis = ["cz", "rz", "sx", "x"]
    return {name: {"coupling_map": each, "basis_gates": basis} for name, each in maps.items()}
