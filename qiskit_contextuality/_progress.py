"""One line on standard error that says what is going on, and for how long.

It shows only on a terminal, and only for work that lasts. Whatever runs long declares an activity.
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

_QUIET_SECONDS, _REDRAW_SECONDS, _BAR_WIDTH = 1.0, 0.2, 20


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


class _Line:
    """Shows the latest activity with the age of the earliest, from a thread of its own."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.activities: list[Activity] = []
        self.is_free = True
        self._drawn_on: TextIO | None = None
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        if is_terminal and os.environ.get("TERM") != "dumb" and self._thread is None:
            self._thread = threading.Thread(target=self._keep_drawing, daemon=True)
            self._thread.start()

    def erase(self) -> None:
        if self._drawn_on is not None:
            print("\r\x1b[K", end="", file=self._drawn_on, flush=True)
            self._drawn_on = None

    def _keep_drawing(self) -> None:
        while True:
            time.sleep(_REDRAW_SECONDS)
            with self.lock:
                if not self.activities or not sys.stderr.isatty():
                    self._thread = None
                    return
                seconds = time.monotonic() - self.activities[0].start
                if seconds >= _QUIET_SECONDS and self.is_free:
                    text = f"{int(seconds // 60)}:{int(seconds % 60):02}  {self.activities[-1]}"
                    # A line that wraps could not be erased.
                    width = shutil.get_terminal_size().columns - 1
                    print(f"\r{text[:width]}\x1b[K", end="", file=sys.stderr, flush=True)
                    self._drawn_on = sys.stderr


_LINE = _Line()


@contextmanager
def activity(text: str) -> Iterator[Activity]:
    """Show a text with the elapsed time while the block runs, and erase it afterwards."""
    current = Activity(text)
    with _LINE.lock:
        _LINE.activities.append(current)
        _LINE.start()
    try:
        yield current
    finally:
        with _LINE.lock:
            _LINE.activities.remove(current)
            _LINE.erase()


class AboveProgress:
    """A stream whose text takes the place of the progress line, which then moves below it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        """Write text, as the stream would."""
        with _LINE.lock:
            _LINE.erase()
            if text:
                _LINE.is_free = text.endswith("\n")
            return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
