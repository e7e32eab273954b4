"""What a failure of the database means to a user."""

from collections.abc import Iterator
from contextlib import contextmanager

from psycopg2 import errorcodes
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DataError, DBAPIError, OperationalError

from caterpillar.errors import CaterpillarError, InvalidInputError, UnavailableError

_TOO_LARGE = errorcodes.CLASS_PROGRAM_LIMIT_EXCEEDED
# A connection that broke has no code.
_PASSING = ("", errorcodes.CLASS_CONNECTION_EXCEPTION, errorcodes.CLASS_TRANSACTION_ROLLBACK, "57")


def driver_message(error: DBAPIError) -> str:
    """The first line of what PostgreSQL said, as a sentence."""
    return str(error.orig).strip().partition("\n")[0].rstrip(".") + "."


def is_passing(error: BaseException) -> bool:
    """A lost connection, a restart or a deadlock: the same work may well succeed next time."""
    return isinstance(error, OperationalError) and sql_state(error)[:2] in _PASSING


def explain_database_failure(error: OperationalError) -> CaterpillarError:
    state = sql_state(error)
    if is_passing(error):
        away = UnavailableError("The database could not do the work just now.", fix="Try again.")
        return away.retry_in(1)
    if state == errorcodes.DISK_FULL:
        return UnavailableError(
            "There is no room on the disk of the database.", fix="Free some space, and try again."
        )
    if state.startswith(_TOO_LARGE):
        return InvalidInputError(
            f"That is more than the database can take: {driver_message(error)}",
            fix="Ask for fewer features at once, or less context.",
        )
    return UnavailableError(
        f"The database could not do the work: {driver_message(error)}", fix="See its log."
    )


def sql_state(error: DBAPIError) -> str:
    return getattr(error.orig, "pgcode", None) or ""


def beyond_range() -> InvalidInputError:
    """pgvector holds 32-bit numbers, and adds their squares in 32 bits."""
    return InvalidInputError(
        "A value lies too far from those of the corpus for a distance to be computed.",
        fix="Check the units of the target's values, and any spread that the recipe gives.",
    )


@contextmanager
def explaining_overflow() -> Iterator[None]:
    try:
        yield
    except DataError as error:
        if sql_state(error) == errorcodes.NUMERIC_VALUE_OUT_OF_RANGE:
            raise beyond_range() from error
        raise


def explain_unstorable_text(failure: ExceptionContext) -> Exception | None:
    """JSON can spell both, and jsonb holds neither."""
    state = getattr(error := failure.original_exception, "pgcode", None)
    if state == errorcodes.UNTRANSLATABLE_CHARACTER or (
        state == errorcodes.INVALID_TEXT_REPRESENTATION and "surrogate" in str(error)
    ):
        return InvalidInputError(
            "A text holds a NUL character or half of a Unicode surrogate pair.", fix="Remove it."
        )
    return None


def unify_lost_connections(failure: ExceptionContext) -> Exception | None:
    """psycopg2 reports a server's death under three classes. Callers catch OperationalError."""
    if failure.is_disconnect and not isinstance(failure.sqlalchemy_exception, OperationalError):
        return OperationalError(None, None, failure.original_exception, connection_invalidated=True)
    return None
