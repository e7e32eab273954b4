"""Rows of descriptors that have values: built-in ones and users' own."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import ForbiddenError
from caterpillar.store.access import owned_sql, require_own, visible_unit_sql
from caterpillar.store.given_values import COMPONENT

_DESCRIBED = """
    SELECT feature_type.*, (
        SELECT min(parent.name) FROM is_a JOIN descriptor parent ON parent.id = parent_id
        WHERE child_id = feature_type.id AND is_a.kind = 'given' AND parent.kind = 'group'
    ) AS "group"
    FROM feature_type
"""
_IMPORTS = f"""
    SELECT id FROM feature_analysis JOIN analyses ON feature_analysis_id = id
    WHERE component = '{COMPONENT}' AND descriptor_id = :id
"""


def list_descriptors(connection: Connection) -> Sequence[Row[Any]]:
    return connection.execute(text(f"{_DESCRIBED} ORDER BY id")).all()


def lock_descriptor(connection: Connection, descriptor_id: int, *, shared: bool) -> str | None:
    """Loads share this lock, and who renames or deletes holds it alone. Gives the name now."""
    query = f"SELECT name FROM descriptor WHERE id = :id FOR {'KEY SHARE' if shared else 'UPDATE'}"
    name: str | None = connection.scalar(text(query), {"id": descriptor_id})
    return name


def require_own_descriptor(connection: Connection, descriptor_id: int) -> None:
    """It is the viewer's, and holds values for nobody else."""
    values = {"id": descriptor_id}
    row = connection.execute(text("SELECT * FROM descriptor WHERE id = :id"), values).one()
    require_own(connection, row, "descriptor")
    of_others = text(f"""
        SELECT true FROM analysis_run JOIN base_file ON base_file.id = base_file_id
        WHERE feature_analysis_id IN ({_IMPORTS}) AND NOT {owned_sql(connection, "base_file")}
        LIMIT 1
    """)
    if connection.scalar(of_others, values):
        raise ForbiddenError(
            f"Another account has values of '{row.name}' too, so only an admin may change it.",
            received=row.name,
        )


def symbol_names(connection: Connection, descriptor_id: int, most: int) -> list[str]:
    """Those that were given to what the viewer sees."""
    query = text(f"""
        SELECT name FROM symbol WHERE descriptor_id = :id AND (sees_all() OR name IN (
            SELECT text FROM given_value JOIN analysis_run run ON run.id = analysis_run_id
            JOIN sound_file sound ON sound.id = base_file_id WHERE descriptor_id = :id
            AND (unit_id IS NULL OR {visible_unit_sql(connection, "given_value.unit_id")})
        )) ORDER BY number LIMIT :most
    """)
    return list(connection.scalars(query, {"id": descriptor_id, "most": most}))


def insert_descriptor(connection: Connection, facts: Mapping[str, Any]) -> None:
    connection.execute(
        text(
            "INSERT INTO descriptor (name, kind, unit, datatype, is_dynamic, width, description)"
            " VALUES (:name, 'feature', :unit, :datatype, :is_dynamic, :width, :description)"
        ),
        facts,
    )


def update_descriptor(
    connection: Connection, descriptor_id: int, name: str, unit: str, description: str
) -> None:
    connection.execute(
        text(f"""
            UPDATE descriptor SET name = :name, unit = :unit, description = :description
            WHERE id = :id;
            UPDATE analyses SET selection = :name WHERE descriptor_id = :id;
            UPDATE feature_analysis SET arguments = :name WHERE id IN ({_IMPORTS})
        """),
        {"id": descriptor_id, "name": name, "unit": unit, "description": description},
    )


def curve_files(connection: Connection, descriptor_id: int) -> Sequence[Row[Any]]:
    """The feature files that hold loaded curves of the descriptor."""
    query = (
        "SELECT * FROM feature_file WHERE id IN"
        f" (SELECT feature_file_id FROM analysis_run WHERE feature_analysis_id IN ({_IMPORTS}))"
    )
    return connection.execute(text(query), {"id": descriptor_id}).all()


def replace_content(connection: Connection, file_id: int, content_hash: str, size: int) -> None:
    query = text("UPDATE base_file SET content_hash = :hash, size = :size WHERE id = :id")
    connection.execute(query, {"id": file_id, "hash": content_hash, "size": size})


def delete_descriptor(connection: Connection, descriptor_id: int) -> list[str]:
    """With its values and their runs. Gives the hashes of the blobs that it referred to."""
    files = curve_files(connection, descriptor_id)
    connection.execute(
        text(f"""
            DELETE FROM analysis_run WHERE feature_analysis_id IN ({_IMPORTS});
            DELETE FROM feature_analysis WHERE id IN ({_IMPORTS});
            DELETE FROM base_file WHERE id = ANY (CAST(:files AS bigint[]));
            DELETE FROM descriptor WHERE id = :id
        """),
        {"id": descriptor_id, "files": [file.id for file in files]},
    )
    return [file.content_hash for file in files]
