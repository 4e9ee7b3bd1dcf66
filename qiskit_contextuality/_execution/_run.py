"""The loop of a run: ask for circuits, submit them, collect their counts, and ask again."""

import logging
import threading
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import PrimitiveResult
from qiskit.providers import JobStatus

from ..transpiler._internal import active_qubits
from ._checkpoint import Checkpoint
from ._errors import format_error, without_folders
from ._ledger import JobLedger
from ._retry import RetryPolicy, StoppedError
from ._runners import CircuitRunner, JobRequest
from ._state import RunState
from ._submitted import SubmittedCircuits
from ._usage import record_qpu_time

logger = logging.getLogger(__name__)


class Batch(NamedTuple):
    """Circuits that are submitted before any of their results is needed.

    Attributes:
        circuits: The compiled circuits.
        shots: The shots of each.
        together: How many in a row must share a job, as a search and its control do.
    """

    circuits: list[QuantumCircuit]
    shots: int
    together: int = 1


class Run:
    """Runs batches in a thread, until ``next_batch`` returns a reason to stop in place of one.

    Qiskit Experiments expects an experiment to submit its jobs once. So a run has the methods of a
    job, and stands for all its rounds there.

    Args:
        state: What has been paid for so far.
        next_batch: The experiment's planner, as a function of that state.
        runner: Where the circuits go.
        checkpoint: The file that keeps the state, which the run releases when it ends.
        timeout: The seconds after which the run is cancelled.

    Attributes:
        submitted: The circuits as they were sent.
    """

    def __init__(
        self,
        state: RunState,
        next_batch: Callable[[RunState], Batch | str],
        runner: CircuitRunner,
        checkpoint: Checkpoint | None,
        timeout: float | None,
    ) -> None:
        self.state = state
        self.runner = runner
        self.submitted = SubmittedCircuits(checkpoint.path if checkpoint else None)
        self._next_batch = next_batch
        self._checkpoint = checkpoint
        self._id = f"run-{uuid.uuid4()}"
        self._retry = RetryPolicy(timeout)
        self._ledger = JobLedger(
            state, runner, self._retry, self._publish, resumable=checkpoint is not None
        )
        # A download saves a private result from its own thread.
        self._saving = threading.RLock()
        # Errors are raised only after every job that was paid for has been collected.
        self._deferred_errors: list[Exception] = []
        self._status = JobStatus.RUNNING
        self._has_ended = threading.Event()

    def start(self, on_change: Callable[[], None]) -> None:
        """Start the thread, which calls ``on_change`` whenever the state has changed."""
        self._on_change = on_change
        threading.Thread(target=self._work, name=self._id, daemon=True).start()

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
        self._has_ended.wait()
        return PrimitiveResult([])

    @property
    def jobs(self) -> dict[str, Any]:
        """The providers' job objects that this process holds, by id."""
        return self._ledger.jobs

    @property
    def live_jobs(self) -> list[str]:
        """The jobs that may still be queued or running at a provider."""
        return self._ledger.live_jobs

    def cancel(self) -> None:
        """Submit nothing more, and cancel what is in flight before returning."""
        self._retry.stop("cancelled")
        self._ledger.cancel()

    def interrupt(self) -> None:
        """Submit nothing more, and leave the jobs in flight to a resumed run, if possible."""
        self._retry.stop("interrupted")

    def _work(self) -> None:
        self.state.metadata.update(stop_reason=None, error=None)
        client = self.runner.job_client
        if client.reports_qpu_time and not self.state.shots_submitted:
            # The ledger adds each job to it. A run that an earlier release began has no such sum.
            self.state.metadata["estimated_qpu_seconds"] = 0.0
        status = JobStatus.ERROR
        try:
            status, error = self._run_to_the_end()
            if client.reports_qpu_time:
                record_qpu_time(self.state, self._ledger, client)
            status = self._conclude(status, error)
        finally:
            try:
                self._release_checkpoint()
            finally:
                self._status = status
                self._has_ended.set()

    def _run_to_the_end(self) -> tuple[JobStatus, str | None]:
        """Run the rounds, record the reason to stop, and return the status with any error."""
        metadata = self.state.metadata
        try:
            metadata["stop_reason"] = self._run_rounds()
        except StoppedError:
            reason = self._retry.stop_reason
            metadata["stop_reason"] = reason
            can_resume = self._checkpoint is not None and self.runner.job_client.can_find
            if not (reason == "interrupted" and can_resume):
                self._ledger.cancel()
            self._ledger.collect_finished()
            return JobStatus.CANCELLED, f"The run ended early: {reason}."
        except BaseException as error:
            logger.debug("The run failed.", exc_info=True)
            metadata["stop_reason"] = "failed"
            return JobStatus.ERROR, format_error(error)
        return JobStatus.DONE, None

    def _conclude(self, status: JobStatus, error: str | None) -> JobStatus:
        """Save the final state, and tell the user what went wrong, if anything did."""
        if live := self.live_jobs:
            resuming = ", and resuming collects it" if self._checkpoint else ""
            error = (
                f"{error} Job {', '.join(live)} may still be queued or running: cancel_jobs() "
                f"cancels it{resuming}."
            )
        self._record_error(error)
        if not self._publish() and status == JobStatus.DONE:
            status = JobStatus.ERROR
            error = f"The checkpoint was not saved: {self._deferred_errors[0]}"
            self._record_error(error)
            self._on_change()
        if error:
            kept = " Finished rounds are kept." if self.state.data else ""
            logger.warning("%s.%s", error.rstrip("."), kept)
        return status

    def _record_error(self, error: str | None) -> None:
        # The metadata goes into files that users share, so only the log names folders.
        folders = [Path(self._checkpoint.path).absolute().parent] if self._checkpoint else []
        self.state.metadata["error"] = error and without_folders(error, *folders)

    def _release_checkpoint(self) -> None:
        with self._saving:
            if self._checkpoint is not None:
                self._checkpoint.release()
            self._checkpoint = None

    def _run_rounds(self) -> str:
        for record in list(self.state.in_flight):
            self._deferring_errors(self._ledger.recover, record)
        while True:
            for record in list(self.state.in_flight):
                if self._ledger.is_awaited(record):
                    self._deferring_errors(self._ledger.collect, record)
            if self._deferred_errors:
                raise self._deferred_errors[0]
            batch = self._next_batch(self.state)
            if isinstance(batch, str):
                return batch
            self._submit(batch)

    def _submit(self, batch: Batch) -> None:
        metadata = self.state.metadata
        used_before = metadata["physical_qubits"] if self.state.data else []
        metadata["physical_qubits"] = sorted(active_qubits(*batch.circuits).union(used_before))
        for request in self.runner.prepare(batch.circuits, batch.shots, batch.together):
            self._deferring_errors(self._send, request)
            if self.runner.is_local and not self._deferred_errors:
                # Simulations side by side would be no faster, and each holds its shots in memory.
                self._deferring_errors(self._ledger.collect, self.state.in_flight[-1])
            if self._deferred_errors:
                return

    def _send(self, request: JobRequest) -> None:
        if job_id := self._ledger.submit(request):
            self.submitted.keep(job_id, request.circuits)

    def _deferring_errors(self, step: Callable[..., None], *arguments: Any) -> None:
        try:
            step(*arguments)
        except StoppedError:
            raise
        except Exception as error:
            self._deferred_errors.append(error)

    def _publish(self) -> bool:
        """Show the state in the experiment data and save it. Say whether saving worked."""
        with self._saving:
            self.state.metadata["live_jobs"] = self.live_jobs
            self._on_change()
            try:
                if self._checkpoint is not None:
                    self._checkpoint.save(self.state)
            except Exception as error:
                self._deferred_errors.append(error)
                return False
            return True
