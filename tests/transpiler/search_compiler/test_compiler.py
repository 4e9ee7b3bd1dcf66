import copy
import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, InstructionProperties
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import (
    FakeBrisbane,
    FakeFractionalBackend,
    FakeGuadalupeV2,
    FakeTorino,
)

from qiskit_contextuality import Geometry, Schedule, geometries, schedules
from qiskit_contextuality._methods import Qaoa
from qiskit_contextuality.geometry._internal import fix_points
from qiskit_contextuality.library import grover_circuit, qaoa_circuit, quasi_grover_circuit
from qiskit_contextuality.primitives._internal import without_idle_qubits
from qiskit_contextuality.transpiler import compile_search
from qiskit_contextuality.transpiler._internal import Compiler, active_qubits
from tests.geometry.oracles import random_geometry
from tests.support import angles, level_shares, small_geometries

GRID = geometries.grid()
GUADALUPE = FakeGuadalupeV2()
TWO_QUERIES = Schedule([0.6, -1.3], [np.pi, 2.1])


def generic(basis, couplings):
    return GenericBackendV2(couplings.size(), basis_gates=basis, coupling_map=couplings, seed=1)


def exact_shares(search, geometry, rng=None):
    """Decode the compiled circuit's exact output, in a random frame if there is an ``rng``."""
    circuit, flips = search._bind(search._angles, rng)
    circuit = without_idle_qubits(circuit)
    measured = {each.clbits[0]: each.qubits[0] for each in circuit.get_instructions("measure")}
    unitary = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name != "measure":
            unitary.append(instruction)
    qubits = [circuit.find_bit(measured[clbit]).index for clbit in circuit.clbits]
    shares = np.zeros(geometry.num_contexts + 1)
    for outcome, probability in enumerate(Statevector(unitary).probabilities(qubits)):
        bits = f"{outcome ^ flips ^ search._plain[1]:0{len(qubits)}b}"
        shares[geometry.num_violated(search.assignment(bits))] += probability
    return shares


def assert_native(circuit, backend):
    for each in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
        assert backend.target.instruction_supported(each.name, qubits, parameters=each.params)


def check(geometry, backend, schedule=None, threshold=None, **options):
    if schedule is None:
        search = compile_search(geometry, backend, threshold=threshold, queries=1, **options)
        expected = level_shares(grover_circuit(geometry, threshold, 1), geometry)
    else:
        search = compile_search(geometry, backend, schedule=schedule, **options)
        expected = level_shares(quasi_grover_circuit(geometry, schedule), geometry)
    assert_native(search.circuit, backend)
    for rng in (None, np.random.default_rng(1)):
        np.testing.assert_allclose(exact_shares(search, geometry, rng), expected, atol=1e-6)
    return search


@pytest.mark.slow
@pytest.mark.parametrize("search", [{"schedule": TWO_QUERIES}, {"threshold": 1}], ids=list)
@pytest.mark.parametrize(
    "make",
    [
        AerSimulator,
        BasicSimulator,
        FakeBrisbane,
        lambda: generic(["cz", "rz", "sx", "x", "rx", "rzz"], CouplingMap.from_grid(3, 3)),
        lambda: generic(["cx", "u"], CouplingMap.from_ring(8)),
    ],
)
def test_every_kind_of_target(make, search):
    check(geometries.pentagram(), make(), **search)


def test_wide_gates_keep_to_the_couplings_of_an_almost_complete_device():
    pairs = [(a, b) for a in range(9) for b in range(9) if a != b and (a + b) % 7]
    device = generic(["rxx", "r", "rz"], CouplingMap(pairs))
    check(Geometry(list(combinations(range(4), 2)), [-1] * 6), device, threshold=2)


