"""Brings a database to this release's schema at start-up."""

from pathlib import Path

from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError

from caterpillar.errors import UnavailableError
from caterpillar.store.database import driver_message

_PACKAGE = Path(__file__).resolve().parents[1]


def sql_folder(name: str) -> Path:
    """`schema` or `migrations`: inside the package in a wheel, at the top of a checkout."""
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1] / name


def known_revisions() -> list[str]:
    """Oldest first. Read from the file names, as importing Alembic would slow every command."""
    files = (sql_folder("migrations") / "versions").glob("[0-9]*_*.py")
    return sorted(file.name.partition("_")[0] for file in files)


def migrate(engine: Engine) -> None:
    """Upgrade the schema and declare the descriptors, in one transaction, one process at a time."""
    try:
        with engine.begin() as connection:
            connection.execute(
                text("SELECT pg_advisory_xact_lock(hashtext('caterpillar.migrate'))")
            )
            if _needs_upgrade(connection):
                _enable_pgvector(connection)
                upgrade(connection)
            _seed(connection)
    except DBAPIError as error:
        raise UnavailableError(
            f"The database could not be set up, and is unchanged: {driver_message(error)}",
            fix="Caterpillar needs a database of its own, in which its user may create tables.",
        ) from error


def _seed(connection: Connection) -> None:
    if (_PACKAGE / "analysis" / "registry.py").exists():
        from caterpillar.store.seed import sync_registry

        sync_registry(connection)


def upgrade(connection: Connection) -> None:
    """Run the missing revisions in the caller's transaction."""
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


def _enable_pgvector(connection: Connection) -> None:
    try:
        connection.execute(text("CREATE EXTENSION IF NOT EXISTS vector"))
    except DBAPIError as error:
        raise UnavailableError(
            f"The pgvector extension cannot be enabled: {driver_message(error)}",
            fix="Have a superuser run CREATE EXTENSION vector in this database.",
        ) from error
