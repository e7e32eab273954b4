"""`caterpillar serve`."""

import errno
import ipaddress
import socket
from typing import Annotated

import typer

from caterpillar.cli.console import count
from caterpillar.errors import ForbiddenError, UnavailableError
from caterpillar.logs import configure_logs

DEFAULT_PORT = 8765
SECONDS_TO_FINISH_REQUESTS = 3


def serve(
    host: Annotated[
        str, typer.Option(help="Any but a loopback address needs an admin account.")
    ] = "127.0.0.1",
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
        configure_logs(settings.log_format, "server")
        if not _is_loopback(listener.getsockname()[0]):
            settings.allowed_hosts = [*settings.allowed_hosts, host]
        workers = default_worker_count() if workers is None else workers
        with open_context(settings) as context, WorkerPool(settings, workers):
            from caterpillar.api.app import create_app

            config = uvicorn.Config(
                create_app(context),
                log_config=None,
                log_level="warning",
                proxy_headers=bool(settings.trusted_proxies),
                forwarded_allow_ips=settings.trusted_proxies,
                timeout_graceful_shutdown=SECONDS_TO_FINISH_REQUESTS,
            )
            url = _url(listener)
            print(f"Serving at {url} with {count(workers, 'worker')}. Ctrl-C stops it.")
            print(f"The API is described at {url}/docs", flush=True)
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Bind first, so that a port in use is reported before anything is started."""
    name = "127.0.0.1" if host == "localhost" else host.strip("[]")
    if not _is_loopback(name):
        _require_admin(host)
    family = socket.AF_INET6 if ":" in name else socket.AF_INET
    try:
        listener = socket.create_server((name, port), family=family)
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


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def _require_admin(host: str) -> None:
    from caterpillar.services.accounts import FIRST_ADMIN, has_accounts
    from caterpillar.services.context import open_context
    from caterpillar.settings import Settings

    with open_context(Settings()) as context:
        if not has_accounts(context):
            raise ForbiddenError(
                "The server has no admin, so it listens on loopback only.",
                received=host,
                allowed=["127.0.0.1", "localhost", "::1"],
                fix=f"Make one with `{FIRST_ADMIN}`, and start it again.",
            )


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
