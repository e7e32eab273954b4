"""Dumps and loads the database, with the PostgreSQL programs that come with the embedded server."""

import gzip
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import IO

from psycopg2.extensions import make_dsn, parse_dsn
from sqlalchemy import Connection, text

from caterpillar.errors import UnavailableError
from caterpillar.store.kept_pools import SCHEMA_PREFIX
from caterpillar.store.postgres_programs import binaries

_DERIVED = ("kept_pool", "sound_change", "request_count")
# Older servers lack the first, and only its owner may comment on an extension.
_LEFT_OUT = (b"SET transaction_timeout", b"COMMENT ON EXTENSION")
_HEADER_LINES = 60


def has_tables(connection: Connection) -> bool:
    return connection.scalar(text("SELECT to_regclass('alembic_version')")) is not None


def dump_database(connection: Connection, conninfo: str, file: IO[bytes]) -> None:
    """As the connection's transaction sees it, gzipped."""
    snapshot = connection.scalar(text("SELECT pg_export_snapshot()"))
    options = [
        f"--snapshot={snapshot}",
        "--no-owner",
        "--no-acl",
        f"--exclude-schema={SCHEMA_PREFIX}*",
    ]
    options += [f"--exclude-table-data={table}" for table in _DERIVED]
    with _running("pg_dump", conninfo, options) as process, gzip.open(file, "wb", 3) as packed:
        assert process.stdout is not None
        shutil.copyfileobj(process.stdout, packed)


def load_database(conninfo: str, dump: Path) -> None:
    """All of it or nothing."""
    options = ["--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1", f"--output={os.devnull}"]
    with _running("psql", conninfo, options) as process, gzip.open(dump) as lines:
        assert process.stdin is not None
        # If psql has stopped, its own message says why.
        with suppress(BrokenPipeError):
            header = (
                line for line in islice(lines, _HEADER_LINES) if not line.startswith(_LEFT_OUT)
            )
            process.stdin.writelines([b"BEGIN;\n", *header])
            shutil.copyfileobj(lines, process.stdin)
            # Reached only if the whole dump was read and its checksum held.
            process.stdin.write(b"\nCOMMIT;\n")
            process.stdin.flush()


@contextmanager
def _running(
    program: str, conninfo: str, options: list[str]
) -> Iterator["subprocess.Popen[bytes]"]:
    parts = parse_dsn(conninfo)
    # Other users can read a command line, but not an environment.
    secret = {"PGPASSWORD": parts.pop("password")} if "password" in parts else {}
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            [binaries() / program, "--no-password", f"--dbname={make_dsn(**parts)}", *options],
            env=os.environ | secret,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
        )
        with suppress(BrokenPipeError), process:
            yield process
        if process.returncode:
            errors.seek(0)
            said = errors.read(2000).decode(errors="replace").strip()
            raise UnavailableError(f"{program} failed: {said}")
