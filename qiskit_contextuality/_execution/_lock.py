"""A lock on a file, which the system lifts when its process dies."""

import errno
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path

logger = logging.getLogger(__name__)


class FileLock:
    """Holds ``PATH.lock``, against other processes and against this one.

    Raises:
        BlockingIOError: If it is held already.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(f"{Path(path).resolve()}.lock")
        while True:
            self._descriptor = os.open(self._path, os.O_CREAT | os.O_RDWR, 0o666)
            try:
                _lock(self._descriptor)
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    os.close(self._descriptor)
                    raise BlockingIOError from None
                logger.warning(
                    "%s cannot be locked (%s), so start no other run on it.", path, error
                )
            # The last holder may have removed the file after it was opened here.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(self._descriptor), self._path.stat()):
                    return
            os.close(self._descriptor)

    def release(self) -> None:
        """Lift the lock, and remove its file where the system allows that."""
        with suppress(OSError):
            self._path.unlink()
        os.close(self._descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
