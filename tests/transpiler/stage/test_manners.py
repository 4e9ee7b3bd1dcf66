"""A program that works with Qiskit's own init stage meets no surprise with ours."""

import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import zz_feature_map
from qiskit.transpiler import AnalysisPass, CouplingMap, PassManager, passes

from qiskit_contextuality import library
from tests.transpiler.stage.test_equivalence import BASIS, HEAVY_HEX, assert_same, staged


def ring():
    circuit = QuantumCircuit(7)
    circuit.h(circuit.qubits)
    for qubit in range(7):
        for step in (1, 3):
            circuit.rzz(0.4, qubit, (qubit + step) % 7)
    return circuit


def manager(init_method="contextuality"):
    return generate_preset_pass_manager(
        1, coupling_map=HEAVY_HEX, basis_gates=BASIS, init_method=init_method, seed_transpiler=7
    )


class Call(AnalysisPass):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def run(self, dag):
        self.function(dag, self.property_set)


def output_of(program, seconds):
    """Run a program in a process of its own, since a hang in Rust cannot be interrupted."""
    command = [sys.executable, "-c", program]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=seconds, check=True
    ).stdout


def test_each_pass_of_the_users_runs_once_and_sees_the_properties_of_the_others():
    pipeline, calls = manager(), []
    hooks = [name for name in pipeline.expanded_stages if name.startswith(("pre_", "post_"))]
    for name in hooks:

        def note(dag, properties, name=name):
            calls.append((name, properties["last_hook"]))
            properties["last_hook"] = name

        setattr(pipeline, name, PassManager([Call(note)]))
    compiled = pipeline.run(ring())
    assert calls == list(zip(hooks, [None, *hooks], strict=False))
    assert compiled.num_nonlocal_gates() < manager(None).run(ring()).num_nonlocal_gates()


@pytest.mark.parametrize("gate", [ring().to_gate(), library.DiffusionGate(7)], ids=["ring", "ours"])
def test_a_layout_stage_of_the_users_own_runs_once_and_gives_what_it_gives_without_us(gate):
    circuit, results, calls = QuantumCircuit(7).compose(gate), [], []
    for init_method in ("contextuality", None):
        pipeline = manager(init_method)
        pipeline.layout = PassManager(
            [
                Call(lambda dag, properties: calls.append(dag.num_qubits())),
                passes.SetLayout([6, 5, 4, 3, 2, 1, 0]),
                passes.FullAncillaAllocation(HEAVY_HEX),
                passes.EnlargeWithAncilla(),
                passes.ApplyLayout(),
            ]
        )
        results.append(pipeline.run(circuit))
    assert calls == [7, 7]
    assert results[0] == results[1]


@pytest.mark.parametrize("hook", ["pre_init", "post_init", "pre_layout"])
def test_a_layout_that_is_set_before_the_layout_stage_gives_what_it_gives_without_us(hook):
    circuit, results = QuantumCircuit(5).compose(library.DiffusionGate(5)), []
    for pipeline in (manager(), manager(None)):
        setattr(pipeline, hook, PassManager([passes.SetLayout([4, 3, 2, 1, 0])]))
        results.append(pipeline.run(circuit))
    assert results[0] == results[1]


@pytest.mark.parametrize("seed", [2**63, 2**64 - 1])
def test_any_seed(seed):
    options = {"coupling_map": HEAVY_HEX, "basis_gates": BASIS, "optimization_level": 1}
    compiled = transpile(ring(), init_method="contextuality", seed_transpiler=seed, **options)
    assert_same(compiled, ring())


def test_a_feature_map_keeps_its_state_and_its_global_phase(always_compile):
    circuit, values = zz_feature_map(5, reps=2), np.linspace(0.1, 2, 5)
    assert_same(staged(circuit).assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.parametrize(
    "shape", [lambda a, b: a * b + a, lambda a, b: a.sign() * b, lambda a, b: (a - b) ** 2 / 3]
)
def test_nonlinear_angles_of_several_parameters(always_compile, shape):
    circuit, x = QuantumCircuit(4), ParameterVector("x", 4)
    for _ in range(2):
        circuit.h(circuit.qubits)
        for a in range(4):
            for b in range(a):
                circuit.cp(shape(x[a], x[b]), a, b)
    compiled, values = staged(circuit, CouplingMap.from_line(4)), [0.3, -0.8, 1.4, 0.6]
    assert_same(compiled.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.slow
def test_a_large_unbound_feature_map_finishes_and_gains():
    program = """
from qiskit import transpile
from qiskit.circuit.library import zz_feature_map
from qiskit.transpiler import CouplingMap
target = {"coupling_map": CouplingMap.from_heavy_hex(5), "basis_gates": ["cz", "rz", "sx", "x"]}
for init in (None, "contextuality"):
    compiled = transpile(zz_feature_map(16, reps=3), init_method=init, seed_transpiler=0, **target)
    print(compiled.num_nonlocal_gates())
"""
    stock, ours = map(int, output_of(program, 300).split())
    assert ours < stock


@pytest.mark.slow
def test_a_call_that_never_names_us_leaves_no_importer():
    program = """
import sys
from qiskit import QuantumCircuit, transpile
transpile(QuantumCircuit(1), basis_gates=["u", "cx"])
print([each for each in sys.meta_path if "contextuality" in type(each).__module__])
"""
    assert output_of(program, 300).strip() == "[]"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the unit of the peak memory differs")
def test_memory_on_a_map_of_a_thousand_qubits():
    program = """
import resource, rustworkx
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap
circuit = QuantumCircuit(300)
circuit.h(circuit.qubits)
for edge in rustworkx.undirected_gnm_random_graph(300, 400, seed=1).edge_list():
    circuit.rzz(0.3, *edge)
target = {"coupling_map": CouplingMap.from_heavy_hex(21), "basis_gates": ["cz", "rz", "sx", "x"]}
for init in (None, "contextuality"):
    transpile(circuit, init_method=init, seed_transpiler=7, optimization_level=1, **target)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""
    stock, ours = map(int, output_of(program, 900).split())
    assert ours < stock + 500


@pytest.mark.parametrize("level", range(4))
def test_a_circuit_that_cannot_gain_comes_out_as_from_qiskit(level, kingston):
    circuit = QuantumCircuit(5)
    for qubit in range(5):
        circuit.ry(0.3, qubit)
        circuit.cp(0.4, qubit, (qubit + 2) % 5)
        circuit.cx(qubit, (qubit + 1) % 5)
    circuit.mcx([0, 1, 2], 4)
    circuit.measure_all()
    theirs, ours = (
        transpile(circuit, kingston, optimization_level=level, seed_transpiler=3, init_method=init)
        for init in (None, "contextuality")
    )
    assert (ours, ours.layout) == (theirs, theirs.layout)
