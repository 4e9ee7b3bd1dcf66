"""No paid job is lost, paid twice or misreported, through the runtime's real client."""

import json
import logging
import os
import signal
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from qiskit_experiments.database_service import LocalExperimentService
from qiskit_experiments.framework import ExperimentData, ExperimentStatus
from qiskit_ibm_runtime import Batch, RuntimeJobV2, SamplerV2, Session

from qiskit_contextuality import (
    ContextualityDegreeExperiment,
    ContextualityInequalityExperiment,
    geometries,
)
from qiskit_contextuality._execution import _ledger, _retry
from qiskit_contextuality.experiments import ContextualityData, ContextualityInequalityAnalysis
from tests.experiments.doubles import quiet, results
from tests.experiments.ibm_cloud import INSTANCES, Cloud, outage, refusal

pytestmark = [
    pytest.mark.filterwarnings("ignore:No signal"),
    pytest.mark.filterwarnings("ignore:ExperimentData object data is empty"),
]

GRID = geometries.grid()
FOREVER = 10**9


@pytest.fixture
def cloud():
    return Cloud()


def inequality(cloud, path=None, sampler=None, jobs=1, **options):
    """Start 600 shots, which is the whole budget, in so many jobs."""
    experiment = ContextualityInequalityExperiment(GRID, [0, 1, 2], seed=1, checkpoint=path)
    options = {"shots": 100, "max_shots": 600, "max_circuits": 12 // jobs} | options
    return quiet(experiment).run(cloud.backend, sampler, **options)


def search(cloud, path):
    """Start a search of two rounds, with a job each."""
    experiment = ContextualityDegreeExperiment(geometries.triangle(), [0, 1], seed=1, shots=2)
    experiment.set_experiment_options(checkpoint=path, max_shots=8, dynamical_decoupling=False)
    return experiment.run(cloud.backend, analysis=None).block_for_results()


def assert_all_is_kept(data, cloud, shots=600):
    data.block_for_results(timeout=60)
    assert (data.status(), data.errors()) == (ExperimentStatus.DONE, "")
    assert sum(datum["shots"] for datum in data.data()) == cloud.shots == shots
    assert data.job_ids == [job.id for job in cloud.jobs]
    assert data.metadata["live_jobs"] == []


def interrupt(data):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        data.block_for_results()
    signal.signal(signal.SIGINT, previous)


needs_signals = pytest.mark.skipif(os.name != "posix", reason="sends a signal")


@pytest.mark.slow
@pytest.mark.parametrize("error", [outage, refusal])
@pytest.mark.parametrize("round_index", [0, 1])
@pytest.mark.parametrize("call", ["usage", "backend_status", "submit", "reply", "poll", "download"])
def test_a_failure_at_every_call_in_every_round(cloud, path, call, round_index, error):
    cloud.fail(call, error, skip=round_index)
    data = search(cloud, path)
    assert cloud.calls.count(call) > round_index
    if call == "reply" or (call in ("poll", "download") and error is outage):
        assert_all_is_kept(data, cloud, 8)
    else:
        assert data.status() == ExperimentStatus.ERROR
        assert error().message in data.errors()
        assert len(data.data()) == 4 * round_index
        assert data.job_ids == [job.id for job in cloud.jobs]
    assert_all_is_kept(search(cloud, path), cloud, 8)


@pytest.mark.slow
@pytest.mark.parametrize("error", [outage, refusal])
@pytest.mark.parametrize("call", ["list", "poll", "download"])
def test_a_failure_at_every_call_of_a_resumed_run(cloud, path, call, error):
    cloud.fail("reply")
    cloud.fail("list", refusal)
    assert "may still be queued" in search(cloud, path).errors()
    cloud.fail(call, error)
    assert (search(cloud, path).status() == ExperimentStatus.DONE) == (error is outage)
    assert_all_is_kept(search(cloud, path), cloud, 8)


@pytest.mark.slow
@pytest.mark.parametrize("call", ["poll", "download"])
@pytest.mark.parametrize("error", [outage, lambda: refusal(429), lambda: refusal(502), OSError])
def test_a_long_outage_is_sat_out_with_longer_and_longer_pauses(cloud, caplog, call, error):
    cloud.fail(call, error, times=5)
    assert_all_is_kept(inequality(cloud), cloud)
    pauses = [record.args[-1] for record in caplog.records if "Trying again" in record.msg]
    assert pauses == [_retry.FIRST_PAUSE * 2**n for n in range(5)]
    assert "job-0" in caplog.text


def test_cancelling_ends_the_wait_in_an_outage_and_names_the_job(cloud):
    cloud.new_status = lambda _: "Queued"
    cloud.fail("poll", times=FOREVER)
    cloud.fail("cancel", times=FOREVER)
    data = inequality(cloud)
    cloud.wait_for_jobs(1)
    assert data.cancel_jobs() is False
    assert "Job job-0 may still be queued" in data.block_for_results().errors()
    cloud.recover()
    assert data.cancel_jobs() is True
    assert (cloud.statuses, data.metadata["live_jobs"]) == (["Cancelled"], [])


@pytest.mark.parametrize("status", ["Failed", "Cancelled"])
def test_a_final_error_ends_the_run_at_once_and_counts_against_the_budget(cloud, path, status):
    cloud.new_status = lambda number: status if number == 0 else "Completed"
    data = inequality(cloud, path, jobs=2).block_for_results()
    assert "job-0 gave no result" in data.errors()
    assert (len(data.data()), data.metadata["live_jobs"]) == (6, [])
    assert inequality(cloud, path).block_for_results().metadata["stop_reason"] == "max_shots"
    assert results(inequality(cloud, path, max_shots=900))["chi"]["value"].n == 6
    assert len(cloud.jobs) == 3


@pytest.mark.parametrize("mode", [lambda backend: backend, Session, Batch])
def test_the_tag_is_saved_before_the_job_leaves_and_the_users_are_kept(cloud, path, mode):
    saved = []
    cloud.on_call = lambda call: call == "submit" and saved.append(json.loads(path.read_text()))
    cloud.fail("reply", skip=1)
    sampler = SamplerV2(mode(cloud.backend), {"environment": {"job_tags": ["mine"]}})
    assert_all_is_kept(inequality(cloud, path, sampler, jobs=2), cloud)
    for job, checkpoint in zip(cloud.jobs, saved, strict=True):
        assert job.tags == ["mine", checkpoint["in_flight"][-1]["tag"]]
        assert job.session == (None if sampler.mode is None else "session")
    assert cloud.jobs[0].tags != cloud.jobs[1].tags
    assert sampler.options.environment.job_tags == ["mine"]


def test_a_job_that_is_listed_late_is_found_by_the_resumed_run(cloud, path):
    def hide(call):
        if call == "reply":
            hidden.append(cloud.jobs.pop())
            raise outage()

    hidden, cloud.on_call = [], hide
    assert inequality(cloud, path).block_for_results().status() == ExperimentStatus.ERROR
    cloud.jobs += hidden
    assert_all_is_kept(inequality(cloud, path), cloud)


def test_a_submission_that_the_client_repeated_is_paid_once(cloud):
    def repeat(call):
        if call == "reply":
            cloud.jobs.append(replace(cloud.jobs[0], id="twin", status="Queued"))
            raise outage()

    cloud.on_call = repeat
    assert results(inequality(cloud))["chi"]["value"].n == 6
    assert cloud.statuses == ["Completed", "Cancelled"]


def test_cancelling_keeps_the_finished_jobs_of_a_split_round(cloud):
    cloud.new_status = lambda number: "Queued" if number in (0, 3) else "Completed"
    data = inequality(cloud, jobs=6)
    cloud.wait_for_jobs(6)
    assert data.cancel_jobs() is True
    assert cloud.statuses.count("Cancelled") == 2
    assert len(data.block_for_results().data()) == 8
    assert data.status() == ExperimentStatus.CANCELLED


def test_a_job_that_finishes_as_it_is_cancelled_is_kept(cloud):
    cloud.new_status = lambda _: "Running"
    cloud.on_call = lambda call: call == "cancel" and setattr(cloud.jobs[0], "status", "Completed")
    data = inequality(cloud)
    cloud.wait_for_jobs(1)
    assert data.cancel_jobs() is True
    assert results(data)["chi"]["value"].n == 6


@pytest.mark.parametrize("silently", [False, True])
def test_a_refused_cancellation_is_reported(cloud, caplog, monkeypatch, silently):
    cloud.new_status = lambda _: "Queued"
    cloud.fail("cancel", refusal, times=FOREVER)
    if silently:
        monkeypatch.setattr(cloud, "job_cancel", lambda job_id: None)
    data = inequality(cloud)
    cloud.wait_for_jobs(1)
    assert data.cancel_jobs() is False
    assert "Job job-0 was not cancelled" in caplog.text
    assert data.block_for_results().metadata["live_jobs"] == ["job-0"]


@pytest.mark.parametrize("calls", [["poll"], ["reply", "list"]])
def test_cancelling_after_the_run_has_ended(cloud, calls):
    cloud.new_status = lambda _: "Queued"
    for call in calls:
        cloud.fail(call, outage if call == "reply" else refusal)
    data = inequality(cloud).block_for_results()
    assert (data.status(), cloud.statuses) == (ExperimentStatus.ERROR, ["Queued"])
    assert data.cancel_jobs() is True
    assert cloud.statuses == ["Cancelled"]


@needs_signals
def test_ctrl_c_with_a_checkpoint_leaves_the_job_until_it_is_cancelled(cloud, path, caplog):
    cloud.new_status = lambda number: "Queued" if number == 0 else "Completed"
    data = inequality(cloud, path, jobs=2)
    cloud.wait_for_jobs(2)
    interrupt(data)
    assert (len(data.data()), cloud.statuses[0]) == (6, "Queued")
    assert ContextualityData.from_checkpoint(path).cancel_jobs() is False
    assert "Job job-0 was not cancelled" in caplog.text
    assert data.cancel_jobs() is True
    assert cloud.statuses[0] == "Cancelled"


@needs_signals
@pytest.mark.parametrize("mode", [lambda backend: backend, Session])
def test_no_job_leaves_after_ctrl_c_while_the_sampler_prepares(cloud, path, mode):
    preparing, go_on = threading.Event(), threading.Event()

    class Slow(SamplerV2):
        def run(self, pubs, *, shots=None):
            preparing.set()
            go_on.wait(60)
            return super().run(pubs, shots=shots)

    data = inequality(cloud, path, Slow(mode(cloud.backend)))
    assert preparing.wait(60)
    threading.Timer(0.5, go_on.set).start()
    interrupt(data)
    assert "submit" not in cloud.calls
    assert_all_is_kept(inequality(cloud, path), cloud)


def test_a_job_that_leaves_as_the_run_is_cancelled_is_cancelled(cloud):
    posting, go_on = threading.Event(), threading.Event()
    cloud.new_status = lambda _: "Queued"
    cloud.on_call = lambda call: call == "submit" and (posting.set(), go_on.wait(60))
    data = inequality(cloud, jobs=2)
    assert posting.wait(60)
    threading.Timer(0.2, go_on.set).start()
    assert data.cancel_jobs() is True
    assert cloud.statuses == ["Cancelled"]
    assert data.block_for_results().job_ids == ["job-0"]


def test_a_submission_that_hangs_is_named_and_cancelled_when_it_arrives(cloud, monkeypatch):
    monkeypatch.setattr(_ledger, "SECONDS_TO_TRANSFER", 0.05)
    go_on = threading.Event()
    cloud.new_status = lambda _: "Queued"
    cloud.on_call = lambda call: call == "submit" and go_on.wait(60)
    data = inequality(cloud)
    cloud.wait_until(lambda: "submit" in cloud.calls)
    assert data.cancel_jobs() is False
    [name] = data.metadata["live_jobs"]
    go_on.set()
    assert data.block_for_results().metadata["live_jobs"] == []
    assert (cloud.statuses, name) == (["Cancelled"], f"tagged {cloud.jobs[0].tags[0]}")


@pytest.mark.parametrize("comes_back", [False, True])
def test_an_empty_result_is_asked_for_again_and_then_replaced(cloud, path, comes_back):
    cloud.on_call = lambda call: call == "reply" and setattr(cloud.jobs[0], "forged", "")
    assert "runs those circuits again" in inequality(cloud, path).block_for_results().errors()
    if comes_back:
        cloud.jobs[0].forged = None
    assert results(inequality(cloud, path, max_shots=1200))["chi"]["value"].n == 6
    assert len(cloud.jobs) == 2 - comes_back


def test_two_runs_cannot_share_a_checkpoint(cloud, path):
    cloud.new_status = lambda _: "Queued"
    first = inequality(cloud, path)
    cloud.wait_for_jobs(1)
    with pytest.raises(ValueError, match="in use by another run"):
        inequality(cloud, path)
    cloud.jobs[0].status = "Completed"
    assert_all_is_kept(first, cloud)
    assert_all_is_kept(inequality(cloud, path), cloud)
    # Whether the lock's empty file stays depends on the system, and on filelock's version.
    left = sorted(each.name for each in path.parent.iterdir() if each.suffix != ".lock")
    assert left == ["run.json", "run.json.bak", "run.json.circuits"]


def test_a_version_1_checkpoint_collects_its_job(cloud, path):
    cloud.fail("download", refusal)
    inequality(cloud, path).block_for_results()
    stored = json.loads(path.read_text())
    [entry] = stored["in_flight"]
    del entry["tag"], entry["shots"], entry["instance"]
    del stored["metadata"]["layout"], stored["metadata"]["live_jobs"]
    path.write_text(json.dumps(stored | {"version": 1}))
    assert_all_is_kept(inequality(cloud, path), cloud)


def test_a_version_2_checkpoint_opens_and_sends_the_job_that_never_arrived(cloud, path):
    path.write_text(
        (Path(__file__).parents[1] / "experiments/data/inequality.checkpoint.v2.json").read_text()
    )
    assert len(ContextualityData.from_checkpoint(path).data()) == 3
    assert results(inequality(cloud, path))["chi"]["value"].n == 6
    assert (cloud.calls[0], cloud.shots) == ("list", 300)


@pytest.mark.parametrize("with_counts", [True, False])
def test_loaded_data_has_its_shots(cloud, caplog, with_counts):
    data, store = inequality(cloud, jobs=2).block_for_results(), LocalExperimentService()
    data.service = store
    (ContextualityData if with_counts else ExperimentData).save(data, suppress_errors=False)
    with caplog.at_level(logging.WARNING):
        alone = ContextualityData.load(data.experiment_id, store)
    assert alone.data() == (data.data() if with_counts else [])
    assert ("shots of job job-1 are missing" in caplog.text) != with_counts
    loaded = ContextualityData.load(data.experiment_id, store, cloud.service)
    again = ContextualityInequalityAnalysis().run(loaded, plot=False).block_for_results()
    assert loaded.data() == again.data() == data.data()


def lose_the_reply(cloud, path):
    cloud.fail("reply")
    cloud.fail("list", refusal)
    assert "may still be queued" in inequality(cloud, path).block_for_results().errors()


def forget_the_instance(path):
    """Make a checkpoint look as release 0.2 wrote it."""
    stored = json.loads(path.read_text())
    del stored["in_flight"][0]["instance"]
    path.write_text(json.dumps(stored))


@pytest.mark.slow
@pytest.mark.parametrize("known", ["id", "tag", "tag of an earlier release"])
@pytest.mark.parametrize("instance", INSTANCES, ids=["other is active", "other has the backend"])
def test_a_job_is_found_in_the_instance_that_it_went_to(cloud, path, known, instance):
    if known == "id":
        cloud.fail("download", refusal)
        inequality(cloud, path).block_for_results()
    else:
        lose_the_reply(cloud, path)
    if "earlier" in known:
        forget_the_instance(path)
    cloud.backend = cloud.log_in(instance, active=INSTANCES[1])
    service = cloud.backend.service
    assert_all_is_kept(inequality(cloud, path), cloud)
    assert service.active_instance() == INSTANCES[1]


@pytest.mark.parametrize("mode", [lambda backend: backend, Batch])
def test_sending_leaves_the_active_instance_alone(cloud, mode):
    cloud.backend = cloud.log_in(active=INSTANCES[1])
    sampler, service = SamplerV2(mode(cloud.backend)), cloud.backend.service
    service.jobs(instance=INSTANCES[1])
    assert_all_is_kept(inequality(cloud, sampler=sampler), cloud)
    assert (cloud.jobs[0].instance, service.active_instance()) == INSTANCES


@pytest.mark.parametrize("call", ["list", "instances"])
def test_nothing_is_paid_while_an_instance_cannot_be_searched(cloud, path, call):
    lose_the_reply(cloud, path)
    forget_the_instance(path)
    cloud.backend = cloud.log_in(INSTANCES[1])
    cloud.fail(call, refusal, skip=call == "list")
    assert "cannot be fetched" in inequality(cloud, path).block_for_results().errors()
    assert len(cloud.jobs) == 1


def private(cloud, path):
    return inequality(cloud, path, SamplerV2(cloud.backend, {"environment": {"private": True}}))


@pytest.mark.parametrize("failures", [1, _retry.FEW_ATTEMPTS], ids=["retried", "resumed"])
def test_a_private_result_outlives_a_failure_to_decode_it(cloud, path, monkeypatch, failures):
    decode, left = RuntimeJobV2.result, [MemoryError()] * failures

    def failing(job, decoder=None):
        result = decode(job, decoder=decoder)
        if decoder is not None or job.job_id() != "job-0":
            return result
        assert json.loads(path.read_text())["in_flight"][0]["result"] == cloud.jobs[0].result
        if left:
            raise left.pop()
        return result

    monkeypatch.setattr(RuntimeJobV2, "result", failing)
    data = private(cloud, path).block_for_results()
    assert bool(data.errors()) == (failures > 1)
    assert_all_is_kept(private(cloud, path), cloud)
    assert cloud.calls.count("download") == 1


def test_a_private_result_that_arrives_after_a_stop_request_is_kept(cloud):
    go_on = threading.Event()
    cloud.on_call = lambda call: call == "transfer" and go_on.wait(60)
    data = private(cloud, None)
    cloud.wait_until(lambda: "transfer" in cloud.calls)
    data.cancel_jobs()
    threading.Timer(0.2, go_on.set).start()
    assert results(data)["chi"]["value"].n == 6


def test_a_private_result_that_is_gone_is_not_paid_for_again_unasked(cloud, path):
    cloud.fail("transfer")
    for _ in range(2):
        assert "It is private" in private(cloud, path).block_for_results().errors()
    assert len(cloud.jobs) == 1
