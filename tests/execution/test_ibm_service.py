"""A service that is busy, forgets who we are for a moment, or never answers."""

import json
import threading

import pytest
from qiskit_experiments.framework import ExperimentStatus
from qiskit_ibm_runtime import Batch, SamplerV2

from qiskit_contextuality._execution import _ledger, _retry
from qiskit_contextuality._execution._adapters import _runtime
from qiskit_contextuality._execution._clients import _remote
from tests.execution.test_ibm_jobs import FOREVER, assert_all_is_kept, inequality, private
from tests.experiments.ibm_cloud import Cloud, outage, refusal, unauthorized

pytestmark = [
    pytest.mark.filterwarnings("ignore:No signal"),
    pytest.mark.filterwarnings("ignore:ExperimentData object data is empty"),
]


@pytest.fixture
def cloud():
    return Cloud()


@pytest.fixture
def hang(cloud, monkeypatch):
    """Return a function that leaves the next request of a kind unanswered, until its event."""
    monkeypatch.setattr(_retry, "READ_DEADLINE", 0.05)
    monkeypatch.setattr(_remote, "DOWNLOAD_DEADLINE", 0.5)
    answer = threading.Event()

    def hang(call):
        first, earlier = cloud.calls.count(call) + 1, cloud.on_call

        def on_call(reached):
            if reached == call and cloud.calls.count(call) == first:
                answer.wait(60)
            earlier(reached)

        cloud.on_call = on_call
        return answer

    yield hang
    answer.set()


def too_many_requests():
    return refusal(429)


@pytest.mark.parametrize("call", ["poll", "download", "list", "metrics"])
def test_a_read_without_an_answer_is_made_again(cloud, hang, caplog, call):
    if call == "list":
        cloud.fail("reply")
    hang(call)
    data = inequality(cloud)
    assert_all_is_kept(data, cloud)
    assert data.metadata["qpu_seconds"] == 3
    assert "Asking again" in caplog.text


def test_a_submission_without_an_answer_is_found_by_its_tag(cloud, hang, monkeypatch):
    monkeypatch.setattr(_ledger, "SUBMISSION_DEADLINE", 1.0)
    answer = hang("reply")
    assert_all_is_kept(inequality(cloud), cloud)
    answer.set()
    assert cloud.statuses == ["Completed"]


def test_a_submission_that_was_given_up_is_not_repeated_and_is_cancelled_if_it_arrives(
    cloud, hang, monkeypatch
):
    monkeypatch.setattr(_ledger, "SUBMISSION_DEADLINE", 1.0)
    cloud.new_status = lambda _: "Queued"
    answer = hang("submit")
    assert "got no answer" in inequality(cloud).block_for_results().errors()
    answer.set()
    cloud.wait_until(lambda: cloud.statuses == ["Cancelled"])
    assert cloud.calls.count("submit") == 1


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ("submit", too_many_requests),
        ("usage", too_many_requests),
        ("submit", unauthorized),
        ("poll", unauthorized),
        ("download", unauthorized),
    ],
)
def test_a_passing_refusal_costs_no_job(cloud, call, error):
    cloud.fail(call, error, times=4)
    assert_all_is_kept(inequality(cloud), cloud)
    assert len(cloud.jobs) == 1


def test_a_job_that_was_taken_before_a_429_is_not_sent_again(cloud):
    # The client repeats a request after a 502, and reports only the last answer.
    cloud.fail("reply", too_many_requests)
    assert_all_is_kept(inequality(cloud), cloud)
    assert cloud.calls.count("submit") == 1


def test_a_429_is_not_followed_by_a_second_job_while_the_first_cannot_be_looked_for(cloud):
    cloud.fail("reply", too_many_requests)
    cloud.fail("list", refusal)
    assert "may still be queued" in inequality(cloud).block_for_results().errors()
    assert cloud.calls.count("submit") == 1


def test_an_outage_on_submission_is_doubt(cloud):
    cloud.fail("submit", outage)
    assert inequality(cloud).block_for_results().status() == ExperimentStatus.ERROR
    assert cloud.calls.count("submit") == 1


def test_a_lasting_401_ends_the_run_and_the_job_waits_for_the_next(cloud, path):
    cloud.fail("poll", unauthorized, times=FOREVER)
    assert "401" in inequality(cloud, path).block_for_results().errors()
    cloud.recover()
    assert_all_is_kept(inequality(cloud, path), cloud)


def test_cancelling_while_the_service_is_busy_leaves_nothing_in_flight(cloud, path):
    cloud.fail("submit", too_many_requests, times=FOREVER)
    data = inequality(cloud, path)
    cloud.wait_until(lambda: cloud.calls.count("submit") > 1)
    assert data.cancel_jobs() is True
    assert data.block_for_results().status() == ExperimentStatus.CANCELLED
    assert not cloud.jobs
    cloud.recover()
    assert_all_is_kept(inequality(cloud, path), cloud)


def test_a_batch_that_has_closed_says_what_to_do(cloud, path):
    cloud.fail("submit", lambda: refusal(409))
    data = inequality(cloud, path, SamplerV2(Batch(cloud.backend))).block_for_results()
    assert "Open a new one" in data.errors()
    assert json.loads(path.read_text())["in_flight"] == []


@pytest.mark.parametrize("meas_type", ["kerneled", "avg_kerneled"])
def test_a_sampler_of_iq_points_is_refused_before_it_is_paid_for(cloud, meas_type):
    sampler = SamplerV2(cloud.backend, {"execution": {"meas_type": meas_type}})
    with pytest.raises(ValueError, match="IQ points"):
        inequality(cloud, sampler=sampler)
    assert not cloud.jobs


def test_a_private_job_is_refused_if_its_result_could_not_be_kept(cloud, monkeypatch):
    monkeypatch.setattr(_runtime, "_AnsweringClient", None)
    with pytest.raises(ValueError, match="private"):
        private(cloud, None)
    assert not cloud.jobs


def test_without_the_backends_instance_all_are_searched(cloud, monkeypatch):
    monkeypatch.setattr(_runtime, "instance_of", lambda backend: None)
    cloud.fail("reply")
    assert_all_is_kept(inequality(cloud), cloud)


def test_jobs_are_the_providers_own_and_their_usage_is_recorded(cloud, path):
    cloud.fail("submit", refusal, skip=1)
    inequality(cloud, path, jobs=2).block_for_results()
    data = inequality(cloud, path, jobs=2).block_for_results()
    assert [job.job_id() for job in data.jobs()] == data.job_ids == ["job-0", "job-1"]
    assert sum(job.usage() for job in data.jobs()) == data.metadata["qpu_seconds"] == 6
    # Two jobs' overhead, and 600 shots with 250 µs between them.
    assert data.metadata["estimated_qpu_seconds"] == pytest.approx(4.15, abs=0.02)


def test_a_part_of_the_usage_is_not_passed_off_as_the_whole(cloud, path):
    cloud.on_call = lambda call: call == "reply" and setattr(cloud.jobs[0], "usage", None)
    assert "qpu_seconds" not in inequality(cloud, path, jobs=2).block_for_results().metadata
    cloud.jobs[0].usage = 5.0
    assert inequality(cloud, path, jobs=2).block_for_results().metadata["qpu_seconds"] == 8


def test_a_failed_job_counts_in_the_usage(cloud, path):
    cloud.new_status = lambda number: "Failed" if number == 0 else "Completed"
    inequality(cloud, path).block_for_results()
    data = inequality(cloud, path, max_shots=1200).block_for_results()
    assert (data.job_ids, data.metadata["qpu_seconds"]) == (["job-0", "job-1"], 6)
