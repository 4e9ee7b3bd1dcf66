"""What Windows does differently, played here."""

import concurrent.futures
import io
import os
import sys
import threading
from pathlib import Path

import pytest
from qiskit_aer import AerSimulator

from qiskit_contextuality import ContextualityInequalityExperiment, cli, geometries
from tests.execution.test_ibm_jobs import assert_all_is_kept, inequality
from tests.experiments.doubles import quiet
from tests.experiments.ibm_cloud import Cloud

pytestmark = pytest.mark.filterwarnings("ignore:No signal")


def test_files_that_are_open_elsewhere_for_a_moment_end_no_run(path, monkeypatch, caplog):
    cloud, attempts = Cloud(), []

    def busy_at_first(action):
        def attempt(*arguments):
            if str(arguments[-1]).startswith(str(path)):
                attempts.append(Path(arguments[-1]).suffix)
                if len(attempts) % 2:
                    raise PermissionError(13, "Access is denied")
            return action(*arguments)

        return attempt

    monkeypatch.setattr(os, "replace", busy_at_first(os.replace))
    monkeypatch.setattr(Path, "read_bytes", busy_at_first(Path.read_bytes))
    for _ in range(2):
        assert_all_is_kept(inequality(cloud, path), cloud)
    assert set(attempts) == {".json", ".bak", ".gz"}
    assert not caplog.records


@pytest.mark.parametrize("waiting_call", ["block_for_results", "analysis_results"])
def test_the_users_thread_waits_only_in_short_steps(monkeypatch, waiting_call):
    cloud, wait, timeouts = Cloud(), concurrent.futures.wait, []

    def noted(futures, timeout=None, **options):
        if threading.current_thread() is threading.main_thread():
            timeouts.append(timeout)
            if len(timeouts) == 3:
                cloud.jobs[0].status = "Completed"
        return wait(futures, timeout, **options)

    cloud.new_status = lambda _: "Queued"
    data = inequality(cloud)
    cloud.wait_for_jobs(1)
    monkeypatch.setattr(concurrent.futures, "wait", noted)
    options = {"dataframe": True} if waiting_call == "analysis_results" else {}
    getattr(data, waiting_call)(**options)
    assert len(timeouts) > 3 and max(timeouts) < 1


@pytest.fixture
def redirected(monkeypatch):
    """Return a function that points the output at a file in cp1252, and one that reads it."""
    file = io.BytesIO()
    stream = io.TextIOWrapper(file, "cp1252", write_through=True)
    return lambda: monkeypatch.setattr(sys, "stdout", stream), lambda: file.getvalue()


def test_a_commands_redirected_output_spells_its_signs_out(redirected):
    redirect, read = redirected
    redirect()
    assert cli.main(["solve", "grid"]) == 0
    assert b"Bound on chi" in read() and b"<= 4" in read() and b"?" not in read()


def test_printing_data_there_does_not_fail(redirected):
    redirect, read = redirected
    experiment = quiet(ContextualityInequalityExperiment(geometries.grid(), shots=8))
    data = experiment.run(AerSimulator()).block_for_results()
    redirect()
    print(data)
    assert b"chi" in read()
