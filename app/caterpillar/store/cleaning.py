"""What has been done to a sound's audio, and the original that it keeps."""

from collections.abc import Sequence

from sqlalchemy import Connection, text

from caterpillar.store.blobs import Blob


def set_audio(
    connection: Connection, sound_id: int, audio: Blob, original: Blob | None, cleaning: str | None
) -> None:
    connection.execute(
        text("""
            UPDATE base_file SET (content_hash, size, original_hash, original_size, cleaning)
                = (:hash, :size, :original_hash, :original_size, :cleaning)
            WHERE id = :id
        """),
        {
            "id": sound_id,
            "hash": audio.hash,
            "size": audio.size,
            "original_hash": original and original.hash,
            "original_size": original and original.size,
            "cleaning": cleaning,
        },
    )


def set_noise_region(connection: Connection, sound_id: int, region: Sequence[float] | None) -> None:
    query = text("UPDATE base_file SET noise_region = :region WHERE id = :id")
    connection.execute(query, {"id": sound_id, "region": list(region) if region else None})


def hold_backing(connection: Connection, sound_id: int, backing: Blob) -> None:
    query = text("UPDATE base_file SET backing_hash = :hash, backing_size = :size WHERE id = :id")
    connection.execute(query, {"id": sound_id, "hash": backing.hash, "size": backing.size})


def drop_backing(connection: Connection, sound_id: int, content_hash: str) -> None:
    query = text(
        "UPDATE base_file SET backing_hash = NULL, backing_size = NULL"
        " WHERE (id, backing_hash) = (:id, :hash)"
    )
    connection.execute(query, {"id": sound_id, "hash": content_hash})


def delete_recipe_cuts(connection: Connection, sound_id: int) -> None:
    query = text("DELETE FROM analysis_run WHERE base_file_id = :id AND is_on_demand")
    connection.execute(query, {"id": sound_id})


def is_annotated(connection: Connection, run_id: int) -> bool:
    """Whether single units of a segmentation have been given classes or values."""
    query = text("""
        SELECT EXISTS (
            SELECT FROM unit WHERE analysis_run_id = :run
            AND (EXISTS (SELECT FROM is_in WHERE unit_id = unit.id)
                 OR EXISTS (SELECT FROM given_value WHERE unit_id = unit.id))
        )
    """)
    return bool(connection.scalar(query, {"run": run_id}))
