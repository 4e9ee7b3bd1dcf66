"""The jobs of a run, from before each is paid for until its counts are safe.

The rule is that a job is recorded, and the record saved, before it is sent. The record is removed
only when the counts have arrived, or when the service surely never took the job. In doubt it stays,
and the run ends rather than pay again.
"""

import logging
import math
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from .._metadata import CollectedJob
from ._clients import ENDED, NoShotsError
from ._errors import Failure, classify, format_error
from ._retry import RetryPolicy, StoppedError, first_done, in_background
from ._runners import CircuitRunner, JobRequest
from ._state import JobInFlight, RunState, job_name

logger = logging.getLogger(__name__)

#: The seconds that each of a run's last requests may take. Chosen by hand: the user is waiting.
SECONDS_TO_ANSWER = 15
#: The same for an upload or a download.
SECONDS_TO_TRANSFER = 60
#: The seconds after which a submission counts as unanswered. Chosen by hand, as far more than the
#: runtime takes to twirl, decouple and upload a large job.
SUBMISSION_DEADLINE = 600.0

_PAY_AGAIN = 'delete it from "in_flight" in the checkpoint to pay for its circuits again'
_READ_ONCE = (
    "It is private, and the service deletes such a result once anyone has read it. If a resumed "
    f"run cannot get it either, {_PAY_AGAIN}."
)


