import io
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3, qpy, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.library import (
    ContextParityGate,
    ContextPhaseGate,
    DiffusionGate,
    LessEqualConstantGate,
    LessEqualGate,
    PopcountGate,
    ThresholdOracleGate,
    ViolationPhaseGate,
)
from tests.support import (
    all_levels,
    angles,
    assert_acts_as,
    holding,
    lowered,
    permutation,
    scrambled,
    small_geometries,
)

TRIANGLE = geometries.triangle()
WITH_ANGLE = [
    lambda angle: ContextPhaseGate(2, -1, angle),
    lambda angle: ViolationPhaseGate(TRIANGLE, angle),
    lambda angle: ThresholdOracleGate(TRIANGLE, 1, angle),
    lambda angle: DiffusionGate(3, angle),
]
GATES = [
    *(make(0.7) for make in WITH_ANGLE),
    ContextParityGate(2, -1),
    DiffusionGate(1),
    DiffusionGate(2),
    DiffusionGate(4),
    LessEqualGate(1),
    LessEqualGate(2),
    LessEqualConstantGate(3, 4),
    LessEqualConstantGate(2, 9),
    PopcountGate(3),
]


def violates(state, size, sign):
    return (state % 2**size).bit_count() % 2 != (sign < 0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_context_gates(size, sign):
    flip = permutation(size + 1, lambda state: state ^ violates(state, size, sign) << size)
    assert_acts_as(ContextParityGate(size, sign), flip)
    phases = [np.exp(0.3j * violates(state, size, sign)) for state in range(2**size)]
    assert_acts_as(ContextPhaseGate(size, sign, 0.3), np.diag(phases))


@pytest.mark.parametrize("n", range(1, 6))
def test_popcount_adds_to_any_counter(n):
    gate = PopcountGate(n)
    add = permutation(
        gate.num_qubits, lambda s: (s + ((s % 2**n).bit_count() << n)) % 2**gate.num_qubits
    )
    assert_acts_as(gate, add)


@pytest.mark.parametrize("n", range(1, 5))
def test_less_equal(n):
    compare = permutation(2 * n + 1, lambda s: s ^ (s % 2**n <= (s >> n) % 2**n) << 2 * n)
    assert_acts_as(LessEqualGate(n), compare)


@pytest.mark.parametrize(
    ("n", "value"),
    [*((n, value) for n in range(1, 5) for value in range(-2, 2**n + 2)), (7, 0), (7, 84), (7, 43)],
)
def test_less_equal_constant(n, value):
    compare = permutation(n + 1, lambda state: state ^ (state % 2**n <= value) << n)
    assert_acts_as(LessEqualConstantGate(n, value), compare)


@given(small_geometries(), angles)
def test_violation_phase(geometry, beta):
    assert_acts_as(
        ViolationPhaseGate(geometry, beta), np.diag(np.exp(1j * beta * all_levels(geometry)))
    )


@given(small_geometries(4, 8), st.integers(-1, 9), angles)
def test_threshold_oracle(geometry, threshold, phase):
    expected = np.diag(np.exp(1j * phase * (all_levels(geometry) <= threshold)))
    assert_acts_as(ThresholdOracleGate(geometry, threshold, phase), expected)


def test_threshold_counter_does_not_overflow_at_a_power_of_two():
    assert_acts_as(ThresholdOracleGate(Geometry([[0]] * 4, [1] * 4), 0), np.diag([-1, 1]))


@pytest.mark.parametrize("phase", [math.pi, -math.pi, 0.9])
@pytest.mark.parametrize("n", range(1, 6))
def test_diffusion(n, phase):
    assert_acts_as(DiffusionGate(n, phase), np.eye(2**n) + (np.exp(1j * phase) - 1) / 2**n)


@pytest.mark.parametrize("gate", GATES, ids=repr)
def test_inverse_keeps_the_class(gate):
    assert type(gate.inverse()) is type(gate)
    assert gate.inverse().inverse() == gate
    assert_acts_as(gate.inverse(), Operator(gate).data.conj().T)


@pytest.mark.parametrize(("controls", "state"), [(1, 1), (1, 0), (2, 2)])
@pytest.mark.parametrize("gate", GATES, ids=repr)
def test_control(gate, controls, state):
    selected = np.diag(np.arange(2**controls) == state)
    expected = np.kron(Operator(gate).data, selected) + np.kron(
        np.eye(2**gate.num_qubits), np.eye(2**controls) - selected
    )
    controlled = gate.control(controls, ctrl_state=state)
    assert_acts_as(holding(controlled), expected)
    assert_acts_as(lowered(holding(controlled), qubits_initially_zero=False), expected)
    assert_acts_as(holding(controlled.inverse()), expected.conj().T)
    annotated = gate.control(controls, ctrl_state=state, annotated=True)
    assert_acts_as(lowered(holding(annotated), qubits_initially_zero=False), expected)


@pytest.mark.parametrize("controls", [0, 1])
@pytest.mark.parametrize("exponent", [2, -3, 0.5, 0])
@pytest.mark.parametrize("make", WITH_ANGLE)
def test_a_power_multiplies_the_angle(make, exponent, controls):
    def gate(angle):
        return make(angle).control(controls) if controls else make(angle)

    raised, angle = gate(0.4).power(exponent), Parameter("angle")
    assert (type(raised), raised.params) == (type(gate(0.4)), [0.4 * exponent])
    assert_acts_as(holding(raised), Operator(gate(0.4 * exponent)).data)
    assert (gate(angle) ** exponent).params == [exponent * angle]


@pytest.mark.parametrize("exponent", [2, -3])
def test_a_power_of_a_gate_without_an_angle_repeats_it(exponent):
    expected = np.linalg.matrix_power(Operator(PopcountGate(3)).data, exponent)
    assert_acts_as(holding(PopcountGate(3).power(exponent)), expected)
    assert PopcountGate(45).power(exponent).definition.size() == abs(exponent)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["plain", "stage", "decomposed"])
