"""The client's end of a WebSocket. Every failure is raised as a CaterpillarError."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.sync.client import ClientConnection, connect, unix_connect

from caterpillar.cli.client import Json, ProblemError
from caterpillar.errors import UnavailableError


class Conversation:
    """One thread may send while another receives."""

    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection

    def send(self, message: Json | bytes) -> None:
        # If the server has closed, `receive` gives its reason.
        with suppress(ConnectionClosed):
            self._connection.send(message if isinstance(message, bytes) else json.dumps(message))

    def receive(self) -> Json:
        """The next JSON message."""
        while isinstance(message := self.receive_any(), bytes):
            pass
        return message

    def receive_any(self) -> Json | bytes:
        try:
            content = self._connection.recv()
        except ConnectionClosed as error:
            raise UnavailableError(f"The server broke off: {error}.") from None
        if isinstance(content, bytes):
            return content
        message: Json = json.loads(content)
        if message["type"] == "error":
            raise ProblemError(message["problem"])
        return message


@contextmanager
def open_conversation(
    http: httpx.Client, path: str, socket_path: str | None
) -> Iterator[Conversation]:
    """With the server, the credentials and the proxy of `http`."""
    request = http.build_request("GET", path)
    url = str(request.url).replace("http", "ws", 1)
    headers = {key: value for key, value in request.headers.items() if key == "authorization"}
    try:
        if socket_path:
            opening = unix_connect(socket_path, url, additional_headers=headers, compression=None)
        else:
            proxy = http.trust_env or None
            opening = connect(url, additional_headers=headers, compression=None, proxy=proxy)
        with opening as connection:
            yield Conversation(connection)
    except (WebSocketException, ConnectionError, TimeoutError) as error:
        if isinstance(error, BrokenPipeError):
            raise
        if isinstance(error, InvalidStatus):
            with suppress(ValueError, KeyError, TypeError):
                raise ProblemError(json.loads(error.response.body)) from None
        raise UnavailableError(
            f"The server opens no WebSocket at {path}: {error}.",
            fix="A proxy in front of it must pass WebSockets on.",
        ) from None
