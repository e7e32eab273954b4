"""Breaking off another thread's work on the database, in the middle of a statement if need be."""

import threading
from contextlib import suppress
from typing import Any

import psycopg2
from psycopg2 import errorcodes
from sqlalchemy import Connection, Engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import OperationalError

_OPTION = "interruption"


class Interruption:
    """The work fails once with `cause`. What it then does to clean up is left in peace."""

    def __init__(self) -> None:
        self.cause: Exception | None = None
        self._is_due = False
        self._open: dict[Connection, Any] = {}
        self._lock = threading.Lock()

    def watching(self, engine: Engine) -> Engine:
        """The same pool, whose transactions this can break off."""
        return engine.execution_options(**{_OPTION: self})

    def interrupt(self, cause: Exception) -> None:
        """Repeat it until the work ends: PostgreSQL ignores what comes just before a statement."""
        with self._lock:
            if self.cause is None:
                self.cause, self._is_due = cause, True
            for driver_connection in self._open.values() if self._is_due else ():
                with suppress(psycopg2.Error):
                    driver_connection.cancel()

    def take_cause(self) -> Exception | None:
        with self._lock:
            is_due, self._is_due = self._is_due, False
        return self.cause if is_due else None

    def note(self, connection: Connection, *, is_open: bool) -> None:
        # The lock keeps a connection from going to other work while it is being cancelled.
        with self._lock:
            if is_open:
                self._open[connection] = connection.connection.driver_connection
            else:
                self._open.pop(connection, None)


class BrokenOffError(OperationalError):
    """A cause that work takes for a lost connection, so it keeps what a next try needs."""

    def __init__(self, reason: str) -> None:
        super().__init__(None, None, Exception(reason))


def allow_interruptions(engine: Engine) -> None:
    event.listen(engine, "before_cursor_execute", _before_statement)
    event.listen(engine, "commit", _after_transaction)
    event.listen(engine, "rollback", _after_transaction)
    event.listen(engine, "handle_error", _name_cause)


def _of(connection: Connection | None) -> Interruption | None:
    return None if connection is None else connection.get_execution_options().get(_OPTION)


def _before_statement(connection: Connection, *_: object) -> None:
    if interruption := _of(connection):
        if cause := interruption.take_cause():
            raise cause
        interruption.note(connection, is_open=True)


def _after_transaction(connection: Connection) -> None:
    if interruption := _of(connection):
        interruption.note(connection, is_open=False)


def _name_cause(failure: ExceptionContext) -> Exception | None:
    interruption = _of(failure.connection)
    state = getattr(failure.original_exception, "pgcode", None)
    if interruption and state == errorcodes.QUERY_CANCELED:
        return interruption.take_cause() or interruption.cause
    return None
