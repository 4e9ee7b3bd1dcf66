from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import CXGate, CZGate, HGate, RYGate, TGate, XGate, ZGate
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from qiskit_contextuality import geometries
from qiskit_contextuality.library import (
    ContextParityGate,
    ContextPhaseGate,
    LessEqualConstantGate,
    LessEqualGate,
    PopcountGate,
    ViolationPhaseGate,
)
from qiskit_contextuality.transpiler import FoldComparators, MergeBetaPhases, PairPopcountAdders
from tests.support import assert_acts_as, assert_same_state, cx_count, lowered, scrambled

GRID = geometries.grid()
PASSES = [MergeBetaPhases, FoldComparators, PairPopcountAdders]
POOL = [
    *(XGate(), XGate(), HGate(), ZGate(), TGate(), RYGate(0.7), CXGate(), CZGate()),
    *(ContextPhaseGate(size, sign, 0.4 * sign) for size in (1, 2, 3) for sign in (1, -1)),
    ViolationPhaseGate(geometries.triangle(), 0.9),
    ContextPhaseGate(2, 1, 0.3).control(),
    ContextParityGate(2, -1),
    LessEqualGate(1),
    LessEqualGate(2),
    LessEqualConstantGate(2, 1),
    LessEqualGate(1).control(ctrl_state=0),
]


@st.composite
def tangles(draw, width=7, depth=2):
    """Random gates, with counts that are computed and undone around more of the same."""
    circuit = QuantumCircuit(width)
    for _ in range(draw(st.integers(0, 6))):
        qubits = draw(st.permutations(range(width)))
        kind = draw(st.integers(0, 5))
        if kind == 0 and depth:
            count = PopcountGate(draw(st.integers(1, 4)))
            circuit.append(count, qubits[: count.num_qubits])
            circuit.cp(
                0.9, qubits[count.num_qubits - 1], qubits[-1 if count.num_qubits < width else 0]
            )
            if draw(st.booleans()):
                circuit.compose(draw(tangles(width, depth - 1)), inplace=True)
            circuit.append(count.inverse(), qubits[: count.num_qubits])
        elif kind == 1:
            gate = draw(st.sampled_from(POOL[-5:-1]))
            circuit.x(qubits[gate.num_qubits - 1])
            circuit.h(qubits[gate.num_qubits - 1])
            circuit.append(gate, qubits[: gate.num_qubits])
        else:
            gate = draw(st.sampled_from(POOL))
            circuit.append(gate, qubits[: gate.num_qubits])
    return circuit


@pytest.mark.slow
@settings(max_examples=150)
@given(tangles(), st.integers(0, 5))
def test_no_pass_changes_the_state(tangle, busy):
    circuit = scrambled(busy, 7).compose(tangle)
    for kind in PASSES:
        assert_same_state(kind()(circuit), circuit)
    assert_same_state(lowered(circuit, init_method="contextuality"), circuit)


@given(tangles(depth=1))
def test_the_stage_keeps_the_unitary_when_qubits_may_start_anywhere(circuit):
    compiled = lowered(circuit, init_method="contextuality", qubits_initially_zero=False)
    assert_acts_as(compiled, Operator(circuit).data)


@settings(max_examples=12)
@given(tangles(depth=1))
def test_the_stage_inside_a_loop(body):
    looped = QuantumCircuit(7)
    looped.for_loop(range(2), None, body, looped.qubits, [])
    compiled = transpile(looped, basis_gates=["u", "cx", "for_loop"], init_method="contextuality")
    compiled.save_statevector()
    assert (
        AerSimulator().run(compiled, shots=1).result().get_statevector().equiv(body.compose(body))
    )


def oracles(*betas, between=None):
    circuit = QuantumCircuit(10, 1)
    for beta in betas:
        circuit.append(ViolationPhaseGate(GRID, beta), range(9))
        if between:
            between(circuit)
    return circuit


def test_merges_symbolic_oracles_across_gates_that_only_read():
    a, b = Parameter("a"), Parameter("b")
    circuit = oracles(a, 2 * b, between=lambda circuit: circuit.cx(0, 9))
    merged = MergeBetaPhases()(circuit)
    assert cx_count(merged) <= cx_count(oracles(a)) + 2
    start = scrambled(10, 10)
    assert_same_state(
        *(
            each.compose(start, front=True).assign_parameters([0.3, 0.5])
            for each in (merged, circuit)
        )
    )


@pytest.mark.parametrize("beta", [0.3, Parameter("β")])
def test_drops_what_cancels_and_keeps_the_parameter(beta):
    circuit = oracles(beta, -beta)
    merged = MergeBetaPhases()(circuit)
    assert not merged.data
    assert merged.parameters == circuit.parameters


