import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from qiskit_aer import AerSimulator
from qiskit_experiments.framework import ExperimentStatus

from qiskit_contextuality import ContextualityDegreeExperiment, geometries
from qiskit_contextuality._execution import _checkpoint
from qiskit_contextuality.experiments import ContextualityData
from tests.experiments.doubles import StrictSampler, quiet, results, rounds_of

GRID = geometries.grid()


def start(sampler, path=None, **options):
    experiment = ContextualityDegreeExperiment(GRID, seed=1, shots=256, checkpoint=path)
    return quiet(experiment).run(sampler=sampler, **options)


def assert_first_round_kept(data, status, cause):
    data.block_for_results(timeout=30)
    assert data.status() == status
    assert cause in data.errors()
    assert rounds_of(data) == [0]
    assert results(data)["degree"]["value"] == 1


@pytest.mark.parametrize(
    ("fault", "cause", "resubmitted"),
    [
        ("submit", "the session is closed", True),
        ("unreadable", "cannot be decoded", False),
        ("result", "the job ran too long", True),
        ("short", "0 results for 32 circuits", False),
    ],
)
def test_a_failed_round_loses_nothing_and_resumes(guadalupe, path, fault, cause, resubmitted):
    strict = StrictSampler(guadalupe, {1: fault})
    data = start(strict, path)
    assert_first_round_kept(data, ExperimentStatus.ERROR, cause)
    assert strict.attempts == 2
    assert data.job_ids == [job.job_id() for job in strict.jobs]
    if not resubmitted:
        strict.jobs[-1].fault = None
    resumed = start(strict, path).block_for_results()
    assert (resumed.status(), resumed.errors()) == (ExperimentStatus.DONE, "")
    assert strict.attempts == 2 + resubmitted
    assert len(resumed.data()) == 64


def test_paid_jobs_are_collected_when_a_later_one_is_refused(guadalupe):
    strict = StrictSampler(guadalupe, {2: "submit"})
    data = start(strict, max_circuits=8)
    assert_first_round_kept(data, ExperimentStatus.ERROR, "closed")
    assert (len(data.data()), strict.attempts) == (16, 3)


def test_run_returns_at_once_and_can_be_cancelled(guadalupe):
    strict = StrictSampler(guadalupe, {1: "hang"})
    data = start(strict)
    assert strict.hanging.wait(30)
    assert strict.jobs[1].waited_for.wait(30)
    assert data.status() == ExperimentStatus.RUNNING
    assert data.job_ids == [job.job_id() for job in strict.jobs]
    data.cancel_jobs()
    assert_first_round_kept(data, ExperimentStatus.CANCELLED, "cancelled")
    assert strict.jobs[1].was_cancelled


def test_timeout(guadalupe, path):
    start(StrictSampler(guadalupe, {1: "submit"}), path).block_for_results()
    data = start(StrictSampler(guadalupe, {0: "hang"}), path, timeout=0.5)
    assert_first_round_kept(data, ExperimentStatus.CANCELLED, "timed out")


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize("saved", [False, True])
def test_ctrl_c(guadalupe, path, saved):
    strict = StrictSampler(guadalupe, {1: "hang"})
    data = start(strict, path if saved else None)
    assert strict.hanging.wait(30)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        data.block_for_results()
    signal.signal(signal.SIGINT, previous)
    assert_first_round_kept(data, ExperimentStatus.CANCELLED, "interrupted")
    assert strict.jobs[1].was_cancelled != saved
    if saved:
        strict.jobs[1].released.set()
        assert rounds_of(start(strict, path).block_for_results()) == [0, 1]
        assert strict.attempts == 2


def test_a_job_that_cannot_be_fetched_is_not_paid_for_again(guadalupe, path):
    start(StrictSampler(guadalupe, {1: "unreadable"}), path).block_for_results()
    stranger = StrictSampler(guadalupe)
    assert_first_round_kept(start(stranger, path), ExperimentStatus.ERROR, "cannot be fetched")
    assert not stranger.attempts


def test_a_lost_reply_without_a_tag_is_not_paid_for_again(guadalupe, path):
    strict = StrictSampler(guadalupe, {1: "no reply"})
    start(strict, path).block_for_results()
    assert_first_round_kept(start(strict, path), ExperimentStatus.ERROR, "at your provider")
    assert strict.attempts == 2


