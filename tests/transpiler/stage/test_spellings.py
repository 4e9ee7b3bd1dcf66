"""The gain does not depend on how a circuit is spelt, and neither does its action."""

from collections import Counter

import numpy as np
import pytest
import rustworkx
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit import library as standard
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter, synth_qft_full
from qiskit.transpiler import CouplingMap

from qiskit_contextuality.transpiler._passes._blocks import find_blocks, is_block, qubit_sets_of
from qiskit_contextuality.transpiler._passes._steps import as_dag, steps_of
from qiskit_contextuality.transpiler._passes._unwrapping import unwrapped
from tests.support import angles
from tests.transpiler import costs
from tests.transpiler.spellings import SPELLINGS, scale_free_qaoa, shuffled, translated
from tests.transpiler.stage.test_diagonal import circuits, ladder
from tests.transpiler.stage.test_equivalence import assert_same, staged

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")

ALL_SPELLINGS = SPELLINGS | {"in CZ, level 2": translated("cz", 2)}


def gathered(circuit):
    return find_blocks(list(unwrapped(steps_of(circuit_to_dag(circuit)), never)), never)


def never(name):
    return False


def rebuilt(circuit):
    return dag_to_circuit(as_dag(gathered(circuit), circuit_to_dag(circuit)))


def blocks(circuit):
    """Each block's sets of qubits, by their indices."""
    return [
        {frozenset(circuit.find_bit(qubit).index for qubit in each) for each in qubit_sets_of(step)}
        for step in gathered(circuit)
        if is_block(step)
    ]


def cost(circuit, backend, init_method="contextuality", level=1):
    options = {"init_method": init_method, "optimization_level": level, "seed_transpiler": 7}
    compiled = transpile(circuit, backend, **options)
    return compiled.num_nonlocal_gates(), costs.two_qubit_depth(compiled)


def between_hadamards(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.h(circuit.qubits)
    circuit.append(gate, circuit.qubits)
    circuit.h(circuit.qubits)
    return circuit


@given(circuits(), st.sampled_from(list(ALL_SPELLINGS)), st.integers(0, 99))
def test_gathering_keeps_the_operator_in_any_spelling_and_order(circuit, spelling, seed):
    respelt = shuffled(ALL_SPELLINGS[spelling](circuit), seed)
    assert Operator(rebuilt(respelt)) == Operator(respelt)


@settings(max_examples=60)
@given(st.data())
def test_gathering_keeps_the_operator_of_tangled_entanglers(data):
    """Few qubits and many entanglers make ladders that overlap, or only seem to close."""
    gates = standard.get_standard_gate_name_mapping()
    fixed = [gates[name] for name in ("cx", "cx", "cx", "cx", "cz", "ecr", "h", "x", "sx", "t")]
    rotations = st.builds(standard.RZGate, angles) | st.builds(standard.RXGate, angles)
    circuit = QuantumCircuit(3)
    for gate in data.draw(st.lists(st.sampled_from(fixed) | rotations, min_size=8, max_size=30)):
        circuit.append(gate, data.draw(st.permutations(range(3)))[: gate.num_qubits])
    assert Operator(rebuilt(circuit)) == Operator(circuit)


def test_gates_and_ladders_join_one_block_but_not_across_a_barrier():
    circuit = QuantumCircuit(4)
    circuit.rzz(0.1, 0, 1)
    circuit.compose(ladder(3, 0.2), [3, 0, 2], inplace=True)
    circuit.cp(0.3, 1, 2)
    circuit.cz(1, 3)
    assert list(map(len, blocks(circuit))) == [4]
    circuit.barrier()
    circuit.rzz(0.4, 0, 3)
    assert list(map(len, blocks(circuit))) == [4, 1]


def test_a_gate_that_is_only_named_like_a_diagonal_one_is_not_read():
    circuit = QuantumCircuit(2)
    circuit.append(Gate("rzz", 2, [0.3]), [0, 1])
    assert blocks(circuit) == []


def test_a_ladder_whose_control_is_read_in_between_is_released():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    circuit.t(1)
    circuit.cx(1, 2)
    circuit.cx(0, 1)
    assert Operator(rebuilt(circuit)) == Operator(circuit)


def test_pairs_are_found_again_after_qiskit_has_resynthesized_them():
    circuit = standard.qaoa_ansatz(costs.max_cut(10), 2).assign_parameters([0.3, 0.4, 0.51, 0.62])
    assert blocks(translated("cz", level=2)(circuit)) == blocks(circuit)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    "operator",
    [costs.max_cut(10), costs.three_sat(7, 9), costs.labs(6)],
    ids=["cut", "SAT", "LABS"],
)
def test_every_spelling_has_the_same_blocks(operator, spelling):
    circuit = standard.qaoa_ansatz(operator, 2).assign_parameters([0.3, 0.4, 0.51, 0.62])
    wanted = {frozenset(qubits) for _, qubits, _ in operator.to_sparse_list() if len(qubits) > 1}
    assert blocks(ALL_SPELLINGS[spelling](circuit)) == [wanted, wanted]


@pytest.mark.parametrize("entangler", ["cx", "cz", "ecr"])
def test_a_translated_circuit_may_have_free_parameters(entangler):
    circuit = standard.qaoa_ansatz(costs.three_sat(5, 4), 2)
    respelt, values = translated(entangler)(circuit), [0.3, 0.4, 0.5, 0.6]
    assert blocks(respelt) == blocks(circuit)
    bound = (each.assign_parameters(values) for each in (rebuilt(respelt), respelt))
    assert Operator(next(bound)) == Operator(next(bound))


