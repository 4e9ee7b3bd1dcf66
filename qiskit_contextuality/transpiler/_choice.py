"""The default synthesis on a coupling map: the method that costs least once it is routed."""

from functools import lru_cache
from typing import Any

from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from ..library import ViolationPhaseGate
from ..library._internal import LibraryGate, rivals_of, settings_of, synthesize
from ..synthesis._internal import (
    EFFORTS,
    Adjacency,
    End,
    Graph,
    PhasePolynomial,
    append_network,
    find_route,
)
from ._target._couplings import couplings_of

_SEEDS = 3
# Routing is random and depends on the gates around, so a rival must win by this much every time.
_CLEAR_WIN = 0.87
_GENERIC_ANGLE = 0.37


def best_after_routing(
    gate: LibraryGate, num_clean: int, coupling_map: CouplingMap, level: int
) -> QuantumCircuit:
    """Return a gate's circuit by the method that wins a trial, before there is a layout."""
    method, ancillas = _winner(_Specimen(gate), num_clean, couplings_of(coupling_map), level)
    return synthesize(gate, method, ancillas)


def along_couplings(
    gate: ViolationPhaseGate, qubits: list[int], coupling_map: CouplingMap, level: int
) -> QuantumCircuit | None:
    """Return an oracle that needs no routing on these physical qubits, if they are connected."""
    graph = Graph.of_qubits(couplings_of(coupling_map), qubits)
    if not graph.is_connected:
        return None
    phase = PhasePolynomial.of_violations(*settings_of(gate), *gate.params)
    route = find_route(graph, phase.terms, End.SAME, wires=range(graph.size), effort=EFFORTS[level])
    circuit = QuantumCircuit(graph.size, global_phase=phase.constant)
    append_network(circuit, *route, phase.terms)
    return circuit


class _Specimen:
    """A gate that stands for all that differ from it in their angles alone."""

    def __init__(self, gate: LibraryGate) -> None:
        self.gate = gate.copy()
        self.gate.params = [_GENERIC_ANGLE] * len(gate.params)

    def __hash__(self) -> int:
        return hash((self.gate.name, settings_of(self.gate)))

    def __eq__(self, other: Any) -> bool:
        return self.gate == other.gate


@lru_cache(maxsize=64)
def _winner(
    specimen: _Specimen, num_clean: int, adjacency: Adjacency, level: int
) -> tuple[str, int]:
    gate = specimen.gate
    circuits: dict[tuple[str, int], QuantumCircuit] = {}
    for rival in rivals_of(gate, num_clean):
        circuit = synthesize(gate, *rival)
        if circuit.num_qubits <= gate.num_qubits + num_clean and circuit not in circuits.values():
            circuits[rival] = circuit
    couplings = Graph.of_qubits(adjacency, range(len(adjacency))).coupling_map
    favourite, *others = circuits
    if not others or not couplings.is_connected() or couplings.size() < gate.num_qubits + num_clean:
        return favourite

    @lru_cache
    def routed(rival: tuple[str, int], seed: int) -> int:
        return transpile(
            circuits[rival],
            coupling_map=couplings,
            basis_gates=["cx", "rz", "sx", "x"],
            optimization_level=min(level, 2),
            seed_transpiler=seed,
            qubits_initially_zero=False,
        ).num_nonlocal_gates()

    rival = min(others, key=lambda each: routed(each, 0))
    pairs = ((first, second) for first in range(_SEEDS) for second in range(_SEEDS))
    wins = all(routed(rival, a) < _CLEAR_WIN * routed(favourite, b) for a, b in pairs)
    return rival if wins else favourite
