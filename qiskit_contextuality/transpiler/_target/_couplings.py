"""Couplings as synthesis wants them, and the gates that a circuit spends on them."""

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingMap, Target

from ...synthesis._internal import Adjacency, Graph
from ._device import ENTANGLERS, Device


def couplings_of(coupling_map: CouplingMap, target: Target | None = None) -> Adjacency:
    """Return each qubit's neighbours. With a target, only in its largest part that works."""
    if target is not None and any(name in target for name in ENTANGLERS):
        device = Device(target)
        if not device.fully_connected:
            return device.adjacency
    return Graph(coupling_map.size(), coupling_map.get_edges()).adjacency


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    """Count the gates on two qubits, with each block of control flow counted once."""
    return sum(
        sum(map(two_qubit_gates, each.operation.blocks))
        if each.is_control_flow()
        else len(each.qubits) == 2 and not each.is_directive()
        for each in circuit.data
    )
