"""Makes, starts and stops the PostgreSQL cluster in one folder. Callers take turns."""

import hashlib
import logging
import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from caterpillar.errors import UnavailableError
from caterpillar.store.embedded_account import Account, database_account
from caterpillar.store.embedded_locks import FileLock, spawn_holding
from caterpillar.store.postgres_programs import binaries, let_run, major_version

_ROLE = "caterpillar"
_PATIENCE_SECONDS = 300  # Recovery after a power cut can take minutes.
_POLL_SECONDS = 0.02
_LOG_BYTES = 10_000_000

_INITDB_OPTIONS = [
    f"--username={_ROLE}",
    "--encoding=UTF8",
    "--locale=C",
    "--auth-local=trust",
    "--auth-host=reject",
    "--no-instructions",
]
# Given at every start, so that a new release reaches old homes. See also database.py.
_SERVER_SETTINGS = {
    "listen_addresses": "",
    "unix_socket_permissions": "0700",
    "fsync": "on",
    "jit": "off",
    "max_connections": "200",
    "shared_buffers": "256MB",
    "maintenance_work_mem": "256MB",
    "max_wal_size": "1GB",
    "min_wal_size": "32MB",
    "random_page_cost": "1.1",
    # Workers keep the cores busy already, and containers give parallel queries little memory.
    "max_parallel_workers_per_gather": "0",
    "client_connection_check_interval": "2s",
    "log_checkpoints": "off",
    "timezone": "UTC",
}


class Cluster:
    """Every PostgreSQL process inherits `lock`, whose note gives the pid and the socket folder."""

    def __init__(self, folder: Path, lock: FileLock) -> None:
        self._folder = folder
        self._lock = lock
        self._data = folder / "data"
        self._log = folder / "server.log"
        self._pid_file = self._data / "postmaster.pid"
        self._socket_prefix = f"caterpillar-{hashlib.sha256(bytes(folder)).hexdigest()[:8]}-"

    def is_alive(self) -> bool:
        return not self._lock.is_free()

    def ensure_running(self) -> str:
        """Wait until the server takes connections, starting it if need be, and give its URL."""
        started = False
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            if not self.is_alive():
                if started:
                    raise self._other_version() or self._failure("did not start")
                self._start()
                started = True
            elif (state := self._state())[7:] == ["ready"] and self._postmaster():
                return f"postgresql://{_ROLE}@/postgres?host={state[4]}&port={state[3]}"
            time.sleep(_POLL_SECONDS)
        raise self._failure(f"was not ready after {_PATIENCE_SECONDS} s")

    def stop(self) -> None:
        """Shut the server down cleanly, and wait for that."""
        signalled = False
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.is_alive() and time.monotonic() < deadline:
            if not signalled and (pid := self._noted()[0] or self._postmaster()):
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGINT)
                signalled = True
            time.sleep(_POLL_SECONDS)
        if sockets := self._noted()[1]:
            shutil.rmtree(sockets, ignore_errors=True)
        self._lock.write_note("")

    def _start(self) -> None:
        account = database_account(self._folder)
        account.let_reach(self._folder)
        let_run(account)
        with suppress(FileNotFoundError):
            if self._log.stat().st_size > _LOG_BYTES:
                self._log.replace(self._log.with_suffix(".log.old"))
        sockets = self._socket_folder(account)
        self._lock.write_note(f"0 {sockets}")
        if not all((self._data / name).exists() for name in ("PG_VERSION", "global/pg_control")):
            self._create(account)
        account.take_over(self._data)
        if not self._postmaster():
            # PostgreSQL would trust these files if another process has since got the same pid.
            for stale in (self._pid_file, *sockets.iterdir()):
                stale.unlink(missing_ok=True)
        settings = {**_SERVER_SETTINGS, "unix_socket_directories": sockets}
        options = [f"--{name}={value}" for name, value in settings.items()]
        server = self._spawn(account, "postgres", "-D", str(self._data), *options)
        self._lock.write_note(f"{server.pid} {sockets}")

    def _create(self, account: Account) -> None:
        """Make the data folder under another name, so that it appears whole or not at all."""
        draft = self._folder / "data.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        account.take_over(draft)
        if self._spawn(account, "initdb", "-D", str(draft), *_INITDB_OPTIONS).wait():
            raise self._failure("could not be created")
        if self._data.exists() and any(self._data.iterdir()):
            aside = self._data.rename(self._folder / f"data.incomplete-{time.time_ns()}")
            logging.getLogger(__name__).warning("Moved an incomplete database to %s.", aside)
        draft.replace(self._data)

    def _spawn(self, account: Account, program: str, *arguments: str) -> subprocess.Popen[bytes]:
        with FileLock(self._folder / "server.lock") as lock:
            lock.share()
            try:
                return spawn_holding(
                    lock,
                    [binaries() / program, *arguments],
                    log=self._log,
                    cwd="/",
                    env={"PATH": os.defpath, "LC_ALL": "C"},
                    **account.process_options(),
                )
            except PermissionError as error:
                raise UnavailableError(
                    f"The database's account cannot start {program}: {error}.",
                    fix=f"Let user {account.uid} read and run what is in {binaries().parent}.",
                ) from error

    def _socket_folder(self, account: Account) -> Path:
        """A private folder with a short path. After a crash it is the one that users still know."""
        known = self._noted()[1]
        if known and known.is_dir() and known.lstat().st_uid == account.uid:
            return known
        # A socket's path may have about 100 bytes, which a home or TMPDIR can exceed.
        folder = Path(tempfile.mkdtemp(prefix=self._socket_prefix, dir="/tmp"))
        account.take_over(folder)
        return folder

    def _noted(self) -> tuple[int, Path | None]:
        pid, _, sockets = self._lock.read_note().partition(" ")
        # The note in a copied home speaks of the original's server.
        if pid.isdigit() and Path(sockets).name.startswith(self._socket_prefix):
            return int(pid), Path(sockets)
        return 0, None

    def _state(self) -> list[str]:
        """The pid file: pid, data folder, time, port, socket folder, address, memory, status."""
        try:
            return [line.strip() for line in self._pid_file.read_text("latin-1").splitlines()]
        except FileNotFoundError:
            return []

    def _postmaster(self) -> int | None:
        """The pid in the pid file, if that process is a server at work in this data folder."""
        with suppress(IndexError, ValueError, OSError, psutil.Error):
            process = psutil.Process(int(self._state()[0]))
            if process.name() == "postgres" and process.status() != psutil.STATUS_ZOMBIE:
                # Root in a container may not see another user's working folder.
                with suppress(psutil.AccessDenied):
                    return process.pid if self._data.samefile(process.cwd()) else None
                return process.pid if str(self._data) in process.cmdline() else None
        return None

    def _other_version(self) -> UnavailableError | None:
        made_by, running = (self._data / "PG_VERSION").read_text().strip(), major_version()
        if running is None or running == made_by:
            return None
        return UnavailableError(
            f"The database in {self._folder} was made by PostgreSQL {made_by}, not {running}.",
            fix=f"Set CATERPILLAR_POSTGRES_BIN to the programs of version {made_by}.",
        )

    def _failure(self, what: str) -> UnavailableError:
        last_lines = self._log.read_text(errors="replace").strip().splitlines()[-6:]
        return UnavailableError(
            "\n".join([f"The embedded database {what}. Its log ends:", *last_lines]),
            fix=f"The whole log is {self._log}.",
        )
