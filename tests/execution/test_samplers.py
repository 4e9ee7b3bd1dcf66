import copy
import dataclasses
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2, StatevectorSampler
from qiskit.providers import QubitProperties
from qiskit.providers.basic_provider import BasicSimulator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_experiments.framework import ExperimentStatus
from qiskit_ibm_runtime import Batch, SamplerV2, Session
from qiskit_ibm_runtime.fake_provider import FakeBrisbane, FakeFractionalBackend, FakeManilaV2

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    LevelSampler,
    Schedule,
    geometries,
    schedules,
)
from qiskit_contextuality._execution._internal import runner_for
from qiskit_contextuality.primitives._aer_rehearsal import noisy_simulator, rehearse_on_aer
from qiskit_contextuality.primitives._internal import rehearse
from qiskit_contextuality.transpiler._internal import active_qubits
from tests.experiments.doubles import JunkSampler, StrictSampler, quiet, results
from tests.geometry.oracles import random_geometry
from tests.support import all_levels

GRID, TRIANGLE = geometries.grid(), geometries.triangle()
MANILA = FakeManilaV2()


def experiment(geometry=GRID, **options):
    return quiet(ContextualityDegreeExperiment(geometry, **{"seed": 1} | options))


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        AerSampler,
        StatevectorSampler,
        LevelSampler,
        lambda: AerSampler.from_backend(MANILA),
        lambda: BackendSamplerV2(backend=AerSimulator()),
        lambda: BackendSamplerV2(backend=BasicSimulator()),
        lambda: SamplerV2(AerSimulator()),
        lambda: SamplerV2(Batch(AerSimulator())),
        lambda: SamplerV2(Session(AerSimulator())),
    ],
)
@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.usefixtures("low_effort")
def test_shots_and_seed_hold_on_every_sampler(make):
    data = experiment(geometries.pentagram()).run(sampler=make(), shots=320)
    assert results(data)["degree"]["value"] == 1
    assert results(data)["amplification"]["significant"]
    assert sum(datum["shots"] for datum in data.data()) == 2 * 2 * 320

    def run(seed):
        data = experiment(TRIANGLE, seed=seed).run(sampler=make(), shots=5, analysis=None)
        return [datum["counts"] for datum in data.block_for_results().data()]

    assert run(1) == run(1) != run(2)


@pytest.mark.slow
@pytest.mark.parametrize("make", [AerSampler, StatevectorSampler, LevelSampler])
def test_a_seeded_sampler_is_repeatable_but_not_the_same_in_each_round(make):
    first, second = (
        experiment(seed=None).run(sampler=make(seed=4)).block_for_results().data() for _ in range(2)
    )
    counts = [datum["counts"] for datum in first]
    assert counts == [datum["counts"] for datum in second]
    assert all(counts.count(each) == 1 for each in counts)


def test_an_unknown_sampler_alone_gets_narrow_circuits():
    class Wrapping(BaseSamplerV2):
        def run(self, pubs, *, shots=None):
            assert all(circuit.num_qubits <= 6 for circuit in pubs)
            return StatevectorSampler().run(pubs, shots=shots)

    assert results(experiment(shots=64).run(sampler=Wrapping()))["amplification"]["significant"]


@pytest.mark.slow
def test_a_sampler_without_a_backend_gets_circuits_for_the_one_given(kingston):
    data = experiment(shots=64).run(kingston, StatevectorSampler())
    assert results(data)["success_probability"]["value"].n > 0.98
    assert max(data.metadata["physical_qubits"]) > 30
    assert (
        results(data)["amplification"]["ran_on"]
        == "StatevectorSampler (simulated), compiled for fake_kingston"
    )


@pytest.mark.slow
@pytest.mark.parametrize("mode", [lambda backend: backend, Batch])
def test_the_runtime_sampler_on_a_large_fake_backend(marrakesh, mode):
    sampler = SamplerV2(mode(marrakesh))
    data = quiet(ContextualityInequalityExperiment(GRID, seed=1, shots=256)).run(sampler=sampler)
    assert 5 < results(data)["chi"]["value"].n < 6
    assert sampler.backend() is marrakesh


