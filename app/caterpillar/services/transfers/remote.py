"""Another Caterpillar server, as the source of a pull or of audio that was left there."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import httpx
from sqlalchemy import Engine

from caterpillar.errors import InvalidInputError, UnavailableError
from caterpillar.formats.bundles.archive import verified
from caterpillar.formats.bundles.documents import LARGEST_DOCUMENT, Part
from caterpillar.store import transfers
from caterpillar.store.blobs import BlobStore

# A manifest of a large corpus takes long to put together.
_TIMEOUT = httpx.Timeout(600, connect=15)
_LONGEST_REFUSAL = 10_000


def checked_url(url: str) -> str:
    try:
        parsed = httpx.URL(url.strip())
    except httpx.InvalidURL:
        parsed = httpx.URL()
    if parsed.scheme not in ("http", "https") or not parsed.host or parsed.userinfo or parsed.query:
        raise InvalidInputError(
            "That is not the address of a server.",
            fix="Write https://HOST or http://HOST:PORT, and give any token apart.",
        )
    return str(parsed.copy_with(fragment=None)).rstrip("/")


class Remote:
    """httpx drops the token when a redirect leads to another host, port or an unsafe scheme."""

    def __init__(self, token: str | None) -> None:
        headers = {"Accept-Encoding": "identity"} | (
            {"Authorization": f"Bearer {token}"} if token else {}
        )
        self._http = httpx.Client(
            headers=headers, timeout=_TIMEOUT, follow_redirects=True, max_redirects=5
        )

    def close(self) -> None:
        self._http.close()

    def document(self, url: str, **params: Any) -> bytes:
        content = bytearray()
        with self._get(url, params) as response:
            for chunk in response.iter_raw():
                content += chunk
                if len(content) > LARGEST_DOCUMENT:
                    raise UnavailableError(f"The answer of {httpx.URL(url).host} is too large.")
        return bytes(content)

    def chunks(self, url: str, part: Part) -> Iterator[bytes]:
        with self._get(url, {}) as response:
            yield from verified(response.iter_raw(), part)

    @contextmanager
    def _get(self, url: str, params: dict[str, Any]) -> Iterator[httpx.Response]:
        server = httpx.URL(url).netloc.decode()
        try:
            with self._http.stream("GET", url, params=params or None) as response:
                if not response.is_success:
                    raise _refusal(server, response)
                yield response
        except httpx.HTTPError as error:
            raise UnavailableError(
                f"The server at {server} cannot be reached, or broke off: {error!r}.",
                fix="Try again; what has arrived is kept.",
            ) from None


def fetch_left_blob(engine: Engine, blobs: BlobStore, content_hash: str) -> bool:
    """Whether a lazy pull left it on another server. If so, it is in the store afterwards."""
    with engine.connect() as connection:
        left = transfers.find_remote_blob(connection, content_hash)
    if left is None:
        # Another process may have fetched it just now.
        return blobs.exists(content_hash) and blobs.local_path(content_hash).exists()
    with closing(Remote(left.token)) as remote:
        blobs.put_chunks(remote.chunks(left.url, Part(hash=content_hash, size=left.size)))
    with engine.begin() as connection:
        transfers.forget_remote_blobs(connection, [content_hash])
    return True


def _refusal(server: str, response: httpx.Response) -> UnavailableError:
    detail = ""
    if response.headers.get("content-type") == "application/problem+json":
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            detail = f" {json.loads(next(response.iter_raw(_LONGEST_REFUSAL), b''))['detail']}"
    return UnavailableError(
        f"The server at {server} answered {response.status_code}.{detail}",
        fix="Check the address, the corpus's name and the token.",
    )
