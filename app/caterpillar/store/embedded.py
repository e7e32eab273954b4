"""The embedded PostgreSQL server: shared by all processes on a home, and stopped with the last.

Who is alive is told by file locks, which the kernel frees however a process ends. Each user
holds a shared lock on `users.lock`, the watchdog holds `watchdog.lock`, and the server is
started, joined, left and stopped only under `gate.lock`.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from caterpillar.errors import UnavailableError
from caterpillar.store.embedded_cluster import Cluster
from caterpillar.store.embedded_locks import FileLock, spawn_holding

_WATCH_SECONDS = 0.5


@contextmanager
def embedded_server(home: Path) -> Iterator[str]:
    """Start or join the server of `home`, and give its URL."""
    with ExitStack() as stack:
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder = home.resolve() / "database"
            folder.mkdir(mode=0o700, exist_ok=True)
            gate, users, cluster = _open(folder, stack)
            with gate.held():
                users.share()
                stack.callback(_leave, gate, users, cluster)
                # The watchdog comes first, in case this process is killed while the server starts.
                _ensure_watchdog(folder)
                url = cluster.ensure_running()
        except OSError as error:
            raise UnavailableError(
                f"The embedded database cannot be set up in {home}: {error}.",
                fix="Set CATERPILLAR_HOME to a folder that you can write to, on a disk with room.",
            ) from error
        yield url


def _open(folder: Path, stack: ExitStack) -> tuple[FileLock, FileLock, Cluster]:
    gate, users, server = (
        stack.enter_context(FileLock(folder / f"{name}.lock"))
        for name in ("gate", "users", "server")
    )
    return gate, users, Cluster(folder, server)


def _leave(gate: FileLock, users: FileLock, cluster: Cluster) -> None:
    with gate.held():
        users.release()
        if users.is_free():
            cluster.stop()


def _ensure_watchdog(folder: Path) -> None:
    with FileLock(folder / "watchdog.lock") as lock:
        if lock.try_acquire():
            command = [sys.executable, "-P", "-m", __name__, str(folder), str(lock.descriptor)]
            spawn_holding(lock, command, log=folder / "server.log")


def _watch(folder: Path, own_lock: FileLock) -> None:
    """Stop the server if its last user is killed, and start it again if it is killed itself."""
    with ExitStack() as stack:
        gate, users, cluster = _open(folder, stack)
        while True:
            with gate.held():
                if users.is_free() or gate.is_deleted():
                    cluster.stop()
                    own_lock.release()
                    return
                if not cluster.is_alive():
                    # The reason is in the server's log, and users report the lost connection.
                    with suppress(UnavailableError, OSError):
                        cluster.ensure_running()
            time.sleep(_WATCH_SECONDS)


if __name__ == "__main__":
    with suppress(FileNotFoundError):  # A short-lived home may be gone already.
        _watch(Path(sys.argv[1]), FileLock(int(sys.argv[2])))
