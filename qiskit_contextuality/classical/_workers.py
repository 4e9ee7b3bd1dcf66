"""Running tasks on an executor, in a repeatable order and up to a deadline."""

import math
import os
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

# How often the deadline and Ctrl-C are looked for. Chosen, not fitted, as are the next two.
_POLL_SECONDS = 0.1
# How long a task that is told to stop gets to hand in its result. A task takes about as long.
_GRACE_SECONDS = 0.5
# Bounds the memory of waiting tasks, however large the executor is.
_MAX_TASKS_IN_FLIGHT = 4096


def num_cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Stop:
    """Tells a task to return what it has. In another process only the time limit is left."""

    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self.event = threading.Event()

    def __bool__(self) -> bool:
        return self.event.is_set() or time.monotonic() >= self._deadline

    def __reduce__(self) -> tuple[type, tuple[float]]:
        # Clocks differ between machines, so what travels is the time that remains.
        return Stop, (self._deadline - time.monotonic(),)


class Task(NamedTuple):
    """Work that can be pickled, and what to do here with its result."""

    work: Callable[[Stop], Any]
    accept: Callable[[Any], None]


def _timed(work: Callable[[Stop], Any], stop: Stop) -> tuple[Any, float]:
    start = time.monotonic()
    return work(stop), time.monotonic() - start


class Workers:
    """The caller's executor, or else a thread per core, which also take over if it fails."""

    def __init__(self, executor: Executor | None = None, seconds: float = math.inf) -> None:
        self._threads = ThreadPoolExecutor(num_cores())
        self._callers_executor = executor
        self._executor = self._threads if executor is None else executor
        self._deadline = time.monotonic() + seconds
        self._window = 2 * num_cores()

    @property
    def is_local(self) -> bool:
        """Whether tasks run on our own threads."""
        return self._executor is self._threads

    @property
    def seconds_left(self) -> float:
        """The time until the deadline."""
        return self._deadline - time.monotonic()

    def close(self) -> None:
        """Release the threads. The caller's executor stays open."""
        self._threads.shutdown(wait=False, cancel_futures=True)

    def prepare(self, work: Callable[[], object], waiting: Callable[[], None]) -> None:
        """Do work here that the time limit does not count, and call ``waiting`` meanwhile."""
        start = time.monotonic()
        future = self._threads.submit(work)
        while not wait([future], _POLL_SECONDS).done:
            waiting()
        future.result()
        self._deadline += time.monotonic() - start

    def run(self, tasks: Iterable[Task], until: Callable[[], bool] = lambda: False) -> None:
        """Accept results in the order of the tasks, so that timing does not change the outcome.

        It ends when the tasks do, when ``until`` says so, or at the deadline. At the deadline and
        on an interrupt, running tasks get a moment to hand in what they have.
        """
        waiting = iter(tasks)
        stop = Stop(self.seconds_left)
        pending: deque[tuple[Task, Future]] = deque()
        start = time.monotonic()
        busy = 0.0
        is_cut_short = False
        try:
            while not until() and not (is_cut_short := bool(stop)):
                while len(pending) < self._window and (task := next(waiting, None)):
                    pending.append((task, self._submit(task, stop)))
                if not pending:
                    break
                task, future = pending[0]
                if not future.done() and not wait([future], _POLL_SECONDS).done:
                    continue
                if not _succeeded(future) and self._callers_executor is not None:
                    self._fall_back("cancelled" if future.cancelled() else future.exception())
                    # A fault of the task itself, not of the executor, shows again here.
                    future = self._submit(task, stop)
                pending.popleft()
                result, seconds = future.result()
                task.accept(result)
                # An executor does not tell its size, so keep three tasks waiting for each
                # worker that it has had busy on average.
                busy += seconds
                wanted = round(3 * busy / max(time.monotonic() - start, _POLL_SECONDS))
                if not self.is_local:
                    self._window = min(max(self._window, wanted), _MAX_TASKS_IN_FLIGHT)
        except KeyboardInterrupt:
            is_cut_short = True
            raise
        finally:
            stop.event.set()
            _collect_and_cancel(pending, collect=is_cut_short)

    def _submit(self, task: Task, stop: Stop) -> Future:
        if not self.is_local:
            try:
                return self._executor.submit(_timed, task.work, stop)
            except Exception as error:
                self._fall_back(error)
        return self._threads.submit(_timed, task.work, stop)

    def _fall_back(self, cause: object) -> None:
        if self.is_local:
            return
        self._executor = self._threads
        self._window = 2 * num_cores()
        warnings.warn(
            f"The executor failed ({cause!r}), so the work continues on this machine.",
            RuntimeWarning,
            stacklevel=2,
        )


def _succeeded(future: Future) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None


def _collect_and_cancel(pending: deque[tuple[Task, Future]], *, collect: bool) -> None:
    try:
        if collect:
            wait([future for _, future in pending], _GRACE_SECONDS)
            for task, future in pending:
                if _succeeded(future):
                    task.accept(future.result()[0])
    finally:
        for _, future in pending:
            future.cancel()
