"""Finding, loading, adding, changing and deleting models that are trained."""

from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any

from sqlalchemy import Connection

from caterpillar.errors import ConflictError, InvalidInputError, NotFoundError
from caterpillar.formats.text import decode_text
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs, storing
from caterpillar.services.context import Context
from caterpillar.services.models.kind import Loaded, ModelKind
from caterpillar.services.models.registry import find_kind
from caterpillar.store import classes, trained_models
from caterpillar.store.scope import find_class
from caterpillar.store.trained_models import ModelRow, NewModel

LARGEST_UPLOAD_BYTES = 256 << 20


def model_name(given: str) -> str:
    return names.class_name(given, "model")


def get_model(context: Context, model_id: int) -> ModelRow:
    with context.engine.connect() as connection:
        return trained_models.get_model(connection, model_id)


def find_model(context: Context, name: str) -> ModelRow:
    with context.engine.connect() as connection:
        return trained_models.find_model(connection, model_name(name))


def list_models(
    context: Context, kind: str | None, corpus: str | None, after_id: int, count: int
) -> list[ModelRow]:
    kind = None if kind is None else find_kind(kind).name
    with context.engine.connect() as connection:
        corpus_id = None if corpus is None else find_class(connection, corpus)
        return trained_models.list_models(connection, kind, corpus_id, after_id, count)


def load_model(context: Context, model: ModelRow, kind: ModelKind[Any, Loaded]) -> Loaded:
    """A model's data, read by the kind that the caller needs."""
    if model.kind != kind.name:
        raise InvalidInputError(
            f"The model '{model.name}' is of the kind {model.kind}.",
            received=model.kind,
            allowed=[kind.name],
        )
    if model.format_version > kind.format_version:
        raise ConflictError(
            f"The model '{model.name}' was made by a newer Caterpillar.",
            received=model.format_version,
            allowed={"most": kind.format_version},
            fix="Upgrade, or train it again.",
        )
    return kind.load(context.blobs.local_path(model.data_hash).read_bytes())


def add_model(context: Context, name: str, kind_name: str, stream: IO[bytes]) -> ModelRow:
    """Store data that was downloaded from this server or another."""
    name, kind = model_name(name), find_kind(kind_name)
    data = stream.read(LARGEST_UPLOAD_BYTES + 1)
    if len(data) > LARGEST_UPLOAD_BYTES:
        raise InvalidInputError(f"A model may have {LARGEST_UPLOAD_BYTES >> 20} MB at most.")
    if kind.suffix == ".json":
        # An editor or PowerShell may have saved it in another encoding.
        data = decode_text(data).encode()
    summary = dict(kind.summarise(kind.load(data)))
    with storing(context) as (connection, keep):
        claim_name(connection, name)
        blob = keep(data)
        sources: dict[str, Any] = {"corpora": [], "files": []}
        model = NewModel(
            name, kind.name, {}, summary, sources, None, blob.hash, blob.size, kind.format_version
        )
        return trained_models.get_model(connection, trained_models.save_model(connection, model))


def change_model(context: Context, model_id: int, changes: Mapping[str, str | None]) -> ModelRow:
    """`changes` may hold `name`, and `corpus`: the one to attach it to, or None to detach it."""
    with context.engine.begin() as connection:
        model = trained_models.get_model(connection, model_id, to_change=True)
        name = changes.get("name")
        if name is not None and model_name(name) not in (model.name, model.own_name):
            claim_name(connection, model_name(name), owner_id=model.owner_id)
            trained_models.change_model(connection, model_id, name=model_name(name))
        if "corpus" in changes:
            corpus = changes["corpus"]
            corpus_id = None if corpus is None else class_to_attach_to(connection, corpus)
            trained_models.change_model(connection, model_id, corpus_id=corpus_id)
        model = trained_models.get_model(connection, model_id)
    if "corpus" in changes:
        apply_to_corpus(context, model)
    return model


def apply_to_corpus(context: Context, model: ModelRow) -> None:
    """Let an attached model do what its kind does to a corpus."""
    if model.corpus_id is not None and (attached := find_kind(model.kind).attached):
        attached(context, model.corpus_id)


def delete_model(context: Context, model_id: int) -> None:
    with context.engine.begin() as connection:
        trained_models.get_model(connection, model_id, to_change=True)
        hashes = trained_models.delete_model(connection, model_id)
    release_blobs(context, hashes)


def class_to_attach_to(connection: Connection, name: str) -> int:
    """A category, or a corpus of the viewer's own, whose readers may then use the model."""
    class_id = find_class(connection, name)
    with suppress(NotFoundError):
        classes.get_class(connection, "corpus", class_id, to_change=True)
    return class_id


def claim_name(
    connection: Connection,
    name: str,
    fix: str = "Choose another name.",
    owner_id: int | None = None,
) -> None:
    """Raises if a model has the name, and otherwise holds it until the transaction ends."""
    trained_models.lock_model_name(connection, name)
    if trained_models.model_named(connection, name, owner_id):
        raise ConflictError(f"There is a model named '{name}' already.", received=name, fix=fix)
