"""Two-qubit gates through the user's own ``transpile`` call."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

from qiskit_contextuality import geometries, library, schedules
from qiskit_contextuality.transpiler._internal import active_qubits
from tests.transpiler.circuits import between_rotations, lattices, mixed_instance, stock_oracle


def staged(circuit, backend=None, **options):
    options = {"seed_transpiler": 0, "optimization_level": 1} | options
    return transpile(circuit, backend, init_method="contextuality", **options)


def phase_search(name, queries):
    geometry = geometries.from_name(name)
    schedule = schedules.fixed_beta(geometry.num_contexts, queries)
    return library.quasi_grover_circuit(geometry, schedule)


@pytest.mark.parametrize(
    ("name", "gates", "depth"),
    [("doily", 118, 150), ("eloily", 480, 500), ("hyperbolic:3", 1175, 1200)],
)
def test_one_oracle(name, gates, depth, kingston):
    circuit = between_rotations(library.ViolationPhaseGate(geometries.from_name(name), 0.7))
    compiled = staged(circuit, kingston)
    assert compiled.num_nonlocal_gates() <= gates
    assert compiled.depth() <= depth
    assert len(active_qubits(compiled)) == circuit.num_qubits


@pytest.mark.slow
@pytest.mark.parametrize(
    ("circuit", "gates"),
    [
        (phase_search("grid", 1), 49),
        (phase_search("two-spread", 4), 380),
        (phase_search("doily", 7), 785),
        (library.grover_circuit(geometries.grid(), 2, 1), 118),
    ],
)
def test_whole_searches_stay_simulable(circuit, gates, kingston):
    compiled = staged(circuit, kingston)
    assert compiled.num_nonlocal_gates() <= gates
    assert len(active_qubits(compiled)) <= 17


@pytest.mark.parametrize("target", lattices().values(), ids=lattices())
@pytest.mark.parametrize("seed", range(2))
def test_a_random_oracle_beats_qiskits_by_far(target, seed):
    geometry = mixed_instance(12 + 4 * seed, 20, seed)
    ours = staged(between_rotations(library.ViolationPhaseGate(geometry, 0.7)), **target)
    stock = transpile(between_rotations(stock_oracle(geometry, 0.7)), seed_transpiler=0, **target)
    assert ours.num_nonlocal_gates() <= 0.85 * stock.num_nonlocal_gates()


@pytest.mark.parametrize(
    ("gate", "share", "borrows"),
    [
        (library.DiffusionGate(9), 0.25, True),
        (library.DiffusionGate(15, 0.4), 0.25, True),
        (library.PopcountGate(6), 0.7, False),
        (library.LessEqualConstantGate(8, 100), 0.4, True),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_the_other_gates_gain_too(gate, share, borrows, kingston):
    circuit = between_rotations(gate)
    ours, plain = staged(circuit, kingston), transpile(circuit, kingston, seed_transpiler=0)
    assert ours.num_nonlocal_gates() <= share * plain.num_nonlocal_gates()
    assert (len(active_qubits(ours)) > gate.num_qubits) == borrows


def test_nothing_is_borrowed_from_qubits_that_need_not_be_zero(kingston):
    circuit = between_rotations(library.DiffusionGate(6))
    line = {"coupling_map": CouplingMap.from_line(12), "basis_gates": ["cx", "u"]}
    assert len(active_qubits(staged(circuit, qubits_initially_zero=False, **line))) == 6
    assert len(active_qubits(staged(circuit, **line))) > 6


def test_among_many_foreign_gates_the_stage_never_loses(kingston):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(12)
    for _ in range(80):
        circuit.cx(*rng.choice(12, 2, replace=False))
        circuit.ry(0.3, int(rng.integers(12)))
    circuit.append(library.ContextParityGate(3, 1), range(4))
    plain = transpile(circuit, kingston, optimization_level=1, seed_transpiler=0)
    assert staged(circuit, kingston).num_nonlocal_gates() <= plain.num_nonlocal_gates()


def test_a_method_that_the_user_names_is_used(kingston):
    circuit = between_rotations(library.DiffusionGate(8))
    config = HLSConfig(contextuality_diffusion=["multi_controlled"])
    named, free = staged(circuit, kingston, hls_config=config), staged(circuit, kingston)
    assert named.num_nonlocal_gates() > 2 * free.num_nonlocal_gates()
