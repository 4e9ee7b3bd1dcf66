"""Ordinary ways to call ``transpile``."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError, passes
from qiskit.transpiler.passes import HLSConfig

from qiskit_contextuality import Schedule, geometries, library
from tests.support import scrambled
from tests.transpiler.circuits import between_rotations
from tests.transpiler.stage.test_equivalence import BASIS, HEAVY_HEX, assert_same, circuits, staged

GRID = geometries.grid()
OURS = {"init_method": "contextuality", "seed_transpiler": 1, "optimization_level": 1}


@pytest.mark.parametrize("wrap", [QuantumCircuit.to_gate, QuantumCircuit.to_instruction])
def test_wrapped_gates_cost_what_they_cost_flat(wrap, kingston):
    flat = library.quasi_grover_circuit(GRID, Schedule([0.9])).remove_final_measurements(False)
    deep = flat
    for _ in range(3):
        deep = QuantumCircuit(9).compose(wrap(deep))
    gates = {transpile(each, kingston, **OURS).num_nonlocal_gates() for each in (flat, deep)}
    assert len(gates) == 1


@settings(max_examples=12)
@given(circuits(), st.sampled_from([0, 1]))
def test_without_routing_the_qubits_end_where_they_began_or_it_is_refused(circuit, level):
    try:
        compiled = staged(circuit, level=level, routing_method="none")
    except TranspilerError:
        with pytest.raises(TranspilerError):
            options = {"basis_gates": BASIS, "routing_method": "none", "optimization_level": level}
            transpile(circuit, coupling_map=HEAVY_HEX, **options)
        return
    assert compiled.layout.initial_index_layout(True) == compiled.layout.final_index_layout()
    assert_same(compiled, circuit)


def test_without_routing_an_oracle_is_still_compiled(kingston):
    circuit = between_rotations(library.ViolationPhaseGate(geometries.doily(), 0.6))
    layout = transpile(circuit, kingston, routing_method="none", **OURS).layout
    assert layout.initial_index_layout(True) == layout.final_index_layout()


@settings(max_examples=10)
@given(circuits(), st.permutations(range(6)))
def test_a_layout_stage_of_the_users_own(circuit, places):
    manager = generate_preset_pass_manager(coupling_map=HEAVY_HEX, basis_gates=BASIS, **OURS)
    embedding = [passes.FullAncillaAllocation(HEAVY_HEX), passes.EnlargeWithAncilla()]
    manager.layout = PassManager([passes.SetLayout(places), *embedding, passes.ApplyLayout()])
    compiled = manager.run(circuit)
    assert compiled.layout.initial_index_layout(True) == places
    assert_same(compiled, circuit)


def test_regions_that_do_not_touch_cost_what_they_cost_alone(kingston):
    regions = [1, 2, 3, 4, 5, 16, 22, 23, 24], [121, 122, 123, 124, 125, 136, 142, 143, 144]
    one = between_rotations(library.ViolationPhaseGate(GRID, 0.6)).remove_final_measurements(False)

    def gates(circuit, layout):
        return transpile(circuit, kingston, initial_layout=layout, **OURS).num_nonlocal_gates()

    apart = sum(gates(one, each) for each in regions)
    assert gates(one.tensor(one), [*regions[0], *regions[1]]) <= 1.05 * apart


@pytest.mark.parametrize("size", [4, pytest.param(7, marks=pytest.mark.slow)])
def test_a_first_block_in_two_parts_keeps_its_action(always_compile, size):
    circuit = QuantumCircuit(2 * size)
    for qubit in range(2 * size):
        circuit.ry(0.2 + 0.1 * qubit, qubit)
    for first in (*range(size - 1), *range(size, 2 * size - 1)):
        circuit.append(library.ContextPhaseGate(2, 1, 0.3 + first), [first, first + 1])
    circuit.h(circuit.qubits)
    assert_same(staged(circuit, CouplingMap.from_line(2 * size + 1)), circuit)


def test_a_method_that_the_user_names_is_not_merged_away():
    circuit = QuantumCircuit(9)
    for angle in (0.3, 0.4):
        circuit.append(library.ViolationPhaseGate(GRID, angle), range(9))
    options = {"basis_gates": ["u", "cx"], "init_method": "contextuality", "optimization_level": 0}
    ladders = HLSConfig(contextuality_violation_phase=["ladder"])
    assert transpile(circuit, hls_config=ladders, **options).count_ops()["cx"] == 2 * 6 * 4


def test_gates_in_regions_that_do_not_touch_keep_their_action():
    half = scrambled(3, 3)
    half.append(library.ViolationPhaseGate(geometries.triangle(), 0.6), range(3))
    half.append(library.DiffusionGate(3, 0.4), range(3))
    half.cx(0, 2)
    circuit = half.tensor(half)
    assert_same(staged(circuit, initial_layout=[0, 1, 2, 7, 6, 8]), circuit)
