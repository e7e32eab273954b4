"""One embedded PostgreSQL server per test run, and a fresh database and home for each use."""

import os
import shutil
import tempfile
import uuid
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg2
import pytest
from tests.support.server import running_server

from caterpillar.services.context import open_context
from caterpillar.settings import Settings
from caterpillar.store.embedded import embedded_server

REPOSITORY = Path(__file__).parents[1]
SONIC_PI = Path("/usr/share/sonic-pi/samples")


class Server:
    """The test run's PostgreSQL server."""

    def __init__(self, url):
        self._url = url

    def url(self, database):
        return self._url.replace("/postgres?", f"/{database}?")

    def execute(self, statement):
        with closing(psycopg2.connect(self._url)) as connection:
            connection.autocommit = True
            connection.cursor().execute(statement)

    @contextmanager
    def database(self, template="template0"):
        """The name of a new database."""
        name = f"test_{uuid.uuid4().hex}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
        yield name
        self.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def private_folder():
    # Not under tmp_path: each pytest that starts resets the rights on its parent, and so would
    # lock out a server that root has started there.
    folder = Path(tempfile.mkdtemp(prefix="caterpillar-test-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def fresh_settings(server, template, tmp_path_factory):
    with server.database(template) as name:
        yield Settings(home=tmp_path_factory.mktemp("home"), database_url=server.url(name))


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_users_own_data():
    with pytest.MonkeyPatch.context() as patch, private_folder() as home:
        for name in Settings.model_fields:
            patch.delenv(f"CATERPILLAR_{name.upper()}", raising=False)
        patch.setenv("CATERPILLAR_HOME", str(home))
        yield


@pytest.fixture(scope="session")
def postgres():
    with private_folder() as home, embedded_server(home) as url:
        yield Server(url)


@pytest.fixture(scope="session")
def template_database(postgres, tmp_path_factory):
    with postgres.database() as name:
        home = tmp_path_factory.mktemp("home")
        with open_context(Settings(home=home, database_url=postgres.url(name))):
            pass
        yield name


@pytest.fixture
def settings(postgres, template_database, tmp_path_factory):
    """Settings for a migrated, seeded and otherwise empty database and blob folder."""
    with fresh_settings(postgres, template_database, tmp_path_factory) as fresh:
        yield fresh


@pytest.fixture(scope="module")
def module_settings(postgres, template_database, tmp_path_factory):
    with fresh_settings(postgres, template_database, tmp_path_factory) as fresh:
        yield fresh


@pytest.fixture
def context(settings):
    with open_context(settings) as opened:
        yield opened


@pytest.fixture(scope="module")
def module_context(module_settings):
    with open_context(module_settings) as opened:
        yield opened


@pytest.fixture
def empty_home():
    """A folder for tests that start an embedded server of their own."""
    with private_folder() as folder:
        yield folder


@pytest.fixture(scope="session")
def test_data():
    """The folder of real recordings."""
    folder = Path(os.environ.get("CATERPILLAR_TEST_DATA") or REPOSITORY.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent; set CATERPILLAR_TEST_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def sonic_pi():
    """The folder of Sonic Pi's samples."""
    if not SONIC_PI.is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("the Debian package sonic-pi-samples is not installed")
    return SONIC_PI


@pytest.fixture(scope="session")
def server(postgres, template_database, tmp_path_factory):
    """One server for the tests of the API and the explorer, kept apart by their corpora."""
    with postgres.database(template_database) as name:
        settings = Settings(home=tmp_path_factory.mktemp("home"), database_url=postgres.url(name))
        with running_server(settings) as running:
            yield running


@pytest.fixture
def corpus():
    return f"corpus_{uuid.uuid4().hex[:8]}"
