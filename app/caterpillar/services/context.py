"""What every use case works with: the settings, the database and the blob store."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Engine

from caterpillar.settings import Settings
from caterpillar.store.blobs import BlobStore
from caterpillar.store.database import open_engine, to_conninfo
from caterpillar.store.embedded import embedded_server
from caterpillar.store.migrate import migrate


@dataclass(frozen=True)
class Context:
    """`conninfo` is a libpq connection string for the database behind `engine`."""

    settings: Settings
    engine: Engine
    blobs: BlobStore
    conninfo: str = field(repr=False)


@contextmanager
def open_context(settings: Settings) -> Iterator[Context]:
    """Connect to the outside database or else the embedded one, and bring it up to date."""
    with ExitStack() as stack:
        url = settings.database_url or stack.enter_context(embedded_server(settings.home))
        conninfo = to_conninfo(url)
        engine = open_engine(conninfo)
        stack.callback(engine.dispose)
        migrate(engine)
        location = settings.storage_url or settings.home / "blobs"
        blobs = BlobStore(location, cache=settings.home / "cache" / "blobs")
        yield Context(settings, engine, blobs, conninfo)
