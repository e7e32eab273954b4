"""The errors that a user can cause or mend. Anything else is a bug."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, Self


class CaterpillarError(Exception):
    """A failure with its cause, the value received, what is allowed and the likely fix."""

    code = "error"
    status = 500
    title = "The request failed"

    def __init__(
        self, detail: str, *, received: Any = None, allowed: Any = None, fix: str | None = None
    ) -> None:
        super().__init__(detail)
        self.detail = detail
        self.received = received
        self.allowed = allowed
        self.fix = fix
        self.retry_after: int | None = None

    def __str__(self) -> str:
        return f"{self.detail} {self.fix}" if self.fix else self.detail

    def retry_in(self, seconds: int) -> Self:
        self.retry_after = seconds
        return self

    def problem(self) -> dict[str, Any]:
        """The error as an RFC 9457 problem document."""
        extras = {"received": self.received, "allowed": self.allowed, "fix": self.fix}
        return {
            "type": f"urn:caterpillar:{self.code}",
            "title": self.title,
            "status": self.status,
            "detail": self.detail,
            **{key: value for key, value in extras.items() if value is not None},
        }


class InvalidInputError(CaterpillarError):
    code = "invalid-input"
    status = 422
    title = "The input is not valid"


class UnreadableFileError(InvalidInputError):
    code = "unreadable-file"
    title = "The file cannot be read"


class NotFoundError(CaterpillarError):
    code = "not-found"
    status = 404
    title = "Not found"


class ConflictError(CaterpillarError):
    code = "conflict"
    status = 409
    title = "The request conflicts with what is stored"


class ForbiddenError(CaterpillarError):
    code = "forbidden"
    status = 403
    title = "The request is not allowed"


class NotSignedInError(CaterpillarError):
    code = "not-signed-in"
    status = 401
    title = "A valid token is needed"


class QuotaError(CaterpillarError):
    code = "quota-exceeded"
    status = 413
    title = "The storage quota is used up"


class TooLargeError(CaterpillarError):
    code = "too-large"
    status = 413
    title = "The request is too large"


class TooManyError(CaterpillarError):
    code = "too-many"
    status = 429
    title = "Too many requests or jobs"


class UnavailableError(CaterpillarError):
    code = "unavailable"
    status = 503
    title = "The database, the storage or the server is not available"


def lack_of_room(error: BaseException | None) -> UnavailableError | None:
    """What to say if `error` comes of a full disk, a quota or a limit on the size of files."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return UnavailableError(
            f"There is no room on the disk to write a file: {error.strerror}.",
            fix="Free some space in the storage or the temporary folder (TMPDIR), and try again.",
        )
    return None


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A `fix` that names the nearest known name, if one is near."""
    nearest = get_close_matches(name, list(known), n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else None


@contextmanager
def concerning(place: str) -> Iterator[None]:
    """Put a place, such as a file's name or a line, before what is wrong with the input there."""
    try:
        yield
    except InvalidInputError as error:
        error.detail = f"{place}: {error.detail}"
        raise
