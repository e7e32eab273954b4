"""The application, served inside a command's own process for that command alone."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from caterpillar.scratch import clear_abandoned, scratch_folder, temporary_folder
from caterpillar.services.context import open_context
from caterpillar.services.worker_pool import WorkerPool, default_worker_count
from caterpillar.settings import Settings

# The path of a socket must fit in 104 bytes on macOS.
LONGEST_SOCKET_FOLDER = 65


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
    parent = temporary_folder()
    if len(bytes(parent)) > LONGEST_SOCKET_FOLDER:
        clear_abandoned(parent := Path("/tmp"))
    with scratch_folder(parent) as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(folder / "api"))
        listener.listen()
        yield listener
