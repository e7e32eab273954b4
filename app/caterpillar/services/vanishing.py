"""Long work on a corpus, whose sounds anyone may delete meanwhile."""

from collections.abc import Callable
from typing import Any, TypeVar

from sqlalchemy.exc import OperationalError

from caterpillar.errors import ConflictError, NotFoundError
from caterpillar.services.context import Context
from caterpillar.services.job_watch import JobCancelledError
from caterpillar.services.jobs import Handler, Progress
from caterpillar.store import changes

MOST_TRIES = 4

Result = TypeVar("Result")


def despite_deletions(context: Context, work: Callable[[], Result]) -> Result:
    """Begins again with what is left if `work` fails after a file has been deleted."""
    tries = 0
    while True:
        tries += 1
        with context.engine.connect() as connection:
            snapshot = changes.current_snapshot(connection)
        try:
            return work()
        except (JobCancelledError, OperationalError, MemoryError):
            raise
        except Exception as error:
            with context.engine.connect() as connection:
                if not changes.has_deletions_since(connection, snapshot):
                    raise
            if tries < MOST_TRIES:
                continue
            if isinstance(error, NotFoundError):
                raise ConflictError(
                    "Sounds keep being deleted from the corpus.", fix="Try again later."
                ) from error
            raise


def outlasting_deletions(handler: Handler) -> Handler:
    def handle(context: Context, arguments: dict[str, Any], progress: Progress) -> dict[str, Any]:
        return despite_deletions(context, lambda: handler(context, arguments, progress))

    return handle