def check_qaoa(geometry, backend, schedule):
    """The search is QAOA on the points that are not fixed, and its control drops wider terms."""
    search = compile_search(geometry, backend, method="qaoa", schedule=schedule)
    assert_native(search.circuit, backend)
    fixed = fix_points(geometry).geometry
    expected = level_shares(qaoa_circuit(fixed, schedule), fixed)
    np.testing.assert_allclose(
        exact_shares(search, geometry, np.random.default_rng(1)), expected, atol=1e-6
    )

    product = QuantumCircuit(fixed.num_points)
    product.h(product.qubits)
    for beta, phase in zip(schedule.betas, schedule.phases, strict=True):
        for context, sign in zip(fixed.contexts, fixed.signs, strict=True):
            if len(context) == 1:
                product.p(sign * beta, context)
        product.rx(-phase, product.qubits)
    control = copy.copy(search)
    control._angles = Qaoa().control_angles(schedule)
    np.testing.assert_allclose(
        exact_shares(control, geometry), level_shares(product, fixed), atol=1e-6
    )
    gates = [search._bind(each._angles, None)[0].data for each in (search, control)]
    assert all((a.name, a.qubits) == (b.name, b.qubits) for a, b in zip(*gates, strict=True))
    return search


@pytest.mark.parametrize(
    "make",
    [
        AerSimulator,
        BasicSimulator,
        FakeBrisbane,
        lambda: generic(["cz", "rz", "sx", "x", "rx", "rzz"], CouplingMap.from_grid(3, 3)),
        lambda: generic(["cx", "u"], CouplingMap.from_ring(8)),
    ],
)
def test_qaoa_on_every_kind_of_target(make):
    check_qaoa(GRID, make(), Schedule([0.4, 0.7, 1.1], [-1.0, -0.8, -0.3]))


@pytest.mark.filterwarnings("ignore:QAOA's mixer mixes nothing")
@settings(max_examples=8)
@given(small_geometries(6, 8), st.lists(st.tuples(angles, angles), max_size=3))
def test_random_qaoa(geometry, layers):
    schedule = Schedule([beta for beta, _ in layers], [phase for _, phase in layers])
    assert check_qaoa(geometry, GUADALUPE, schedule).width == geometry.rank


def test_many_layers_with_many_one_point_contexts():
    geometry = Geometry([(0, 1), (1, 2), *[(point % 3,) for point in range(12)]], [-1] * 14)
    check_qaoa(geometry, GUADALUPE, Schedule(np.linspace(0.1, 1, 10), np.linspace(-1, -0.1, 10)))


def test_qaoa_in_several_tables():
    geometry = random_geometry(10, 25, seed=1, sizes=(1, 2, 3, 5))
    schedule = Schedule([0.6, -1.3], [-0.9, 2.1])
    assert check_qaoa(geometry, AerSimulator(), schedule).circuit.count_ops()["diagonal"] > 2


def test_fractional_target_without_room_for_an_ancilla():
    assert check(GRID, FakeFractionalBackend(), TWO_QUERIES).width == 5


@pytest.mark.slow
@given(small_geometries(7, 10), st.lists(st.tuples(angles, angles), max_size=3), st.integers(0, 4))
def test_random_phase_searches(geometry, queries, ancillas):
    schedule = Schedule([beta for beta, _ in queries], [phase for _, phase in queries])
    limit = geometry.rank + ancillas
    assert check(geometry, GUADALUPE, schedule, max_qubits=limit).width <= limit


@settings(max_examples=6)
@given(small_geometries(4, 5), st.integers(0, 5))
def test_random_threshold_searches(geometry, threshold):
    check(geometry, GUADALUPE, threshold=threshold, max_qubits=10)


def test_a_wide_diffusion_on_a_line_with_two_ancillas():
    line = generic(["cz", "rz", "sx", "x"], CouplingMap.from_line(11))
    check(random_geometry(9, 12, seed=3), line, TWO_QUERIES)


