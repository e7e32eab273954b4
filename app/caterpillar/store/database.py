"""Connects to PostgreSQL, and says plainly when a server will not do."""

from typing import Any

import psycopg2
from psycopg2.extensions import make_dsn, parse_dsn
from sqlalchemy import Connection, Engine, create_engine, event, text
from sqlalchemy.exc import DBAPIError

from caterpillar.errors import UnavailableError
from caterpillar.store.failures import (
    driver_message,
    explain_unstorable_text,
    unify_lost_connections,
)
from caterpillar.store.interruption import allow_interruptions
from caterpillar.store.viewer import announce_viewer

OLDEST_POSTGRESQL = 15

_SCHEMES = ("postgresql", "postgres", "postgresql+psycopg2", "postgresql+psycopg")
_CONNECTION_DEFAULTS = {
    "connect_timeout": "10",
    "application_name": "caterpillar",
    "client_encoding": "UTF8",
}
# Preselection scans a temporary table once per target unit, so that table must stay in memory,
# and compiling such a query takes longer than running it. Memory is taken only as it is needed.
# A worker's transaction is idle while it analyses, and so is the session that shows it alive.
_SESSION_SETTINGS = """
    SET temp_buffers = '512MB'; SET work_mem = '64MB'; SET jit = off;
    SELECT set_config(name, '0', false) FROM pg_settings WHERE name IN (
        'idle_in_transaction_session_timeout', 'idle_session_timeout', 'transaction_timeout'
    )
"""


def to_conninfo(url: str) -> str:
    """A database URL as a libpq connection string, which psycopg 2 and 3 both take."""
    scheme, _, rest = url.strip().partition("://")
    try:
        given = parse_dsn(f"postgresql://{rest}") if scheme in _SCHEMES else None
    except psycopg2.ProgrammingError:  # Its message may quote the password.
        given = None
    # A bare @ or / in a password would shift parts of it into fields that messages show.
    if given is None or "@" in rest.partition("?")[0].partition("/")[2] or _has_stray_at(given):
        raise UnavailableError(
            "CATERPILLAR_DATABASE_URL is not a PostgreSQL URL.",
            allowed="postgresql://USER:PASSWORD@HOST:PORT/DATABASE",
            fix="Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with any @, / or % in the"
            " password as %40, %2F or %25.",
        )
    return str(make_dsn(**{**_CONNECTION_DEFAULTS, **given}))


def open_engine(conninfo: str) -> Engine:
    """An engine for a server that answers, is new enough and has pgvector."""
    engine = create_engine(
        "postgresql+psycopg2://",
        connect_args=parse_dsn(conninfo),
        pool_pre_ping=True,
        pool_size=5,
        max_overflow=35,
    )
    event.listen(engine, "connect", _configure_session)
    event.listen(engine, "handle_error", unify_lost_connections)
    event.listen(engine, "handle_error", explain_unstorable_text)
    event.listen(engine, "begin", announce_viewer)
    allow_interruptions(engine)
    try:
        with engine.connect() as connection:
            _check_server(connection, _describe(conninfo))
    except DBAPIError as error:
        engine.dispose()
        raise UnavailableError(
            f"Cannot connect to {_describe(conninfo)}: {driver_message(error)}",
            fix="Check that the server is running, and that CATERPILLAR_DATABASE_URL is right.",
        ) from None
    except UnavailableError:
        engine.dispose()
        raise
    return engine


def _has_stray_at(given: dict[str, Any]) -> bool:
    return "@" in given.get("host", "")[1:] + given.get("port", "")


def _describe(conninfo: str) -> str:
    parts = parse_dsn(conninfo)
    place = f"{parts.get('host', 'localhost')}:{parts.get('port', 5432)}"
    return f"the PostgreSQL server at {place}"


def _configure_session(driver_connection: Any, _: object) -> None:
    with driver_connection, driver_connection.cursor() as cursor:
        cursor.execute(_SESSION_SETTINGS)


def _check_server(connection: Connection, server: str) -> None:
    version = int(connection.execute(text("SHOW server_version_num")).scalar_one()) // 10_000
    if version < OLDEST_POSTGRESQL:
        raise UnavailableError(
            f"Version {version} of {server} is too old.",
            received=version,
            allowed=f"{OLDEST_POSTGRESQL} or later",
            fix=f"Use PostgreSQL {OLDEST_POSTGRESQL} or later.",
        )
    if not connection.scalar(
        text("SELECT true FROM pg_available_extensions WHERE name = 'vector'")
    ):
        raise UnavailableError(
            f"The pgvector extension is not installed on {server}.",
            fix="Install it there, or unset CATERPILLAR_DATABASE_URL to use the embedded database.",
        )
