"""The jobs of a run, from before each is paid for until its counts are safe."""

import logging
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from typing import Any

from qiskit.circuit import QuantumCircuit

from ._checkpoint import RunState
from ._patience import Patience, StoppedError, in_background, is_outage, is_refusal, told
from ._samplers import is_private, reading_once
from ._service import (
    ENDED,
    SECONDS_TO_ANSWER,
    EmptyResultError,
    as_data,
    attempt_to_cancel,
    cancel_job,
    remote_result,
    status_of,
)
from ._submission import CircuitRunner

logger = logging.getLogger(__name__)

Entry = dict[str, Any]

_SECONDS_TO_TRANSFER = 60
_BY_HAND = 'delete it from "in_flight" in the checkpoint to pay for its circuits again'
_READ_ONCE = (
    "It is private, and the service deletes such a result once anyone has read it. If a resumed "
    f"run cannot get it either, {_BY_HAND}."
)


class Jobs:
    """Keeps ``state.in_flight`` true: it lists every job that may cost money and has no counts yet.

    Args:
        state: The run's state.
        runner: Where jobs go.
        patience: Ends the waits when the run is to stop.
        publish: Shows and saves the state, and says whether that worked.
        resumable: Whether a later run may want the jobs.

    Attributes:
        by_id: The job objects that this process holds.
    """

    def __init__(
        self,
        state: RunState,
        runner: CircuitRunner,
        patience: Patience,
        publish: Callable[[], bool],
        *,
        resumable: bool,
    ) -> None:
        self._state, self._runner, self._service = state, runner, runner.service
        self._patience, self._publish, self._resumable = patience, publish, resumable
        self.by_id: dict[str, Any] = {}
        self._readers: dict[str, Any] = {}
        self._ended: set[str] = set()
        self._asked: set[str] = set()
        # Held while a job is on its way, so that cancelling cannot miss it.
        self._sending = threading.RLock()

    @property
    def live(self) -> list[str]:
        """The ids of the jobs that may still cost money, or their tags if the id is not known."""
        names = [_name(entry) for entry in self._state.in_flight]
        return [] if self._runner.is_local else [n for n in names if n not in self._ended]

    def is_awaited(self, entry: Entry) -> bool:
        """Say whether an entry has a job whose result has not been asked for yet."""
        return entry["job_id"] in self.by_id.keys() - self._asked

    def submit(self, circuits: list[QuantumCircuit], shots: int) -> str | None:
        """Record a job, and only then send it. Return its id if it was sent."""
        state, runner = self._state, self._runner
        entropy = [state.metadata["seed"], state.shots_submitted]
        entry: Entry = {
            "job_id": None,
            "tag": f"ctx-{uuid.uuid4().hex[:20]}" if runner.can_tag else None,
            "shots": len(circuits) * runner.billed_shots(shots),
            "circuits": [circuit.metadata for circuit in circuits],
        }
        if self._service is not None and self._service.instance is not None:
            entry["instance"] = self._service.instance
        sent = False

        def last_check() -> None:
            nonlocal sent
            self._patience.check()
            sent = True

        with self._sending:
            self._patience.check()
            state.in_flight.append(entry)
            state.shots_submitted += entry["shots"]
            if not runner.is_local and not self._publish():
                self._withdraw(entry)
                return None
            try:
                job = runner.submit(circuits, shots, entropy, entry["tag"], last_check)
            except Exception as error:
                unsure = entry["tag"] or (is_outage(error) and not runner.is_local)
                if not (sent and unsure):
                    self._withdraw(entry)
                    raise
                job = self._after_lost_reply(entry, error)
            if self._resumable and self._service is not None:
                self._service.keep(job)
            self._adopt(entry, job)
            logger.info(
                "Submitted job %s: %d circuits × %d shots", job.job_id(), len(circuits), shots
            )
            if self._patience.reason:
                # It left as the user said stop, so not even a checkpoint keeps it.
                self._cancel(entry)
            return entry["job_id"]

    def _after_lost_reply(self, entry: Entry, error: Exception) -> Any:
        """Return the job, if the service took it although the submission failed."""
        try:
            job = self._tagged(entry, self._patience) if entry["tag"] else None
        except StoppedError:
            raise
        except Exception:
            logger.debug("The search for the job failed too.", exc_info=True)
            job = None
        if job is not None:
            logger.warning("The reply was lost (%s), but the job was found.", told(error))
            return job
        if is_refusal(error):
            self._withdraw(entry)
        # Otherwise the entry stays, and a resumed run looks again before it pays.
        raise error

    def _tagged(self, entry: Entry, patience: Patience) -> Any | None:
        assert self._service is not None
        job, *twins = self._service.by_tag(entry["tag"], patience, entry.get("instance")) or [None]
        # The client repeats a submission after some errors, and each copy may have been taken.
        for twin in twins:
            logger.warning("Job %s repeats another, and is cancelled if it lives.", twin.job_id())
            cancel_job(twin, patience)
        return job

    def _adopt(self, entry: Entry, job: Any) -> None:
        self.by_id[job.job_id()] = job
        entry["job_id"] = job.job_id()
        self._publish()

    def _withdraw(self, entry: Entry) -> None:
        self._state.in_flight.remove(entry)
        self._state.shots_submitted -= entry["shots"]

    def _find(self, entry: Entry, patience: Patience) -> Any | None:
        """Return an entry's job, or ``None`` if the service never took it."""
        if entry["job_id"] in self.by_id:
            return self.by_id[entry["job_id"]]
        if self._service is None:
            raise LookupError("the backend has no service to ask")
        if entry["job_id"]:
            return self._service.by_id(entry["job_id"], patience, entry.get("instance"))
        if entry["tag"] is None:
            raise LookupError("this sampler cannot tag jobs, so look for it at your provider")
        return self._tagged(entry, patience)

    def recover(self, entry: Entry) -> None:
        """Pick up a job of an earlier run. If it will never give counts, its circuits run again."""
        if self._service is None and not self._runner.is_remote:
            logger.info("Job %s died with its process; its circuits run again.", _name(entry))
            self._state.in_flight.remove(entry)
            return
        try:
            job = self._find(entry, self._patience)
            status = None if job is None else status_of(job, self._patience)
        except StoppedError:
            raise
        except Exception as error:
            raise RuntimeError(
                f"Job {_name(entry)} was in flight and cannot be fetched ({told(error)}). Try "
                f"again, or {_BY_HAND}."
            ) from error
        if job is None:
            self._withdraw(entry)
            return
        self._adopt(entry, job)
        if status == "DONE":
            with suppress(EmptyResultError):
                return self.collect(entry)
        if status in ENDED:
            logger.warning("Job %s ended without shots; its circuits run again.", job.job_id())
            self._state.in_flight.remove(entry)

    def collect(self, entry: Entry, patience: Patience | None = None) -> None:
        """Wait for a job, and move it from the flight to the data. After an error it stays."""
        patience, job_id = patience or self._patience, entry["job_id"]
        job = self._reader(entry)
        self._asked.add(job_id)
        try:
            local = self._runner.is_local
            result = patience.wait_for(job.result) if local else remote_result(job, patience)
            self._state.data += (added := as_data(result, job_id, entry["circuits"]))
            self._state.metadata.setdefault("collected_jobs", {})[job_id] = {
                "circuits": len(added),
                "shots": sum(each["shots"] for each in added),
                "ran_on": self._runner.ran_on,
            }
        except StoppedError:
            raise
        except EmptyResultError as error:
            self._ended.add(job_id)
            if is_private(job):
                raise RuntimeError(f"Job {job_id} gave no result. {error} {_READ_ONCE}") from None
            raise EmptyResultError(
                f"Job {job_id} gave no result. {error} A run that resumes from a checkpoint asks "
                "once more, and then runs those circuits again."
            ) from None
        except Exception as error:
            patience.check()
            done = self._last_status(entry) == "DONE"
            remedy = f" Resume to fetch it again, or {_BY_HAND}." if done else ""
            if done and is_private(job) and "result" not in entry:
                remedy = f" {_READ_ONCE}"
            raise RuntimeError(f"Job {job_id} gave no result. {told(error)}{remedy}") from error
        self._state.in_flight.remove(entry)
        self._publish()

    def _reader(self, entry: Entry) -> Any:
        """Return the job to ask for the result. A private one's is saved before it is decoded."""
        job_id = entry["job_id"]
        if not is_private(job := self.by_id[job_id]):
            return job

        def keep(text: str) -> None:
            entry["result"] = text
            self._publish()

        return self._readers.setdefault(job_id, reading_once(job, entry.get("result"), keep))

    def _last_status(self, entry: Entry) -> str | None:
        """Ask briefly, and note a job that has ended."""
        with suppress(Exception):
            patience = Patience(SECONDS_TO_ANSWER, last_words=True)
            status = status_of(self.by_id[entry["job_id"]], patience)
            if status in ENDED:
                self._ended.add(entry["job_id"])
            return status
        return None

    def cancel(self) -> None:
        """Cancel every job that may live. Those that still may are then in :attr:`live`."""
        settled = self._sending.acquire(timeout=_SECONDS_TO_TRANSFER)
        try:
            entries = [each for each in list(self._state.in_flight) if settled or each["job_id"]]
            wait([in_background(self._cancel, entry) for entry in entries])
        finally:
            if settled:
                self._sending.release()
            else:
                logger.warning("A job is still on its way, and is cancelled when it arrives.")

    def _cancel(self, entry: Entry) -> None:
        name = _name(entry)
        if self._runner.is_local:
            # A simulation that cannot be stopped is left behind, which costs nothing.
            with suppress(Exception):
                self.by_id[name].cancel()
        elif name not in self._ended:
            with attempt_to_cancel(name) as patience:
                if (job := self._find(entry, patience)) is not None:
                    cancel_job(job, patience)
                    self._ended.add(job.job_id())
                self._ended.add(name)

    def collect_finished(self) -> None:
        """Keep the counts of the jobs that are done already, and wait for no other."""
        held = [entry for entry in self._state.in_flight if entry["job_id"] in self.by_id]
        statuses = [in_background(self._last_status, entry) for entry in held]
        for entry, status in zip(held, statuses, strict=True):
            if status.result() == "DONE":
                # A private result that is left half read is gone.
                seconds = None if is_private(self.by_id[entry["job_id"]]) else _SECONDS_TO_TRANSFER
                try:
                    self.collect(entry, Patience(seconds, last_words=True))
                except Exception as error:
                    logger.warning(
                        "Job %s is done, but not fetched (%s).", _name(entry), told(error)
                    )


def _name(entry: Entry) -> str:
    return entry["job_id"] or (f"tagged {entry['tag']}" if entry["tag"] else "of unknown id")
