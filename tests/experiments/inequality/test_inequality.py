from types import SimpleNamespace

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Pauli, Statevector
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_experiments.framework import ExperimentStatus
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeBrisbane, FakeCairoV2, FakeGuadalupeV2

from qiskit_contextuality import ContextualityInequalityExperiment, LevelSampler, geometries
from tests.experiments.doubles import MIXED, StrictSampler, quiet, results
from tests.support import scrambled

GRID = geometries.grid()


def inequality(geometry=GRID, **options):
    return quiet(ContextualityInequalityExperiment(geometry, seed=1, **options))


def without_reset():
    full = FakeGuadalupeV2().target
    target = Target(num_qubits=full.num_qubits, dt=full.dt)
    for name in ("cx", "rz", "sx", "x", "measure"):
        target.add_instruction(full.operation_from_name(name), dict(full[name]))
    return SimpleNamespace(target=target)


@pytest.mark.parametrize("where", [{"backend": AerSimulator()}, {"sampler": StatevectorSampler()}])
@pytest.mark.parametrize(
    ("name", "bound"), [("grid", 4), ("pentagram", 3), ("doily", 9), ("eloily", 27)]
)
def test_ideal_chi_is_l_in_any_state(name, bound, where):
    geometry = geometries.from_name(name)
    size = len(geometry.labels[0])
    found = results(
        inequality(geometry, initial_state=scrambled(size, size), shots=32).run(**where)
    )
    assert found["chi"]["value"].n == geometry.num_contexts
    assert (found["classical_bound"]["value"], found["classical_bound"]["tight"]) == (bound, True)
    assert 5 < found["violation"]["value"] < np.inf


@pytest.mark.slow
@pytest.mark.parametrize("make", [None, FakeBrisbane, FakeCairoV2, without_reset])
def test_each_bit_reads_its_own_observable(make):
    pentagram, state = geometries.pentagram(), scrambled(3, 3)
    state.cx(0, 2)
    where = {"sampler": StrictSampler(make())} if make else {"backend": AerSimulator()}
    data = inequality(pentagram, initial_state=state, shots=4000).run(**where).block_for_results()
    means = np.zeros((5, 4))
    for datum in data.data():
        context, flips = datum["metadata"]["context"], datum["metadata"]["flips"]
        for key, count in datum["counts"].items():
            means[context] += [count / 4000 * (-1) ** (key[-i] != flips[-i]) for i in range(1, 5)]
    expected = [Statevector(state).expectation_value(Pauli(word)).real for word in pentagram.labels]
    np.testing.assert_allclose(means, np.take(expected, pentagram.contexts), atol=0.06)


@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.parametrize(("kind", "expected"), [("gates", 0), ("readout", 6 * 0.6**3)])
def test_noise_lowers_chi_as_three_separate_measurements_must(kind, expected):
    noise = NoiseModel()
    if kind == "gates":
        noise.add_all_qubit_quantum_error(depolarizing_error(1, 2), ["cx"])
    else:
        noise.add_all_qubit_readout_error(ReadoutError([[0.8, 0.2], [0.2, 0.8]]))
    found = results(inequality().run(AerSimulator(noise_model=noise)))
    assert abs(found["chi"]["value"].n - expected) < 4 * found["chi"]["value"].s < 0.35
    assert not found["violation"]["significant"]


def test_an_observable_has_the_same_gates_in_every_context(kingston):
    strict, doily, blocks = StrictSampler(kingston), geometries.doily(), {}
    inequality(doily, shots=1).run(sampler=strict).block_for_results()
    for pub in strict.pubs:
        parts, context = [], doily.contexts[pub.circuit.metadata["context"]]
        for each in pub.circuit.data:
            if each.name == "barrier":
                parts.append([])
            elif each.name != "reset":
                parts[-1].append((each.name, each.qubits, each.params))
        for point, part in zip(context, parts, strict=True):
            assert blocks.setdefault((point, pub.circuit.metadata["variant"]), part) == part
            assert [name for name, *_ in part].count("measure_2") == 1
    assert len(blocks) == 2 * 15


def test_the_transpiler_cannot_merge_the_measurements():
    for circuit in inequality().circuits():
        optimized = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3)
        assert optimized.count_ops()["measure"] == 3
        assert optimized.count_ops()["cx"] == circuit.count_ops()["cx"]


@pytest.mark.parametrize("name", ["grid", "doily", pytest.param("eloily", marks=pytest.mark.slow)])
def test_violation_under_device_noise(kingston, name):
    geometry = geometries.from_name(name)
    experiment = ContextualityInequalityExperiment(geometry, seed=1, shots=128)
    data = experiment.run(kingston)
    found = results(data)
    assert found["violation"]["value"] > 5
    assert found["violation"]["significant"]
    assert found["chi"]["value"].n < 0.98 * geometry.num_contexts
    assert experiment.dry_run(kingston).predicted == pytest.approx(
        found["chi"]["value"].n, rel=0.12
    )
    drawn = sum(len(bars[0].get_xdata()) for bars in data.figure(0).figure.axes[0].containers)
    assert drawn == geometry.num_contexts