class JobLedger:
    """Keeps ``state.in_flight`` true: it lists every job that may cost money and has no counts yet.

    Args:
        state: The run's state.
        runner: Where jobs go.
        retry: Ends the waits when the run is to stop.
        publish: Shows and saves the state, and says whether that worked.
        resumable: Whether a later run may want the jobs.

    Attributes:
        jobs: The providers' job objects that this process holds, by id.
    """

    def __init__(
        self,
        state: RunState,
        runner: CircuitRunner,
        retry: RetryPolicy,
        publish: Callable[[], bool],
        *,
        resumable: bool,
    ) -> None:
        self._state = state
        self._runner = runner
        self._client = runner.job_client
        self._retry = retry
        self._publish = publish
        self._resumable = resumable
        self.jobs: dict[str, Any] = {}
        self._ended: set[str] = set()
        self._asked_for_result: set[str] = set()
        # Held while a job is on its way, so that cancelling cannot miss it.
        self._sending = threading.RLock()

    @property
    def live_jobs(self) -> list[str]:
        """The ids of the jobs that may still cost money, or their tags if the id is not known."""
        if self._runner.is_local:
            return []
        names = [job_name(record) for record in self._state.in_flight]
        return [name for name in names if name not in self._ended]

    def is_awaited(self, record: JobInFlight) -> bool:
        """Say whether a job exists, and its result has not been asked for yet."""
        return record["job_id"] in self.jobs and record["job_id"] not in self._asked_for_result

    def submit(self, request: JobRequest) -> str | None:
        """Record a job, and only then send it. Return its id, or ``None`` if it was not sent."""
        state = self._state
        # A simulation's seed differs from job to job, and is the same in a resumed run.
        entropy = [state.metadata["seed"], state.shots_submitted]
        record = self._new_record(request)
        with self._sending:
            self._retry.raise_if_stopped()
            state.in_flight.append(record)
            state.shots_submitted += record["shots"]
            if not self._runner.is_local and not self._publish():
                self._withdraw(record)
                return None
            job = self._send(record, request, entropy)
            if self._resumable:
                self._client.make_findable(job)
            if "estimated_qpu_seconds" in state.metadata:
                state.metadata["estimated_qpu_seconds"] += request.estimated_qpu_seconds
            self._hold(record, job)
            circuits = len(request.circuits)
            logger.info(
                "Submitted job %s: %d circuits × %d shots", job.job_id(), circuits, request.shots
            )
            if self._retry.stop_reason:
                # It left as the user said stop, so not even a checkpoint keeps it.
                self._cancel(record)
            return record["job_id"]

    def _new_record(self, request: JobRequest) -> JobInFlight:
        record: JobInFlight = {
            "job_id": None,
            "tag": f"ctx-{uuid.uuid4().hex[:20]}" if self._client.can_tag else None,
            "shots": len(request.circuits) * self._runner.billed_shots(request.shots),
            "circuits": [circuit.metadata for circuit in request.circuits],
        }
        if self._client.instance is not None:
            record["instance"] = self._client.instance
        return record

    def _send(self, record: JobInFlight, request: JobRequest, entropy: list[int]) -> Any:
        """Return the job. It is sent again only if the service surely did not take it."""
        failures = 0
        while True:
            try:
                return self._send_once(record, request, entropy)
            except StoppedError:
                self._withdraw(record)
                raise
            except Exception as error:
                # The client repeats a request after some errors, so even a "no" may follow a copy
                # that was taken.
                if (job := self._job_despite(error, record)) is not None:
                    return job
                failure = classify(error)
                failures += 1
                may_pass = failure in (Failure.TOO_MANY_REQUESTS, Failure.UNAUTHORIZED)
                if may_pass and failures < self._retry.attempts_after(failure):
                    self._pause_before_sending_again(record, error, failures)
                    continue
                if failure is not Failure.OUTAGE or self._runner.is_local:
                    self._withdraw(record)
                # After an outage the record stays, and a resumed run looks again before it pays.
                raise

    def _send_once(self, record: JobInFlight, request: JobRequest, entropy: list[int]) -> Any:
        def send() -> Any:
            return self._runner.submit(request, entropy, record["tag"], self._retry)

        if self._runner.is_local:
            return send()
        # A stop request does not end this wait: the job must be known, to be cancelled.
        reply = in_background(send)
        if first_done([reply], SUBMISSION_DEADLINE) is None:
            reply.add_done_callback(lambda late: self._cancel_if_unknown(late, record))
            raise TimeoutError(f"The submission got no answer in {SUBMISSION_DEADLINE:g} s.")
        return reply.result()

    def _cancel_if_unknown(self, late_reply: Future[Any], record: JobInFlight) -> None:
        """Cancel a job that arrives after it was given up, since a resumed run may repeat it."""
        if late_reply.exception() is not None:
            return
        job = late_reply.result()
        with self._sending:
            is_known = job.job_id() == record["job_id"]
        if not is_known:
            with attempt_to_cancel(job.job_id()) as retry:
                self._client.cancel(job, retry)

    def _job_despite(self, error: Exception, record: JobInFlight) -> Any | None:
        """Return the job, if the service took it although the submission failed.

        Raises:
            Exception: ``error``, with the record kept, if there is doubt and no way to look.
        """
        if record["tag"] is None:
            return None
        try:
            job = self._find_by_tag(record, self._retry)
        except StoppedError:
            raise
        except Exception:
            logger.debug("The search for the job failed too.", exc_info=True)
            if classify(error) in (Failure.REFUSED, Failure.UNAUTHORIZED):
                self._withdraw(record)
            raise error from None
        if job is not None:
            logger.warning("The reply was lost (%s), but the job was found.", format_error(error))
        return job

    def _pause_before_sending_again(
        self, record: JobInFlight, error: Exception, failures: int
    ) -> None:
        try:
            self._retry.pause_after(error, "submit a job", failures)
        except StoppedError:
            self._withdraw(record)
            raise

    def _find_by_tag(self, record: JobInFlight, retry: RetryPolicy) -> Any | None:
        assert record["tag"] is not None
        found = self._client.find_by_tag(record["tag"], retry, record.get("instance"))
        # Each copy of a submission that the client repeated may have been taken.
        for repeat in found[1:]:
            logger.warning("Job %s repeats another, and is cancelled if it lives.", repeat.job_id())
            self._client.cancel(repeat, retry)
        return found[0] if found else None

    def _hold(self, record: JobInFlight, job: Any) -> None:
        self.jobs[job.job_id()] = job
        record["job_id"] = job.job_id()
        self._publish()

    def _withdraw(self, record: JobInFlight) -> None:
        """Forget a job that the service never took."""
        self._state.in_flight.remove(record)
        self._state.shots_submitted -= record["shots"]

    def _find(self, record: JobInFlight, retry: RetryPolicy) -> Any | None:
        """Return a record's job, or ``None`` if the service never took it."""
        job_id = record["job_id"]
        if job_id is not None:
            return self.find_by_id(job_id, retry, record.get("instance"))
        if record["tag"] is None:
            raise LookupError("this sampler cannot tag jobs, so look for it at your provider")
        return self._find_by_tag(record, retry)

    def find_by_id(self, job_id: str, retry: RetryPolicy, instance: str | None = None) -> Any:
        """Return a job that this process holds, or else fetch it."""
        if job_id not in self.jobs:
            return self._client.find_by_id(job_id, retry, instance)
        return self.jobs[job_id]

    def recover(self, record: JobInFlight) -> None:
        """Pick up a job of an earlier run. If it will never give counts, its circuits run again."""
        if not (self._client.can_find or self._runner.is_remote):
            logger.info("Job %s died with its process; its circuits run again.", job_name(record))
            self._state.in_flight.remove(record)
            return
        try:
            job = self._find(record, self._retry)
            status = None if job is None else self._client.status(job, self._retry)
        except StoppedError:
            raise
        except Exception as error:
            raise RuntimeError(
                f"Job {job_name(record)} was in flight and cannot be fetched "
                f"({format_error(error)}). Try again, or {_PAY_AGAIN}."
            ) from error
        if job is None:
            self._withdraw(record)
            return
        self._hold(record, job)
        if status == "DONE":
            with suppress(NoShotsError):
                self.collect(record)
                return
        if status in ENDED:
            logger.warning("Job %s ended without shots; its circuits run again.", job.job_id())
            self._state.in_flight.remove(record)

    def collect(self, record: JobInFlight, retry: RetryPolicy | None = None) -> None:
        """Wait for a job, and move it from the flight to the data. After an error it stays."""
        retry = retry or self._retry
        job_id = job_name(record)
        job = self.jobs[job_id]
        self._asked_for_result.add(job_id)
        try:
            results = self._client.fetch(job, record, retry, self._publish)
        except StoppedError:
            raise
        except NoShotsError as error:
            self._ended.add(job_id)
            if self._client.is_read_once(job):
                raise RuntimeError(f"Job {job_id} gave no result. {error} {_READ_ONCE}") from None
            raise NoShotsError(
                f"Job {job_id} gave no result. {error} A run that resumes from a checkpoint asks "
                "once more, and then runs those circuits again."
            ) from None
        except Exception as error:
            retry.raise_if_stopped()
            remedy = self._remedy_for_unread(record)
            raise RuntimeError(
                f"Job {job_id} gave no result. {format_error(error)}{remedy}"
            ) from error
        shots = sum(result["shots"] for result in results)
        collected = CollectedJob(circuits=len(results), shots=shots, ran_on=self._runner.ran_on)
        self._state.metadata.setdefault("collected_jobs", {})[job_id] = collected
        self._state.data += results
        self._state.in_flight.remove(record)
        self._publish()

    def _remedy_for_unread(self, record: JobInFlight) -> str:
        """Return what to do about a job that has finished, but whose result could not be read."""
        if self._last_status(record) != "DONE":
            return ""
        if self._client.is_read_once(self.jobs[job_name(record)]) and "result" not in record:
            return f" {_READ_ONCE}"
        return f" Resume to fetch it again, or {_PAY_AGAIN}."

    def _last_status(self, record: JobInFlight) -> str | None:
        """Ask briefly, and note a job that has ended."""
        job_id = job_name(record)
        try:
            status = self._client.status(self.jobs[job_id], brief_retry())
        except Exception:
            return None
        if status in ENDED:
            self._ended.add(job_id)
        return status

    def cancel(self) -> None:
        """Cancel every job that may live. Those that still may are then in :attr:`live_jobs`."""
        none_on_its_way = self._sending.acquire(timeout=SECONDS_TO_TRANSFER)
        try:
            records = list(self._state.in_flight)
            if not none_on_its_way:
                logger.warning("A job is still on its way, and is cancelled when it arrives.")
                records = [record for record in records if record["job_id"]]
            cancellations = [in_background(self._cancel, record) for record in records]
            for cancellation in cancellations:
                first_done([cancellation], math.inf)
        finally:
            if none_on_its_way:
                self._sending.release()

    def _cancel(self, record: JobInFlight) -> None:
        name = job_name(record)
        if name in self._ended or (self._runner.is_local and name not in self.jobs):
            return
        with attempt_to_cancel(name) as retry:
            if (job := self._find(record, retry)) is not None:
                self._client.cancel(job, retry)
                self._ended.add(job.job_id())
            self._ended.add(name)

    def collect_finished(self) -> None:
        """Keep the counts of the jobs that are done already, and wait for no other."""
        held = [record for record in self._state.in_flight if record["job_id"] in self.jobs]
        statuses = [in_background(self._last_status, record) for record in held]
        for record, status in zip(held, statuses, strict=True):
            if status.result() != "DONE":
                continue
            job_id = job_name(record)
            # A result that is given only once is gone if it is left half read.
            is_read_once = self._client.is_read_once(self.jobs[job_id])
            seconds = None if is_read_once else SECONDS_TO_TRANSFER
            try:
                self.collect(record, RetryPolicy(seconds, winding_up=True))
            except Exception as error:
                logger.warning("Job %s is done, but not fetched (%s).", job_id, format_error(error))


def brief_retry() -> RetryPolicy:
    """Return a policy for a request that must not keep the user waiting."""
    return RetryPolicy(SECONDS_TO_ANSWER, winding_up=True)


@contextmanager
def attempt_to_cancel(name: str) -> Iterator[RetryPolicy]:
    """Give a short time to cancel a job, and turn a failure into a warning that names it."""
    try:
        yield brief_retry()
    except Exception as error:
        logger.warning(
            "Job %s was not cancelled, and may still run (%s).", name, format_error(error)
        )
