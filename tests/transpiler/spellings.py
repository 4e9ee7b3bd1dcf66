"""One unitary in the ways in which people write it, for tests and benchmarks."""

import numpy as np
import rustworkx
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.converters import circuit_to_dag

from tests.transpiler import costs


def through_qasm(circuit):
    text = qasm2.dumps(
        transpile(circuit, basis_gates=["cx", "rx", "ry", "rz"], optimization_level=0)
    )
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def translated(entangler, level=1):
    basis = [entangler, "rz", "sx", "x"]
    return lambda circuit: transpile(circuit, basis_gates=basis, optimization_level=level)


def shuffled(circuit, seed=0):
    """The same gates, in a random order that keeps those on each qubit in theirs."""
    dag, rng = circuit_to_dag(circuit), np.random.default_rng(seed)
    keys = {node: f"{rng.random():.9f}" for node in dag.op_nodes()}
    result = circuit.copy_empty_like()
    for node in dag.topological_op_nodes(key=lambda node: keys.get(node, "")):
        result.append(node.op, node.qargs, node.cargs)
    return result


SPELLINGS = {
    "as built": lambda circuit: circuit,
    "decomposed": lambda circuit: circuit.decompose(),
    "decomposed twice": lambda circuit: circuit.decompose(reps=2),
    "shuffled": lambda circuit: shuffled(circuit.decompose()),
    "OpenQASM": through_qasm,
    "in CX": translated("cx"),
    "in CZ": translated("cz"),
    "in ECR": translated("ecr"),
}


def scale_free_qaoa(size, layers=3, seed=0):
    """Max-Cut on a Barabási–Albert graph, with each gate listed as early as it can be."""
    edges = rustworkx.barabasi_albert_graph(size, 2, seed=seed).edge_list()
    circuit = QuantumCircuit(size)
    circuit.ry(np.pi / 2, circuit.qubits)
    circuit.rx(np.pi, circuit.qubits)
    for gamma, beta in np.random.default_rng(seed).uniform(0, 6, (layers, 2)):
        for edge in sorted(edges, key=max):
            circuit.cx(*edge)
            circuit.rz(gamma, edge[1])
            circuit.cx(*edge)
        circuit.rx(beta, circuit.qubits)
    return shuffled(circuit, seed)


def own_couplings(backend, size):
    """The cost function on a device's couplings among its first qubits."""
    edges = sorted({tuple(sorted(edge)) for edge in backend.coupling_map if max(edge) < size})
    return costs.operator(dict.fromkeys(edges, 1), size)
