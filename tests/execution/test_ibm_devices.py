"""What a device receives, and what is estimated and reported of it."""

import math

import pytest
import qiskit_ibm_runtime
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit_experiments.framework import BatchExperiment, ExperimentStatus
from qiskit_ibm_runtime import SamplerV2, Session

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    Schedule,
    geometries,
)
from qiskit_contextuality._execution._internal import runner_for
from qiskit_contextuality._execution._preparation import _checks, _stages
from qiskit_contextuality.transpiler._internal import active_qubits, restricted_target
from tests.experiments.doubles import quiet, results
from tests.experiments.ibm_cloud import Cloud, has_snapshot

pytestmark = pytest.mark.filterwarnings("ignore:No signal")

GRID, QUBITS = geometries.grid(), [1, 2, 3]
PREPARES_ITSELF = hasattr(qiskit_ibm_runtime, "executor_sampler")


def inequality(qubits=QUBITS, **options):
    return quiet(ContextualityInequalityExperiment(GRID, qubits, seed=1, **options))


def search(qubits=(1, 2, 3, 5, 8), **options):
    pinned = Schedule([0.96])
    return quiet(ContextualityDegreeExperiment(GRID, qubits, schedule=pinned, seed=1, **options))


def without(parameter, gate, qubit=None):
    """An edit of a calibration that drops one figure of a gate, on one qubit or on all."""

    def edit(calibration):
        for entry in calibration["gates"]:
            if entry["gate"] == gate and qubit in (None, *entry["qubits"]):
                entry["parameters"] = [p for p in entry["parameters"] if p["name"] != parameter]

    return edit


def received(cloud):
    return [circuit for job in cloud.jobs for circuit in job.circuits]


def pulses(circuits):
    """The number of X gates that follow a delay."""
    found = 0
    for circuit in circuits:
        last = {}
        for each in circuit.data:
            found += each.name == "x" and last.get(each.qubits[0]) == "delay"
            last.update(dict.fromkeys(each.qubits, each.name))
    return found


def decoupling(mode):
    return lambda backend: SamplerV2(mode(backend), {"dynamical_decoupling": {"enable": True}})


@pytest.mark.slow
@pytest.mark.parametrize("uncalibrated", [1, 14], ids=["in use", "unused"])
@pytest.mark.parametrize(
    ("make", "sampler", "options", "ours"),
    [
        (inequality, lambda _: None, {}, True),
        (search, lambda _: None, {}, True),
        (search, lambda _: None, {"twirling": True}, False),
        (inequality, SamplerV2, {"dynamical_decoupling": True}, True),
        (inequality, decoupling(lambda backend: backend), {}, False),
        (inequality, decoupling(Session), {}, False),
    ],
)
def test_decoupling_pulses_the_qubits_in_use_alone(make, sampler, options, ours, uncalibrated):
    cloud, experiment = Cloud("guadalupe", without("gate_length", "x", uncalibrated)), make()
    shots = 2 if make is search else 32
    data = experiment.run(cloud.backend, sampler(cloud.backend), shots=shots, **options)
    assert data.block_for_results().status() == ExperimentStatus.DONE, data.errors()
    assert make is search or results(data)["chi"]["value"].n == 6
    assert active_qubits(*received(cloud)) <= set(experiment.physical_qubits)
    if ours or PREPARES_ITSELF:
        assert pulses(received(cloud)) > 0
    else:
        assert '"skip_reset_qubits": true' in cloud.jobs[0].request


@pytest.mark.parametrize("decouple", [None, False])
def test_a_composite_is_decoupled_as_its_parts_ask(decouple):
    cloud = Cloud("guadalupe")
    batch = BatchExperiment([inequality(dynamical_decoupling=decouple)], cloud.backend)
    assert results(batch.run(shots=8))["chi"]["value"].n == 6
    assert (pulses(received(cloud)) > 0) == (decouple is None)
    assert active_qubits(*received(cloud)) == set(QUBITS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("snapshot", "operations"),
    [
        ("miami", {"measure"}),
        ("kingston", {"measure_2", "reset_2"}),
        ("cairo", {"measure", "reset"}),
    ],
)
def test_the_inequality_measures_as_each_device_can(snapshot, operations):
    if not has_snapshot(snapshot):
        pytest.skip("this runtime has no such snapshot")
    cloud = Cloud(snapshot, quick_reset=snapshot == "kingston")
    assert results(inequality(None).run(cloud.backend, shots=8))["chi"]["value"].n == 6
    names = {name for circuit in received(cloud) for name in circuit.count_ops()}
    assert {name for name in names if name.startswith(("measure", "reset"))} == operations


def test_the_estimate_counts_the_samplers_repetition_delay():
    backend = Cloud().backend
    fast, slow = (
        inequality().dry_run(sampler=SamplerV2(backend, {"execution": {"rep_delay": delay}}))
        for delay in (0.0, 500e-6)
    )
    assert slow.qpu_seconds - fast.qpu_seconds == pytest.approx(6 * 1024 * 500e-6)


@pytest.mark.parametrize(("gate", "qubit"), [("cx", 2), ("cx", None), ("sx", None)])
def test_a_missing_error_is_not_taken_for_a_perfect_gate(gate, qubit):
    known, missing = (
        inequality().dry_run(Cloud("guadalupe", edit).backend).estimated_fidelity
        for edit in (None, without("gate_error", gate, qubit))
    )
    assert 0 < missing < known


