import subprocess
import sys
from importlib.metadata import entry_points

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from qiskit_aer import AerSimulator

from qiskit_contextuality import Geometry, geometries
from qiskit_contextuality.geometry import reduce_geometry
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
from qiskit_contextuality.transpiler._internal import active_qubits
from tests.support import (
    all_levels,
    angles,
    assert_acts_as,
    assert_same_state,
    cx_count,
    holding,
    lowered,
    scrambled,
    small_geometries,
)

EXAMPLES = [
    ContextParityGate(3, -1),
    ContextPhaseGate(3, -1, 0.4),
    DiffusionGate(5, 0.4),
    LessEqualGate(2),
    LessEqualConstantGate(4, 10),
    PopcountGate(4),
    ThresholdOracleGate(
        Geometry([(0, 1), (1, 2), (0, 2), (0,), (0, 1, 2)], [1, 1, -1, 1, -1]), 1, 0.4
    ),
    ViolationPhaseGate(reduce_geometry(geometries.grid()).geometry, 0.4),
    DiffusionGate(4, 0.4).control(),
]
METHODS = sorted(
    tuple(point.name.split("."))
    for point in entry_points(group="qiskit.synthesis")
    if point.name.startswith("contextuality_")
)


def example(name):
    return next(gate for gate in EXAMPLES if gate.name == name)


def with_method(gate, method):
    return {"hls_config": HLSConfig(**{gate.name: [method]})}


def on_any_input(gate, spare, dirty=0):
    """The gate after a state that is generic on all its inputs, and on some spare qubits."""
    work = gate._num_written if isinstance(gate, ThresholdOracleGate) else 0
    circuit = scrambled(gate.num_qubits - work, gate.num_qubits + spare)
    for qubit in range(dirty):
        circuit.ry(1 + qubit, gate.num_qubits + qubit)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    ("name", "method"),
    [each for each in METHODS if each[1] in ("and_tree", "adder_tree", "ripple")],
)
def test_methods_with_ancillas_get_them_at_every_level(name, method, level):
    gate = example(name)
    circuit = on_any_input(gate, 5)
    compiled = lowered(circuit, optimization_level=level, **with_method(gate, method))
    assert max(active_qubits(compiled)) >= gate.num_qubits
    assert_same_state(compiled, circuit)


def test_every_gate_has_a_default():
    assert {name for name, method in METHODS if method == "default"} == {g.name for g in EXAMPLES}


@pytest.mark.parametrize(("spare", "dirty"), [(0, 0), (5, 0), (3, 2), (2, 2)])
@pytest.mark.parametrize(("name", "method"), METHODS)
def test_every_method_with_clean_and_dirty_spares(name, method, spare, dirty):
    for gate in (example(name), example(name).inverse()):
        circuit = on_any_input(gate, spare, dirty)
        assert_same_state(lowered(circuit, **with_method(gate, method)), circuit)


@pytest.mark.parametrize("gate", EXAMPLES, ids=repr)
def test_no_qubit_is_assumed_clean_when_told_so(gate):
    circuit = holding(gate, spare=1)
    assert_acts_as(lowered(circuit, qubits_initially_zero=False), Operator(circuit).data)


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_every_method_inside_a_loop(name, method):
    gate = example(name)
    start = on_any_input(gate, 2)
    looped, unrolled = start.copy(), start.copy()
    body = holding(gate, spare=2)
    body.ry(0.8, [gate.num_qubits, gate.num_qubits + 1])  # Clean in the first turn only.
    looped.for_loop(range(2), None, body, looped.qubits, [])
    for _ in range(2):
        unrolled.compose(body, inplace=True)
    compiled = transpile(looped, basis_gates=["u", "cx", "for_loop"], **with_method(gate, method))
    compiled.save_statevector()
    state = AerSimulator().run(compiled, shots=1).result().get_statevector()
    assert state.equiv(Statevector(unrolled))


@given(st.integers(1, 10), st.integers(0, 8), angles | st.just(np.pi))
def test_diffusion_with_any_number_of_ancillas(n, spare, phase):
    gate, start = DiffusionGate(n, phase), scrambled(n, n + min(spare, 13 - n))
    state = Statevector(start).data
    state[: 2**n] += (np.exp(1j * phase) - 1) * state[: 2**n].mean()
    start.append(gate, range(n))
    compiled = lowered(start, **with_method(gate, "and_tree"))
    np.testing.assert_allclose(Statevector(compiled).data, state, atol=1e-8)


@given(small_geometries(4, 6), st.integers(0, 6), angles)
def test_threshold_by_adder_tree(geometry, threshold, phase):
    gate = ThresholdOracleGate(geometry, threshold, phase)
    size = geometry.num_points
    circuit = scrambled(size, size + 10)
    state = Statevector(circuit).data
    state[: 2**size] *= np.exp(1j * phase * (all_levels(geometry) <= threshold))
    circuit.append(gate, range(gate.num_qubits))
    compiled = lowered(circuit, **with_method(gate, "adder_tree"))
    np.testing.assert_allclose(Statevector(compiled).data, state, atol=1e-8)


