"""Opens the pool of a selection. It is kept for the next, and follows its sounds as they change."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from importlib.metadata import version
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import UnavailableError
from caterpillar.selection.costs import TargetCost
from caterpillar.selection.recipe import Preselection
from caterpillar.selection.scaling import Scale
from caterpillar.services.context import Context
from caterpillar.store import changes, kept_pools, pool_facts, pool_tables, units
from caterpillar.store.failures import explaining_overflow
from caterpillar.store.pool import Pool
from caterpillar.store.pool_index import IndexShape, build_index, read_index, refresh_index
from caterpillar.store.pool_tables import PoolShape
from caterpillar.store.scope import Scope
from caterpillar.store.viewer import viewer_of

LARGEST_EXACT_POOL = 20_000
# Raise it when the tables of a pool change within a release.
_LAYOUT = f"{version('caterpillar-server')} 1"
_ATTEMPTS = 5


@dataclass(frozen=True)
class PoolRequest:
    shape: PoolShape
    scope: Scope
    prepare: Callable[[Sequence[int] | None], Scope]
    """Stores what these sounds, or all, still lack. Gives their part of the pool."""
    cost: TargetCost
    preselection: Preselection = "auto"
    preparation: str = ""
    """All that `prepare` depends on beside `scope`."""

    @property
    def index(self) -> IndexShape | None:
        return None if self.preselection == "exact" else IndexShape.of(self.cost, self.shape.pool())

    def needs_index(self, size: int) -> bool:
        is_large = size > (0 if self.preselection == "indexed" else LARGEST_EXACT_POOL)
        return is_large and self.index is not None


@contextmanager
def open_pool(context: Context, request: PoolRequest) -> Iterator[tuple[Connection, Pool]]:
    """On one snapshot, so that sounds added or deleted meanwhile are wholly in or wholly out."""
    for _ in range(_ATTEMPTS):
        with explaining_overflow():
            name = _bring_up_to_date(context, request)
        with context.engine.connect().execution_options(
            isolation_level="REPEATABLE READ"
        ) as connection:
            kept = kept_pools.enter_pool(connection, name)
            if kept is None or pool_facts.holds_deleted_sounds(connection, kept.snapshot):
                continue
            scales = [Scale(tuple(centre), spread) for centre, spread in kept.facts["scales"]]
            pool = request.shape.pool(kept.size, scales)
            if request.index and request.needs_index(pool.size):
                pool = replace(
                    pool, index=read_index(connection, request.index, kept.facts["index"])
                )
            with explaining_overflow():
                yield connection, pool
            return
    raise UnavailableError("Sounds keep being deleted from the corpus.", fix="Try again later.")


def _bring_up_to_date(context: Context, request: PoolRequest) -> str:
    """Gives the name of its schema."""
    with context.engine.begin() as connection:
        key = _key(connection, request)
        kept = kept_pools.lock_pool(connection, key)
        snapshot = changes.current_snapshot(connection)
        changed = changes.changed_since(connection, kept.snapshot) if kept else None
        name, is_new = "", kept is None or changed is None
        if kept is not None and changed is not None:
            name = str(kept.schema_name)
            if not changed:
                return name
            is_new = not _refresh(connection, request, kept, sorted(changed), snapshot)
        if is_new:
            name = _build(connection, request, key, snapshot)
    if is_new:
        with context.engine.begin() as connection:
            kept_pools.drop_old_pools(connection, context.settings.pool_cache_mb << 20)
            changes.prune_changes(connection)
    return name


def _key(connection: Connection, request: PoolRequest) -> str:
    parts = (
        _LAYOUT,
        kept_pools.server_identity(connection),
        request.shape.query(request.scope),
        # Names in filters are read through views that depend on who asks.
        viewer_of(connection).id,
        request.preparation,
        request.index and (request.index.describe(), request.preselection),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _prepare(
    connection: Connection, request: PoolRequest, sound_ids: list[int] | None, snapshot: str
) -> tuple[Scope, list[int] | None, str]:
    """Preparing may itself change sounds. Those are then taken in at once, not next time."""
    scope, later = request.prepare(sound_ids), changes.current_snapshot(connection)
    changed = changes.changed_since(connection, snapshot)
    if not changed:
        return scope, sound_ids, snapshot
    sound_ids = None if sound_ids is None else sorted(changed.union(sound_ids))
    return request.prepare(sound_ids), sound_ids, later


def _build(connection: Connection, request: PoolRequest, key: str, snapshot: str) -> str:
    scope, _, snapshot = _prepare(connection, request, None, snapshot)
    name, shape = kept_pools.create_schema(connection), request.shape
    kept_pools.use_schema(connection, name)
    pool_tables.create_tables(connection, shape)
    sound_ids = units.read_file_ids(connection, shape.catalogue, replace(scope, filters=()))
    pool_tables.add_sounds(connection, shape, scope, sound_ids, is_first=True)
    pool, index = pool_tables.measure_pool(connection, shape), None
    if request.index and request.needs_index(pool.size):
        index = build_index(connection, pool, request.index)
    kept_pools.record_pool(connection, key, name, snapshot, pool.size, _facts(pool, index))
    return name


def _refresh(
    connection: Connection, request: PoolRequest, kept: Row[Any], changed: list[int], snapshot: str
) -> bool:
    """False if the pool has outgrown its index, and is to be built anew."""
    scope, sound_ids, snapshot = _prepare(connection, request, changed, snapshot)
    assert sound_ids is not None
    kept_pools.use_schema(connection, kept.schema_name)
    pool_tables.remove_sounds(connection, sound_ids)
    pool_tables.add_sounds(connection, request.shape, scope, sound_ids, is_first=False)
    pool, index = pool_tables.measure_pool(connection, request.shape), kept.facts["index"]
    if request.needs_index(pool.size) and (index is None or pool.size > 2 * index["size"]):
        return False
    if request.index and index:
        refresh_index(connection, pool, request.index, index, sound_ids)
    facts = _facts(pool, index)
    kept_pools.record_pool(connection, kept.key, kept.schema_name, snapshot, pool.size, facts)
    return True


def _facts(pool: Pool, index: dict[str, Any] | None) -> dict[str, Any]:
    return {"scales": [astuple(scale) for scale in pool.scales.values()], "index": index}
