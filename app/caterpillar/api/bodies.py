"""Refuses a request's body as soon as it is known to be too large, with or without a length."""

from typing import Any

from fastapi.params import Form
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from caterpillar.errors import CaterpillarError, TooLargeError, UnreadableFileError
from caterpillar.formats.json_size import check_json_size
from caterpillar.store.limits import over_quota

LARGEST_BODY_BYTES = 32 << 20
MOST_BODY_VALUES = 3_000_000
MOST_FORM_FIELDS = 100
MOST_FORM_FILES = 1000
LARGEST_FIELD_BYTES = 1 << 20
FORM_LIMITS: Any = {
    "max_fields": MOST_FORM_FIELDS,
    "max_files": MOST_FORM_FILES,
    "max_part_size": LARGEST_FIELD_BYTES,
}
FILE_BYTES_IN_MEMORY = 64 << 10
"""Of each file of a form. A larger one goes to the temporary folder."""


class BodyLimits:
    """Files go to the disk, and may have `upload_bytes`. Any other body is held in memory."""

    def __init__(self, app: ASGIApp, upload_bytes: int) -> None:
        self._app, self._upload_bytes = app, upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, size, held = Headers(scope=scope), 0, []
        length = headers.get("content-length", "")
        is_multipart = headers.get("content-type", "").lower().startswith("multipart/form-data")

        async def limited() -> Message:
            nonlocal size
            # The route is known by the time that its body is asked for.
            field = getattr(scope.get("route"), "body_field", None)
            if field is None:
                return await receive()
            is_form = isinstance(field.field_info, Form)
            check = self._check_upload if is_form and is_multipart else _check_held
            check(scope, int(length) if length.isdecimal() else 0)
            message = await receive()
            check(scope, size := size + len(message.get("body", b"")))
            if not is_form and message["type"] == "http.request":
                held.append(message.get("body", b""))
                if not message.get("more_body"):
                    _check_json(b"".join(held))
                    held.clear()
            return message

        return await self._app(scope, limited, send)

    def _check_upload(self, scope: Scope, size: int) -> None:
        if size > (quota := scope["state"]["caller"].viewer.most_bytes) > 0:
            raise over_quota(size, quota)
        if size > self._upload_bytes > 0:
            fix = "Send less at once, or ask for a higher CATERPILLAR_UPLOAD_BYTES."
            raise _too_large(self._upload_bytes, fix)


def _check_held(_: Scope, size: int) -> None:
    if size > LARGEST_BODY_BYTES:
        raise _too_large(LARGEST_BODY_BYTES, "Send less at once, and files as multipart/form-data.")


def _check_json(body: bytes) -> None:
    # The parser would take UTF-16 too, whose bytes cannot be measured this way.
    if b"\0" in body[:4]:
        raise UnreadableFileError("The body is not JSON in UTF-8.")
    check_json_size(body, "The body", MOST_BODY_VALUES)


def _too_large(most: int, fix: str) -> CaterpillarError:
    return TooLargeError(f"The body has more than {most:,} bytes.", allowed={"most": most}, fix=fix)
