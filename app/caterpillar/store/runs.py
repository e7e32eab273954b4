"""Analysis programs, and their runs on files."""

import hashlib
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.store.access import owned_sql
from caterpillar.store.blobs import Blob


def versions_digest(versions: Mapping[str, int]) -> str:
    """One version for a program that computes many descriptors, each with a version of its own."""
    return hashlib.sha256(repr(sorted(versions.items())).encode()).hexdigest()[:12]


def find_or_insert_program(
    connection: Connection,
    component: str,
    version: str,
    arguments: str = "",
    outputs: Mapping[str, int] | None = None,
) -> int:
    """`outputs` are the descriptors that it computes, with their versions."""
    values = {"component": component, "version": version, "arguments": arguments}
    find = text(
        "SELECT id FROM feature_analysis"
        " WHERE (component, version, arguments) = (:component, :version, :arguments)"
    )
    if found := connection.scalar(find, values):
        return int(found)
    connection.execute(
        text("""
            WITH program AS (
                INSERT INTO feature_analysis (component, version, arguments)
                VALUES (:component, :version, :arguments) ON CONFLICT DO NOTHING RETURNING id
            )
            INSERT INTO analyses (feature_analysis_id, descriptor_id, version, selection)
            SELECT program.id, feature_type.id, output.version, name
            FROM program,
                 unnest(CAST(:names AS text[]), CAST(:versions AS int[])) output (name, version)
                 JOIN feature_type USING (name)
        """),
        {**values, "names": list(outputs or {}), "versions": list((outputs or {}).values())},
    )
    return int(connection.scalar(find, values))


def insert_run(
    connection: Connection,
    file_id: int,
    program_id: int,
    *,
    feature_file_id: int | None = None,
    is_on_demand: bool = False,
) -> int:
    return int(
        connection.scalar(
            text(
                "INSERT INTO analysis_run"
                " (base_file_id, feature_analysis_id, feature_file_id, is_on_demand)"
                " VALUES (:file, :program, :features, :on_demand) RETURNING id"
            ),
            {
                "file": file_id,
                "program": program_id,
                "features": feature_file_id,
                "on_demand": is_on_demand,
            },
        )
    )


def insert_feature_file(connection: Connection, name: str, blob: Blob, duration: float) -> int:
    return int(
        connection.scalar(
            text(
                "INSERT INTO base_file"
                " (kind, name, content_hash, size, format, sample_rate, duration)"
                " VALUES ('feature', :name, :hash, :size, 'npz', :rate, :duration) RETURNING id"
            ),
            {
                "name": name,
                "hash": blob.hash,
                "size": blob.size,
                "rate": FRAME_RATE,
                "duration": duration,
            },
        )
    )


def newest_run(
    connection: Connection, file_id: int, component: str, arguments: str = ""
) -> Row[Any] | None:
    return connection.execute(
        text(
            "SELECT * FROM analysis_run_view"
            " WHERE (base_file_id, component, arguments) = (:file, :component, :arguments)"
            " ORDER BY id DESC LIMIT 1"
        ),
        {"file": file_id, "component": component, "arguments": arguments},
    ).first()


def curves_of_content(connection: Connection, content_hash: str, version: str) -> Row[Any] | None:
    """A run that analysed these bytes under any name: in `version` if there is one.

    Not one on a hidden file, since a job that ends at once would give that file away.
    """
    return connection.execute(
        text(f"""
            SELECT run.* FROM analysis_run_view run JOIN base_file ON base_file.id = base_file_id
            WHERE content_hash = :hash AND component = 'curves' AND feature_hash IS NOT NULL
              AND ({owned_sql(connection, "base_file")}
                   OR EXISTS (SELECT FROM sound_file WHERE id = run.base_file_id))
            ORDER BY version <> :version, run.id DESC LIMIT 1
        """),
        {"hash": content_hash, "version": version},
    ).first()


def run_with_curve(connection: Connection, file_id: int, descriptor_id: int) -> Row[Any] | None:
    """The newest run on this file that wrote this descriptor's curve."""
    return connection.execute(
        text("""
            SELECT run.* FROM analysis_run_view run JOIN analyses USING (feature_analysis_id)
            WHERE base_file_id = :file AND descriptor_id = :descriptor AND feature_hash IS NOT NULL
              AND descriptor_id IN (SELECT id FROM descriptor WHERE is_dynamic)
            ORDER BY run.id DESC LIMIT 1
        """),
        {"file": file_id, "descriptor": descriptor_id},
    ).first()


def count_units(connection: Connection, run_id: int) -> int:
    query = text("SELECT count(*) FROM unit WHERE analysis_run_id = :run")
    return int(connection.scalar(query, {"run": run_id}))
