"""Compiling a kernel once, at a moment of the caller's choice, with or without a cache."""

import logging
import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

logger = logging.getLogger(__name__)
_LOCK = threading.Lock()


class Kernel:
    """A function that numba compiles for one signature, and that releases the interpreter lock."""

    def __init__(self, function: Callable[..., Any], purpose: str, arguments: tuple) -> None:
        self._function, self._purpose, self._arguments = function, purpose, arguments
        self._compiled: Callable[..., Any] | None = None

    def load(self) -> Callable[..., Any]:
        """Read the machine code from numba's cache, or else compile it, which takes seconds."""
        if self._compiled is None:
            with _LOCK:
                self._compiled = self._compiled or self._compile()
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*arguments)

    def _compile(self) -> Callable[..., Any]:
        notice = _Notice(self._function, f"Compiling the kernel that {self._purpose}")
        with event.install_listener("numba:compile", notice):
            try:
                return numba.njit([self._arguments], nogil=True, cache=True)(self._function)
            except Exception as error:
                # No folder takes the cache, or it is damaged. Any other fault shows again below.
                logger.debug("The kernel cache cannot be used: %r", error)
                notice.remark = "every time, until NUMBA_CACHE_DIR names an empty, writable folder"
                return numba.njit([self._arguments], nogil=True)(self._function)


def kernel(purpose: str, *arguments: Any) -> Callable[[Callable[..., Any]], Kernel]:
    """Return the decorator of a kernel, given what it does and the types of its arguments."""
    return lambda function: Kernel(function, purpose, arguments)


class _Notice(event.Listener):
    """Says what the wait is for. Reading from the cache is no such event."""

    def __init__(self, function: Callable[..., Any], message: str) -> None:
        self._function, self._message = function, message
        self.remark = "only this once"

    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func is self._function:
            logger.info("%s (%s). The time limit waits.", self._message, self.remark)

    def on_end(self, ended: event.Event) -> None:
        pass
