"""Waiting for a service that may be slow or away, in a way that a stop request can end."""

import logging
import math
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from ._errors import Failure, classify, format_error

logger = logging.getLogger(__name__)

T = TypeVar("T")

#: The first pause in seconds, which is the runtime's own interval between polls.
FIRST_PAUSE = 0.5
#: Pauses double up to this many seconds. Chosen by hand: a minute is little beside a queue.
LONGEST_PAUSE = 60.0
#: The attempts after an error that is not known to pass. Chosen by hand.
FEW_ATTEMPTS = 3
#: The attempts after HTTP 401. Their pauses add up to a minute, in which a token is renewed.
UNAUTHORIZED_ATTEMPTS = 8
#: The seconds after which a small request is made again, since the runtime sets no read timeout.
#: Chosen by hand, as more than the client spends on its own retries.
READ_DEADLINE = 30.0
#: The seconds between looks at the stop request. On Windows, Ctrl-C too is seen only between waits.
WAIT_STEP = 0.05

_EXIT_PROBE = ThreadPoolExecutor(1)


class StoppedError(Exception):
    """A wait was ended by a request to stop, or by the time limit."""


class RetryPolicy:
    """Makes requests and repeats them, with pauses that double, until it is stopped.

    Args:
        timeout: The seconds after which it stops by itself.
        winding_up: Whether this is for the last requests of a run. They get only a few attempts,
            even in an outage, and they go on while the interpreter exits.

    Attributes:
        stop_reason: Why it was stopped, or ``None``.
    """

    def __init__(self, timeout: float | None, *, winding_up: bool = False) -> None:
        self._end = math.inf if timeout is None else time.monotonic() + timeout
        self._winding_up = winding_up
        self.stop_reason: str | None = None

    def stop(self, reason: str) -> None:
        """End every wait. The first reason is the one that is kept."""
        self.stop_reason = self.stop_reason or reason

    def raise_if_stopped(self) -> None:
        """Raise :class:`StoppedError` if it is time to stop."""
        if time.monotonic() > self._end:
            self.stop("timed out")
        if not self._winding_up and _interpreter_is_exiting():
            self.stop("interrupted")
        if self.stop_reason:
            raise StoppedError(self.stop_reason)

    def pause(self, earlier_pauses: int = 0) -> None:
        """Sleep, twice as long for each earlier pause."""
        end = time.monotonic() + _pause_seconds(earlier_pauses)
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, WAIT_STEP))
            self.raise_if_stopped()

    def wait_for(self, call: Callable[[], T]) -> T:
        """Make one call that may rightly block for any time, such as a simulation."""
        outcome = in_background(call)
        first_done([outcome], math.inf, self.raise_if_stopped)
        return outcome.result()

    def retry(
        self,
        request: Callable[[], T],
        purpose: str,
        *,
        deadline: float | None = None,
        is_overdue: Callable[[], bool] = lambda: True,
        any_error_is_outage: bool = False,
    ) -> T:
        """Repeat a request that changes nothing at the service, until it succeeds.

        Args:
            request: The call to the service.
            purpose: What it is for, to complete "Could not …".
            deadline: The seconds after which a request without an answer is made again. The first
                may still answer. The default is :data:`READ_DEADLINE`.
            is_overdue: Is asked at each deadline whether the answer should have come by now.
            any_error_is_outage: Whether an error of the client itself is sat out like an outage.

        Raises:
            StoppedError: If the policy is stopped meanwhile.
            Exception: The request's own, once :meth:`attempts_after` allows no more.
        """
        deadline = deadline or READ_DEADLINE
        unanswered = {in_background(request)}
        failures = 0
        while True:
            answer = first_done(unanswered, deadline, self.raise_if_stopped)
            if answer is None:
                if is_overdue():
                    logger.warning("Could not %s in %g s. Asking again.", purpose, deadline)
                    unanswered.add(in_background(request))
                    # On a slow line, ever more requests side by side would only slow each other.
                    deadline *= 2
                continue
            unanswered.remove(answer)
            error = answer.exception()
            if error is None:
                return answer.result()
            failure = classify(error)
            if failure is Failure.OTHER and any_error_is_outage:
                failure = Failure.OUTAGE
            failures += 1
            if isinstance(error, StoppedError) or failures >= self.attempts_after(failure):
                raise error
            self.pause_after(error, purpose, failures)
            unanswered.add(in_background(request))

    def attempts_after(self, failure: Failure) -> float:
        """Return how many attempts in all a request gets, if it fails in this way."""
        if failure is Failure.REFUSED:
            return 1
        if failure is Failure.OTHER or self._winding_up:
            return FEW_ATTEMPTS
        if failure is Failure.UNAUTHORIZED:
            return UNAUTHORIZED_ATTEMPTS
        return math.inf

    def pause_after(self, error: BaseException, purpose: str, failures: int) -> None:
        """Warn that a request has failed, and pause before its next attempt."""
        seconds = _pause_seconds(failures - 1)
        logger.warning(
            "Could not %s (%s). Trying again in %g s.", purpose, format_error(error), seconds
        )
        self.pause(failures - 1)


def in_background(call: Callable[..., T], *arguments: Any) -> Future[T]:
    """Make a blocking call in a thread that can be left behind, unlike those of an executor."""
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(call(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def first_done(
    futures: Collection[Future[T]], seconds: float, between_steps: Callable[[], None] = lambda: None
) -> Future[T] | None:
    """Wait in short steps for one of the futures. Return it, or ``None`` after so many seconds."""
    end = time.monotonic() + seconds
    while True:
        done, _ = wait(futures, timeout=WAIT_STEP, return_when=FIRST_COMPLETED)
        if done:
            return done.pop()
        between_steps()
        if time.monotonic() >= end:
            return None


def _pause_seconds(earlier_pauses: int) -> float:
    # The exponent is capped, so that an outage of days does not overflow it.
    return min(FIRST_PAUSE * 2 ** min(earlier_pauses, 20), LONGEST_PAUSE)


def _interpreter_is_exiting() -> bool:
    # Python waits for a run before it calls atexit hooks, but executors already refuse work.
    try:
        _EXIT_PROBE.submit(int)
    except RuntimeError:
        return True
    return False