@pytest.mark.parametrize("spelling", ["decomposed", "OpenQASM", "in CX", "in CZ"])
def test_the_gain_is_that_of_the_ansatz_as_built(spelling, kingston):
    circuit = standard.qaoa_ansatz(costs.max_cut(14), 2).assign_parameters([0.3, 0.4, 0.5, 0.6])
    assert cost(SPELLINGS[spelling](circuit), kingston)[0] <= 1.1 * cost(circuit, kingston)[0]


@pytest.mark.parametrize("size", [14, pytest.param(40, marks=pytest.mark.slow)])
def test_qaoa_with_interleaved_layers_takes_half_the_gates_at_less_depth(size, kingston):
    circuit = scale_free_qaoa(size)
    ours, stock = (cost(circuit, kingston, init, 2) for init in ("contextuality", None))
    assert ours[0] <= 0.5 * stock[0]
    assert ours[1] < stock[1]


@pytest.mark.parametrize(
    "gate",
    [
        standard.PhaseOracleGate("(a | b | ~c) & (~a | c | d) & (b | ~d | e) & (~b | ~e | a)"),
        standard.DiagonalGate(np.exp(1j * np.random.default_rng(3).uniform(0, 6, 32))),
    ],
    ids=["oracle", "diagonal"],
)
def test_a_gate_with_a_table_costs_what_its_z_terms_cost(gate, kingston):
    terms = SparsePauliOp.from_operator(np.diag(-np.angle(Operator(gate).data.diagonal())))
    circuit, respelt = map(between_hadamards, (gate, standard.PauliEvolutionGate(terms, 1.0)))
    assert Operator(rebuilt(circuit)) == Operator(circuit)
    assert cost(circuit, kingston)[0] <= 1.15 * cost(respelt, kingston)[0]


def test_a_table_of_a_quadratic_cost_has_only_its_pairs():
    operator = costs.max_cut(6)
    gate = standard.DiagonalGate(np.exp(1.3j * operator.to_matrix().diagonal().real))
    circuit = between_hadamards(gate)
    assert blocks(circuit) == [{frozenset(pair) for _, pair, _ in operator.to_sparse_list()}]
    assert Operator(rebuilt(circuit)) == Operator(circuit)


def test_a_graph_state_costs_what_its_cz_gates_cost(kingston):
    graph = rustworkx.undirected_gnp_random_graph(12, 0.35, seed=1)
    state = QuantumCircuit(12).compose(standard.GraphStateGate(rustworkx.adjacency_matrix(graph)))
    ours = cost(state, kingston)[0]
    assert ours <= 1.15 * cost(state.decompose(), kingston)[0]
    assert ours < 0.8 * cost(state, kingston, None)[0]


@pytest.mark.parametrize("formula", [LieTrotter(reps=3), SuzukiTrotter(2, reps=2)], ids=type)
def test_the_z_terms_of_each_trotter_step_are_a_block_and_the_formula_stays(
    always_compile, formula
):
    field = SparsePauliOp.from_sparse_list([("X", [qubit], 0.7) for qubit in range(6)], 6)
    gate = standard.PauliEvolutionGate(costs.max_cut(6) + field, 1, synthesis=formula)
    circuit = between_hadamards(gate)
    assert list(map(len, blocks(circuit))) == [9, 9, 9]
    assert_same(staged(circuit), transpile(circuit, basis_gates=["u", "cx"], optimization_level=0))


def test_toffolis_on_one_target_are_one_block():
    circuit = QuantumCircuit(5)
    for controls in ((0, 1), (2, 3), (0, 3)):
        circuit.ccx(*controls, 4)
    [block] = blocks(circuit)
    assert Counter(map(len, block)) == {2: 7, 3: 3}
    assert Operator(rebuilt(circuit)) == Operator(circuit)


def test_toffolis_between_hadamards_are_one_block():
    circuit = QuantumCircuit(5)
    for *controls, target in ((0, 1, 4), (2, 4, 3), (0, 3, 1)):
        circuit.h(target)
        circuit.ccx(*controls, target)
        circuit.h(target)
    assert len(blocks(circuit)) == 1
    assert Operator(rebuilt(circuit)) == Operator(circuit)


def test_a_z_rotation_before_one_hadamard_does_not_split_the_block():
    circuit = QuantumCircuit(4)
    circuit.rz(0.3, 3)
    circuit.compose(
        standard.qaoa_ansatz(costs.all_pairs(4)).assign_parameters([1, 2]), inplace=True
    )
    assert len(blocks(circuit)) == 1
    assert Operator(rebuilt(circuit)) == Operator(circuit)


@pytest.mark.parametrize(
    "transform",
    [
        standard.QFTGate(6),
        standard.QFTGate(6).inverse(),
        synth_qft_full(6, do_swaps=False).decompose(),
        synth_qft_full(6, approximation_degree=1),
    ],
    ids=["gate", "inverse", "decomposed", "approximate"],
)
def test_a_fourier_transform_takes_the_gates_of_parity_twine(transform):
    circuit = QuantumCircuit(6)
    circuit.ry(0.3, circuit.qubits)
    circuit.compose(transform, inplace=True)
    compiled = staged(circuit, CouplingMap.from_line(6), qubits_initially_zero=False)
    assert compiled.num_nonlocal_gates() <= 6**2 - 1
    assert Operator.from_circuit(compiled) == Operator(circuit)
