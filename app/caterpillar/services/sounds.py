"""Listing, changing, checking and deleting sounds."""

import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from sqlalchemy import Row

from caterpillar.errors import UnavailableError
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context
from caterpillar.services.playable import forget_playable
from caterpillar.store import loading, sounds
from caterpillar.store.access import may_change
from caterpillar.store.sounds import SoundSearch

Integrity = Literal["intact", "missing", "damaged"]


def get_sound(context: Context, sound_id: int, *, to_change: bool = False) -> Row[Any]:
    with context.engine.connect() as connection:
        return sounds.get_sound(connection, sound_id, to_change=to_change)


def list_sounds(
    context: Context, search: SoundSearch, after_id: int, count: int
) -> Sequence[Row[Any]]:
    search = replace(
        search,
        name=search.name and unicodedata.normalize("NFC", search.name),
        name_contains=search.name_contains and unicodedata.normalize("NFC", search.name_contains),
        content_hash=search.content_hash and search.content_hash.lower(),
    )
    with context.engine.connect() as connection:
        return sounds.list_sounds(connection, search, after_id, count)


def change_sound(context: Context, sound_id: int, changes: Mapping[str, str | None]) -> Row[Any]:
    """`changes` has some of name, author, licence, origin and comment; empty ones are cleared."""
    values = {key: value or None for key, value in changes.items()}
    if "name" in values:
        values["name"] = names.file_name(values["name"])
    if "comment" in values:
        values["comment"] = values["comment"] or ""
    with context.engine.begin() as connection:
        sounds.update_sound(connection, sound_id, values)
        return sounds.get_sound(connection, sound_id)


def verify_sound(context: Context, sound_id: int) -> Integrity:
    """Whether the store still has the bytes that were added, and any cleaned copy."""
    sound = get_sound(context, sound_id)
    found = (_integrity(context, key) for key in (sound.original_hash, sound.content_hash) if key)
    return next((state for state in found if state != "intact"), "intact")


def _integrity(context: Context, content_hash: str) -> Integrity:
    if not context.blobs.exists(content_hash):
        return "missing"
    try:
        path = context.blobs.local_path(content_hash)
    except UnavailableError as error:
        # Remote storage checks the hash itself, while it fetches.
        if "damaged" in error.detail:
            return "damaged"
        raise
    with path.open("rb") as file:
        is_same = hashlib.file_digest(file, "sha256").hexdigest() == content_hash
    return "intact" if is_same else "damaged"


def delete_sounds(context: Context, sound_ids: Sequence[int]) -> None:
    """One by one, each whole or not at all. Sounds that are gone or others' are passed over."""
    # Committed first: a worker reports progress while it holds the locks that deleting waits for.
    with context.engine.begin() as connection:
        doomed = [
            file
            for file in sounds.get_files(connection, sound_ids).values()
            if file.kind == "sound" and may_change(connection, file)
        ]
        sounds.cancel_jobs_of(connection, [sound.id for sound in doomed])
    for sound in doomed:
        with context.engine.begin() as connection:
            loading.prepare_for_loading(connection)
            hashes = sounds.delete_sound(connection, sound)
        release_blobs(context, hashes)
        forget_playable(context, sound.content_hash)
