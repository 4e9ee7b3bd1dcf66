"""One job that stands for a whole run: its thread submits the rounds and collects them."""

import logging
import os
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import PrimitiveResult
from qiskit.providers import JobStatus

from ...transpiler._internal import active_qubits
from ._checkpoint import RunState
from ._submission import Submitter

logger = logging.getLogger(__name__)

_EXIT_PROBE = ThreadPoolExecutor(1)


class Batch(NamedTuple):
    """Circuits to run with equal shots. Each run of ``together`` of them shares a job."""

    circuits: list[QuantumCircuit]
    shots: int
    together: int = 1


class _StoppedError(Exception):
    pass


class Run:
    """Runs batches until ``next_batch`` returns the reason to stop in place of one."""

    def __init__(
        self,
        state: RunState,
        next_batch: Callable[[RunState], Batch | str],
        submitter: Submitter,
        checkpoint: str | os.PathLike[str] | None,
        timeout: float | None,
    ) -> None:
        self.state = state
        self._next_batch = next_batch
        self._submitter = submitter
        self._checkpoint = checkpoint
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._id = f"run-{uuid.uuid4()}"
        self._jobs: dict[str, Any] = {}
        self._faults: list[Exception] = []
        self._stop_request: str | None = None
        self._keep_jobs = False
        self._status = JobStatus.RUNNING

    def start(self, on_change: Callable[[dict[str, Any]], None]) -> None:
        """Start the thread, which calls ``on_change`` with the jobs whenever the state changes."""
        self._on_change = on_change
        self._thread = threading.Thread(target=self._work, name=self._id, daemon=True)
        self._thread.start()

    def job_id(self) -> str:
        """Return an identifier of the run, which no service knows."""
        return self._id

    def status(self) -> JobStatus:
        """Return the status of the run."""
        return self._status

    def error_message(self) -> str:
        """Return why the run ended early."""
        return self.state.metadata.get("error") or ""

    def result(self) -> PrimitiveResult:
        """Wait for the end. This never raises, since a failed job's data would not be analysed."""
        self._thread.join()
        return PrimitiveResult([])

    def cancel(self) -> None:
        """Submit nothing more, and cancel what is in flight."""
        self._stop_request = self._stop_request or "cancelled"

    def interrupt(self) -> None:
        """Submit nothing more, and leave the jobs in flight to a resumed run, if possible."""
        self._keep_jobs = self._checkpoint is not None
        self._stop_request = self._stop_request or "interrupted"

    def _work(self) -> None:
        metadata = self.state.metadata
        metadata.update(stop_reason=None, error=None)
        try:
            self._recover()
            while True:
                self._collect()
                if self._faults:
                    raise self._faults[0]
                if isinstance(batch := self._next_batch(self.state), str):
                    break
                self._submit(batch)
            metadata["stop_reason"], status = batch, JobStatus.DONE
        except _StoppedError:
            reason, status = self._stop_request, JobStatus.CANCELLED
            metadata.update(stop_reason=reason, error=f"The run ended early: {reason}.")
            self._abandon_jobs()
        except BaseException as error:
            logger.debug("The run failed.", exc_info=True)
            metadata.update(stop_reason="failed", error=f"{type(error).__name__}: {error}")
            status = JobStatus.ERROR
        self._publish()
        if status == JobStatus.DONE and self._faults:
            metadata["error"], status = (
                f"The checkpoint was not saved: {self._faults[0]}",
                JobStatus.ERROR,
            )
            self._on_change(self._jobs)
        if metadata["error"]:
            kept = " Finished rounds are kept." if self.state.data else ""
            logger.warning("%s.%s", metadata["error"].rstrip("."), kept)
        self._status = status

    def _recover(self) -> None:
        """Pick up the jobs that an earlier run left in flight."""
        for entry in list(self.state.in_flight):
            job = self._submitter.fetch(entry["job_id"])
            if job is None:
                logger.info(
                    "Job %s has no result to fetch; its circuits run again.", entry["job_id"]
                )
                self.state.in_flight.remove(entry)
            else:
                self._jobs[entry["job_id"]] = job

    def _submit(self, batch: Batch) -> None:
        metadata = self.state.metadata
        earlier = metadata["physical_qubits"] if self.state.data else []
        metadata["physical_qubits"] = sorted(active_qubits(*batch.circuits).union(earlier))
        for circuits in self._submitter.prepare(batch.circuits, batch.shots, batch.together):
            self._check_stop()
            seed = [metadata["seed"], self.state.shots_submitted]
            try:
                job = self._submitter.submit(circuits, batch.shots, seed)
            except Exception as error:
                # What is already paid for is collected before this is raised.
                self._faults.append(error)
                return
            self._jobs[job.job_id()] = job
            self.state.shots_submitted += len(circuits) * self._submitter.billed(batch.shots)
            entry = {"job_id": job.job_id(), "circuits": [each.metadata for each in circuits]}
            self.state.in_flight.append(entry)
            self._publish()
            logger.info(
                "Submitted job %s: %d circuits × %d shots", job.job_id(), len(circuits), batch.shots
            )
            if self._faults:
                return

    def _collect(self) -> None:
        for entry in list(self.state.in_flight):
            outcome = _in_background(self._jobs[entry["job_id"]].result)
            while not wait([outcome], timeout=0.05).done:
                self._check_stop()
            try:
                self.state.data += _as_data(outcome.result(), entry)
            except Exception as error:
                # The entry stays: if only the connection failed, a resumed run gets the result.
                cause = f"{type(error).__name__}: {error}"
                self._faults.append(RuntimeError(f"Job {entry['job_id']} gave no result. {cause}"))
            else:
                self.state.in_flight.remove(entry)
                self._publish()

    def _publish(self) -> None:
        self._on_change(self._jobs)
        if self._checkpoint is not None:
            try:
                self.state.save(self._checkpoint)
            except Exception as error:
                self._faults.append(error)

    def _check_stop(self) -> None:
        if self._deadline is not None and time.monotonic() > self._deadline:
            self._stop_request = self._stop_request or "timed out"
        if _interpreter_is_exiting():
            self.interrupt()
        if self._stop_request:
            raise _StoppedError

    def _abandon_jobs(self) -> None:
        if not self._keep_jobs:
            jobs = [self._jobs[entry["job_id"]] for entry in self.state.in_flight]
            # A job that has just ended refuses to be cancelled, and a service may not answer.
            wait([_in_background(job.cancel) for job in jobs], timeout=10)


def _as_data(result: PrimitiveResult, entry: dict[str, Any]) -> list[dict[str, Any]]:
    if len(result) != len(entry["circuits"]):
        raise ValueError(f"It has {len(result)} results for {len(entry['circuits'])} circuits.")
    data = []
    for pub_result, metadata in zip(result, entry["circuits"], strict=True):
        counts = {key: int(n) for key, n in pub_result.join_data().get_counts().items()}
        shots = sum(counts.values())
        data.append(
            {"counts": counts, "shots": shots, "metadata": metadata, "job_id": entry["job_id"]}
        )
    return data


def _in_background(call: Callable[[], Any]) -> Future[Any]:
    """Make a blocking call in a thread that can be left behind."""
    future: Future[Any] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def _interpreter_is_exiting() -> bool:
    # Python waits for this run before it calls atexit hooks, but executors already refuse work.
    try:
        _EXIT_PROBE.submit(int)
    except RuntimeError:
        return True
    return False
