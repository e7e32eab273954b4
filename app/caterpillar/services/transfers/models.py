"""Takes in the models that are attached to a corpus."""

from typing import Any

from sqlalchemy import Connection

from caterpillar.errors import CaterpillarError
from caterpillar.formats.bundles.documents import BundledModel
from caterpillar.services import names
from caterpillar.services.models.registry import find_kind
from caterpillar.services.transfers.tally import Tally
from caterpillar.store import trained_models


def receive_model(connection: Connection, model: BundledModel, data: bytes, tally: Tally) -> None:
    """One of that name that belongs to another corpus is never replaced."""
    name = names.class_name(model.name, "model")
    trained_models.lock_model_name(connection, name)
    other = trained_models.model_named(connection, name)
    if other is not None and other.data_hash == model.data.hash and other.corpus_id:
        return
    try:
        kind = find_kind(model.kind)
        if model.format_version > kind.format_version:
            raise CaterpillarError("A newer Caterpillar made it.")
        if other and other.corpus_id != tally.corpus_id and other.data_hash != model.data.hash:
            raise CaterpillarError("Another model here has that name.")
        kind.load(data)
    except CaterpillarError as error:
        tally.warnings.append(f"The model '{name}' was left out. {error.detail}")
        return
    tally.released += [other.data_hash] if other else []
    sources: dict[str, Any] = {"corpora": [], "files": []}
    trained_models.save_model(
        connection,
        trained_models.NewModel(
            name,
            model.kind,
            model.options,
            model.summary,
            sources,
            tally.corpus_id,
            model.data.hash,
            model.data.size,
            model.format_version,
        ),
    )
