"""What every use case works with: the settings, the database, the blob store and the viewer."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from sqlalchemy import Engine
from sqlalchemy.exc import OperationalError

from caterpillar.services.transfers.remote import fetch_left_blob
from caterpillar.settings import Settings
from caterpillar.store.blobs import BlobStore
from caterpillar.store.database import open_engine, to_conninfo
from caterpillar.store.embedded import embedded_server
from caterpillar.store.failures import explain_database_failure
from caterpillar.store.interruption import Interruption
from caterpillar.store.migrate import migrate
from caterpillar.store.viewer import KEEPER, Role, Viewer, acting_for

# PostgreSQL stops if it cannot write its log, and then no sound can be deleted to make room.
DATABASE_SPARE_BYTES = 64 << 20


@dataclass(frozen=True)
class Context:
    """`conninfo` is a libpq connection string for the database behind `engine`."""

    settings: Settings
    engine: Engine
    blobs: BlobStore
    conninfo: str = field(repr=False)
    viewer: Viewer = KEEPER

    def for_viewer(self, viewer: Viewer) -> "Context":
        """Its connections see, own and change only what the viewer may."""
        return replace(self, engine=acting_for(self.engine, viewer), viewer=viewer)

    def stopped_by(self, interruption: Interruption) -> "Context":
        return replace(self, engine=interruption.watching(self.engine))

    def viewer_for(self, account_id: int, name: str | None, role: Role) -> Viewer:
        """With its quotas."""
        if role == "admin":
            return Viewer(role, account_id, name)
        return Viewer(role, account_id, name, self.settings.quota_bytes, self.settings.quota_jobs)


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
        blobs.fetch_missing = partial(fetch_left_blob, engine, blobs)
        if not settings.database_url:
            blobs.leave_room_for(settings.home / "database", DATABASE_SPARE_BYTES)
        try:
            yield Context(settings, engine, blobs, conninfo)
        except OperationalError as error:
            raise explain_database_failure(error) from error