@pytest.mark.parametrize("controls", range(3))
@pytest.mark.parametrize("make", WITH_ANGLE)
def test_aers_sampler_applies_a_swept_angle(make, controls, how):
    gate = make(Parameter("angle")).control(controls) if controls else make(Parameter("angle"))
    work = make(0).num_qubits - 3 if isinstance(make(0), ThresholdOracleGate) else 0
    circuit = scrambled(gate.num_qubits - work, gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    circuit.rx(1.0, range(gate.num_qubits - work))
    expected = [Statevector(circuit.assign_parameters([a])).probabilities() for a in (0.0, 2.5)]
    circuit.measure_all()
    if how == "decomposed":
        compiled = circuit.decompose(gate.name)
    else:
        init = "contextuality" if how == "stage" else None
        compiled = transpile(circuit, AerSimulator(), init_method=init)
    shots = SamplerV2(seed=1).run([(compiled, [[2.5]])], shots=20_000).result()[0].data.meas
    counts = shots.get_int_counts()
    shares = np.array([counts.get(state, 0) for state in range(2**gate.num_qubits)]) / 20_000
    assert np.abs(shares - expected[1]).sum() < np.abs(shares - expected[0]).sum() / 2


def test_control_of_a_control():
    gate = ContextPhaseGate(2, -1, 0.4)
    assert_acts_as(lowered(holding(gate.control().control())), Operator(gate.control(2)).data)


@pytest.mark.parametrize("wrap", [lambda g: g, lambda g: g.inverse(), lambda g: g.control()])
@pytest.mark.parametrize("make", WITH_ANGLE)
def test_angles_bind_before_and_after_transpiling(make, wrap):
    theta = Parameter("θ")
    circuit = holding(wrap(make(2 * theta)))
    circuit.decompose()  # A cached definition must follow the binding.
    expected = Operator(wrap(make(0.6))).data
    assert_acts_as(circuit.assign_parameters([0.3]), expected)
    assert_acts_as(lowered(circuit.assign_parameters([0.3]), qubits_initially_zero=False), expected)
    assert_acts_as(lowered(circuit, qubits_initially_zero=False).assign_parameters([0.3]), expected)
    assert list(circuit.parameters) == [theta]


def through_qpy(circuit):
    buffer = io.BytesIO()
    qpy.dump(circuit, buffer)
    return qpy.load(io.BytesIO(buffer.getvalue()))[0]


def variants():
    other = Geometry([(0, 1, 2), (1,), (2,)], [-1, 1, 1])
    circuit = QuantumCircuit(6)
    for gate in [
        *GATES,
        ContextParityGate(2, 1),
        ContextPhaseGate(2, 1, 0.7),
        LessEqualConstantGate(3, 2),
        PopcountGate(3).inverse(),
        ThresholdOracleGate(TRIANGLE, 0, 0.7),
        ViolationPhaseGate(other, 0.7),
        ViolationPhaseGate(other, 0.2).control(),
        ViolationPhaseGate(TRIANGLE, 0.2).control(ctrl_state=0),
    ]:
        circuit.append(gate, range(gate.num_qubits))
        circuit.ry(0.4, range(6))
    return circuit


def test_two_variants_of_each_gate_survive_qpy():
    loaded = through_qpy(variants())
    assert_acts_as(lowered(loaded, qubits_initially_zero=False), Operator(variants()).data)


def test_two_variants_of_each_gate_survive_openqasm():
    loaded = qasm3.loads(qasm3.dumps(variants()))
    assert Operator(lowered(loaded, qubits_initially_zero=False)).equiv(Operator(variants()))


@pytest.mark.parametrize("make", WITH_ANGLE)
def test_parameters_survive_qpy(make):
    loaded = through_qpy(holding(make(2 * Parameter("θ"))))
    assert_acts_as(loaded.assign_parameters([0.3]), Operator(make(0.6)).data)


def test_equality_sees_every_setting():
    assert LessEqualConstantGate(3, 2) == LessEqualConstantGate(3, 2) != LessEqualConstantGate(3, 4)
    assert PopcountGate(3) != PopcountGate(3).inverse()
    assert DiffusionGate(2, 0.1) != DiffusionGate(2, 0.2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ContextParityGate(3, 0), r"\+1 or -1"),
        (lambda: PopcountGate(0), "at least 1"),
        (lambda: LessEqualConstantGate(3, 1.5), "whole number"),
        (lambda: DiffusionGate(2, math.nan), "finite"),
        (lambda: ViolationPhaseGate(geometries.grid, 1), "Expected a Geometry"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_gate_shows_its_settings():
    grid = geometries.grid()
    oracle, phase = ThresholdOracleGate(grid, 2, 0.5), ContextPhaseGate(3, -1, 0.2)
    assert (oracle.geometry, oracle.threshold, oracle.inverse().phase) == (grid, 2, -0.5)
    assert (phase.size, phase.sign, phase.beta) == (3, -1, 0.2)
    assert ViolationPhaseGate(grid, 0.3).power(2).beta == 0.6
    assert (LessEqualConstantGate(4, 9).value, DiffusionGate(5).n) == (9, 5)
