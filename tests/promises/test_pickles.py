"""The pickles that a release made still load, and what they hold still works."""

import gzip
import importlib
import pickle
import subprocess
import sys
from fractions import Fraction
from importlib.metadata import version

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import PassManager
from qiskit_aer import AerSimulator

from qiskit_contextuality import LevelSampler, classical, geometries
from qiskit_contextuality._moved import MOVED
from qiskit_contextuality.geometry import reduce_geometry
from qiskit_contextuality.geometry._internal import fix_points
from qiskit_contextuality.library import qaoa_circuit, quasi_grover_circuit
from tests.promises import record
from tests.promises.checks import RUNS, assert_analyses_again, assert_finds_the_grids_answer
from tests.support import assert_same_state, holding, level_shares, lowered, scrambled

DOILY, GRID = geometries.doily(), geometries.grid()


@pytest.fixture(scope="session")
def pickles(release):
    return pickle.loads(gzip.decompress((release / "pickles.gz").read_bytes()))


@pytest.fixture(scope="session")
def load(pickles, promised):
    def load(name):
        if name not in pickles:
            pytest.skip("The release had no such object, or could not pickle it.")
        for library, then in promised["libraries"].items():
            is_inside = library.replace("-", "_").encode() + b"." in pickles[name]
            if is_inside and version(library).split(".")[:2] != then.split(".")[:2]:
                pytest.skip(f"It holds objects of {library} {then}, which only that can load.")
        return pickle.loads(pickles[name])

    return load


def test_every_class_that_pickles_name_is_found(promised):
    """A class that has moved needs a row in ``_moved.py``."""
    former = [f"qiskit_contextuality.{old}".rsplit(".", 1) for old in MOVED]
    for module, name in promised["pickled_names"] + former:
        assert isinstance(getattr(importlib.import_module(module), name), type)


@pytest.mark.slow
@pytest.mark.parametrize("former", ["transpiler._frames", "transpiler._search._frames"])
def test_a_former_module_is_found_as_the_first_import_of_a_process(former):
    octets = f"cqiskit_contextuality.{former}\nNativeGate\n.".encode()
    subprocess.run([sys.executable, "-c", f"import pickle; pickle.loads({octets})"], check=True)


