"""Pulling a corpus from another server. Each sound is committed alone, so a pull can be resumed."""

import json
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import ConflictError, NotFoundError, UnavailableError
from caterpillar.formats.bundles.documents import (
    LARGEST_DOCUMENT,
    BundledSound,
    Part,
    read_manifest,
)
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.sounds import delete_sounds
from caterpillar.services.transfers import receiving
from caterpillar.services.transfers.checking import check_stored_parts
from caterpillar.services.transfers.models import receive_model
from caterpillar.services.transfers.remote import Remote, checked_url
from caterpillar.services.transfers.tally import Tally
from caterpillar.services.transfers.vocabulary import receive_vocabulary
from caterpillar.store import bundle_writing, classes, jobs, loading, membership, sounds, transfers
from caterpillar.store.blob_references import lock_blob
from caterpillar.store.catalogue import load_catalogue

JOB_KIND = "pull_corpus"


def request_pull(
    context: Context, url: str, corpus: str, name: str | None, token: str | None, *, is_lazy: bool
) -> Row[Any]:
    """The token stays out of the job, which anyone who may list it can read."""
    url, local = checked_url(url), names.class_name(name or corpus.rpartition("/")[2], "corpus")
    with context.engine.begin() as connection:
        corpus_id = membership.find_or_insert_class(connection, local, "corpus")
        known = transfers.find_remote(connection, corpus_id)
        is_other = known is not None and known.remote_name != corpus
        if is_other and transfers.received_sounds(connection, corpus_id):
            raise ConflictError(
                f"'{local}' is a copy of another corpus, whose sounds this pull would take out.",
                fix="Give the copy another name, with --as.",
            )
        transfers.set_remote(connection, corpus_id, url, corpus, token)
        arguments = {"corpus_id": corpus_id, "corpus": local, "lazy": is_lazy}
        return jobs.find_active(connection, JOB_KIND, arguments) or jobs.enqueue(
            connection, JOB_KIND, arguments
        )


def pull_corpus(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    tally = Tally(arguments["corpus_id"])
    with context.engine.connect() as connection:
        source = transfers.find_remote(connection, tally.corpus_id)
        if source is None:
            raise NotFoundError(f"The corpus '{arguments['corpus']}' has been deleted.")
        name = classes.get_class(connection, "corpus", tally.corpus_id).name
    progress(0, "Reading the manifest")
    with closing(Remote(source.token)) as remote, receiving.refusing_nonsense():
        address = f"{source.url}/v1/corpora/{_corpus_id(remote, source)}"
        manifest = read_manifest(remote.document(f"{address}/manifest"))
        pull = _Pull(context, remote, address, source.token, arguments["lazy"], tally)
        with context.engine.begin() as connection:
            receive_vocabulary(connection, manifest, name)
            earlier = receiving.received_before(connection, tally)
        for number, sound in enumerate(receiving.distinct_sounds(manifest)):
            progress(number / len(manifest.sounds), "Copying")
            pull.take(sound, earlier.pop(receiving.identity(sound), None))
        for model in (item for item in manifest.models if item.data.size <= LARGEST_DOCUMENT):
            with context.engine.begin() as connection:
                pull.fetch(connection, None, model.data)
                receive_model(
                    connection, model, context.blobs.local_path(model.data.hash).read_bytes(), tally
                )
            tally.released.append(model.data.hash)
    for gone in earlier.values():
        _take_out(context, gone, tally)
    with context.engine.begin() as connection:
        transfers.set_remote(connection, tally.corpus_id, source.url, source.remote_name, None)
        loading.refresh_statistics(connection)
    release_blobs(context, tally.released)
    return tally.result(name)


def _corpus_id(remote: Remote, source: Row[Any]) -> int:
    answer = remote.document(f"{source.url}/v1/corpora", name=source.remote_name)
    try:
        return int(json.loads(answer)["items"][0]["id"])
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
        raise UnavailableError(f"{source.url} does not answer like a Caterpillar server.") from None


@dataclass(frozen=True)
class _Pull:
    context: Context
    remote: Remote
    address: str
    token: str | None
    is_lazy: bool
    tally: Tally

    def take(self, sound: BundledSound, before: Row[Any] | None) -> None:
        context, read = self.context, partial(self._read, sound)
        is_same = before is not None and before.description_hash == sound.description.hash
        is_whole = is_same and before is not None and all(map(context.blobs.exists, before.blobs))
        description = None if is_whole else receiving.read_description(sound, read)
        with context.engine.begin() as connection:
            sounds.lock_name(connection, f"transfers {context.viewer.id}")
            classes.lock_hierarchy(connection, shared=True)
            if description is not None:
                for part in receiving.stored_parts(sound, description):
                    self.fetch(connection, sound, part)
                if not self.is_lazy:
                    check_stored_parts(context, sound, description)
            if before is not None and is_same:
                receiving.keep_unchanged(connection, before, sound, self.tally)
            elif description is not None:
                catalogue = load_catalogue(connection)
                receiving.receive_sound(
                    connection, catalogue, sound, description, read, before, self.tally
                )

    def fetch(self, connection: Connection, sound: BundledSound | None, part: Part) -> None:
        lock_blob(connection, part.hash, shared=True)
        if self.context.blobs.exists(part.hash):
            return
        if self.is_lazy and sound is not None:
            transfers.note_remote_blob(connection, part.hash, self._url(sound, part), self.token)
        else:
            self.context.blobs.put_chunks(self.remote.chunks(self._url(sound, part), part))
            transfers.forget_remote_blobs(connection, [part.hash])

    def _read(self, sound: BundledSound, part: Part) -> bytes:
        return b"".join(self.remote.chunks(self._url(sound, part), part))

    def _url(self, sound: BundledSound | None, part: Part) -> str:
        return f"{self.address}/parts/{part.hash}" + (f"?sound_id={sound.id}" if sound else "")


def _take_out(context: Context, gone: Row[Any], tally: Tally) -> None:
    """It has left the other corpus. It is deleted if a pull made it, and no corpus uses it."""
    with context.engine.begin() as connection:
        classes.lock_hierarchy(connection, shared=True)
        bundle_writing.delete_memberships(connection, gone.made["is_in"])
        transfers.forget_received(connection, tally.corpus_id, gone.base_file_id)
        is_used = bundle_writing.is_in_any_corpus(connection, gone.base_file_id)
    if gone.made["is_new"] and not is_used:
        delete_sounds(context, [gone.base_file_id])
    tally.removed += 1
