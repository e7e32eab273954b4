"""The HTTP client that commands share. Every failure is raised as a CaterpillarError."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import httpx

from caterpillar.cli.console import warn
from caterpillar.cli.files import writing
from caterpillar.errors import CaterpillarError, InvalidInputError, TooManyError, UnavailableError

if TYPE_CHECKING:
    from caterpillar.cli.conversation import Conversation

Json = dict[str, Any]

PAGE_SIZE = 2000
SECONDS_TO_AWAIT_DATABASE = 60
# Sending a sound again does no work twice.
_REPEATABLE = (("POST", "/v1/sounds"),)


class ProblemError(CaterpillarError):
    """A problem document from the server or from a failed job."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(
            str(problem["detail"]),
            received=problem.get("received"),
            allowed=problem.get("allowed"),
            fix=problem.get("fix"),
        )
        self.status = problem.get("status", self.status)
        self.code = str(problem.get("type", self.code)).rpartition(":")[2]


class Client:
    """Paths start at the server's root: `/v1/units`. Values that are None are not sent."""

    def __init__(
        self,
        http: httpx.Client,
        check_workers: Callable[[], None] = lambda: None,
        socket_path: str | None = None,
    ) -> None:
        self._http = http
        self._socket_path = socket_path
        self._has_waited = False
        self.check_workers = check_workers
        """Raises if the workers that this command started cannot run."""

    def request(
        self, method: str, path: str, *, params: Json | None = None, **content: Any
    ) -> Json:
        """The JSON answer, or {} if it has no body. `content` is httpx's json, data or files."""
        with self._exchange(method, path, params=_given(params), **content) as response:
            if not response.read():
                return {}
            try:
                answer: Json = response.json()
            except ValueError:
                raise self._not_caterpillar(response) from None
            return answer

    def get(self, path: str, **params: Any) -> Json:
        return self.request("GET", path, params=params)

    def post(self, path: str, **body: Any) -> Json:
        return self.request("POST", path, json=_given(body))

    def upload(self, path: str, file: BinaryIO, **form: Any) -> Json:
        """Send a form with the part `file`, which is streamed."""
        part = (form.get("name", "file"), file, "application/octet-stream")
        return self.request("POST", path, data=_given(form), files={"file": part})

    def items(self, path: str, **params: Any) -> Iterator[Json]:
        """The items of all pages of a list."""
        cursor = None
        while True:
            page = self.get(path, **params, limit=PAGE_SIZE, cursor=cursor)
            yield from page["items"]
            if (cursor := page["next_cursor"]) is None:
                return

    def download(self, path: str, destination: Path, **params: Any) -> None:
        """Save an answer. The destination is only replaced once all of it has arrived."""
        with (
            self._exchange("GET", path, params=_given(params)) as response,
            writing(destination) as file,
        ):
            for chunk in response.iter_bytes():
                file.write(chunk)

    def converse(self, path: str) -> "AbstractContextManager[Conversation]":
        """Open a WebSocket."""
        from caterpillar.cli.conversation import open_conversation

        return open_conversation(self._http, path, self._socket_path)

    @contextmanager
    def _exchange(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        deadline = None
        try:
            while True:
                with self._http.stream(method, path, **options) as response:
                    if response.is_success:
                        yield response
                        return
                    refusal, pause = self._refusal(response), response.headers.get("retry-after")
                if not (pause and pause.isdecimal()):
                    raise refusal
                if refusal.code != TooManyError.code:
                    # The database is restarting, and may or may not have committed the request.
                    deadline = deadline or time.monotonic() + SECONDS_TO_AWAIT_DATABASE
                    is_safe = method == "GET" or (method, path) in _REPEATABLE
                    if not is_safe or time.monotonic() > deadline:
                        raise refusal
                if not self._has_waited:
                    warn(f"{refusal.detail} Going on as the server allows.")
                self._has_waited = True
                time.sleep(min(int(pause), 60))
        except UnicodeEncodeError as error:
            raise InvalidInputError(
                "An argument is not valid text.", received=ascii(error.object)
            ) from None
        except httpx.RequestError as error:
            raise UnavailableError(
                f"The server at {self._address} does not answer: {error or type(error).__name__}.",
                fix="Start it with `caterpillar serve`, or leave out --server and CATERPILLAR_URL "
                "to work without one.",
            ) from None

    def _refusal(self, response: httpx.Response) -> CaterpillarError:
        response.read()
        try:
            return ProblemError(response.json())
        except (ValueError, KeyError, TypeError):
            return self._not_caterpillar(response)

    def _not_caterpillar(self, response: httpx.Response) -> CaterpillarError:
        return UnavailableError(
            f"The answer from {self._address} ({response.status_code} {response.reason_phrase}) "
            "is not one of Caterpillar's.",
            fix="Check --server or CATERPILLAR_URL.",
        )

    @property
    def _address(self) -> str:
        return str(self._http.base_url.copy_with(username=None, password=None)).rstrip("/")


def _given(values: Json | None) -> Json:
    return {name: value for name, value in (values or {}).items() if value is not None}
