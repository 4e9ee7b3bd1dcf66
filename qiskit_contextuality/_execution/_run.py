"""One job that stands for a whole run: its thread submits the rounds and collects them."""

import logging
import threading
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import PrimitiveResult
from qiskit.providers import JobStatus

from ..transpiler._internal import active_qubits
from ._checkpoint import Checkpoint, RunState
from ._jobs import Jobs
from ._patience import Patience, StoppedError, told
from ._submission import CircuitRunner
from ._submitted import SubmittedCircuits

logger = logging.getLogger(__name__)


class Batch(NamedTuple):
    """Circuits to run with equal shots. Each run of ``together`` of them shares a job."""

    circuits: list[QuantumCircuit]
    shots: int
    together: int = 1


class Run:
    """Runs batches until ``next_batch`` returns the reason to stop in place of one."""

    def __init__(
        self,
        state: RunState,
        next_batch: Callable[[RunState], Batch | str],
        runner: CircuitRunner,
        checkpoint: Checkpoint | None,
        timeout: float | None,
    ) -> None:
        self.state = state
        self.submitted = SubmittedCircuits(checkpoint.path if checkpoint else None)
        self._next_batch = next_batch
        self._runner = runner
        self._checkpoint = checkpoint
        self._id = f"run-{uuid.uuid4()}"
        self._patience = Patience(timeout)
        resumable = checkpoint is not None
        self._jobs = Jobs(state, runner, self._patience, self._publish, resumable=resumable)
        # A download saves a private result from its own thread.
        self._saving = threading.RLock()
        self._faults: list[Exception] = []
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

    @property
    def live_jobs(self) -> list[str]:
        """The jobs that may still be queued or running at a provider."""
        return self._jobs.live

    def cancel(self) -> None:
        """Submit nothing more, and cancel what is in flight before returning."""
        self._patience.stop("cancelled")
        self._jobs.cancel()

    def interrupt(self) -> None:
        """Submit nothing more, and leave the jobs in flight to a resumed run, if possible."""
        self._patience.stop("interrupted")

    def _work(self) -> None:
        self.state.metadata.update(stop_reason=None, error=None)
        status = JobStatus.ERROR
        try:
            status = self._outcome()
        finally:
            with self._saving:
                if self._checkpoint is not None:
                    self._checkpoint.release()
                self._checkpoint = None
            self._status = status

    def _outcome(self) -> JobStatus:
        metadata = self.state.metadata
        try:
            metadata["stop_reason"], status = self._rounds(), JobStatus.DONE
        except StoppedError:
            reason, status = self._patience.reason, JobStatus.CANCELLED
            metadata.update(stop_reason=reason, error=f"The run ended early: {reason}.")
            resumable = self._checkpoint is not None and self._runner.service is not None
            if not (reason == "interrupted" and resumable):
                self._jobs.cancel()
            self._jobs.collect_finished()
        except BaseException as error:
            logger.debug("The run failed.", exc_info=True)
            metadata.update(stop_reason="failed", error=told(error))
            status = JobStatus.ERROR
        if live := self.live_jobs:
            metadata["error"] += (
                f" Job {', '.join(live)} may still be queued or running: cancel_jobs() cancels it"
                + (", and resuming collects it." if self._checkpoint else ".")
            )
        if not self._publish() and status == JobStatus.DONE:
            metadata["error"] = f"The checkpoint was not saved: {self._faults[0]}"
            status = JobStatus.ERROR
            self._on_change(self._jobs.by_id)
        if metadata["error"]:
            kept = " Finished rounds are kept." if self.state.data else ""
            logger.warning("%s.%s", metadata["error"].rstrip("."), kept)
        return status

    def _rounds(self) -> str:
        for entry in list(self.state.in_flight):
            self._attempt(self._jobs.recover, entry)
        while True:
            # What is paid for is collected before a fault is raised.
            for entry in list(self.state.in_flight):
                if self._jobs.is_awaited(entry):
                    self._attempt(self._jobs.collect, entry)
            if self._faults:
                raise self._faults[0]
            if isinstance(batch := self._next_batch(self.state), str):
                return batch
            self._submit(batch)

    def _submit(self, batch: Batch) -> None:
        metadata = self.state.metadata
        earlier = metadata["physical_qubits"] if self.state.data else []
        metadata["physical_qubits"] = sorted(active_qubits(*batch.circuits).union(earlier))
        for circuits in self._runner.prepare(batch.circuits, batch.shots, batch.together):
            self._attempt(self._send, circuits, batch.shots)
            if self._runner.is_local and not self._faults:
                # Simulations side by side would be no faster, and each holds its shots in memory.
                self._attempt(self._jobs.collect, self.state.in_flight[-1])
            if self._faults:
                return

    def _send(self, circuits: list[QuantumCircuit], shots: int) -> None:
        if job_id := self._jobs.submit(circuits, shots):
            self.submitted.keep(job_id, circuits)

    def _attempt(self, step: Callable[..., None], *arguments: Any) -> None:
        try:
            step(*arguments)
        except StoppedError:
            raise
        except Exception as error:
            self._faults.append(error)

    def _publish(self) -> bool:
        with self._saving:
            self.state.metadata["live_jobs"] = self.live_jobs
            self._on_change(self._jobs.by_id)
            try:
                if self._checkpoint is not None:
                    self._checkpoint.save(self.state)
            except Exception as error:
                self._faults.append(error)
                return False
            return True