@pytest.mark.filterwarnings("ignore:No signal")
def test_missing_contexts_count_against_the_violation_until_resumed(guadalupe, tmp_path):
    strict = StrictSampler(guadalupe, {1: "submit"})
    experiment = inequality(checkpoint=tmp_path / "run.json", physical_qubits=[1, 2, 3])
    data = experiment.run(sampler=strict, max_circuits=8)
    assert results(data)["chi"]["value"].n == 4 - 2
    assert not results(data)["violation"]["significant"]
    assert data.status() == ExperimentStatus.ERROR
    resumed = experiment.run(sampler=strict)
    assert results(resumed)["chi"]["value"].n == len(strict.pubs) / 2 == 6
    assert resumed.metadata["physical_qubits"] == [1, 2, 3]


@pytest.mark.slow
def test_a_stabilizer_simulator_with_thousands_of_qubits():
    assert results(inequality().run(AerSimulator(method="stabilizer")))["chi"]["value"].n == 6


@pytest.mark.slow
def test_the_runtime_decouples_the_test_but_cannot_twirl_it(kingston):
    sampler = SamplerV2(kingston, {"twirling": {"enable_gates": True}})
    experiment = inequality(shots=128, dynamical_decoupling=True)
    with pytest.raises(ValueError, match="twirling=False"):
        experiment.run(sampler=sampler)
    assert results(experiment.run(sampler=sampler, twirling=False))["violation"]["significant"]


@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.parametrize(
    ("geometry", "qubits"),
    [(GRID, [0, 1, 2, 3, 5]), (MIXED, None)],
)
def test_a_device_without_reset_reads_fresh_pointers_at_the_end(geometry, qubits):
    strict = StrictSampler(without_reset())
    found = results(inequality(geometry, physical_qubits=qubits, shots=16).run(sampler=strict))
    assert found["chi"]["value"].n == geometry.num_contexts
    for pub in strict.pubs:
        assert "measure" not in pub.circuit.remove_final_measurements(inplace=False).count_ops()


def test_contexts_come_in_a_seeded_random_order():
    def order(seed):
        data = inequality(geometries.doily(), shots=1).run(AerSimulator(), seed=seed, analysis=None)
        return [datum["metadata"]["context"] for datum in data.block_for_results().data()]

    assert order(1) == order(1) != order(2)
    assert sorted(order(1)[::2]) == list(range(15)) != order(1)[::2] == order(1)[1::2]


@pytest.mark.filterwarnings("ignore:No signal")
def test_a_resumed_run_stays_on_its_qubits(guadalupe, path):
    strict = StrictSampler(guadalupe, {1: "submit"})
    first = inequality(checkpoint=path, physical_qubits=[0, 1, 4], shots=8)
    first.run(sampler=strict, max_circuits=4).block_for_results()
    elsewhere = inequality(checkpoint=path, physical_qubits=[12, 13, 14], shots=8)
    assert "began on qubits" in elsewhere.run(sampler=strict).block_for_results().errors()
    data = inequality(checkpoint=path, shots=8).run(sampler=strict).block_for_results()
    assert (data.metadata["physical_qubits"], len(strict.pubs)) == ([0, 1, 4], 12)


def test_one_shot_proves_nothing():
    assert not results(inequality(shots=1).run(AerSimulator()))["violation"]["significant"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: inequality(geometries.triangle()), "no Pauli labels"),
        (lambda: inequality(geometries.hexagon()), "not contextual"),
        (lambda: inequality(geometries.symplectic(5)), "at most 10,000"),
        (lambda: inequality(initial_state=QuantumCircuit(3)), "2 qubits"),
        (lambda: inequality(max_shots=6000).run(AerSimulator()), "6,144 shots"),
        (lambda: inequality(physical_qubits=[0, 1]).run(AerSimulator()), "3 connected qubits"),
        (lambda: inequality().run(sampler=LevelSampler()), "searches only"),
        (lambda: inequality(stream=0), "at least 1"),
        (lambda: inequality(stream=10**9), "Use stream=1365 or less"),
        (lambda: inequality(stream=1200, disturbance=True).run(AerSimulator()), "stream=1024"),
        (lambda: inequality(stream=9, shots=10**8).run(AerSimulator()), "would return"),
        (lambda: inequality(stream=2).run(sampler=StatevectorSampler()), "Use stream=1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