@pytest.mark.filterwarnings("ignore:No signal")
def test_the_users_runtime_options_are_used_and_never_changed(monkeypatch):
    seen, run = [], SamplerV2.run
    monkeypatch.setattr(SamplerV2, "run", lambda s, *a, **k: seen.append(s) or run(s, *a, **k))
    session = Session(MANILA)
    sampler = SamplerV2(session, {"max_execution_time": 77, "twirling": {"enable_measure": True}})
    before = copy.deepcopy(sampler.options)
    pinned = experiment(TRIANGLE, schedule=Schedule([1]), shots=4, dynamical_decoupling=True)
    data = pinned.run(sampler=sampler).block_for_results()
    assert data.status() == ExperimentStatus.DONE, data.errors()
    assert sampler.options == before
    [used] = seen
    assert used.mode is session
    assert (used.options.max_execution_time, used.options.dynamical_decoupling.enable) == (77, True)
    # Twirling rounds one shot up to 64, and the budget knows.
    twirls_locally = not dataclasses.is_dataclass(sampler.options)  # Older runtimes do not.
    assert sum(datum["shots"] for datum in data.data()) == 8 * (64 if twirls_locally else 1)
    with pytest.raises(ValueError, match="twirling"):
        pinned.run(sampler=sampler, max_shots=8 * 64 - 1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:No signal")
def test_the_runtime_twirls_and_decouples_our_circuits():
    pinned = experiment(
        TRIANGLE, shots=1024, max_rounds=1, twirling=True, dynamical_decoupling=True
    )
    found = results(pinned.run(sampler=SamplerV2(MANILA)))
    assert found["success_probability"]["value"].n > 0.9
    assert found["amplification"]["significant"]


def test_a_closed_session_gets_nothing():
    with Session(MANILA) as session:
        sampler = SamplerV2(session)
    with pytest.warns(UserWarning, match="empty"):
        data = experiment(TRIANGLE).run(sampler=sampler).block_for_results()
    assert "inside its with block" in data.errors()
    assert not data.job_ids


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "options"),
    [
        (FakeBrisbane, {"dynamical_decoupling": True}),
        (FakeBrisbane, {"method": "grover", "max_rounds": 1}),
        (FakeFractionalBackend, {}),
    ],
)
@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.usefixtures("low_effort")
def test_the_strict_service_accepts_every_round(make, options):
    strict = StrictSampler(make())
    data = experiment(shots=128, **options).run(sampler=strict)
    assert results(data)["success_probability"]["value"].n > 0.85
    assert data.status() == ExperimentStatus.DONE
    assert data.job_ids == [job.job_id() for job in strict.jobs]


@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.parametrize("limit", [{"physical_qubits": [1, 2, 3, 5, 8, 11]}, {"max_qubits": 6}])
def test_other_transpile_options_go_to_qiskits_pipeline(guadalupe, limit):
    strict, qubits = StrictSampler(guadalupe), limit.get("physical_qubits", range(16))
    chosen = experiment(method="quasi_grover", shots=128, **limit)
    chosen.set_transpile_options(routing_method="basic")
    assert results(chosen.run(sampler=strict))["success_probability"]["value"].n > 0.98
    assert all(active_qubits(pub.circuit) <= set(qubits) for pub in strict.pubs)
    assert all(len(active_qubits(pub.circuit)) <= 6 for pub in strict.pubs)


def test_a_control_differs_from_its_search_in_angles_alone(guadalupe):
    strict = StrictSampler(guadalupe)
    experiment(schedule=Schedule([0.96])).run(sampler=strict).block_for_results()
    circuits = [pub.circuit for pub in strict.pubs]
    assert len(strict.jobs) == 1
    assert len({tuple((each.name, each.qubits) for each in c.data) for c in circuits}) == 1
    for first, second in zip(circuits[::2], circuits[1::2], strict=True):
        assert first.metadata["control"] != second.metadata["control"]
        assert first.metadata["offset"] == second.metadata["offset"]
    assert len({circuit.metadata["offset"] for circuit in circuits}) > 8


def test_jobs_are_split_at_the_limits_and_pairs_stay_together(guadalupe):
    strict = StrictSampler(guadalupe, max_executions=700)
    data = experiment(max_rounds=1).run(sampler=strict, max_executions=700)
    assert results(data)["amplification"]["significant"]
    assert [len(data.data(job.job_id())) for job in strict.jobs] == [10, 10, 10, 2]


def test_oversize_and_foreign_circuits_are_refused_before_submitting(guadalupe):
    strict = StrictSampler(guadalupe)
    with pytest.warns(UserWarning, match="empty"):
        data = experiment().run(sampler=strict, max_two_qubit_gates=5).block_for_results()
    assert "max_two_qubit_gates" in data.errors()
    assert not strict.attempts
    with pytest.raises(ValueError, match="ibm_double has no"):
        runner_for(None, strict, experiment().experiment_options).finish(experiment().circuits())