def test_a_full_disk_stops_the_run_after_collecting_the_job(guadalupe, path, monkeypatch):
    strict, write = StrictSampler(guadalupe), _checkpoint.write_atomically

    def failing(*args):
        if strict.jobs:
            raise OSError("No space left on device")
        write(*args)

    monkeypatch.setattr(_checkpoint, "write_atomically", failing)
    assert_first_round_kept(start(strict, path), ExperimentStatus.ERROR, "No space")
    assert strict.attempts == 1


def in_new_process(script, *args):
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, args)],
        capture_output=True,
        text=True,
        timeout=120,
        cwd=Path(__file__).parents[2],
    )


CHILD = """
import os, sys
from qiskit_aer import AerSimulator
from qiskit_contextuality import ContextualityDegreeExperiment, geometries
from qiskit_contextuality._execution._clients import _remote
read, calls = _remote.circuit_results, []
def deadly(*args):
    calls.append(1)
    return os._exit(9) if len(calls) == 2 else read(*args)
_remote.circuit_results = deadly
experiment = ContextualityDegreeExperiment(geometries.grid(), seed=1, checkpoint=sys.argv[1])
data = experiment.run(AerSimulator())
"""


@pytest.mark.slow
def test_a_killed_process_resumes(path):
    assert in_new_process(CHILD + "data.block_for_results()", path).returncode == 9
    before = json.loads(path.read_text())
    assert (len(before["data"]), len(before["in_flight"])) == (32, 1)
    data = quiet(ContextualityDegreeExperiment(GRID, checkpoint=path)).run(AerSimulator())
    assert results(data)["amplification"]["significant"]
    assert data.data()[:32] == before["data"]
    assert rounds_of(data) == [0, 1]


@pytest.mark.slow
def test_a_script_that_dies_submits_nothing_more(path):
    assert in_new_process(CHILD + "raise KeyboardInterrupt", path).returncode != 9
    assert json.loads(path.read_text())["metadata"]["stop_reason"] == "interrupted"


def test_a_finished_run_is_not_run_again(guadalupe, path):
    strict = StrictSampler(guadalupe)
    first, second = (results(start(strict, path)) for _ in range(2))
    assert strict.attempts == 2
    assert first["amplification"]["p_value"] == second["amplification"]["p_value"]


def test_a_truncated_checkpoint_is_refused_and_its_spare_holds_every_round(guadalupe, path):
    strict = StrictSampler(guadalupe)
    start(strict, path).block_for_results()
    path.write_text(damaged := path.read_text()[:500])
    with pytest.raises(ValueError, match=r"damaged.*run\.json\.bak"):
        start(strict, path)
    assert (path.read_text(), strict.attempts) == (damaged, 2)
    assert rounds_of(ContextualityData.from_checkpoint(f"{path}.bak")) == [0, 1]


@pytest.mark.parametrize(
    ("geometry", "options", "message"),
    [
        (geometries.doily(), {}, "another geometry"),
        (GRID, {"method": "grover"}, "other settings"),
        (GRID, {}, r"another backend \(ibm_double\)"),
    ],
)
def test_another_runs_checkpoint_is_refused(guadalupe, path, geometry, options, message):
    start(StrictSampler(guadalupe), path, max_rounds=1).block_for_results()
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        ContextualityDegreeExperiment(geometry, checkpoint=path, **options).run(AerSimulator())
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XX,YY,ZZ", "no checkpoint"),
        (json.dumps(GRID.__json_encode__()), "no checkpoint"),
        ('{"format": "qiskit-contextuality/checkpoint", "version": 3}', "Upgrade"),
    ],
)
def test_another_file_is_never_overwritten(guadalupe, path, text, message):
    path.write_text(text)
    with pytest.raises(ValueError, match=message):
        start(StrictSampler(guadalupe), path)
    assert path.read_text() == text


def test_an_unwritable_checkpoint_is_found_before_paying(guadalupe, path):
    strict = StrictSampler(guadalupe)
    with pytest.raises(OSError, match=r"run\.json"):
        start(strict, path / "missing" / "run.json")
    assert not strict.attempts