def test_former_modules_offer_nothing_else_and_load_nothing_unasked():
    with pytest.raises(ImportError):
        from qiskit_contextuality.transpiler._frames import Absent  # noqa: F401
    with pytest.raises(ImportError):
        importlib.import_module("qiskit_contextuality.transpiler._absent")
    code = """
import sys
importers = list(sys.meta_path)
import qiskit_contextuality
assert sys.meta_path == importers and "numpy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["geometry", "used geometry"])
def test_geometry(load, name):
    geometry = load(name)
    assert (geometry, hash(geometry), geometry.rank) == (DOILY, hash(DOILY), 10)
    assert (geometry.contexts, geometry.labels) == (DOILY.contexts, DOILY.labels)
    assert classical.solve_degree(geometry).upper == 3
    assert reduce_geometry(geometry).geometry.num_points == 10
    assert pickle.loads(pickle.dumps(geometry)) == DOILY


def test_reduction(load):
    reduction = load("reduction")
    for assignment in np.random.default_rng(0).choice([1, -1], (5, 10)):
        violated = reduction.geometry.violated_contexts(assignment)
        assert DOILY.violated_contexts(reduction.lift(assignment)) == violated


def test_schedule(load):
    assert load("schedule") == record.SCHEDULE


def test_solver_result_and_bounds(load):
    result, bounds = load("result"), load("bounds")
    assert result.proven and DOILY.num_violated(result.assignment) == 3
    assert classical.verify_certificate(DOILY, result.certificate) == 3
    assert (bounds["chi"].value, bounds["point_line"].value) == (9, Fraction(14, 15))
    assert bounds["chi"].tight


def test_estimate(load):
    estimate = load("estimate")
    assert (estimate.max_jobs, estimate.max_shots) == (1, 128)
    assert "max_shots=128" in repr(estimate) and repr(estimate) == repr(load("estimate"))


@pytest.mark.parametrize(("name", "fresh"), record.gates().items(), ids=list(record.gates()))
def test_gate(load, name, fresh):
    gate = load(name)
    assert (type(gate), gate.label) == (type(fresh), fresh.label) and gate == fresh
    start = scrambled(gate.num_qubits, gate.num_qubits)
    built = lowered(holding(gate), qubits_initially_zero=False)
    assert_same_state(start.compose(built), start.compose(holding(fresh)))
    assert_same_state(start.compose(built).compose(holding(gate.inverse())), start)


@pytest.mark.parametrize("name", ["quasi_grover", "grover", "qaoa"])
def test_search_circuit(load, name):
    circuit, fresh = load(name), record.circuits()[name]
    assert level_shares(circuit, GRID) == pytest.approx(level_shares(fresh, GRID))
    ours, theirs = (LevelSampler(seed=0).run([each]).result()[0] for each in (circuit, fresh))
    assert ours.data.c == theirs.data.c


def test_circuit_with_a_free_angle(load):
    bound = load("swept").assign_parameters([0.3])
    assert Operator(bound) == Operator(record.gates()["ViolationPhaseGate"])


def test_passes(load):
    passes = load("passes")
    fresh = [type(each)() for each in passes]
    for circuit in record.circuits().values():
        assert PassManager(passes).run(circuit) == PassManager(fresh).run(circuit)


def test_sampler_goes_on_where_it_was(load):
    pubs, fresh = [record.circuits()["grover"]], LevelSampler(default_shots=50, seed=1)
    fresh.run(pubs).result()
    assert load("sampler").run(pubs).result()[0].data.c == fresh.run(pubs).result()[0].data.c


@pytest.mark.parametrize(
    ("name", "build", "angles"),
    [
        ("compiled", quasi_grover_circuit, record.SCHEDULE),
        ("compiled qaoa", qaoa_circuit, record.LAYERS),
    ],
)
def test_compiled_search(load, name, build, angles):
    compiled = load(name)
    assert compiled.width == 5 and 0 < compiled.estimated_fidelity < 1
    assert 0 < compiled.num_two_qubit_gates < compiled.depth
    circuit = compiled.circuit
    measured = {
        circuit.find_bit(each.clbits[0]).index: circuit.find_bit(each.qubits[0]).index
        for each in circuit.data
        if each.name == "measure"
    }
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    shares = np.zeros(7)
    for bits, share in state.probabilities_dict([measured[bit] for bit in range(5)]).items():
        shares[GRID.num_violated(compiled.assignment(bits))] += share
    reduced = (fix_points if build is qaoa_circuit else reduce_geometry)(GRID).geometry
    assert shares == pytest.approx(level_shares(build(reduced, angles), reduced), abs=1e-6)


@pytest.mark.parametrize("name", RUNS)
def test_experiment_runs_as_a_new_one_does(load, name):
    experiment = load(f"{name} experiment")
    experiment.analysis.set_options(plot=False)
    data = experiment.run(AerSimulator())
    assert_finds_the_grids_answer(data)
    fresh = record.unrun_experiments()[name]
    if name == "adaptive":
        # The pickle holds the method that was the default when it was made.
        fresh = type(fresh)(GRID, method="quasi_grover", seed=1, shots=64)
    fresh = fresh.run(AerSimulator(), analysis=None).block_for_results()
    assert [each["counts"] for each in data.data()] == [each["counts"] for each in fresh.data()]
    assert experiment.config().experiment().geometry == GRID


@pytest.mark.parametrize("name", RUNS)
def test_experiment_data(load, name):
    assert_analyses_again(load(f"{name} data"))


def test_experiment_data_keeps_its_figure(load):
    assert load("data with a figure").figure(0).figure is not None


def test_analyses(load):
    for analysis, name in zip(load("analyses"), ["adaptive", "inequality", "game"], strict=False):
        assert_finds_the_grids_answer(analysis.run(load(f"{name} data"), plot=False))
