"""Brings a database to this release's schema at start-up."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError

from caterpillar.errors import UnavailableError
from caterpillar.store.failures import driver_message, is_passing
from caterpillar.store.seed import sync_registry
from caterpillar.store.speech_units import seed_phone_categories

_PACKAGE = Path(__file__).resolve().parents[1]


def sql_folder(name: str) -> Path:
    """`schema` or `migrations`: inside the package in a wheel, at the top of a checkout."""
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1] / name


def known_revisions() -> list[str]:
    """Oldest first. Read from the file names, as importing Alembic would slow every command."""
    revisions = (sql_folder("migrations") / "versions").glob("[0-9]*_*.py")
    return sorted(file.name.partition("_")[0] for file in revisions)


def migrate(engine: Engine) -> None:
    """Upgrade the schema and declare the descriptors, one process at a time."""
    try:
        with engine.connect() as connection:
            # The lock outlasts each revision's transaction, and ends with this connection.
            connection.detach()
            connection.execute(text("SELECT pg_advisory_lock(hashtext('caterpillar.migrate'))"))
            if _needs_upgrade(connection):
                _enable_pgvector(connection)
                connection.commit()
                _upgrade(connection)
            _check_pgvector(connection)
            sync_registry(connection)
            seed_phone_categories(connection)
            connection.commit()
    except DBAPIError as error:
        needs = "Caterpillar needs a database of its own, in which its user may create tables."
        raise UnavailableError(
            f"The database could not be set up: {driver_message(error)}",
            fix="Try again." if is_passing(error) else needs,
        ) from error


def run_scripts(connection: Connection, scripts: Iterable[Path]) -> None:
    """Run SQL files in the order of their names."""
    for script in sorted(scripts):
        connection.exec_driver_sql(
            script.read_text("utf-8"), execution_options={"no_parameters": True}
        )


def queue_scripts(first: str, last: str) -> list[Path]:
    """Procrastinate's migrations for a range of its versions, written like 03.04.00.

    It only ever adds such files, so a range stays the same in its later releases.
    """
    folder = Path(str(files("procrastinate"))) / "sql" / "migrations"
    return [path for path in folder.glob("*.sql") if first <= path.name.partition("_")[0] <= last]


def _upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(sql_folder("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def _needs_upgrade(connection: Connection) -> bool:
    if connection.scalar(text("SELECT to_regclass('alembic_version')")) is None:
        return True
    current = connection.scalar(text("SELECT max(version_num) FROM alembic_version"))
    known = known_revisions()
    if current is not None and current not in known:
        raise UnavailableError(
            f"The database has a newer schema (revision {current}) than this version of"
            f" Caterpillar knows (up to {known[-1]}), or belongs to another program.",
            received=current,
            allowed=known,
            fix="Upgrade Caterpillar, or use another database.",
        )
    return bool(current != known[-1])


def _check_pgvector(connection: Connection) -> None:
    """Hosted databases often keep their extensions in a schema apart."""
    hidden = text("""
        SELECT extnamespace::regnamespace::text FROM pg_extension
        WHERE extname = 'vector' AND to_regtype('vector') IS NULL
    """)
    if schema := connection.scalar(hidden):
        raise UnavailableError(
            f"The pgvector extension is in the schema {schema}, which is not on the search path.",
            fix=f"Run ALTER ROLE CURRENT_USER SET search_path = public, {schema}.",
        )


def _enable_pgvector(connection: Connection) -> None:
    try:
        connection.execute(text("CREATE EXTENSION IF NOT EXISTS vector"))
    except DBAPIError as error:
        raise UnavailableError(
            f"The pgvector extension cannot be enabled: {driver_message(error)}",
            fix="Have a superuser run CREATE EXTENSION vector in this database.",
        ) from error
