"""After our stage and the layout, a circuit does what it did, and its layout says where."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit import Parameter
from qiskit.circuit import library as standard
from qiskit.circuit.classical import expr
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, Layout
from qiskit_aer import AerSimulator

from qiskit_contextuality import Schedule, geometries, library
from tests.support import angles, scrambled, small_geometries

BASIS = ["cz", "rz", "sx", "x", "if_else", "for_loop"]
HEAVY_HEX = CouplingMap([(0, 1), (1, 2), (2, 3), (3, 4), (2, 5), (5, 6), (6, 7), (6, 8), (8, 9)])
HEAVY_HEX.make_symmetric()
DEVICES = st.sampled_from([HEAVY_HEX, CouplingMap.from_line(9), CouplingMap.from_grid(3, 3)])
WIDTH = 6


pytestmark = pytest.mark.usefixtures("always_compile")


def staged(circuit, couplings=HEAVY_HEX, level=1, **options):
    passes = generate_preset_pass_manager(
        level,
        coupling_map=couplings,
        basis_gates=BASIS,
        init_method="contextuality",
        seed_transpiler=0,
        **options,
    )
    return passes.run(circuit)


def final_state(compiled, state=None):
    """The state of the circuit's own qubits. All others must be back at 0."""
    own = compiled.layout.final_index_layout()
    order = own + [qubit for qubit in range(compiled.num_qubits) if qubit not in own]
    state = np.asarray(Statevector(compiled) if state is None else state)
    return state.reshape([2] * len(order)).T.transpose(order).T.ravel()[: 2 ** len(own)]


def assert_same(compiled, circuit):
    np.testing.assert_allclose(final_state(compiled), Statevector(circuit).data, atol=1e-6)


def controlled(gate, state):
    return gate.control(ctrl_state=state)


def our_gates(angle=angles):
    sign, bit = st.sampled_from([1, -1]), st.sampled_from([1, 0])
    return st.one_of(
        st.builds(library.ViolationPhaseGate, small_geometries(WIDTH, 7), angle),
        st.builds(library.DiffusionGate, st.integers(1, WIDTH), angle | st.just(np.pi)),
        st.builds(library.ContextPhaseGate, st.integers(1, 4), sign, angle),
        st.builds(library.ContextParityGate, st.integers(1, 3), sign),
        st.builds(library.PopcountGate, st.integers(1, 3)),
        st.builds(library.LessEqualGate, st.integers(1, 2)),
        st.builds(library.LessEqualConstantGate, st.integers(1, 5), st.integers(0, 30)),
        st.builds(controlled, st.builds(library.DiffusionGate, st.integers(1, 3), angle), bit),
    )


FOREIGN = st.sampled_from(
    [
        standard.RYGate(0.7),
        standard.HGate(),
        standard.XGate(),
        standard.CXGate(),
        standard.SwapGate(),
        standard.RXXGate(0.4),
        standard.CCXGate(),
        standard.Barrier(3),
        standard.GlobalPhaseGate(0.3),
    ]
)


@st.composite
def circuits(draw, angle=angles):
    circuit = scrambled(draw(st.integers(0, WIDTH)), WIDTH)
    gates = draw(st.lists(our_gates(angle), min_size=1, max_size=3))
    for gate in draw(st.permutations(gates + draw(st.lists(FOREIGN, max_size=6)))):
        circuit.append(gate, draw(st.permutations(range(WIDTH)))[: gate.num_qubits])
    return circuit


@given(circuits(), DEVICES, st.sampled_from([0, 1]))
def test_with_foreign_gates_before_between_and_after(circuit, couplings, level):
    assert_same(staged(circuit, couplings, level), circuit)


@settings(max_examples=15)
@given(circuits())
def test_on_any_input_when_the_qubits_need_not_start_at_zero(circuit):
    compiled = staged(circuit, CouplingMap.from_line(WIDTH + 1), qubits_initially_zero=False)
    expected = Operator(np.eye(2)).tensor(Operator(circuit))
    assert Operator.from_circuit(compiled) == expected


@pytest.mark.parametrize("couplings", [None, CouplingMap.from_line(5)], ids=["all pairs", "line"])
@pytest.mark.parametrize("state", range(4))
@pytest.mark.parametrize(
    "gate",
    [library.LessEqualGate(1), library.ContextPhaseGate(3, -1, 0.7), library.DiffusionGate(3, 0.4)],
    ids=lambda gate: gate.name,
)
def test_a_controlled_gate_acts_on_the_state_that_it_names(gate, state, couplings):
    circuit = QuantumCircuit(5)
    circuit.append(gate.control(2, ctrl_state=state), [3, 0, 4, 1, 2])
    compiled = staged(circuit, couplings, level=0, qubits_initially_zero=False)
    assert Operator.from_circuit(compiled) == Operator(circuit)


@settings(max_examples=12)
@given(small_geometries(5, 7).filter(lambda geometry: geometry.num_points > 3), DEVICES)
def test_borrowing_leaves_the_initial_layout_true(geometry, couplings):
    size = geometry.num_points
    circuit = QuantumCircuit(size)
    circuit.append(library.ViolationPhaseGate(geometry, 0.8), range(size))
    circuit.append(library.DiffusionGate(size, 1.1), range(size))
    circuit.cx(0, size - 1)
    compiled, start = staged(circuit, couplings), scrambled(size, size)
    places = compiled.layout.initial_index_layout(filter_ancillas=True)
    state = Statevector(compiled.compose(start, places, front=True))
    expected = Statevector(start.compose(circuit))
    np.testing.assert_allclose(final_state(compiled, state), expected, atol=1e-6)


