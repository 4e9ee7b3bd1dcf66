"""Other people's diagonal circuits through the stage."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit import library as standard
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap

from tests.support import angles
from tests.transpiler import costs
from tests.transpiler.stage.test_equivalence import BASIS, DEVICES, assert_same, staged

# Qiskit warns of its own matrices when it exponentiates a sum of Paulis.
pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")

WIDTH = 5
SYMBOLS = st.sampled_from([Parameter("a"), 2 * Parameter("b") + 0.1, Parameter("c") / 3])


def ladder(size, angle):
    circuit = QuantumCircuit(size)
    for pair in pairwise(range(size)):
        circuit.cx(*pair)
    undoing = circuit.inverse()
    circuit.rz(angle, -1)
    return circuit.compose(undoing)


def pieces(angle):
    def evolutions(letters):
        words = st.text(letters, min_size=4, max_size=4)
        terms = st.lists(st.tuples(words, angles), min_size=1, max_size=6)
        return st.builds(standard.PauliEvolutionGate, terms.map(SparsePauliOp.from_list), angle)

    turned = [standard.RZGate, standard.PhaseGate, standard.RZZGate, standard.CPhaseGate]
    fixed = ["cz", "z", "s", "tdg", "csdg", "ccz", "cx", "cx", "h", "x", "swap", "ccx", "ecr"]
    return st.one_of(
        *(st.builds(kind, angle) for kind in [*turned, standard.CRZGate, standard.RXGate]),
        st.builds(standard.MCPhaseGate, angle, st.integers(1, 3)),
        st.builds(standard.CPhaseGate, angles, ctrl_state=st.just(0)),
        st.sampled_from([standard.get_standard_gate_name_mapping()[name] for name in fixed]),
        st.just(standard.Barrier(2)),
        st.builds(ladder, st.integers(2, 4), angle),
        st.builds(ladder, st.integers(2, 4), angle).map(QuantumCircuit.to_gate),
        evolutions("IZ"),
        evolutions("IZ"),
    )


@st.composite
def circuits(draw, angle=angles):
    circuit = QuantumCircuit(WIDTH, global_phase=0.3)
    if draw(st.booleans()):
        circuit.h(circuit.qubits)
    block = [
        (piece, draw(st.permutations(range(WIDTH)))[: piece.num_qubits])
        for piece in draw(st.lists(pieces(angle), min_size=3, max_size=10))
    ]
    for _ in range(draw(st.integers(1, 3))):
        for piece, qubits in block:
            circuit.compose(piece, qubits, inplace=True)
        circuit.rx(0.7, circuit.qubits)
    return circuit


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(circuits(SYMBOLS | angles), st.booleans(), st.sampled_from([0, 1]))
def test_the_operator_is_kept_bound_before_or_after(always_compile, circuit, before, level):
    values = np.linspace(0.4, 1.3, circuit.num_parameters)
    bound, line = circuit.assign_parameters(values), CouplingMap.from_line(WIDTH)
    compiled = staged(bound if before else circuit, line, level, qubits_initially_zero=False)
    assert compiled.parameters == (bound if before else circuit).parameters
    compiled = compiled if before else compiled.assign_parameters(values)
    assert Operator.from_circuit(compiled) == Operator(bound)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(circuits(SYMBOLS), DEVICES)
def test_from_zero_the_state_and_the_estimator_agree(always_compile, circuit, couplings):
    values = np.linspace(0.4, 1.3, circuit.num_parameters)
    compiled, bound = staged(circuit, couplings), circuit.assign_parameters(values)
    assert_same(compiled.assign_parameters(values), bound)
    observable = SparsePauliOp(["XIZIY", "IZIXI", "ZIIIZ"], [1, 2, 3])
    pub = (compiled, observable.apply_layout(compiled.layout), values)
    value = StatevectorEstimator().run([pub]).result()[0].data.evs
    assert value == pytest.approx(Statevector(bound).expectation_value(observable).real, abs=1e-6)


@given(circuits(), DEVICES | st.none(), st.integers(0, 2), st.sampled_from([[], ["rzz"]]))
def test_never_more_gates_than_stock_qiskit(circuit, couplings, level, more):
    options = {"coupling_map": couplings, "basis_gates": BASIS + more, "seed_transpiler": 5}
    stock, ours = (
        transpile(circuit, optimization_level=level, init_method=init, **options)
        for init in (None, "contextuality")
    )
    assert ours.num_nonlocal_gates() <= stock.num_nonlocal_gates()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("make", [standard.qaoa_ansatz, standard.QAOAAnsatz])
@pytest.mark.parametrize("cost", [costs.all_pairs(7), costs.labs(6), costs.three_sat(7, 12)])
def test_both_of_qiskits_ansatzes(make, cost):
    circuit, values = make(cost, 3), np.linspace(0.2, 0.9, 6)
    compiled = staged(circuit)
    stock = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    assert_same(compiled.assign_parameters(values), stock.assign_parameters(values))
    flat = staged(standard.qaoa_ansatz(cost, 3))
    assert compiled.num_nonlocal_gates() == flat.num_nonlocal_gates()


def test_a_weight_for_each_term_may_stay_unbound(kingston):
    edges = [qubits for _, qubits, _ in costs.max_cut(12).to_sparse_list()]
    circuit, weights = QuantumCircuit(12), ParameterVector("w", len(edges))
    circuit.ry(0.3, circuit.qubits)
    for weight, edge in zip(weights, edges, strict=True):
        circuit.cp(weight / 2, *edge)
    circuit.rx(0.4, circuit.qubits)
    stock, ours = (
        transpile(circuit, kingston, optimization_level=1, seed_transpiler=0, init_method=init)
        for init in (None, "contextuality")
    )
    assert ours.parameters == circuit.parameters
    assert ours.num_nonlocal_gates() < 0.7 * stock.num_nonlocal_gates()


@pytest.mark.parametrize(
    ("cost", "gates", "depth"),
    [
        (costs.max_cut(20), 150, 40),
        (costs.max_cut(60), 800, 96),
        (costs.all_pairs(24), 1130, 184),
        (costs.labs(12), 910, 475),
        (costs.three_sat(16, 60), 745, 250),
    ],
    ids=["cut 20", "cut 60", "pairs", "LABS", "3-SAT"],
)
def test_two_layers_of_qaoa(cost, gates, depth, kingston):
    options = {"optimization_level": 1, "seed_transpiler": 0, "init_method": "contextuality"}
    compiled = transpile(costs.qaoa(cost), kingston, **options)
    assert compiled.num_nonlocal_gates() <= gates
    assert costs.two_qubit_depth(compiled) <= depth


def test_an_ansatz_without_diagonal_blocks_comes_out_as_from_qiskit(kingston):
    circuit = standard.efficient_su2(8, reps=3)
    stock, ours = (
        transpile(circuit, kingston, seed_transpiler=0, init_method=init)
        for init in (None, "contextuality")
    )
    assert ours == stock


@pytest.mark.parametrize("shape", [lambda t: t / 2, lambda t: t.sin() / 3, lambda t: 1 - abs(t)])
def test_many_layers_of_repeated_symbolic_phases_are_summed(always_compile, shape):
    circuit, values = QuantumCircuit(4), np.linspace(-1, 2, 24)
    first, second = ParameterVector("a", 12), ParameterVector("b", 12)
    for a, b in zip(first, second, strict=True):
        for pair in combinations(range(4), 2):
            circuit.cp(shape(a), *pair)
            circuit.p(0.5 * b, pair[0])
        circuit.rx(0.4, circuit.qubits)
    compiled = staged(circuit, CouplingMap.from_line(4))
    assert_same(compiled.assign_parameters(values), circuit.assign_parameters(values))
