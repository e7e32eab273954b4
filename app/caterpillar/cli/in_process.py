"""The application, served inside a command's own process for that command alone."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdirb

import uvicorn

from caterpillar.services.context import open_context
from caterpillar.services.worker_pool import WorkerPool, default_worker_count
from caterpillar.settings import Settings

# The path of a socket must fit in 104 bytes on macOS.
LONGEST_SOCKET_FOLDER = 75


@contextmanager
def private_server(settings: Settings, jobs: int) -> Iterator[tuple[str, WorkerPool]]:
    """Gives the path of a socket that only this user can open, so large files stream both ways."""
    with (
        open_context(settings) as context,
        WorkerPool(settings, min(jobs, default_worker_count())) as workers,
        _private_socket() as listener,
    ):
        # Imported now, so that it loads while the workers start.
        from caterpillar.api.app import create_app

        app = create_app(context, is_private=True)
        config = uvicorn.Config(app, log_level="error", timeout_keep_alive=3600)
        config.load()
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield listener.getsockname(), workers
        finally:
            server.should_exit = True
            thread.join(timeout=5)


@contextmanager
def _private_socket() -> Iterator[socket.socket]:
    too_long = len(gettempdirb()) > LONGEST_SOCKET_FOLDER
    with (
        TemporaryDirectory(prefix="caterpillar-", dir="/tmp" if too_long else None) as folder,
        socket.socket(socket.AF_UNIX) as listener,
    ):
        listener.bind(str(Path(folder, "api")))
        listener.listen()
        yield listener
