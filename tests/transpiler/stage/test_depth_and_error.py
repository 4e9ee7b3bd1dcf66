"""Depth, estimated error and native ``rzz`` gates, through the user's own call."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import qaoa_ansatz
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, InstructionProperties

from qiskit_contextuality.transpiler._internal import active_qubits, resources_of
from tests.support import angles
from tests.transpiler import costs
from tests.transpiler.spellings import own_couplings
from tests.transpiler.stage.test_diagonal import circuits
from tests.transpiler.stage.test_equivalence import BASIS, assert_same, staged

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")

OURS = {"init_method": "contextuality", "seed_transpiler": 7}
LINE = CouplingMap.from_line(5)
NOISY = GenericBackendV2(7, ["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_line(7), seed=3)


@pytest.mark.parametrize("layout", [None, list(range(56))], ids=["free", "given"])
def test_pairs_on_the_devices_own_couplings_take_three_rounds_a_layer(layout, kingston):
    operator = own_couplings(kingston, 56)
    compiled = transpile(qaoa_ansatz(operator, 2), kingston, initial_layout=layout, **OURS)
    assert compiled.num_nonlocal_gates() <= 4 * len(operator)
    assert costs.two_qubit_depth(compiled) <= 12


def test_a_layer_on_127_qubits_takes_three_rounds_although_some_couplings_are_dead(kingston):
    compiled = transpile(qaoa_ansatz(own_couplings(kingston, 127)), kingston, **OURS)
    assert costs.two_qubit_depth(compiled) <= 6


@given(
    st.lists(angles | st.sampled_from([np.pi / 2, -np.pi / 2, 1.5 * np.pi]), min_size=5),
    st.booleans(),
)
def test_a_chain_in_the_order_of_its_colours_keeps_its_action(weights, from_zero):
    circuit = QuantumCircuit(6)
    circuit.h(range(5))
    for _ in range(2):
        for qubit, weight in zip(range(5), weights, strict=False):
            circuit.rzz(weight, qubit, qubit + 1)
        circuit.rx(0.3, circuit.qubits)
    compiled = staged(circuit, CouplingMap.from_line(6), qubits_initially_zero=from_zero)
    assert_same(compiled, circuit)
    assert from_zero or Operator.from_circuit(compiled) == Operator(circuit)


def test_a_dead_qubit_whose_couplings_are_alive_is_avoided():
    couplings = CouplingMap.from_grid(4, 4)
    target = GenericBackendV2(16, ["cz", "rz", "sx", "x"], coupling_map=couplings, seed=3).target
    target.update_instruction_properties("sx", (5,), InstructionProperties(3e-8, error=1))
    circuit = costs.qaoa(costs.max_cut(14))
    compiled = transpile(circuit, target=target, optimization_level=1, **OURS)
    assert 5 not in active_qubits(compiled)


@settings(max_examples=15)
@given(circuits(), st.integers(0, 2))
def test_never_more_gates_or_a_larger_estimated_error_than_stock_qiskit(circuit, level):
    stock, ours = (
        resources_of(transpile(circuit, NOISY, optimization_level=level, **options), NOISY)
        for options in ({"seed_transpiler": 7}, OURS)
    )
    assert ours.two_qubit_gates <= stock.two_qubit_gates
    assert ours.estimated_fidelity >= stock.estimated_fidelity - 1e-9


@pytest.mark.parametrize("operator", [costs.all_pairs(5), costs.labs(5)], ids=["pairs", "LABS"])
@pytest.mark.parametrize("binds_later", [False, True])
def test_every_rzz_has_a_legal_angle_whenever_it_is_bound(always_compile, operator, binds_later):
    circuit = qaoa_ansatz(operator + costs.operator({(0, 1): 1}, 5), 2)
    circuit.rzz(Parameter("ω"), 0, 1)
    options = {"coupling_map": LINE, "basis_gates": [*BASIS, "rzz", "rx"], "optimization_level": 1}
    unbound = transpile(circuit, **options, **OURS)
    for last in (0, -np.pi / 2, np.pi / 2, -0.4, 2.0, 3 * np.pi, -7.5):
        values = [0.3, 0.4, -2.2, 5.1, last]
        bound = circuit.assign_parameters(values)
        compiled = unbound.assign_parameters(values)
        if not binds_later:
            compiled = transpile(bound, **options, **OURS)
        turns = [float(each.params[0]) for each in compiled.get_instructions("rzz")]
        assert turns or last == 0
        assert all(0 <= turn <= math.pi / 2 for turn in turns)
        assert_same(compiled, bound)


def test_a_native_rzz_saves_gates_on_a_sparse_graph():
    circuit = costs.qaoa(costs.max_cut(20))
    options = {"coupling_map": CouplingMap.from_heavy_hex(5), "optimization_level": 1}
    without, native = (
        transpile(circuit, basis_gates=BASIS + more, **options, **OURS).num_nonlocal_gates()
        for more in ([], ["rzz", "rx"])
    )
    assert native <= 0.96 * without
