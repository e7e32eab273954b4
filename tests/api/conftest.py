import uuid

import pytest
from tests.support.server import running_server

from caterpillar.settings import Settings


@pytest.fixture(scope="session")
def server(postgres, template_database, tmp_path_factory):
    """One server for all these tests, which keep apart by the names of their corpora."""
    with postgres.database(template_database) as name:
        settings = Settings(home=tmp_path_factory.mktemp("home"), database_url=postgres.url(name))
        with running_server(settings) as running:
            yield running


@pytest.fixture
def corpus():
    return f"corpus_{uuid.uuid4().hex[:8]}"
