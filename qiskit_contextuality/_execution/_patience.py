"""Waiting for a service that may be slow or away, in a way that a stop request can end."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import count
from typing import Any, TypeVar

logger = logging.getLogger(__name__)

T = TypeVar("T")

FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 60.0
#: How often something is tried that may be a hiccup, but is not known to be.
FEW_ATTEMPTS = 3
_TICK = 0.05
_EXIT_PROBE = ThreadPoolExecutor(1)


class StoppedError(Exception):
    """The wait was ended by a request, or by the time limit."""


class Patience:
    """Waits and tries again, until it is stopped.

    Args:
        timeout: The seconds after which it stops by itself.
        last_words: Whether this is for the calls that wind up a run. They get a few attempts even
            in an outage, and go on while the interpreter exits.
    """

    def __init__(self, timeout: float | None, *, last_words: bool = False) -> None:
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._last_words = last_words
        self.reason: str | None = None

    def stop(self, reason: str) -> None:
        """End every wait. The first reason is the one that is kept."""
        self.reason = self.reason or reason

    def check(self) -> None:
        """Raise :class:`StoppedError` if it is time to stop."""
        if self._deadline is not None and time.monotonic() > self._deadline:
            self.stop("timed out")
        if not self._last_words and _interpreter_is_exiting():
            self.stop("interrupted")
        if self.reason:
            raise StoppedError(self.reason)

    def pause(self, attempt: int = 0) -> None:
        """Sleep, twice as long for each earlier attempt."""
        end = time.monotonic() + _pause(attempt)
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, _TICK))
            self.check()

    def wait_for(self, call: Callable[[], T]) -> T:
        """Make a call that may block for any time."""
        outcome = in_background(call)
        while not wait([outcome], timeout=_TICK).done:
            self.check()
        return outcome.result()

    def insist(self, call: Callable[[], T], aim: str, *, whatever_fails: bool = False) -> T:
        """Repeat a call throughout an outage, a few times after other errors, and not if refused.

        Args:
            call: The call to the service.
            aim: What it is for, to complete "Could not …".
            whatever_fails: Whether to take every error but a refusal for an outage.
        """
        for attempt in count():
            try:
                return self.wait_for(call)
            except StoppedError:
                raise
            except Exception as error:
                endless = (whatever_fails or is_outage(error)) and not self._last_words
                if is_refusal(error) or not (endless or attempt + 1 < FEW_ATTEMPTS):
                    raise
                logger.warning(
                    "Could not %s (%s). Trying again in %g s.", aim, told(error), _pause(attempt)
                )
            self.pause(attempt)
        raise AssertionError


def is_refusal(error: BaseException) -> bool:
    """Say whether the service answered with a no that asking again will not change."""
    for each in _causes(error):
        code = getattr(each, "status_code", None)
        if isinstance(code, int) and 400 <= code < 500 and code not in (408, 429):
            return True
        # By name, since the runtime takes a second to import.
        if type(each).__name__ in ("IBMNotAuthorizedError", "RuntimeJobNotFound"):
            return True
    return False


def is_outage(error: BaseException) -> bool:
    """Say whether an error comes from the network, or from a service that is busy or down."""
    return not is_refusal(error) and any(
        isinstance(each, OSError) or hasattr(each, "status_code") for each in _causes(error)
    )


def told(error: BaseException) -> str:
    """Return an error's kind and message."""
    return f"{type(error).__name__}: {error}"


def in_background(call: Callable[..., T], *arguments: Any) -> Future[T]:
    """Make a blocking call in a thread that can be left behind."""
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(call(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future


def _pause(attempt: int) -> float:
    return min(FIRST_PAUSE * 2 ** min(attempt, 20), _LONGEST_PAUSE)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    # The runtime raises "from None", which hides the HTTP status in the context.
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _interpreter_is_exiting() -> bool:
    # Python waits for a run before it calls atexit hooks, but executors already refuse work.
    try:
        _EXIT_PROBE.submit(int)
    except RuntimeError:
        return True
    return False
