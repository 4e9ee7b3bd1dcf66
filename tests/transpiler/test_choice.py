"""What plain ``transpile`` picks on a coupling map."""

import pytest
from hypothesis import given
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HighLevelSynthesis

from qiskit_contextuality import Geometry, geometries, library, schedules
from tests.support import angles, holding, lowered, small_geometries
from tests.transpiler.circuits import between_rotations, lattices, mixed_instance, stock_oracle


def gates(circuit, *backend, **target):
    return transpile(circuit, *backend, seed_transpiler=1, **target).num_nonlocal_gates()


@pytest.mark.parametrize("target", lattices().values(), ids=lattices())
@pytest.mark.parametrize(
    "geometry",
    [geometries.grid(), geometries.doily(), geometries.eloily(), mixed_instance(14, 18, 0)],
    ids=["grid", "doily", "eloily", "random"],
)
def test_the_oracle_never_takes_more_than_qiskits(geometry, target):
    ours, stock = library.ViolationPhaseGate(geometry, 0.7), stock_oracle(geometry, 0.7)
    assert gates(between_rotations(ours), **target) <= gates(between_rotations(stock), **target)


def test_shared_gates_are_picked_where_they_pay():
    dense = Geometry([[p for p in range(6) if n >> p & 1] for n in range(1, 64)], [1] * 63)
    ours, stock = library.ViolationPhaseGate(dense, 0.7), stock_oracle(dense, 0.7)
    square = lattices()["square"]
    assert gates(holding(ours), **square) <= 0.85 * gates(holding(stock), **square)


@given(small_geometries(), angles)
def test_the_choice_keeps_the_unitary(geometry, beta):
    circuit = holding(library.ViolationPhaseGate(geometry, beta), spare=1)
    compiled = lowered(circuit, coupling_map=CouplingMap.from_line(circuit.num_qubits))
    assert Operator.from_circuit(compiled) == Operator(circuit)


@pytest.mark.parametrize(("name", "queries"), [("grid", 1), ("two-spread", 4), ("doily", 2)])
def test_phase_searches_beat_the_papers_at_its_width(name, queries, kingston):
    geometry = geometries.from_name(name)
    schedule = schedules.fixed_beta(geometry.num_contexts, queries)
    paper = library.quasi_grover_circuit(geometry, schedule, reference=True)
    ours = library.quasi_grover_circuit(geometry, schedule, spare_qubits=2)
    assert ours.num_qubits == paper.num_qubits
    assert gates(ours, kingston) < 0.75 * gates(paper, kingston)


def test_grovers_search_beats_the_papers_at_its_width(marrakesh):
    paper = library.grover_circuit(geometries.grid(), 2, 1, reference=True)
    ours = library.grover_circuit(geometries.grid(), 2, 1, spare_qubits=10)
    assert ours.num_qubits == paper.num_qubits
    assert gates(ours, marrakesh) < 0.3 * gates(paper, marrakesh)


def test_after_a_layout_the_oracle_keeps_to_the_couplings():
    circuit, line = QuantumCircuit(5), CouplingMap.from_line(5)
    geometry = Geometry([(0, 1, 2), (0, 3), (1, 2, 3)], [1, -1, 1])
    circuit.append(library.ViolationPhaseGate(geometry, 0.7), [3, 1, 4, 2])
    done = HighLevelSynthesis(coupling_map=line, use_qubit_indices=True)(circuit)
    pairs = {tuple(done.find_bit(q).index for q in i.qubits) for i in done if len(i.qubits) > 1}
    assert pairs <= set(line.get_edges())
    assert Operator(done) == Operator(circuit)
