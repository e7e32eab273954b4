"""Bulk loading of units and their values."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, text

from caterpillar.analysis.segmentation import Cuts
from caterpillar.analysis.values import ValueName, Values
from caterpillar.store.bulk import copy_into, reserve_ids
from caterpillar.store.catalogue import Catalogue

Ids = NDArray[np.int64]

_BULK_TABLES = ["unit", "unit_summary", "unit_detail", "unit_in_corpus", "parent_unit", "next_unit"]


def prepare_for_loading(connection: Connection) -> None:
    """Plans made while the tables were small would scan them for every foreign key."""
    connection.execute(text("DISCARD PLANS; SET LOCAL enable_seqscan = off; SET LOCAL jit = off"))


def insert_units(connection: Connection, file_id: int, run_id: int, cuts: Cuts) -> Ids:
    count = len(cuts.starts)
    ids = reserve_ids(connection, "unit", count)
    copy_into(
        connection,
        "unit",
        {
            "id": ids,
            "base_file_id": np.full(count, file_id, np.int64),
            "analysis_run_id": np.full(count, run_id, np.int64),
            "start_time": cuts.starts.astype(np.float64),
            "end_time": cuts.ends.astype(np.float64),
            "confidence": cuts.confidence.astype(np.float32),
            "type": cuts.types,
            "label": cuts.labels,
        },
    )
    previous, following = ids[cuts.next_pairs].T
    copy_into(connection, "next_unit", {"previous_id": previous, "next_id": following})
    children, parents = ids[cuts.parent_pairs].T
    copy_into(connection, "parent_unit", {"child_id": children, "parent_id": parents})
    return ids


def insert_summaries(
    connection: Connection,
    catalogue: Catalogue,
    unit_ids: Ids,
    run_id: int,
    values: Mapping[ValueName, Values],
) -> None:
    copy_into(
        connection,
        "unit_summary",
        {
            "unit_id": unit_ids,
            "analysis_run_id": np.full(len(unit_ids), run_id, np.int64),
            "packed": np.hstack([values[name] for name in catalogue.slots]),
        },
    )


def insert_characteristics(
    connection: Connection, unit_ids: Ids, run_id: int, descriptor_id: int, table: Values
) -> None:
    """`table` is (units, characteristics, width)."""
    copy_into(
        connection,
        "unit_detail",
        {
            "unit_id": unit_ids,
            "analysis_run_id": np.full(len(unit_ids), run_id, np.int64),
            "descriptor_id": np.full(len(unit_ids), descriptor_id, np.int32),
            "characteristics": table.reshape(len(unit_ids), -1),
        },
    )


def refresh_statistics(connection: Connection) -> None:
    """Analyse tables that have doubled, since a selection may come before autovacuum does."""
    stale = connection.scalars(
        text("""
            SELECT relname FROM pg_class
            WHERE oid = ANY (CAST(:tables AS regclass[]))
              AND pg_relation_size(oid) / current_setting('block_size')::int > 2 * relpages + 8
        """),
        {"tables": [*_BULK_TABLES, "base_file", "analysis_run", "is_in"]},
    ).all()
    if stale:
        # A few long sounds never make these grow, yet every plan over units rests on them.
        tables = sorted({*stale, "base_file", "analysis_run"})
        connection.execute(text(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}"))
