"""The notice that explains the wait while numba compiles. This module does not load numba."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from ._progress import activity

_TEXT = "Compiling qiskit-contextuality's machine code (first use only)"


class CompilationNotice(ExitStack):
    """Shows the notice from the first call of :meth:`show` until it is closed."""

    is_shown = False

    def show(self) -> None:
        """Start the notice, unless it is there already."""
        if not self.is_shown:
            self.is_shown = True
            self.enter_context(activity(_TEXT))


_CURRENT: ContextVar[CompilationNotice | None] = ContextVar("notice", default=None)


@contextmanager
def one_compilation_notice() -> Iterator[CompilationNotice]:
    """Give all kernels that are compiled within the block one notice, and none if none is."""
    if (outer := _CURRENT.get()) is not None:
        yield outer
        return
    with CompilationNotice() as notice:
        token = _CURRENT.set(notice)
        try:
            yield notice
        finally:
            _CURRENT.reset(token)
