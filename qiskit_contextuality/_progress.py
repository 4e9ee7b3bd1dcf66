"""One line that says what is going on, and for how long, on a terminal or in a notebook.

Whatever may run long declares an :func:`activity`. The line appears only for work that lasts, and
goes when the work ends. Setting the variable ``QISKIT_CONTEXTUALITY_NO_PROGRESS`` turns it off.
"""

import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TextIO

# Shorter work shows nothing. Chosen by eye.
_QUIET_SECONDS = 1.0
# Often enough to look alive, and rare enough to cost nothing. Chosen by eye.
_REDRAW_SECONDS = 0.2
# In characters. It leaves room for the text on a terminal of 80 columns.
_BAR_WIDTH = 20
_ERASE_TO_END_OF_LINE = "\x1b[K"


@dataclass(eq=False)
class Activity:
    """Some work in progress. Its owner may change the text, and the share that is done."""

    text: str
    share: float | None = None
    start: float = field(default_factory=time.monotonic)

    def __str__(self) -> str:
        if self.share is None:
            return self.text
        share = min(self.share, 1)
        return f"{self.text} [{'#' * round(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:.0%}"


class _Terminal:
    """Writes the line to standard error, over its earlier self."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._is_drawn = False

    def draw(self, text: str) -> None:
        # A line that wraps could not be erased.
        width = shutil.get_terminal_size().columns - 1
        print(f"\r{text[:width]}{_ERASE_TO_END_OF_LINE}", end="", file=self._stream, flush=True)
        self._is_drawn = True

    def erase(self) -> None:
        if self._is_drawn:
            print(f"\r{_ERASE_TO_END_OF_LINE}", end="", file=self._stream, flush=True)
            self._is_drawn = False


class _Notebook:
    """Shows the line as one output of the running cell, and updates that."""

    def __init__(self) -> None:
        self._output: Any = None
        self._text = ""

    def draw(self, text: str) -> None:
        from IPython.display import display

        if self._output is None:
            self._output = display({"text/plain": text}, raw=True, display_id=True)
        elif text != self._text:
            self._output.update({"text/plain": text}, raw=True)
        self._text = text

    def erase(self) -> None:
        if self._text:
            self.draw("")


def _screen() -> _Terminal | _Notebook | None:
    """Return where a person would see the line, if anywhere."""
    if os.environ.get("QISKIT_CONTEXTUALITY_NO_PROGRESS"):
        return None
    # A notebook has imported IPython already, and only a notebook's shell has a kernel.
    get_shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)
    if hasattr(get_shell(), "kernel"):
        return _Notebook()
    if sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        return _Terminal(sys.stderr)
    return None


class _ProgressLine:
    """Shows the latest activity with the age of the earliest, from a thread of its own."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        #: Whether other output has begun a line, which ours would overwrite.
        self.is_mid_line = False
        self._activities: list[Activity] = []
        self._screen: _Terminal | _Notebook | None = None

    def add(self, activity: Activity) -> None:
        with self.lock:
            self._activities.append(activity)
            if self._screen is None and (screen := _screen()) is not None:
                self._screen = screen
                threading.Thread(target=self._keep_drawing, args=(screen,), daemon=True).start()

    def remove(self, activity: Activity) -> None:
        with self.lock:
            self._activities.remove(activity)
            if not self._activities:
                self.erase()
                # Later work may belong to another cell.
                self._screen = None

    def erase(self) -> None:
        if self._screen is not None:
            self._screen.erase()

    def _keep_drawing(self, screen: _Terminal | _Notebook) -> None:
        while True:
            time.sleep(_REDRAW_SECONDS)
            with self.lock:
                if self._screen is not screen:
                    return
                age = time.monotonic() - self._activities[0].start
                if age >= _QUIET_SECONDS and not self.is_mid_line:
                    minutes, seconds = divmod(int(age), 60)
                    screen.draw(f"{minutes}:{seconds:02}  {self._activities[-1]}")


_LINE = _ProgressLine()


@contextmanager
def activity(text: str) -> Iterator[Activity]:
    """Show a text with the elapsed time while the block runs, and erase it afterwards."""
    current = Activity(text)
    _LINE.add(current)
    try:
        yield current
    finally:
        _LINE.remove(current)


class AboveProgress:
    """A stream whose text takes the place of the progress line, which then moves below it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        """Write text, as the stream would."""
        with _LINE.lock:
            _LINE.erase()
            if text:
                _LINE.is_mid_line = not text.endswith("\n")
            return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
