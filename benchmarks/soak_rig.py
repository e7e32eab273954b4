"""A home of its own with a real server on it, and the means to stop work at a chosen point."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import httpx
import psutil
import psycopg2

COMMAND = [sys.executable, "-P", "-m", "caterpillar.cli"]
PATIENCE_SECONDS = 120

# Triggers that wait while the rig holds their lock. A deferred one waits inside COMMIT.
_AT_COMMIT = "DEFERRABLE INITIALLY DEFERRED FOR EACH ROW"
GATES = {
    "upload's commit": f"INSERT ON job {_AT_COMMIT}",
    "analysis": "UPDATE ON job FOR EACH ROW WHEN (NEW.message = 'Analysing')",
    "curves' commit": f"INSERT ON analysis_run {_AT_COMMIT} WHEN (NEW.feature_file_id IS NOT NULL)",
    "half-stored units": "INSERT ON unit_summary FOR EACH ROW",
    "units' commit": f"INSERT ON analysis_run {_AT_COMMIT} WHEN (NEW.feature_file_id IS NULL)",
    "job's end": "UPDATE ON job FOR EACH ROW WHEN (NEW.status = 'succeeded')",
    "selecting": "UPDATE ON job FOR EACH ROW WHEN (NEW.message = 'Selecting')",
    "rendering": "UPDATE ON job FOR EACH ROW WHEN (NEW.message = 'Rendering')",
}
_GATE_LOCKS = 0x50414B


def until(condition, what):
    """The first true value of `condition()`, which may meet a server that is away."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        with suppress(psycopg2.OperationalError, httpx.TransportError):
            if value := condition():
                return value
        assert time.monotonic() < deadline, f"Waited {PATIENCE_SECONDS} s for {what}."
        time.sleep(0.1)


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


class Rig:
    """Processes are found only as its children, or by the pid file in its home."""

    def __init__(self, folder, workers):
        self.folder, self._worker_count = folder, workers
        self.home, self.temporary, self.log = folder / "home", folder / "tmp", folder / "serve.log"
        self.temporary.mkdir()
        self.server = self.http = self._connection = None
        self._commands = []

    def start(self, *arguments, home=None, output=subprocess.PIPE):
        """A command, in a process group of its own as in a terminal."""
        others = {k: v for k, v in os.environ.items() if not k.startswith("CATERPILLAR_")}
        ours = {"CATERPILLAR_HOME": str(home or self.home), "TMPDIR": str(self.temporary)}
        command = subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            env=others | ours,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            # A shell's background jobs ignore Ctrl-C, and pass that on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self._commands.append(command)
        return command

    def finish(self, command, *codes):
        output = command.communicate(timeout=PATIENCE_SECONDS)[0]
        assert command.returncode in (codes or [0]), f"Exit code {command.returncode}: {output}"
        assert "Traceback" not in output, output
        return output

    def serve(self):
        with self.log.open("a") as log:
            begun = log.tell()
            self.server = self.start(
                "serve", "--port", 0, "--workers", self._worker_count, output=log
            )

        def address():
            assert self.server.poll() is None, self.log.read_text()
            return re.search(rb"Serving at (\S+) ", self.log.read_bytes()[begun:])

        url = until(address, "the server")[1].decode()
        self.http = httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False)
        until(lambda: self.http.get("/health").is_success, "its health")

    def stop(self):
        """All commands. Their workers and their database follow them."""
        for command in self._commands:
            command.terminate()
        for command in self._commands:
            with suppress(subprocess.TimeoutExpired):
                command.wait(30)
            command.kill()

    def workers(self):
        found = []
        for child in psutil.Process(self.server.pid).children():
            with suppress(psutil.NoSuchProcess):
                found += [child] if "caterpillar_workers" in child.cmdline() else []
        return found

    def postmaster(self):
        return psutil.Process(int(self._pid_file()[0]))

    def connect(self):
        _, _, _, port, sockets, *_ = self._pid_file()
        connection = psycopg2.connect(
            host=sockets, port=port, user="caterpillar", dbname="postgres"
        )
        connection.autocommit = True
        return connection

    def rows(self, query, *values):
        if self._connection is None or self._connection.closed:
            self._connection = self.connect()
        with self._connection.cursor() as cursor:
            try:
                cursor.execute(query, values or None)
            except psycopg2.Error as error:
                if error.pgcode and not self._connection.closed:
                    raise
                self._connection = None  # The database has been restarted.
                return self.rows(query, *values)
            return [] if cursor.description is None else cursor.fetchall()

    def build_gates(self):
        self.rows(f"""
            CREATE FUNCTION soak_gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                PERFORM pg_advisory_lock_shared({_GATE_LOCKS}, TG_ARGV[0]::int);
                PERFORM pg_advisory_unlock_shared({_GATE_LOCKS}, TG_ARGV[0]::int);
                RETURN NULL;
            END $$
        """)
        for number, event in enumerate(GATES.values()):
            self.rows(
                f"CREATE CONSTRAINT TRIGGER soak_{number} AFTER {event}"
                f" EXECUTE FUNCTION soak_gate({number})"
            )

    @contextmanager
    def gate(self, name):
        """Closed meanwhile. Gives a function that waits for the next backend to arrive."""
        key, seen = (_GATE_LOCKS, list(GATES).index(name)), [0]
        waiting = """
            SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
            AND classid::bigint = %s AND objid::bigint = %s AND pid <> ALL (%s)
        """

        def arrival():
            seen.append(
                until(lambda: self.rows(waiting, *key, seen), f"work to reach {name}")[0][0]
            )
            return seen[-1]

        with closing(until(self.connect, "the database")) as connection:
            connection.cursor().execute("SELECT pg_advisory_lock(%s, %s)", key)
            yield arrival

    def _pid_file(self):
        with suppress(FileNotFoundError):
            lines = (self.home / "database/data/postmaster.pid").read_text().splitlines()
            if len(lines) > 4 and lines[4]:
                return lines
        raise psycopg2.OperationalError("The database is not running.")
