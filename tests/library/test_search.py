from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from qiskit_contextuality import Schedule, geometries, schedules
from qiskit_contextuality.library import grover_circuit, qaoa_circuit, quasi_grover_circuit
from tests.support import all_levels, angles, level_shares, small_geometries


@given(small_geometries(), st.lists(st.tuples(angles, angles), max_size=3), st.booleans())
def test_predictions_match_the_statevector(geometry, queries, reference):
    schedule = Schedule([beta for beta, _ in queries], [phase for _, phase in queries])
    distribution = np.bincount(all_levels(geometry), minlength=geometry.num_contexts + 1)
    np.testing.assert_allclose(
        level_shares(quasi_grover_circuit(geometry, schedule, reference=reference), geometry),
        schedules.level_probabilities(distribution, schedule)[-1],
        atol=1e-9,
    )


@given(small_geometries(3, 4), st.integers(0, 9), st.integers(0, 2), st.booleans())
def test_grover_turns_by_the_textbook_angle(geometry, threshold, queries, reference):
    angle = np.arcsin(np.sqrt(np.mean(all_levels(geometry) <= threshold)))
    shares = level_shares(
        grover_circuit(geometry, threshold, queries, reference=reference), geometry
    )
    assert shares[: threshold + 1].sum() == pytest.approx(
        np.sin((2 * queries + 1) * angle) ** 2, abs=1e-9
    )


@pytest.mark.parametrize("reference", [False, True])
@pytest.mark.parametrize(
    ("name", "queries", "width", "printed"),
    [
        ("triangle", 0, 11, [1515, 533]),
        ("triangle", 1, 11, [0, 2048]),
        ("grid", 0, 22, [405, 1264, 379]),
        pytest.param("grid", 1, 22, [1947, 74, 27], marks=pytest.mark.slow),
    ],
)
def test_the_papers_clean_simulator_table(name, queries, width, printed, reference):
    geometry = geometries.from_name(name)
    circuit = grover_circuit(geometry, 2, queries, reference=reference)
    if reference:
        assert circuit.num_qubits == width
        assert set(circuit.count_ops()) <= {*get_standard_gate_name_mapping(), "mcx"} | {
            name for name in circuit.count_ops() if name.startswith(("ccx_o", "mcx_o"))
        }
    simulator = AerSimulator(seed_simulator=1)
    counts = simulator.run(transpile(circuit, simulator, optimization_level=0), shots=20_000)
    states, shots = zip(*counts.result().get_counts().int_outcomes().items(), strict=True)
    shares = np.bincount(all_levels(geometry)[list(states)], shots)[1::2] / 20_000
    # The paper's own 2,048 shots have a standard error of up to 0.011.
    np.testing.assert_allclose(shares, np.array(printed) / 2048, atol=0.025)


def test_widths():
    doily, schedule = geometries.doily(), Schedule([1.0])
    assert quasi_grover_circuit(doily, schedule).num_qubits == 15
    assert quasi_grover_circuit(doily, schedule, reference=True).num_qubits == 17


def test_the_papers_counter_is_refused_where_it_explodes():
    with pytest.raises(ValueError, match="reference=False"):
        grover_circuit(geometries.eloily(), 9, 1, reference=True)


def test_a_list_is_no_schedule():
    with pytest.raises(TypeError, match=r"Schedule\(betas\)"):
        quasi_grover_circuit(geometries.grid(), [0.5])


@pytest.mark.filterwarnings("ignore:QAOA's mixer mixes nothing")
@given(small_geometries(), st.lists(st.tuples(angles, angles), max_size=3))
def test_qaoa_is_the_product_of_its_matrices(geometry, layers):
    levels = all_levels(geometry)
    state = np.full(len(levels), len(levels) ** -0.5, dtype=complex)
    for beta, phase in layers:
        mixer = np.eye(2) + (np.exp(1j * phase) - 1) / 2
        state = reduce(np.kron, [mixer] * geometry.num_points) @ (
            np.exp(1j * beta * levels) * state
        )
    schedule = Schedule([beta for beta, _ in layers], [phase for _, phase in layers])
    circuit = qaoa_circuit(geometry, schedule)
    measured = [
        (circuit.find_bit(i.qubits[0]).index, circuit.find_bit(i.clbits[0]).index)
        for i in circuit.get_instructions("measure")
    ]
    assert measured == [(point, point) for point in range(geometry.num_points)]
    circuit.remove_final_measurements()
    np.testing.assert_allclose(Statevector(circuit).data, state, atol=1e-9)
