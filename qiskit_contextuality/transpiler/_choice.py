"""The default synthesis on a coupling map: the method that costs least once it is routed."""

from functools import lru_cache

from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from .._jit_notice import one_compilation_notice
from ..library import PopcountGate, ViolationPhaseGate
from ..library._internal import LibraryGate, candidate_methods, settings_of, synthesize
from ..synthesis._internal import Budget, Ending, Graph, PhasePolynomial, find_route
from ._target._device import layer_cost

# The seeds with which each method is routed. Chosen by hand.
_SEEDS = 3
# Routing is random and depends on the gates around, so a rival must win by this much every time.
# Chosen by hand.
_CLEAR_WIN = 0.87
# An angle that makes no gate simpler.
_GENERIC_ANGLE = 0.37


def best_after_routing(
    gate: LibraryGate, num_clean: int, coupling_map: CouplingMap, level: int
) -> QuantumCircuit:
    """Return a gate's circuit by the method that wins a trial, before there is a layout."""
    kind: type = type(gate)
    method, ancillas = _winner(
        kind, settings_of(gate), len(gate.params), num_clean, _graph(coupling_map), level
    )
    return synthesize(gate, method, ancillas)


def along_couplings(
    gate: ViolationPhaseGate, qubits: list[int], coupling_map: CouplingMap, level: int
) -> QuantumCircuit | None:
    """Return an oracle that needs no routing on these physical qubits, if they are connected."""
    graph = _graph(coupling_map).among(qubits)
    if not graph.coupling_map.is_connected():
        return None
    phase = PhasePolynomial.of_violations(*settings_of(gate), *gate.params)
    budget = Budget.of_level(level, layer_cost(graph.size))
    with one_compilation_notice():
        return phase.on(*find_route(graph, frozenset(phase.terms), Ending.SAME, budget))


def _graph(coupling_map: CouplingMap) -> Graph:
    return Graph(coupling_map.size(), coupling_map.get_edges())


@lru_cache(maxsize=64)
def _winner(
    kind: type,
    settings: tuple,
    num_angles: int,
    num_clean: int,
    graph: Graph,
    level: int,
) -> tuple[str, int]:
    """Hold the trial for all gates that differ in their angles alone."""
    # A count's last setting, which way it goes, changes none of its gates.
    gate = kind(*settings[: 1 if kind is PopcountGate else None], *[_GENERIC_ANGLE] * num_angles)
    circuits: dict[tuple[str, int], QuantumCircuit] = {}
    for rival in candidate_methods(gate, num_clean):
        circuit = synthesize(gate, *rival)
        if circuit.num_qubits <= gate.num_qubits + num_clean and circuit not in circuits.values():
            circuits[rival] = circuit
    couplings = graph.coupling_map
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
