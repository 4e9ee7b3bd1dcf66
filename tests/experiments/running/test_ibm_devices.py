"""What a device receives, and what is estimated and reported of it."""

import pytest
import qiskit_ibm_runtime
from qiskit_experiments.framework import BatchExperiment, ExperimentStatus
from qiskit_ibm_runtime import SamplerV2, Session

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    Schedule,
    geometries,
)
from qiskit_contextuality.transpiler._internal import active_qubits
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


@pytest.mark.parametrize(
    ("snapshot", "operations"),
    [("miami", {"measure"}), ("kingston", {"measure_2", "reset"}), ("cairo", {"measure", "reset"})],
)
def test_the_inequality_measures_as_each_device_can(snapshot, operations):
    if not has_snapshot(snapshot):
        pytest.skip("this runtime has no such snapshot")
    cloud = Cloud(snapshot)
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
