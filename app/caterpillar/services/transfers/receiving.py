"""Takes the sounds of a manifest in, wherever their parts come from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row
from sqlalchemy.exc import DataError, IntegrityError

from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.formats.bundles.documents import (
    LARGEST_DOCUMENT,
    BundledSound,
    Manifest,
    Part,
    SoundDescription,
    damaged,
    read_document,
)
from caterpillar.services import curves, names, reanalysis
from caterpillar.services.cleaning.request import enqueue_cleaning
from caterpillar.services.segmentations import MANUAL
from caterpillar.services.sidecars import KINDS
from caterpillar.services.transfers.tally import Tally
from caterpillar.services.transfers.values import receive_values
from caterpillar.services.transfers.vocabulary import category_id
from caterpillar.store import (
    bundle_writing,
    cleaning,
    jobs,
    loading,
    membership,
    runs,
    sidecars,
    sounds,
    transfers,
)
from caterpillar.store.blobs import Blob
from caterpillar.store.catalogue import Catalogue

Read = Callable[[Part], bytes]


@contextmanager
def refusing_nonsense() -> Iterator[None]:
    """The database's own constraints check what the documents' models cannot."""
    try:
        yield
    except (IntegrityError, DataError) as error:
        raise damaged(str(error.orig).partition("\n")[0]) from None


def read_description(sound: BundledSound, read: Read) -> SoundDescription:
    if sound.description.size > LARGEST_DOCUMENT:
        raise damaged(f"the description of '{sound.name}' is too large")
    description = read_document(SoundDescription, read(sound.description), f"'{sound.name}' at")
    if any(item.size > LARGEST_DOCUMENT for item in description.sidecars):
        raise damaged(f"a sidecar of '{sound.name}' is too large")
    for item in description.segmentations:
        if item.segment != MANUAL:
            parse_segmentation(item.segment)
    return description


def stored_parts(sound: BundledSound, description: SoundDescription) -> list[Part]:
    """Those that go into the blob store."""
    original = [description.original] if description.original else []
    return [sound.audio, *original, description.curves, *description.own_curves.values()]


def credits_of(sound: BundledSound) -> dict[str, Any]:
    return {name: getattr(sound, name) for name in bundle_writing.CREDITS}


def identity(sound: BundledSound) -> tuple[str, str]:
    return sound.audio.hash, names.file_name(sound.name)


def distinct_sounds(manifest: Manifest) -> list[BundledSound]:
    return list({identity(sound): sound for sound in manifest.sounds}.values())


def received_before(connection: Connection, tally: Tally) -> dict[tuple[str, str], Row[Any]]:
    """By `identity`."""
    rows = transfers.received_sounds(connection, tally.corpus_id)
    return {(row.content_hash, row.name): row for row in rows}


def keep_unchanged(
    connection: Connection, earlier: Row[Any], sound: BundledSound, tally: Tally
) -> None:
    """Its description is the same, but its credits may not be."""
    tally.unchanged += 1
    if earlier.made["credits"] != (now := credits_of(sound)):
        sound_id, made = earlier.base_file_id, {**earlier.made, "credits": now}
        bundle_writing.follow_credits(connection, sound_id, earlier.made["credits"], now)
        transfers.record_received(
            connection, earlier.corpus_id, sound_id, earlier.description_hash, made
        )


def receive_sound(
    connection: Connection,
    catalogue: Catalogue,
    sound: BundledSound,
    description: SoundDescription,
    read: Read,
    earlier: Row[Any] | None,
    tally: Tally,
) -> None:
    """`earlier` is its row of `received_sound`. Segmentations that it has already are reused."""
    loading.prepare_for_loading(connection)
    sound_id, is_new = bundle_writing.find_or_insert_sound(
        connection, tally.corpus_id, names.file_name(sound.name), sound, description.audio
    )
    before: dict[str, Any] = (
        earlier.made if earlier else {"is_new": is_new, "credits": {}, "runs": [], "is_in": []}
    )
    bundle_writing.follow_credits(connection, sound_id, before["credits"], credits_of(sound))
    if before["is_new"]:
        _follow_cleaning(connection, sound_id, sound, description, is_new=is_new)
    bundle_writing.delete_memberships(connection, before["is_in"])
    curves_run = _curves_run(connection, sound_id, sound.name, description, tally)
    table = np.frombuffer(read(description.summaries), "<f4")
    whole = membership.representants(connection, [sound_id])[sound_id]
    unit_ids, run_ids, new_runs, members = [whole], [], [], []
    for item in description.segmentations:
        found = bundle_writing.find_segmentation(connection, sound_id, item)
        run_id, ids = found or bundle_writing.insert_segmentation(connection, sound_id, item)
        if not found:
            values = _summaries(
                catalogue,
                description,
                table,
                slice(len(unit_ids) - 1, len(unit_ids) - 1 + len(ids)),
            )
            loading.insert_summaries(
                connection, catalogue, np.array(ids, np.int64), curves_run, values
            )
            new_runs.append(run_id)
        unit_ids += ids
        run_ids.append(run_id)
        members += bundle_writing.insert_memberships(connection, tally.corpus_id, [whole], run_id)
    for member in description.memberships:
        members += bundle_writing.insert_memberships(
            connection,
            category_id(connection, member.category),
            [unit_ids[number] for number in member.units],
            None if member.segmentation is None else run_ids[member.segmentation],
        )
    kept = [run_id for run_id in before["runs"] if run_id in run_ids]
    tally.released += bundle_writing.delete_unused_runs(
        connection, sorted({*before["runs"]} - {*kept})
    )
    fresh = [run_id if run_id in new_runs else None for run_id in run_ids]
    value_runs = receive_values(connection, catalogue, sound_id, description, unit_ids, fresh)
    for sidecar in (item for item in description.sidecars if item.kind in KINDS):
        if before["is_new"] or not sidecars.find_sidecar(connection, sound_id, sidecar.kind):
            sidecars.put_sidecar(
                connection, sound_id, sidecar.kind, names.file_name(sidecar.name), read(sidecar)
            )
    made = {
        **before,
        "credits": credits_of(sound),
        "runs": [*kept, *new_runs, *value_runs],
        "is_in": members,
    }
    transfers.record_received(connection, tally.corpus_id, sound_id, sound.description.hash, made)
    tally.updated += bool(earlier)
    tally.added += not earlier


def _follow_cleaning(
    connection: Connection,
    sound_id: int,
    sound: BundledSound,
    description: SoundDescription,
    *,
    is_new: bool,
) -> None:
    region = list(description.noise_region) if description.noise_region else None
    if is_new and (kept := description.original):
        audio, original = Blob(sound.audio.hash, sound.audio.size), Blob(kept.hash, kept.size)
        cleaning.set_audio(connection, sound_id, audio, original, kept.cleaning)
    if is_new and region:
        cleaning.set_noise_region(connection, sound_id, region)
    elif not is_new and region != sounds.get_file(connection, sound_id).noise_region:
        enqueue_cleaning(connection, sound_id, {"noise_region": region})


def _curves_run(
    connection: Connection, sound_id: int, name: str, description: SoundDescription, tally: Tally
) -> int:
    version, audio = description.analysis_version, description.audio
    run_id = bundle_writing.curves_run(connection, sound_id, version)
    if run_id is None:
        is_current = version == curves.VERSION
        program = (
            curves.current_program(connection)
            if is_current
            else runs.find_or_insert_program(
                connection, curves.COMPONENT, version, outputs=description.versions
            )
        )
        blob = Blob(description.curves.hash, description.curves.size)
        file_id = runs.insert_feature_file(
            connection, name, blob, audio.sample_count / audio.sample_rate
        )
        run_id = runs.insert_run(connection, sound_id, program, feature_file_id=file_id)
    if version != curves.VERSION:
        arguments = {"sound_id": sound_id}
        job = jobs.enqueue(connection, reanalysis.JOB_KIND, arguments, base_file_id=sound_id)
        tally.reanalysis_job_ids.append(job.id)
    return run_id


def _summaries(
    catalogue: Catalogue, description: SoundDescription, table: np.ndarray, rows: slice
) -> dict[tuple[str, str], np.ndarray]:
    """In this database's layout, with no value for what the other did not have."""
    edges = np.cumsum([0, *(width for _, _, width in description.columns)])
    own = table.reshape(-1, max(edges[-1], 1))[rows]
    given = {
        (name, characteristic, width): np.where(np.isinf(part := own[:, first:last]), np.nan, part)
        for (name, characteristic, width), first, last in zip(
            description.columns, edges, edges[1:], strict=False
        )
    }
    values = {}
    for name, characteristic in catalogue.slots:
        width = catalogue.descriptors[name].width
        lacking = np.full((rows.stop - rows.start, width), np.nan, np.float32)
        values[name, characteristic] = given.get((name, characteristic, width), lacking)
    return values