def test_a_reset_without_any_duration_can_be_scheduled():
    cloud = Cloud(edit=without("gate_length", "reset"))
    assert results(inequality().run(cloud.backend, shots=2))["chi"]["value"].n == 6


def test_a_mock_device_is_not_reported_as_hardware():
    cloud = Cloud(mock=True)
    if not hasattr(type(cloud.backend), "is_mock"):
        pytest.skip("this runtime has no mock devices")
    cloud.fail("reply")
    verdict = results(inequality().run(cloud.backend, shots=8))["violation"]["verdict"]
    assert "mock_manila (a mock device" in verdict
    assert len(cloud.jobs) == 1


def test_a_device_is_reported_by_its_name_and_has_no_backend_run():
    cloud = Cloud()
    with pytest.raises(ValueError, match=r"no backend\.run"):
        inequality().run(cloud.backend, backend_run=True)
    assert results(inequality().run(cloud.backend, shots=8))["violation"]["ran_on"] == "ibm_manila"


def finished(backend, circuit):
    options = inequality(dynamical_decoupling=False).experiment_options
    return runner_for(backend, None, options).finish([circuit])[0]


def rzz_angles(circuits):
    return [each.params[0] for circuit in circuits for each in circuit.get_instructions("rzz")]


def test_a_copy_of_a_target_keeps_its_constraints():
    target = Cloud(fractional=True).backend.target
    part = restricted_target(target, {0, 1})
    assert vars(part.timing_constraints()) == vars(target.timing_constraints())
    for angle in (-0.1, 0, 1.5, 1.6):
        asked = ("rzz", (0, 1), None, [angle])
        assert part.instruction_supported(*asked) == target.instruction_supported(*asked)


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (search, {"layout_method": "sabre"}),
        (search, {"routing_method": "basic", "optimization_level": 3}),
        (inequality, {"optimization_level": 3}),
    ],
)
def test_fractional_gates_get_legal_angles_whatever_the_options(make, options):
    cloud, experiment = Cloud(fractional=True), make(range(5))
    experiment.set_transpile_options(**options)
    data = experiment.run(cloud.backend, shots=2, analysis=None).block_for_results()
    assert not data.errors()
    assert all(0 <= angle <= math.pi / 2 for angle in rzz_angles(received(cloud)))


def test_an_angle_out_of_bounds_is_folded_or_else_refused(monkeypatch):
    backend, circuit = Cloud(fractional=True).backend, QuantumCircuit(5)
    circuit.rzz(-0.3, 0, 1)
    assert rzz_angles([finished(backend, circuit)]) == [pytest.approx(0.3)]
    monkeypatch.setattr(_stages.BackendStages, "translated", lambda _, circuits: circuits)
    with pytest.raises(ValueError, match=r"'rzz' with the angles \[-0.3\]"):
        finished(backend, circuit)


@pytest.mark.parametrize("angle", [math.nan, math.inf, Parameter("a")], ids=str)
def test_an_angle_that_is_no_number_is_refused(angle):
    circuit = QuantumCircuit(5)
    circuit.rz(angle, 0)
    with pytest.raises(ValueError, match="cannot run 'rz'"):
        finished(Cloud().backend, circuit)


@pytest.mark.parametrize(
    ("snapshot", "asked", "sent"),
    [("torino", [1, 2, 3], [2, 3]), ("manila", [16, 64, 100], [64, 96])],
)
def test_delays_keep_to_the_devices_grid_and_its_shortest_pulse(snapshot, asked, sent):
    backend, circuit = Cloud(snapshot).backend, QuantumCircuit(1)
    for steps in asked:
        circuit.delay(steps, 0)
    assert [each.params[0] for each in finished(backend, circuit).data] == sent
    with pytest.raises(ValueError, match=f"cannot wait for {asked[0]} dt"):
        _checks.check_delays([circuit], backend.target, backend.name)


def test_a_repetition_delay_that_the_device_lacks_is_refused():
    sampler = SamplerV2(Cloud().backend, {"execution": {"rep_delay": 1.0}})
    with pytest.raises(ValueError, match="takes a rep_delay from"):
        inequality().run(sampler=sampler)


@pytest.mark.filterwarnings("ignore:With stream")
def test_no_job_is_planned_to_pass_three_hours():
    if not has_snapshot("miami"):
        pytest.skip("this runtime has no such snapshot")
    estimate = inequality(None, shots=2_000_000).dry_run(Cloud("miami").backend)
    assert 4 * 3 * 3600 < estimate.qpu_seconds < estimate.max_jobs * 0.8 * 3 * 3600


@pytest.mark.parametrize(("make", "shots"), [(inequality, 400), (search, 1200)])
def test_jobs_are_split_to_keep_within_the_users_max_execution_time(make, shots):
    cloud, experiment = Cloud(), make(range(5), shots=shots)
    cloud.new_status = lambda _: "Cancelled"
    sampler = SamplerV2(cloud.backend, {"max_execution_time": 3})
    with pytest.warns(UserWarning, match="empty"):
        experiment.run(sampler=sampler).block_for_results()
    assert cloud.jobs[1:]
    assert sum(job.shots for job in cloud.jobs) == 2400
    assert all(2 + job.shots * 250e-6 < 0.8 * 3 for job in cloud.jobs)
    if make is inequality:
        assert experiment.dry_run(sampler=sampler).max_jobs == len(cloud.jobs)
    with pytest.raises(ValueError, match="max_execution_time"):
        experiment.run(sampler=SamplerV2(cloud.backend, {"max_execution_time": 1}))
