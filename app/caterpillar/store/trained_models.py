"""Rows of trained models. A model is seen by its owner, and by the readers of its corpus."""

from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import Connection, Row, Text, column, delete, func, select, text, update
from sqlalchemy.dialects.postgresql import insert

from caterpillar.errors import NotFoundError, did_you_mean
from caterpillar.store import sounds
from caterpillar.store.access import ACTING, VISIBLE_CORPORA, require_own
from caterpillar.store.models import Descriptor, Json, TrainedModel

ModelRow = Row[*tuple[Any, ...]]
# What a model learned from may be private, although the model is not.
_SEEN = (
    text(f"""
        SELECT model.id, model.kind, options, summary, corpus_id, data_hash, size, format_version,
               model.created_at, trained_at, model.owner_id, account.name AS owner,
               model.name AS own_name, corpus.name AS corpus,
               CASE WHEN model.owner_id = {ACTING} THEN model.name
                    ELSE account.name || '/' || model.name END AS name,
               CASE WHEN sees_all() OR model.owner_id = {ACTING} THEN sources
                    ELSE '{{"corpora": [], "files": []}}' END AS sources
        FROM model JOIN account ON account.id = owner_id LEFT JOIN corpus ON corpus.id = corpus_id
        WHERE sees_all() OR model.owner_id = {ACTING} OR corpus_id = ANY ({VISIBLE_CORPORA})
    """)
    .columns(
        *(column(item.name, item.type) for item in TrainedModel.__table__.columns),
        *(column(name, Text) for name in ("owner", "own_name", "corpus")),
    )
    .subquery("seen")
)


@dataclass(frozen=True)
class NewModel:
    name: str
    kind: str
    options: Json
    summary: Json
    sources: Json
    corpus_id: int | None
    data_hash: str
    size: int
    format_version: int


def lock_model_name(connection: Connection, name: str) -> None:
    """Nobody else writes a model of this name until the transaction ends."""
    sounds.lock_name(connection, f"model {name}")


def save_model(connection: Connection, model: NewModel) -> int:
    """It takes the place, and the id, of the viewer's model with its name."""
    still_there = select(Descriptor.id).where(Descriptor.id == model.corpus_id)
    corpus_id = connection.scalar(still_there.with_for_update(read=True, key_share=True))
    values = asdict(model) | {"corpus_id": corpus_id}
    statement = (
        insert(TrainedModel)
        .values(values)
        .on_conflict_do_update(
            index_elements=["owner_id", "name"], set_=values | {"trained_at": func.now()}
        )
    )
    return connection.execute(statement.returning(TrainedModel.id)).scalar_one()


def get_model(connection: Connection, model_id: int, *, to_change: bool = False) -> ModelRow:
    row = connection.execute(select(_SEEN).where(_SEEN.c.id == model_id)).first()
    if row is None:
        raise NotFoundError(
            f"There is no model {model_id}.", received=model_id, fix="GET /v1/models lists them."
        )
    if to_change:
        require_own(connection, row, "model")
    return row


def model_named(connection: Connection, name: str, owner_id: int | None = None) -> ModelRow | None:
    """Among the owner's: by default the viewer's."""
    is_owners = _SEEN.c.owner_id == (owner_id or func.acting_account())
    return connection.execute(select(_SEEN).where(_SEEN.c.own_name == name, is_owners)).first()


def find_model(connection: Connection, name: str) -> ModelRow:
    """One's own by NAME, or anyone's by OWNER/NAME."""
    in_full = select(_SEEN).where(_SEEN.c.owner + "/" + _SEEN.c.own_name == name)
    if (row := model_named(connection, name) or connection.execute(in_full).first()) is None:
        known = list(connection.scalars(select(_SEEN.c.name).order_by(_SEEN.c.name)))
        raise NotFoundError(
            f"There is no model named '{name}'.",
            received=name,
            allowed=known[:50],
            fix=did_you_mean(name, known) or "Train one with `caterpillar model train`.",
        )
    return row


def list_models(
    connection: Connection, kind: str | None, corpus_id: int | None, after_id: int, count: int
) -> list[ModelRow]:
    query = select(_SEEN).where(_SEEN.c.id > after_id).order_by(_SEEN.c.id).limit(count)
    for field, wanted in ((_SEEN.c.kind, kind), (_SEEN.c.corpus_id, corpus_id)):
        if wanted is not None:
            query = query.where(field == wanted)
    return list(connection.execute(query))


def attached_model(connection: Connection, corpus_id: int, kind: str) -> ModelRow | None:
    """The corpus's model of this kind; of several, the one trained last."""
    query = select(_SEEN).where(_SEEN.c.corpus_id == corpus_id, _SEEN.c.kind == kind)
    return connection.execute(query.order_by(_SEEN.c.trained_at.desc()).limit(1)).first()


def change_model(connection: Connection, model_id: int, **values: Any) -> None:
    connection.execute(update(TrainedModel).where(TrainedModel.id == model_id).values(values))


def delete_model(connection: Connection, model_id: int) -> list[str]:
    """Gives the hash of its data."""
    statement = delete(TrainedModel).where(TrainedModel.id == model_id)
    return list(connection.scalars(statement.returning(TrainedModel.data_hash)))