@pytest.mark.parametrize("max_shots", [4, 999, 5000])
def test_the_budget_holds_and_the_dry_run_knows_it(guadalupe, max_shots):
    strict = StrictSampler(guadalupe)
    doubtful = experiment(geometries.pentagram(), max_shots=max_shots)
    with pytest.warns(UserWarning, match="No signal") if max_shots == 4 else no_warning():
        estimate = doubtful.dry_run(sampler=strict)
        assert not strict.attempts
        doubtful.run(sampler=strict).block_for_results()
    assert 0 < strict.shots <= estimate.max_shots <= max_shots
    assert len(strict.jobs) <= estimate.max_jobs
    assert estimate.qpu_seconds > estimate.max_shots * 250e-6


def no_warning():
    return warnings.catch_warnings(action="error", category=UserWarning)


def test_the_dry_run_predicts_the_rehearsal(kingston):
    estimate = experiment().dry_run(kingston)
    assert (estimate.baseline, estimate.signal_expected) == (pytest.approx(0.375), True)
    assert estimate.predicted == pytest.approx(0.95, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    "geometry",
    [GRID, geometries.doily(), *(random_geometry(7, 11, seed) for seed in range(3))],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore:No signal")
@pytest.mark.usefixtures("low_effort")
def test_half_of_a_symmetric_space_gives_the_success_of_the_whole(kingston, geometry):
    search = experiment(geometry, method="quasi_grover", shots=4096, max_rounds=1)
    data = search.run(sampler=StrictSampler(kingston))
    found, plan = results(data), data.data(0)["metadata"]
    assert len(plan["point_flips"]) == geometry.rank - 1
    exact = np.bincount(all_levels(geometry), minlength=geometry.num_contexts + 1)
    degree, schedule = found["degree"]["value"], Schedule(plan["betas"], plan["phases"])
    assert degree == all_levels(geometry).min()
    assert found["success_probability"]["value"].n == pytest.approx(
        schedules.success_probability(exact, schedule, degree), abs=0.04
    )
    assert found["control_probability"]["value"].n == pytest.approx(
        2 * exact[degree] / exact.sum(), abs=0.03
    )


@pytest.mark.slow
def test_noise_keeps_the_queries_few(kingston):
    def queries(backend):
        search = experiment(geometries.two_spread(), method="quasi_grover")
        data = search.run(backend, JunkSampler(0.5, 1))
        return len(data.block_for_results().data(-1)["metadata"]["betas"])

    assert queries(kingston) <= 4 < 5 <= queries(AerSimulator())


@pytest.mark.filterwarnings("ignore:No signal")
def test_a_rehearsal_has_idle_noise_on_the_qubits_in_use_alone(kingston):
    pinned = experiment(backend=kingston, schedule=Schedule([0.96]), shots=1)
    [circuit, _] = pinned._transpiled_circuits()
    waiting = {circuit.find_bit(each.qubits[0]).index for each in circuit.get_instructions("delay")}
    assert waiting == active_qubits(circuit)
    model = noisy_simulator(kingston, [circuit]).options.noise_model
    assert set(model.noise_qubits) == waiting
    assert model._custom_noise_passes


def test_a_rehearsal_relaxes_waiting_qubits_as_aer_does(guadalupe):
    circuit = QuantumCircuit(2)
    circuit.x([0, 1])
    for qubit, lifetimes in ((0, 0.5), (0, 0.5), (1, 0.2)):
        circuit.delay(lifetimes * guadalupe.qubit_properties(qubit).t1, qubit, "s")
    circuit.measure_all()
    ours = rehearse_on_aer(guadalupe, [circuit], 4000, 1).result()[0].join_data().get_counts()
    aers = noisy_simulator(guadalupe, [circuit]).run(circuit, shots=4000, seed_simulator=1)
    assert ours == pytest.approx(aers.result().get_counts(), abs=150)


@pytest.mark.parametrize("turn", [np.pi / 2, 0.1], ids=["on Stim", "on another simulator"])
def test_a_qubit_without_coherence_times_decays_like_the_worst_in_a_rehearsal(turn):
    backend = FakeManilaV2()
    others = backend.target.qubit_properties[1:]
    backend.target.qubit_properties = [QubitProperties(), *others]
    circuit = QuantumCircuit(5, 1)
    circuit.x(0)
    circuit.rz(turn, 0)
    circuit.delay(min(qubit.t1 for qubit in others) / 4, 0, "s")
    circuit.measure(0, 0)
    counts = rehearse(backend, [circuit], 2000, 1).result()[0].join_data().get_counts()
    # A quarter of T1 flips 22% of the shots, or 11% when twirled. Readout alone flips about 4%.
    assert 0.1 < counts["0"] / 2000 < 0.3


def test_a_users_noise_model_applies():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.02, 2), ["cx"])
    found = results(experiment().run(AerSimulator(noise_model=noise)))
    assert 0.6 < found["success_probability"]["value"].n < 0.9
