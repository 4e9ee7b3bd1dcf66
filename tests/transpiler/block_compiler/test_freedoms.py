"""The one compiler under each of its freedoms, on random circuits and coupling maps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import transpile
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import Target
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q

from qiskit_contextuality import Schedule, geometries, library
from qiskit_contextuality.geometry import reduce_geometry
from qiskit_contextuality.transpiler import compile_search
from qiskit_contextuality.transpiler._block_compiler._compile import compile_circuit
from qiskit_contextuality.transpiler._block_compiler._interface import Freedoms, Options
from qiskit_contextuality.transpiler._internal import Device
from qiskit_contextuality.transpiler._passes._steps import steps_of
from tests.geometry.oracles import random_geometry
from tests.support import angles, small_geometries
from tests.synthesis.parity_routing.graphs import graphs
from tests.transpiler.stage.test_equivalence import WIDTH, circuits

OPTIONS = Options(0, 0, generate_unroll_3q(None, ["cx", "u"]), lambda _: False)


def compiled_on(graph, circuit, freedoms):
    device = Device(Target.from_configuration(["cx", "u"], coupling_map=graph.coupling_map))
    dag = circuit_to_dag(circuit)
    result = compile_circuit(dag, steps_of(dag), device, freedoms, OPTIONS)
    for node in result.dag.two_qubit_ops():
        assert tuple(sorted(result.places[qubit] for qubit in node.qargs)) in graph.edges
    assert not result.dag.multi_qubit_ops() or graph.is_complete
    return result


def with_qubits_back(result):
    """The compiled circuit, and SWAP gates that take each qubit from where it is said to end."""
    circuit, ends = dag_to_circuit(result.dag), dict(result.ends)
    while ends:
        qubit, wire = ends.popitem()
        if qubit != wire:
            circuit.swap(qubit, wire)
            ends = {other: wire if at == qubit else at for other, at in ends.items()}
    return circuit


@settings(max_examples=40)
@given(circuits(), graphs(WIDTH, WIDTH + 3), st.booleans(), st.integers(0, 3), st.booleans())
def test_from_zero_or_not_borrowing_or_not_permuting_or_not(circuit, graph, zero, spare, permutes):
    result = compiled_on(graph, circuit, Freedoms(zero, WIDTH + spare, may_permute=permutes))
    assert result.dag.num_qubits() <= WIDTH + spare * zero
    assert permutes or not result.ends
    restored = with_qubits_back(result)
    if zero:
        state = Statevector(restored).data[: 2**WIDTH]
        np.testing.assert_allclose(state, Statevector(circuit).data, atol=1e-6)
    else:
        assert Operator(restored) == Operator(circuit)


@given(circuits(), graphs(WIDTH, WIDTH), st.permutations(range(WIDTH)))
def test_a_layout_is_kept(circuit, graph, layout):
    # Every qubit takes part, so that their region is connected.
    circuit.cx(0, range(1, WIDTH))
    result = compiled_on(graph, circuit, Freedoms(False, WIDTH, layout))
    assert result.places.items() <= dict(zip(circuit.qubits, layout, strict=True)).items()
    assert Operator(with_qubits_back(result)) == Operator(circuit)


@given(small_geometries(5, 7), graphs(9, 10), st.lists(angles, min_size=1, max_size=2), st.data())
def test_measured_parities_decode_to_the_written_bits(geometry, graph, betas, data):
    reduced = reduce_geometry(geometry).geometry
    phases = library.quasi_grover_circuit(reduced, Schedule(betas))
    circuit = data.draw(st.sampled_from([phases, library.grover_circuit(reduced, 1, len(betas))]))
    result = compiled_on(graph, circuit, Freedoms(True, 10, may_mix_bits=True))
    compiled, bits = dag_to_circuit(result.dag), circuit.clbits
    wires = {each.clbits[0]: each.qubits[0] for each in compiled.get_instructions("measure")}
    unitary = compiled.copy_empty_like()
    unitary.data = [each for each in compiled.data if each.name != "measure"]
    raw = Statevector(unitary).probabilities([compiled.find_bit(wires[b]).index for b in bits])
    written = np.zeros(len(raw), int)
    for index, bit in enumerate(bits):
        flipped = sum(1 << bits.index(each) for each in result.flips.get(bit, [bit]))
        written ^= flipped * (np.arange(len(raw)) >> index & 1)
    expected = Statevector(circuit.remove_final_measurements(False)).probabilities(range(len(bits)))
    np.testing.assert_allclose(np.bincount(written, raw, len(raw)), expected, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["quasi_grover", "grover", "qaoa"])
@pytest.mark.parametrize(
    "geometry",
    [geometries.pentagram(), random_geometry(5, 9, seed=0, sizes=(2, 3))],
    ids=["pentagram", "random"],
)
def test_the_experiment_is_never_far_above_the_stage(geometry, method, marrakesh):
    schedule = Schedule([0.6, 1.1], [-0.7, -0.4] if method == "qaoa" else None)
    if method == "grover":
        circuit, pin = library.grover_circuit(geometry, 1, 1), {"threshold": 1, "queries": 1}
    else:
        build = library.qaoa_circuit if method == "qaoa" else library.quasi_grover_circuit
        circuit, pin = build(geometry, schedule), {"schedule": schedule}
    search = compile_search(geometry, marrakesh, method=method, **pin)
    staged = transpile(circuit, marrakesh, init_method="contextuality", seed_transpiler=0)
    assert search.num_two_qubit_gates <= 1.03 * staged.num_nonlocal_gates()
