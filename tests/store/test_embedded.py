import os
import pwd
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import psycopg2
import pytest

from caterpillar.errors import UnavailableError
from caterpillar.store.embedded import embedded_server
from caterpillar.store.postgres_programs import binaries

USER = """
import pathlib, signal, sys
# A test run in the background hands down an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)
from caterpillar.store.embedded import embedded_server
with embedded_server(pathlib.Path(sys.argv[1])) as url:
    print(url, flush=True)
    sys.stdin.read()
"""
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


@pytest.fixture
def start_user():
    """Starts a process that uses a home's server until its input closes."""
    started = []

    def start(home):
        command = [sys.executable, "-c", USER, home]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        started.append(subprocess.Popen(command, text=True, start_new_session=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def ask(url, statement="SELECT 1"):
    with closing(psycopg2.connect(url.strip())) as connection, connection:
        cursor = connection.cursor()
        cursor.execute(statement)
        return cursor.fetchone()[0]


def answers(url):
    with suppress(psycopg2.OperationalError):
        return ask(url) == 1


def postmaster(home):
    return psutil.Process(int((home / "database/data/postmaster.pid").read_text().split()[0]))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_long_odd_home_keeps_its_data_behind_a_private_socket(empty_home):
    home = empty_home / ("Zoë's sounds, 100% " * 8)
    with embedded_server(home) as url:
        ask(url, "CREATE TABLE kept AS SELECT 'é' AS letter; SELECT 1")
        sockets, server = Path(ask(url, "SHOW unix_socket_directories")), postmaster(home)
        assert sockets.stat().st_mode & 0o077 == 0
        shown = [ask(url, f"SHOW {name}") for name in ("listen_addresses", "fsync", "jit")]
        assert shown == ["", "on", "off"]
    assert not sockets.exists()
    eventually(lambda: has_ended(server))
    with embedded_server(home) as url:
        assert ask(url, "SELECT length(letter) FROM kept") == 1


def test_processes_that_start_together_share_a_server_until_the_last_is_killed(
    empty_home, start_user
):
    first, second, last = users = [start_user(empty_home) for _ in range(3)]
    (url,) = {user.stdout.readline() for user in users}
    server = postmaster(empty_home)
    first.communicate()
    second.kill()
    second.wait()
    time.sleep(1.2)  # Two rounds of the watchdog.
    assert answers(url)
    assert postmaster(empty_home) == server
    last.kill()
    eventually(lambda: has_ended(server))


def test_ctrl_c_in_the_starting_terminal_spares_the_server(empty_home, start_user):
    starter = start_user(empty_home)
    starter.stdout.readline()
    server = postmaster(empty_home)
    with embedded_server(empty_home) as url:
        os.killpg(starter.pid, signal.SIGINT)
        assert starter.wait(60) != 0
        assert answers(url)
        assert postmaster(empty_home) == server


def test_a_killed_server_comes_back_at_the_same_address(empty_home):
    with embedded_server(empty_home) as url:
        ask(url, "CREATE TABLE kept AS SELECT 7 AS number; SELECT 1")
        server = postmaster(empty_home)
        server.kill()
        eventually(lambda: has_ended(server) and answers(url))
        assert ask(url, "SELECT number FROM kept") == 7


def test_a_first_start_that_was_killed_needs_no_repair(empty_home, start_user):
    starter = start_user(empty_home)
    eventually((empty_home / "database/data.new/PG_VERSION").exists)
    starter.kill()
    with embedded_server(empty_home) as url:
        assert answers(url)


def test_half_made_folders_and_stale_pid_files_need_no_repair(empty_home):
    folder = empty_home / "database"
    for name in ("data", "data.new"):
        (folder / name).mkdir(parents=True)
        (folder / name / "PG_VERSION").write_text("18\n")
    for stale in (None, "", f"{os.getpid()}\n{folder}/data\n0\n5432\n/gone\n\n\nready\n"):
        if stale is not None:
            (folder / "data/postmaster.pid").write_text(stale)
        with embedded_server(empty_home) as url:
            assert answers(url)
    assert len(list(folder.glob("data.incomplete-*/PG_VERSION"))) == 1


def test_a_copy_of_a_running_home_gets_its_own_server(empty_home):
    with embedded_server(empty_home / "original") as original:
        shutil.copytree(empty_home / "original", empty_home / "copy")
        with embedded_server(empty_home / "copy") as copy:
            assert Path(ask(copy, "SHOW data_directory")).is_relative_to(empty_home / "copy")
        assert answers(original)


def refusal(home):
    with pytest.raises(UnavailableError) as refused, embedded_server(home):
        pass
    return str(refused.value)


def test_a_server_that_cannot_start_gives_its_reason(empty_home):
    with embedded_server(empty_home):
        (empty_home / "database/data/postgresql.auto.conf").write_text("no_such_setting = 1")
    assert "no_such_setting" in refusal(empty_home)


def test_a_folder_without_the_programs_is_named(empty_home, tmp_path, monkeypatch):
    (tmp_path / "psql").touch()
    monkeypatch.setenv("CATERPILLAR_POSTGRES_BIN", str(tmp_path))
    assert f"{tmp_path}, which has no postgres, initdb, pg_dump" in refusal(empty_home)


def test_private_programs_are_reported_and_not_opened_up(empty_home, monkeypatch):
    (folder := empty_home / "bin").mkdir()
    for name in ("postgres", "initdb", "psql", "pg_dump", "../diary"):
        (folder / name).touch(mode=0o600)
    monkeypatch.setenv("CATERPILLAR_POSTGRES_BIN", str(folder))
    assert "cannot start initdb" in refusal(empty_home / "home")
    assert (empty_home / "diary").stat().st_mode & 0o777 == 0o600


def test_a_home_of_another_version_is_refused_and_kept(empty_home, monkeypatch):
    monkeypatch.delenv("CATERPILLAR_POSTGRES_BIN", raising=False)
    with embedded_server(empty_home) as url:
        identity = ask(url, "SELECT system_identifier FROM pg_control_system()")
    with monkeypatch.context() as patch:
        patch.setenv("CATERPILLAR_POSTGRES_BIN", str(binaries().parents[1] / "pginstall" / "bin"))
        assert "made by PostgreSQL 18, not 16" in refusal(empty_home)
    with embedded_server(empty_home) as url:
        assert ask(url, "SELECT system_identifier FROM pg_control_system()") == identity


def test_a_home_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    assert "CATERPILLAR_HOME" in refusal(tmp_path / "file")


@as_root
def test_as_root_a_private_home_stays_private(empty_home):
    def can(uid, *command):
        options = {"user": uid, "group": uid, "extra_groups": [], "capture_output": True}
        return subprocess.run(command, **options).returncode == 0

    (empty_home / "diary").write_text("readable by all who can reach it")
    with embedded_server(empty_home):
        account = postmaster(empty_home).uids().real
        assert account != 0
        assert not can(account, "ls", empty_home)
        assert not can(pwd.getpwnam("daemon").pw_uid, "cat", empty_home / "diary")