@settings(max_examples=10)
@given(circuits(st.sampled_from([Parameter("a"), 2 * Parameter("b") + 0.1])))
def test_with_unbound_angles(circuit):
    compiled, values = staged(circuit), [0.9, -0.4][: circuit.num_parameters]
    assert compiled.parameters == circuit.parameters
    assert_same(compiled.assign_parameters(values), circuit.assign_parameters(values))


@settings(max_examples=15)
@given(
    circuits(), st.permutations(range(1, WIDTH + 1)) | st.just([0, 2, 4, 7, 9, 5]), st.booleans()
)
def test_an_initial_layout_is_kept(circuit, places, as_object):
    layout = Layout(dict(zip(circuit.qubits, places, strict=True))) if as_object else places
    compiled = staged(circuit, initial_layout=layout)
    assert compiled.layout.initial_index_layout(filter_ancillas=True) == places
    assert_same(compiled, circuit)


@settings(max_examples=15)
@given(small_geometries(5, 7), st.data(), DEVICES, st.sampled_from([None, 0, 1]))
def test_a_search_gives_the_same_state_from_fewer_qubits(geometry, data, couplings, threshold):
    if threshold is None:
        pairs = data.draw(st.lists(st.tuples(angles, angles), min_size=1, max_size=3))
        search = library.quasi_grover_circuit(geometry, Schedule(*zip(*pairs, strict=True)))
    else:
        search = library.grover_circuit(geometry, threshold, 1)
    search.remove_final_measurements()
    circuit = QuantumCircuit(search.num_qubits + 1)
    circuit.ry(0.4, -1)
    circuit.compose(search, inplace=True)
    circuit.append(data.draw(FOREIGN.filter(lambda g: g.num_qubits == 2)), [0, -1])
    assert_same(staged(circuit, couplings, data.draw(st.sampled_from([0, 1, 1]))), circuit)


@pytest.mark.slow
@settings(max_examples=100)
@given(circuits(angles | st.just(Parameter("a"))), DEVICES, st.sampled_from([0, 1]), st.booleans())
def test_many_more_circuits(circuit, couplings, level, from_zero):
    compiled = staged(circuit, couplings, level, qubits_initially_zero=from_zero)
    values = [0.9] * circuit.num_parameters
    assert_same(compiled.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.slow
@settings(max_examples=15)
@given(circuits(), circuits(), st.sampled_from(["measure", "if", "loop", "reset"]))
def test_with_measurements_in_the_middle_and_control_flow(first, second, between):
    # The last qubit is measured at 1, so that the outcome is certain.
    circuit, plain = QuantumCircuit(WIDTH + 1, 1), QuantumCircuit(WIDTH + 1)
    for each in (circuit, plain):
        each.compose(first, range(WIDTH), inplace=True)
        each.x(WIDTH)
    circuit.measure(WIDTH, 0)
    if between == "if":
        with circuit.if_test((0, 1)):
            circuit.compose(second, range(1, WIDTH + 1), inplace=True)
    elif between == "loop":
        with circuit.for_loop(range(2)):
            circuit.compose(second, range(1, WIDTH + 1), inplace=True)
        plain.compose(second, range(1, WIDTH + 1), inplace=True)
    else:
        if between == "reset":
            circuit.reset(WIDTH)
            plain.x(WIDTH)
        circuit.compose(second, range(1, WIDTH + 1), inplace=True)
    plain.compose(second, range(1, WIDTH + 1), inplace=True)
    for each in (circuit, plain):
        each.append(library.DiffusionGate(4, 0.6), [0, 2, 4, 6])
    compiled = staged(circuit)
    saving = compiled.copy()
    saving.save_statevector()
    result = AerSimulator().run(saving, shots=1).result()
    assert result.get_counts() == {"1": 1}
    overlap = np.vdot(final_state(compiled, result.get_statevector()), Statevector(plain).data)
    assert abs(overlap) == pytest.approx(1, abs=1e-6)


def test_a_measurement_stays_before_the_variable_that_reads_it():
    circuit = QuantumCircuit(5, 1)
    circuit.append(library.DiffusionGate(5), range(5))
    circuit.measure(4, 0)
    with circuit.if_test(circuit.add_var("seen", expr.lift(circuit.clbits[0]))):
        circuit.cx(0, 3)
    names = [each.name for each in staged(circuit).data]
    assert names.index("measure") < names.index("store") < names.index("if_else")


@pytest.mark.parametrize("level", range(4))
def test_the_estimator_sees_the_right_qubits(level):
    circuit = scrambled(5, 5)
    circuit.append(library.ViolationPhaseGate(geometries.triangle(), 0.8), [4, 0, 2])
    circuit.append(library.DiffusionGate(5, 1.1), range(5))
    observable = SparsePauliOp(["XIZIY", "IZIXI", "ZIIIX"], [1, 2, 3])
    compiled = staged(circuit, level=level)
    pub = (compiled, observable.apply_layout(compiled.layout))
    value = StatevectorEstimator().run([pub]).result()[0].data.evs
    assert value == pytest.approx(Statevector(circuit).expectation_value(observable).real)


@pytest.mark.parametrize("method", ["sabre", "dense", "trivial"])
def test_with_another_layout_method(method):
    circuit = scrambled(5, 5)
    circuit.append(library.DiffusionGate(5, 1.1), range(5))
    circuit.append(library.PopcountGate(3), range(5))
    assert_same(staged(circuit, level=2, layout_method=method), circuit)