def test_separate_contexts_share_their_cx_gates():
    circuit = QuantumCircuit(6)
    circuit.h(range(6))
    for context in combinations(range(6), 3):
        circuit.append(ContextPhaseGate(3, -1, 0.3), context)
    circuit.h(range(6))
    assert cx_count(circuit, init_method="contextuality") < cx_count(circuit)


@pytest.mark.parametrize(
    "between",
    [
        lambda circuit: circuit.h(3),
        lambda circuit: circuit.cx(9, 3),
        lambda circuit: circuit.barrier(),
        lambda circuit: circuit.reset(3),
        lambda circuit: circuit.measure(3, 0),
    ],
)
def test_does_not_merge_across(between):
    circuit = oracles(0.3, -0.3, between=between)
    assert MergeBetaPhases()(circuit) == circuit


def test_keeps_the_order_of_classical_control():
    circuit = QuantumCircuit(3, 2)
    flag = circuit.add_var("flag", expr.lift(0, types.Uint(2)))
    circuit.h(0)
    for _ in range(2):
        circuit.append(ContextPhaseGate(1, 1, np.pi / 2), [0])
    circuit.h(0)
    circuit.measure(0, 0)
    circuit.store(flag, circuit.cregs[0])
    with circuit.if_test(expr.equal(flag, 1)):
        circuit.x(2)
    circuit.measure(2, 1)
    names = [instruction.name for instruction in MergeBetaPhases()(circuit).data]
    assert names[-4:] == ["measure", "store", "if_else", "measure"]
    assert "contextuality_context_phase" not in names


def comparison(constant, *, in_x=False, minus=False):
    circuit = QuantumCircuit(7)
    free, fixed = (range(3, 6), range(3)) if in_x else (range(3), range(3, 6))
    circuit.compose(scrambled(3, 3), free, inplace=True)
    for place, qubit in enumerate(fixed):
        if constant >> place & 1:
            circuit.x(qubit)
    if minus:
        circuit.x(6)
        circuit.h(6)
    for _ in range(2):
        circuit.append(LessEqualGate(3), range(7))
        circuit.ry(0.5, free)
    return circuit


@pytest.mark.parametrize("minus", [False, True])
@pytest.mark.parametrize("in_x", [False, True])
@pytest.mark.parametrize("constant", range(8))
def test_folds_a_known_register(constant, in_x, minus):
    circuit = comparison(constant, in_x=in_x, minus=minus)
    folded = FoldComparators()(circuit)
    assert_same_state(folded, circuit)
    assert cx_count(folded) <= 2 + 2 * (6 if minus else 14) < cx_count(circuit)


@pytest.mark.parametrize("minus", [False, True])
@pytest.mark.parametrize(("n", "constant"), [(5, 10), (5, 18), (6, 22), (12, 274)])
def test_a_wide_register_lends_its_qubits_to_a_linear_comparison(n, constant, minus):
    circuit = scrambled(n, 2 * n + 1)
    circuit.x([n + place for place in range(n) if constant >> place & 1])
    if minus:
        circuit.x(2 * n)
        circuit.h(2 * n)
    preparing = cx_count(circuit)
    circuit.append(LessEqualGate(n), circuit.qubits)
    folded = FoldComparators()(circuit)
    assert cx_count(folded) - preparing <= 6 * n - (11 if minus else 6)
    if n < 8:
        assert_same_state(folded, circuit)


def test_folds_nothing_that_it_cannot_prove():
    circuit = comparison(5, minus=True)
    assert FoldComparators(qubits_initially_zero=False)(circuit) == circuit


def counted(n, spare, between=None, times=1):
    count = PopcountGate(n)
    circuit = scrambled(n, count.num_qubits + 1 + spare)
    for _ in range(times):
        circuit.append(count, range(count.num_qubits))
        circuit.append(LessEqualConstantGate(n.bit_length(), 2), range(n, count.num_qubits + 1))
        if between:
            between(circuit)
        circuit.append(count.inverse(), range(count.num_qubits))
    return circuit


@pytest.mark.parametrize("between", [None, lambda circuit: circuit.cp(0.4, 0, 7)])
@pytest.mark.parametrize("spare", [0, 2])
def test_pairs_are_cheaper_every_time(spare, between):
    def saving(times):
        circuit = counted(6, spare, between, times)
        paired = PairPopcountAdders()(circuit)
        assert_same_state(paired, circuit)
        return cx_count(circuit) - cx_count(paired)

    assert saving(2) >= 2 * saving(1) >= (44 if spare and not between else 24)


@pytest.mark.parametrize(
    "between", [lambda circuit: circuit.x(0), lambda circuit: circuit.h(7), lambda c: c.cx(9, 6)]
)
def test_a_pair_with_a_write_between_is_left_alone(between):
    circuit = counted(6, 2, between)
    assert PairPopcountAdders()(circuit) == circuit


def test_a_counter_that_may_not_be_zero_is_left_alone():
    circuit = counted(6, 2)
    assert PairPopcountAdders(qubits_initially_zero=False)(circuit) == circuit
