"""Writing a file so that it is either complete or untouched."""

import os
import shutil
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

# The pauses in seconds, about 3 in all. Chosen by hand: a scanner holds a small file for less.
_PAUSES_WHILE_OPEN = (0.01, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0)


def retry_while_open_elsewhere(action: Callable[[], T]) -> T:
    """Read or replace a file, and try again for a moment if that is not permitted.

    Windows refuses while another program, such as a virus scanner or a sync client, has the file.
    """
    for pause in _PAUSES_WHILE_OPEN:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def write_atomically(path: str | os.PathLike[str], text: str | Iterable[str]) -> None:
    """Write text, whole or in pieces, as UTF-8. If that fails, an earlier file stays as it was."""
    pieces = [text] if isinstance(text, str) else text
    given = Path(path)
    if given.exists() and not given.is_file():
        # A pipe or a device must not be replaced, and a folder gives the usual error.
        with given.open("w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
        return
    target = given.resolve()
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        retry_while_open_elsewhere(lambda: draft.replace(target))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
