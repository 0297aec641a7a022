"""Taking turns with other runs that write the same file."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def exclusive(lock: Path) -> Iterator[bool]:
    """Wait for the lock and hold it. Yields False on a file system that has no locks.

    The system releases the lock of a run that is killed, so none is ever stale.
    """
    while True:
        with lock.open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX)
                locked = True
            except OSError:
                locked = False
            if locked and not _is_named(file.fileno(), lock):
                continue  # the run before us removed it on leaving
            try:
                yield locked
            finally:
                lock.unlink(missing_ok=True)
            return


def _is_named(descriptor: int, path: Path) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(descriptor), path.stat())
    return False