@pytest.mark.parametrize(
    ("name", "device", "search", "depth", "gates"),
    [
        ("grid", "kingston", {"schedule": Schedule([0.955])}, 56, 28),
        ("grid", "marrakesh", {"threshold": 2, "queries": 1}, 165, 82),
        ("two-spread", "kingston", {"schedule": schedules.fixed_beta(10, 4)}, 320, 280),
        ("doily", "kingston", {"schedule": schedules.fixed_beta(15, 7)}, 693, 675),
        ("doily", "kingston", {"threshold": 3, "queries": 1}, 780, 635),
        pytest.param(
            "doily", "kingston", {"threshold": 3, "queries": 3}, 2150, 1865, marks=pytest.mark.slow
        ),
        pytest.param(
            "eloily", "kingston", {"method": "qaoa", "queries": 3}, 410, 765, marks=pytest.mark.slow
        ),
    ],
)
def test_cost_on_heavy_hex(request, name, device, search, depth, gates):
    backend = request.getfixturevalue(device)
    compiled = compile_search(geometries.from_name(name), backend, max_qubits=156, **search)
    assert_native(compiled.circuit, backend)
    assert compiled.depth <= depth
    assert compiled.num_two_qubit_gates <= gates


@pytest.mark.slow
def test_a_threshold_search_is_within_three_percent_of_the_stage():
    geometry, backend = geometries.from_name("two-spread"), FakeTorino()
    circuit = grover_circuit(geometry, 1, 2)
    staged = transpile(circuit, backend, init_method="contextuality", seed_transpiler=0)
    compiled = compile_search(geometry, backend, threshold=1, queries=2)
    assert compiled.num_two_qubit_gates <= 1.03 * staged.num_nonlocal_gates()


def test_frames_give_uniform_offsets_in_the_same_gates(kingston):
    search = compile_search(GRID, kingston, schedule=Schedule([0.955]))
    rng = np.random.default_rng(0)
    circuits, offsets = zip(*(search._bind([beta], rng) for beta in [0, 0.955] * 160), strict=True)
    assert len(set(offsets)) == 32
    assert len({tuple((each.name, each.qubits) for each in c.data) for c in circuits}) == 1


@pytest.mark.parametrize("method", ["quasi_grover", "qaoa"])
@pytest.mark.parametrize(
    "make", [AerSimulator, FakeGuadalupeV2, lambda: generic(["cx", "u"], CouplingMap.from_ring(8))]
)
def test_a_compiled_search_pickles(make, method):
    search = compile_search(GRID, make(), method=method, schedule=Schedule([0.6], [-0.7]))
    loaded = pickle.loads(pickle.dumps(search))
    np.testing.assert_allclose(exact_shares(loaded, GRID), exact_shares(search, GRID))
    assert loaded.assignment("01101") == search.assignment("01101")


def test_avoids_bad_qubits():
    line = generic(["cz", "rz", "sx", "x"], CouplingMap.from_line(16))
    for pair, properties in line.target["cz"].items():
        properties.error = 0.001 if min(pair) >= 8 else 0.05
        line.target.update_instruction_properties("cz", pair, properties)
    search = compile_search(GRID, line, schedule=Schedule([0.955]))
    assert min(active_qubits(search.circuit)) >= 8


@pytest.mark.parametrize("search", [{"schedule": TWO_QUERIES}, {"threshold": 1}], ids=list)
def test_keeps_to_physical_qubits(search):
    qubits = [14, 11, 8, 5, 3, 2, 1, 9]
    assert active_qubits(check(GRID, GUADALUPE, physical_qubits=qubits, **search).circuit) <= {
        *qubits
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_qubits": 4}, "needs 5 qubits, but max_qubits allows 4"),
        ({"physical_qubits": [0, 1, 2, 13, 14, 15]}, "needs 5 qubits.*connected.* 3"),
        ({"physical_qubits": [0, 1, 2, 3, 99]}, "qubit 99"),
        ({"threshold": 1}, "not both"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        compile_search(GRID, GUADALUPE, schedule=TWO_QUERIES, **options)


def test_a_template_is_shared_until_the_calibration_changes():
    line = generic(["cz", "rz", "sx", "x"], CouplingMap.from_line(6))

    def template(**options):
        compiler = Compiler(GRID, line, options={"optimization_level": 0})
        return compiler.compile(Qaoa(), Schedule([0.6], [-0.7]), **options)

    first = template()
    assert template() is first
    assert template(depth_price=3) is not first
    line.target.update_instruction_properties("measure", (2,), InstructionProperties(1e-6, 0.3))
    assert template().fidelity != first.fidelity
