"""Gives a corpus out: as a bundle, or part by part to a server that pulls it."""

import io
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

from sqlalchemy import Connection, Row

from caterpillar.errors import NotFoundError
from caterpillar.formats.bundles.archive import MANIFEST, member_name, stream_archive
from caterpillar.formats.bundles.documents import BundledModel, BundledSound, Manifest, Part
from caterpillar.services.context import Context
from caterpillar.store import bundle_reading, classes, sounds, trained_models
from caterpillar.store.bundle_reading import DescribedSound
from caterpillar.store.catalogue import load_catalogue

_MOST_MODELS = 1000

Contents = dict[str, bytes | None]
"""By hash. None stands for what is in the blob store."""


def stream_bundle(context: Context, corpus_id: int) -> Generator[bytes, None, None]:
    """Raises at once if there is no such corpus."""
    with context.engine.connect() as connection:
        classes.get_class(connection, "corpus", corpus_id)

    def chunks() -> Generator[bytes, None, None]:
        with closing(_members(context, corpus_id)) as members:
            yield from stream_archive(members)

    return chunks()


def read_manifest(context: Context, corpus_id: int) -> Manifest:
    with _snapshot(context) as connection:
        packer = _Packer(connection, corpus_id)
        for _ in packer.parts():
            pass
        return packer.manifest()


def open_part(
    context: Context, corpus_id: int, sound_id: int | None, content_hash: str
) -> IO[bytes]:
    """A part of one of the corpus's sounds, or else of its models."""
    with _snapshot(context) as connection:
        packer = _Packer(connection, corpus_id)
        contents = packer.parts_of_models() if sound_id is None else packer.parts_of(sound_id)
    if content_hash not in contents:
        raise NotFoundError(
            f"The corpus has no part {content_hash}.",
            fix="It may have changed: read its manifest again.",
        )
    return _opened(context, content_hash, contents[content_hash])


@contextmanager
def _snapshot(context: Context) -> Iterator[Connection]:
    with context.engine.connect().execution_options(
        isolation_level="REPEATABLE READ"
    ) as connection:
        yield connection


def _opened(context: Context, content_hash: str, content: bytes | None) -> IO[bytes]:
    return (
        context.blobs.local_path(content_hash).open("rb")
        if content is None
        else io.BytesIO(content)
    )


def _members(context: Context, corpus_id: int) -> Generator[tuple[str, IO[bytes]], None, None]:
    written: set[str] = set()
    with _snapshot(context) as connection:
        packer = _Packer(connection, corpus_id)
        for contents in packer.parts():
            for key in sorted(contents.keys() - written):
                yield member_name(Part(hash=key, size=0)), _opened(context, key, contents[key])
            written |= contents.keys()
        yield MANIFEST, io.BytesIO(packer.manifest().encoded())


class _Packer:
    """The manifest holds the sounds whose parts have been asked for."""

    def __init__(self, connection: Connection, corpus_id: int) -> None:
        self._connection, self._corpus = (
            connection,
            classes.get_class(connection, "corpus", corpus_id),
        )
        self._catalogue = load_catalogue(connection)
        self._models = trained_models.list_models(connection, None, corpus_id, 0, _MOST_MODELS)
        self._sounds: list[BundledSound] = []
        self._categories: set[str] = set()
        self._descriptors: set[str] = set()

    def parts(self) -> Iterator[Contents]:
        for sound in bundle_reading.sounds_of_corpus(self._connection, self._corpus.id):
            yield self.parts_of(sound.id)
        yield self.parts_of_models()

    def parts_of_models(self) -> Contents:
        return dict.fromkeys(model.data_hash for model in self._models)

    def parts_of(self, sound_id: int) -> Contents:
        connection = self._connection
        described = bundle_reading.describe_sound(
            connection, self._catalogue, self._corpus.id, sound_id
        )
        return (
            {} if described is None else self._add(sounds.get_file(connection, sound_id), described)
        )

    def manifest(self) -> Manifest:
        return Manifest(
            name=self._corpus.own_name,
            description=self._corpus.description,
            categories=bundle_reading.read_categories(self._connection, self._categories),
            descriptors=bundle_reading.read_own_descriptors(self._connection, self._descriptors),
            models=[
                BundledModel(
                    name=model.own_name,
                    kind=model.kind,
                    options=model.options,
                    summary=model.summary,
                    format_version=model.format_version,
                    data=Part(hash=model.data_hash, size=model.size),
                )
                for model in self._models
            ],
            sounds=self._sounds,
        )

    def _add(self, sound: Row[Any], described: DescribedSound) -> Contents:
        description, encoded = described.description, described.description.encoded()
        facts = {
            name: getattr(sound, name)
            for name in ("id", "name", "author", "licence", "origin", "comment")
        }
        audio, part = Part(hash=sound.content_hash, size=sound.size), Part.of(encoded)
        self._sounds.append(BundledSound(**facts, audio=audio, description=part))
        self._categories |= {item.category for item in description.memberships}
        self._descriptors |= {item.descriptor for item in description.values} | set(
            description.own_curves
        )
        stored = [audio, description.curves, *description.own_curves.values()]
        stored += [description.original] if description.original else []
        return {item.hash: None for item in stored} | described.contents | {part.hash: encoded}
