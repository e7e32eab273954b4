import os
import shutil
import socket
import traceback

import psycopg
import pytest
from psycopg2.extensions import parse_dsn
from sqlalchemy import text

from caterpillar.errors import UnavailableError
from caterpillar.services.context import open_context
from caterpillar.settings import Settings
from caterpillar.store import database, postgres_programs
from caterpillar.store.database import to_conninfo

PASSWORD = "hunter2"


def refusal(settings):
    with pytest.raises(UnavailableError) as caught, open_context(settings):
        pass
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))
    assert PASSWORD not in str(caught.value.problem())
    return str(caught.value)


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg2"])
def test_urls_in_the_usual_spellings(scheme):
    parts = parse_dsn(to_conninfo(f"{scheme}://ann:a%40%20b@localhost:5433/sounds?sslmode=require"))
    wanted = {"user": "ann", "password": "a@ b", "port": "5433", "sslmode": "require"}
    assert wanted.items() <= parts.items()


@pytest.mark.parametrize(
    "url",
    [
        f"mysql://ann:{PASSWORD}@localhost/sounds",
        f"postgresql://ann:a@{PASSWORD}@localhost/sounds",
        f"postgresql://ann:{PASSWORD}/a@localhost/sounds",
        f"postgresql://ann:{PASSWORD}%zz@localhost/sounds",
        "sounds.db",
    ],
)
def test_a_malformed_url_is_refused_without_being_quoted(url):
    with pytest.raises(UnavailableError, match="not a PostgreSQL URL") as caught:
        to_conninfo(url)
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))


def test_an_unreachable_server_is_named(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{deaf.getsockname()[1]}"
        url = f"postgresql://ann:{PASSWORD}@{place}/sounds"
        assert place in refusal(Settings(home=tmp_path, database_url=url))
    assert not (tmp_path / "database").exists()


def test_a_missing_database_is_named(postgres, tmp_path):
    message = refusal(Settings(home=tmp_path, database_url=postgres.url("nowhere")))
    assert '"nowhere" does not exist' in message


def test_an_old_server_is_refused(settings, monkeypatch):
    monkeypatch.setattr(database, "OLDEST_POSTGRESQL", 99)
    assert "too old. Use PostgreSQL 99 or later" in refusal(settings)


def test_a_server_without_pgvector_is_refused(empty_home, monkeypatch):
    # Private folders throughout, as after an installation with umask 077.
    monkeypatch.delenv("CATERPILLAR_POSTGRES_BIN", raising=False)
    original = postgres_programs.packaged_binaries().parent
    copy = empty_home / original.parent.name / original.name
    shutil.copytree(original, copy, ignore=shutil.ignore_patterns("vector*", "include", "*.a"))
    if (libraries := original.parent.with_suffix(".libs")).is_dir():
        shutil.copytree(libraries, empty_home / libraries.name)
    for path in empty_home.rglob("*"):
        path.chmod(path.stat().st_mode & 0o700)
    monkeypatch.setattr(postgres_programs, "packaged_binaries", lambda: copy / "bin")
    assert "pgvector extension is not installed" in refusal(Settings(home=empty_home))


def test_a_user_who_may_not_enable_pgvector_is_told_who_can(postgres, tmp_path):
    postgres.execute("CREATE ROLE guest LOGIN")
    with postgres.database() as name:
        url = postgres.url(name).replace("caterpillar@", f"guest:{PASSWORD}@")
        message = refusal(Settings(home=tmp_path, database_url=url))
    assert "superuser run CREATE EXTENSION vector" in message


def test_the_engine_outlives_lost_connections_with_its_settings(context):
    with context.engine.connect() as connection:
        pid = connection.scalar(text("SELECT pg_backend_pid()"))
    with psycopg.connect(context.conninfo) as other:
        assert other.execute("SELECT pg_terminate_backend(%s, 5000)", [pid]).fetchone() == (True,)
    with context.engine.connect() as connection:
        connection.execute(text("SELECT 1"))
        connection.rollback()
        assert connection.scalar(text("SHOW temp_buffers")) == "512MB"


def test_settings_reach_a_child_process_unchanged(tmp_path, monkeypatch):
    monkeypatch.setenv("CATERPILLAR_ALLOWED_HOSTS", "studio.test, lab.test,")
    monkeypatch.setenv("CATERPILLAR_URL", "http://inherited.test")
    settings = Settings(home=tmp_path, url=None, token=PASSWORD)
    assert settings.allowed_hosts == ["studio.test", "lab.test"]
    assert PASSWORD not in repr(settings)
    monkeypatch.setattr(os, "environ", {**os.environ, **settings.environment()})
    assert Settings().model_dump() == settings.model_dump()
