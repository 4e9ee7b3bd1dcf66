import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap

from qiskit_contextuality.library import DiffusionGate
from qiskit_contextuality.synthesis._internal import Budget, Graph, plan_diffusion
from tests.support import angles, scrambled
from tests.synthesis.parity_routing.graphs import assert_on_edges, graphs, line


@given(graphs(4, 9), st.data(), angles | st.just(np.pi), st.sampled_from([0, 1e-4]))
def test_with_points_clean_and_foreign_wires_anywhere(graph, data, phase, effort):
    wires = data.draw(st.permutations(range(graph.size)))
    num_points = data.draw(st.integers(3, graph.size - 1))
    busy = data.draw(st.integers(num_points, graph.size - 1))
    points, clean = (sum(1 << w for w in part) for part in (wires[:num_points], wires[busy:]))
    circuit = plan_diffusion(graph, points, clean, Budget(effort, 0.1)).circuit(phase)
    assert_on_edges(graph, circuit)
    start = QuantumCircuit(graph.size).compose(scrambled(busy, busy), wires[:busy])
    expected = start.compose(DiffusionGate(num_points, phase), wires[:num_points])
    np.testing.assert_allclose(
        Statevector(start.compose(circuit)), Statevector(expected), atol=1e-8
    )


def test_one_ancilla_at_the_end_of_a_long_line_is_enough():
    circuit = plan_diffusion(line(31), (1 << 30) - 1, 1 << 30, Budget(0, 0.1)).circuit(np.pi)
    assert_on_edges(line(31), circuit)
    assert circuit.num_nonlocal_gates() <= 30 * 30


def test_a_beam_that_fails_for_depth_is_repeated_with_cheaper_layers():
    graph = Graph(115, CouplingMap.from_heavy_hex(7).get_edges())
    graph, points = graph.among(graph.grown([[24]], 34)[0]), (1 << 30) - 1
    plan = plan_diffusion(graph, points, (1 << 34) - 1 - points, Budget(0.05, 2.0))
    assert plan.circuit(np.pi).num_nonlocal_gates() <= 305


def test_four_points_have_no_plan_without_an_ancilla():
    assert plan_diffusion(line(4), 0b1111, 0, Budget(1e-4, 0.1)) is None
