"""Finds the server that a command talks to."""

from collections.abc import Iterator
from contextlib import contextmanager

import httpx

from caterpillar.cli.client import Client
from caterpillar.errors import InvalidInputError

LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
# Storing a long recording may keep the server silent for minutes.
TIMEOUT = httpx.Timeout(600, connect=10)
# For a command that cannot know its number of jobs before the workers start.
MANY_JOBS = 1000


@contextmanager
def connect(server: str | None, *, jobs: int = 0) -> Iterator[Client]:
    """A client of `server` or CATERPILLAR_URL, or else of the application in this process.

    `jobs` is how many jobs the command may queue, so that as many workers as help are started.
    """
    from caterpillar.settings import Settings

    settings = Settings()
    token = (settings.token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InvalidInputError("CATERPILLAR_TOKEN holds characters that no token has.")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    if address := server or settings.url:
        url = _parse_address(address)
        # A proxy named in the environment cannot reach this machine's loopback.
        proxied = url.host not in LOOPBACK_NAMES
        with httpx.Client(
            base_url=url, headers=headers, timeout=TIMEOUT, trust_env=proxied
        ) as http:
            yield Client(http)
        return

    from caterpillar.cli.in_process import private_server

    with (
        private_server(settings, jobs) as (socket_path, workers),
        httpx.Client(
            base_url="http://localhost",
            # No TLS is spoken here, and loading its certificates takes time.
            transport=httpx.HTTPTransport(uds=socket_path, verify=False),
            headers=headers,
            timeout=None,
        ) as http,
    ):
        yield Client(http, workers.check, socket_path)


def _parse_address(address: str) -> httpx.URL:
    whole = address.strip() if "://" in address else f"http://{address.strip()}"
    try:
        url = httpx.URL(whole.rstrip("/").removesuffix("/v1"))
        if url.scheme in ("http", "https") and url.host and (url.port or 0) < 2**16:
            return url
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise InvalidInputError(
        "The server's address is not an HTTP URL.",
        received=address,
        fix="Write it like http://127.0.0.1:8765.",
    )
