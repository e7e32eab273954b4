"""File locks that show which processes are alive, and children that inherit them."""

import fcntl
import os
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self


class FileLock:
    """An open file to lock with flock(2). It can also carry a short note."""

    def __init__(self, file: Path | int) -> None:
        self.descriptor = (
            file if isinstance(file, int) else os.open(file, os.O_RDWR | os.O_CREAT, 0o600)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.descriptor)

    @contextmanager
    def held(self) -> Iterator[None]:
        fcntl.flock(self.descriptor, fcntl.LOCK_EX)
        try:
            yield
        finally:
            self.release()

    def share(self) -> None:
        fcntl.flock(self.descriptor, fcntl.LOCK_SH)

    def try_acquire(self) -> bool:
        try:
            fcntl.flock(self.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def release(self) -> None:
        fcntl.flock(self.descriptor, fcntl.LOCK_UN)

    def is_free(self) -> bool:
        """Whether nobody else holds the lock."""
        free = self.try_acquire()
        if free:
            self.release()
        return free

    def is_deleted(self) -> bool:
        return os.fstat(self.descriptor).st_nlink == 0

    def read_note(self) -> str:
        return os.pread(self.descriptor, 4096, 0).decode(errors="replace")

    def write_note(self, note: str) -> None:
        os.ftruncate(self.descriptor, os.pwrite(self.descriptor, note.encode(), 0))


def spawn_holding(
    lock: FileLock, command: Sequence[str | Path], *, log: Path, **options: Any
) -> subprocess.Popen[bytes]:
    """Start a process that, with its own children, keeps `lock` for as long as it lives.

    It has a session of its own, so that Ctrl-C and a closed terminal do not reach it.
    """
    with log.open("ab") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[lock.descriptor],
            start_new_session=True,
            **options,
        )
    threading.Thread(target=process.wait, daemon=True).start()
    return process
