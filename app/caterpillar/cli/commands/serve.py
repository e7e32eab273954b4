"""`caterpillar serve`."""

import errno
import ipaddress
import socket
from typing import Annotated

import typer

from caterpillar.cli.console import count
from caterpillar.errors import ForbiddenError, UnavailableError

DEFAULT_PORT = 8765
SECONDS_TO_FINISH_REQUESTS = 3


def serve(
    host: Annotated[str, typer.Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="0 takes any free port.")
    ] = DEFAULT_PORT,
    workers: Annotated[
        int | None,
        typer.Option(min=0, max=256, help="Worker processes. Default: one a core, at most 4."),
    ] = None,
) -> None:
    """Run the HTTP API and its workers, until Ctrl-C."""
    with _listen(host, port) as listener:
        import uvicorn

        from caterpillar.services.context import open_context
        from caterpillar.services.worker_pool import WorkerPool, default_worker_count
        from caterpillar.settings import Settings

        settings = Settings()
        workers = default_worker_count() if workers is None else workers
        with open_context(settings) as context, WorkerPool(settings, workers):
            from caterpillar.api.app import create_app

            config = uvicorn.Config(
                create_app(context),
                log_level="warning",
                proxy_headers=False,
                timeout_graceful_shutdown=SECONDS_TO_FINISH_REQUESTS,
            )
            url = _url(listener)
            print(f"Serving at {url} with {count(workers, 'worker')}. Ctrl-C stops it.")
            print(f"The API is described at {url}/docs", flush=True)
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Bind first, so that a port in use is reported before anything is started."""
    try:
        address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host.strip("[]"))
    except ValueError:
        address = None
    if address is None or not address.is_loopback:
        raise ForbiddenError(
            "The server has no accounts, so it listens on loopback only.",
            received=host,
            allowed=["127.0.0.1", "localhost", "::1"],
            fix=f"Reach it from another machine through `ssh -L {port}:127.0.0.1:{port}`.",
        )
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    try:
        listener = socket.create_server((str(address), port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UnavailableError(
                f"Port {port} is in use, perhaps by another `caterpillar serve`.",
                fix="Stop that program, or choose another --port.",
            ) from None
        raise UnavailableError(f"Cannot listen on {host}:{port}: {error.strerror}.") from None
    # Connections inherit this. Without it, each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
