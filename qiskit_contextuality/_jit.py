"""The package's one wrapper of numba. Import a module of kernels only where one is about to run.

``@jit()`` marks a kernel, which Python calls. It is compiled on first use, and kept on disk.
``@inner`` marks a function that only compiled code calls.
"""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from numba import types
from numba.core import event
from numba.extending import intrinsic, register_jitable, typeof_impl

from ._jit_notice import one_compilation_notice

logger = logging.getLogger(__name__)
_LOCK = threading.RLock()


class Kernel:
    """A function in machine code, which releases the interpreter lock.

    Args:
        function: The Python source.
        purpose: What it does, such as "anneals". If given, compiling it is logged as information.
        arguments: The types of its arguments. By default it takes those of each call.
        options: Further options of ``numba.njit``.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        purpose: str | None = None,
        arguments: tuple | None = None,
        **options: Any,
    ) -> None:
        self._function = function
        self._purpose = purpose
        self._arguments = arguments
        self._njit = partial(numba.njit, nogil=True, error_model="numpy", **options)
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.load(*arguments))(*arguments)

    def load(self, *example: Any) -> Callable[..., Any]:
        """Read the machine code from numba's cache, or else compile it, which takes seconds."""
        if self._compiled is None:
            with _LOCK:
                signature = self._arguments or tuple(map(numba.typeof, example))
                self._compiled = self._compiled or self._compile(signature)
        return self._compiled

    def for_compiled_callers(self) -> Any:
        """Return numba's own function, which is compiled with the kernel that calls it."""
        self._compiled = self._compiled or self._njit(self._function)
        return self._compiled

    def _compile(self, signature: tuple) -> Any:
        try:
            return self._dispatcher(signature, cache=True)
        except Exception as error:
            # No folder takes the cache, or it is damaged. Any other fault shows again below.
            logger.debug("The kernel cache cannot be used: %r", error)
            return self._dispatcher(signature, cache=False)

    def _dispatcher(self, signature: tuple, *, cache: bool) -> Any:
        def announce() -> None:
            notice.show()
            if self._purpose is not None:
                when = "only this once"
                if not cache:
                    when = "every time, until NUMBA_CACHE_DIR names an empty, writable folder"
                message = "Compiling the kernel that %s (%s). The time limit waits."
                logger.info(message, self._purpose, when)

        listener = _OnCompilation(self._function, announce)
        with one_compilation_notice() as notice, event.install_listener("numba:compile", listener):
            if self._arguments is not None:
                return self._njit([signature], cache=cache)(self._function)
            dispatcher = self._njit(cache=cache)(self._function)
            dispatcher.compile(signature)
            return dispatcher


@typeof_impl.register(Kernel)
def _type_of_kernel(kernel: Kernel, _context: Any) -> Any:
    """Let one kernel call another."""
    return numba.typeof(kernel.for_compiled_callers())


class _OnCompilation(event.Listener):
    """Calls back when numba starts to compile a function. Reading the cache is no such event."""

    def __init__(self, function: Callable[..., Any], callback: Callable[[], None]) -> None:
        self._function = function
        self._callback = callback

    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func is self._function:
            self._callback()

    def on_end(self, ended: event.Event) -> None:
        pass


def jit(
    purpose: str | None = None, *arguments: Any, **options: Any
) -> Callable[[Callable[..., Any]], Kernel]:
    """Return the decorator of a :class:`Kernel`."""
    return lambda function: Kernel(function, purpose, arguments or None, **options)


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that only compiled ones call, and that allocates nothing."""
    # Counting references to its arrays would take longer than its work. The option that turns
    # this off is the one that the documentation of ``register_jitable`` gives.
    return register_jitable(_nrt=False, error_model="numpy")(function)


@intrinsic
def _popcount(_context: Any, _word: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


@intrinsic
def _trailing_zeros(_context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        may_ignore_zero = context.get_constant(types.boolean, False)
        return builder.cttz(arguments[0], may_ignore_zero)

    return types.int64(word), emit


#: Counts the ones of a 64-bit word, in compiled code.
popcount: Any = _popcount
#: Counts the zeros below the lowest one of a 64-bit word, in compiled code.
trailing_zeros: Any = _trailing_zeros
