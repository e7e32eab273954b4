"""Importing a bundle: the request that stores it, and the job that takes in all or nothing."""

from collections.abc import Mapping
from contextlib import closing
from typing import IO, Any

from sqlalchemy import Connection, Row
from sqlalchemy.exc import OperationalError

from caterpillar.formats.bundles.archive import BundleFile
from caterpillar.formats.bundles.documents import LARGEST_DOCUMENT, Manifest, Part, damaged
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs, storing
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.transfers import receiving
from caterpillar.services.transfers.checking import check_stored_parts
from caterpillar.services.transfers.models import receive_model
from caterpillar.services.transfers.tally import Tally
from caterpillar.services.transfers.vocabulary import receive_vocabulary
from caterpillar.store import jobs, loading, sounds, transfers
from caterpillar.store.blob_references import lock_blob
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.limits import check_storage

JOB_KIND = "import_bundle"


def request_import(context: Context, stream: IO[bytes], corpus: str | None) -> Row[Any]:
    with storing(context) as (connection, keep):
        blob = keep(stream)
        with closing(BundleFile(context.blobs.local_path(blob.hash))) as bundle:
            name = names.class_name(corpus or bundle.manifest().name, "corpus")
        job = jobs.enqueue(connection, JOB_KIND, {"bundle": blob.hash, "corpus": name})
        transfers.insert_upload(connection, job.id, blob.hash)
        abandoned = transfers.forget_uploads(connection)
    release_blobs(context, abandoned)
    return job


def import_bundle(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    stored: dict[str, Part] = {}
    tally = Tally(0)
    try:
        with closing(BundleFile(context.blobs.local_path(arguments["bundle"]))) as bundle:
            manifest = bundle.manifest()
            _store_parts(context, bundle, manifest, stored, progress)
            with receiving.refusing_nonsense(), context.engine.begin() as connection:
                sounds.lock_name(connection, f"transfers {context.viewer.id}")
                tally = Tally(receive_vocabulary(connection, manifest, arguments["corpus"]))
                _receive(connection, bundle, manifest, tally, progress)
                check_storage(connection)
            # Too many to lock at once, so any that was deleted before the commit is stored again.
            for part in stored.values():
                with context.engine.begin() as connection:
                    lock_blob(connection, part.hash, shared=True)
                    if not context.blobs.exists(part.hash):
                        context.blobs.put_chunks(bundle.chunks(part))
        with context.engine.begin() as connection:
            transfers.forget_remote_blobs(connection, list(stored))
            loading.refresh_statistics(connection)
    except OperationalError:
        raise  # The job is tried again, and needs its bundle.
    except Exception:
        _let_go(context, arguments["bundle"], list(stored))
        raise
    _let_go(
        context, arguments["bundle"], [*tally.released, *(m.data.hash for m in manifest.models)]
    )
    return tally.result(arguments["corpus"])


def _let_go(context: Context, bundle_hash: str, others: list[str]) -> None:
    with context.engine.begin() as connection:
        uploads = transfers.forget_uploads(connection, bundle_hash)
    release_blobs(context, [*uploads, *others])


def _read(bundle: BundleFile, part: Part) -> bytes:
    return b"".join(bundle.chunks(part))


def _store_parts(
    context: Context,
    bundle: BundleFile,
    manifest: Manifest,
    stored: dict[str, Part],
    progress: Progress,
) -> None:
    """Even those that the store has: naming a hash must not give access to someone else's sound."""

    def store(part: Part) -> None:
        if stored.get(part.hash) != part:
            stored[part.hash] = part
            context.blobs.put_chunks(bundle.chunks(part))

    for number, sound in enumerate(manifest.sounds):
        progress(0.5 * number / len(manifest.sounds), "Checking")
        description = receiving.read_description(sound, lambda part: _read(bundle, part))
        for part in receiving.stored_parts(sound, description):
            store(part)
        check_stored_parts(context, sound, description)
    for model in manifest.models:
        if model.data.size > LARGEST_DOCUMENT:
            raise damaged(f"the model '{model.name}' is too large")
        store(model.data)


def _receive(
    connection: Connection, bundle: BundleFile, manifest: Manifest, tally: Tally, progress: Progress
) -> None:
    def read(part: Part) -> bytes:
        return _read(bundle, part)

    catalogue, earlier = load_catalogue(connection), receiving.received_before(connection, tally)
    for number, sound in enumerate(receiving.distinct_sounds(manifest)):
        progress(0.5 + 0.5 * number / len(manifest.sounds), "Storing units")
        before = earlier.get(receiving.identity(sound))
        if before and before.description_hash == sound.description.hash:
            receiving.keep_unchanged(connection, before, sound, tally)
        else:
            description = receiving.read_description(sound, read)
            receiving.receive_sound(connection, catalogue, sound, description, read, before, tally)
    for model in manifest.models:
        receive_model(connection, model, read(model.data), tally)