@given(st.integers(1, 6), st.integers(-1, 64), st.booleans())
def test_ripple_comparator(n, value, controlled):
    gate = LessEqualConstantGate(n, value % (2**n + 1))
    circuit = on_any_input(gate.control() if controlled else gate, max(n - 2, 0))
    assert_same_state(lowered(circuit), circuit)


@pytest.mark.parametrize("n", range(1, 8))
def test_popcount_by_adder_tree(n):
    circuit = on_any_input(PopcountGate(n), 4)
    assert_same_state(lowered(circuit, **with_method(PopcountGate(n), "adder_tree")), circuit)


def test_large_gates_on_basis_states():
    x, value = 0x5A5A5, 0x5A5A4
    for gate, bits, expected in [
        (LessEqualConstantGate(20, value), x, x),
        (LessEqualConstantGate(20, value), value, value | 1 << 20),
        (LessEqualGate(20), value | x << 20, value | x << 20 | 1 << 40),
        (PopcountGate(45), x | 60 << 45, x | (60 + x.bit_count()) % 64 << 45),
    ]:
        circuit = QuantumCircuit(gate.num_qubits)
        circuit.x([qubit for qubit in range(gate.num_qubits) if bits >> qubit & 1])
        circuit.append(gate, circuit.qubits)
        circuit.measure_all()
        job = AerSimulator(method="matrix_product_state").run(lowered(circuit), shots=4)
        assert job.result().get_counts().int_outcomes() == {expected: 4}


@pytest.mark.parametrize(("n", "limit"), [(6, 38), (10, 78), (15, 103), (45, 383)])
def test_popcount_cost(n, limit):
    assert cx_count(holding(PopcountGate(n))) <= limit


@pytest.mark.parametrize(("n", "limit"), [(3, 14), (4, 30), (5, 62), (6, 126)])
def test_constant_comparator_cost(n, limit):
    assert max(cx_count(holding(LessEqualConstantGate(n, v))) for v in range(2**n)) <= limit


@pytest.mark.parametrize("n", [1, 2, 3, 7, 16, 40])
def test_comparators_grow_polynomially(n):
    assert cx_count(holding(LessEqualGate(n))) <= 10 * n
    assert cx_count(holding(LessEqualConstantGate(n, (2**n // 3) & ~1))) <= 4 * n * n


def test_the_default_uses_clean_ancillas_and_methods_can_be_named():
    diffusion = holding(DiffusionGate(10), spare=8)
    assert cx_count(diffusion) <= 6 * 8 + 1
    by_qiskit = lowered(diffusion, **with_method(DiffusionGate(10), "multi_controlled"))
    assert lowered(diffusion).depth() < by_qiskit.depth()
    assert lowered(diffusion).depth() < lowered(holding(DiffusionGate(10), spare=1)).depth()
    assert cx_count(holding(LessEqualConstantGate(6, 20), spare=4)) <= 6 * 5
    oracle = ViolationPhaseGate(reduce_geometry(geometries.doily()).geometry, 0.3)
    assert cx_count(holding(oracle)) < cx_count(holding(oracle), **with_method(oracle, "ladder"))


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("init", [None, "contextuality"])
def test_routed_at_every_level(level, init):
    circuit = scrambled(4, 5)
    for gate in (
        DiffusionGate(2, 0.3),
        DiffusionGate(4),
        ContextPhaseGate(2, -1, 1),
        PopcountGate(1),
    ):
        circuit.append(gate, range(gate.num_qubits))
    routed = lowered(
        circuit, coupling_map=CouplingMap.from_line(5), optimization_level=level, init_method=init
    )
    state = (
        Statevector(routed).data.reshape([2] * 5).T.transpose(routed.layout.final_index_layout())
    )
    assert Statevector(state.T.ravel()).equiv(Statevector(circuit))


@pytest.mark.parametrize("name", sorted({name for name, _ in METHODS}))
def test_a_foreign_gate_with_our_name_is_left_alone(name):
    foreign = Gate(name, 3, [])
    foreign.definition = scrambled(3, 3)
    compiled = lowered(holding(foreign), init_method="contextuality")
    assert_acts_as(compiled, Operator(foreign.definition).data)


def test_loading_and_using_the_plugins_imports_nothing_heavy():
    # Not through transpile, which also loads the plugins of Aer and the IBM runtime.
    script = """
import sys
from importlib.metadata import distribution
points = distribution("qiskit-contextuality").entry_points
plugins = {point.name: point.load()() for point in points if point.group.startswith("qiskit.")}
assert "qiskit_contextuality.library" not in sys.modules
from qiskit_contextuality import Geometry, geometries, library
from qiskit_contextuality.transpiler import MergeBetaPhases
gate = library.ThresholdOracleGate(geometries.grid(), 1)
assert plugins[gate.name + ".default"].run(gate).size()
heavy = {"qiskit_experiments", "qiskit_ibm_runtime", "qiskit_aer", "matplotlib", "pandas", "numba"}
assert not heavy & sys.modules.keys(), heavy & sys.modules.keys()
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
