"""Temporary files that get cleared even if their process is killed.

Each is locked with flock(2) while it is in use. The kernel frees that lock however a process ends,
so whatever can be locked has been abandoned.
"""

import fcntl
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_FOLDER_PREFIX = "caterpillar-scratch-"
_DRAFT_PREFIX, _DRAFT_SUFFIX = ".caterpillar-", ".part"


@contextmanager
def draft_in(folder: Path, mode: int = 0o666) -> Iterator[Path]:
    """An empty file, which is deleted afterwards unless it has been renamed."""
    with _held(
        lambda: folder / f"{_DRAFT_PREFIX}{secrets.token_hex(6)}{_DRAFT_SUFFIX}",
        lambda path: path.touch(mode, exist_ok=False),
    ) as path:
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A private folder, which is deleted afterwards."""
    with _held(
        lambda: parent / f"{_FOLDER_PREFIX}{secrets.token_hex(4)}", lambda path: path.mkdir(0o700)
    ) as path:
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)


@contextmanager
def gathered_temporary_files() -> Iterator[None]:
    """Meanwhile, all that `tempfile` makes in this process goes into one scratch folder."""
    with ExitStack() as stack:
        with suppress(OSError):  # On a full disk, commands that free space must still run.
            clear_abandoned(temporary_folder())
            folder = stack.enter_context(scratch_folder(temporary_folder()))
            stack.callback(setattr, tempfile, "tempdir", tempfile.tempdir)
            tempfile.tempdir = str(folder)
        yield


def temporary_folder() -> Path:
    """The system's, in which the scratch folders of all processes lie."""
    folder = Path(tempfile.gettempdir())
    return folder.parent if folder.name.startswith(_FOLDER_PREFIX) else folder


def clear_abandoned(folder: Path) -> None:
    """Delete this user's drafts and scratch folders whose process has died."""
    for pattern in (f"{_DRAFT_PREFIX}*{_DRAFT_SUFFIX}", f"{_FOLDER_PREFIX}*"):
        for path in folder.glob(pattern):
            with suppress(OSError), _opened(path) as descriptor:
                if os.fstat(descriptor).st_uid == os.geteuid():
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    (shutil.rmtree if path.is_dir() else os.unlink)(path)


@contextmanager
def _held(name: Callable[[], Path], make: Callable[[Path], None]) -> Iterator[Path]:
    while True:
        make(path := name())
        with ExitStack() as stack:
            # Until it is locked, another process may take it for abandoned.
            with suppress(FileNotFoundError):
                descriptor = stack.enter_context(_opened(path))
                with suppress(OSError):  # Where nothing can be locked, nothing is cleared either.
                    fcntl.flock(descriptor, fcntl.LOCK_SH)
            if path.exists():
                yield path
                return


@contextmanager
def _opened(path: Path) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
