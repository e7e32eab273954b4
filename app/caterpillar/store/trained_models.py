"""Rows of trained models."""

from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import Connection, Row, Select, delete, func, select, update
from sqlalchemy.dialects.postgresql import insert

from caterpillar.errors import NotFoundError, did_you_mean
from caterpillar.store import sounds
from caterpillar.store.models import Descriptor, Json, TrainedModel

ModelRow = Row[*tuple[Any, ...]]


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
    """It takes the place, and the id, of a model with its name."""
    still_there = select(Descriptor.id).where(Descriptor.id == model.corpus_id)
    corpus_id = connection.scalar(still_there.with_for_update(read=True, key_share=True))
    values = asdict(model) | {"corpus_id": corpus_id}
    statement = (
        insert(TrainedModel)
        .values(values)
        .on_conflict_do_update(index_elements=["name"], set_=values | {"trained_at": func.now()})
    )
    return connection.execute(statement.returning(TrainedModel.id)).scalar_one()


def get_model(connection: Connection, model_id: int) -> ModelRow:
    row = connection.execute(_described().where(TrainedModel.id == model_id)).first()
    if row is None:
        raise NotFoundError(
            f"There is no model {model_id}.", received=model_id, fix="GET /v1/models lists them."
        )
    return row


def model_named(connection: Connection, name: str) -> ModelRow | None:
    return connection.execute(_described().where(TrainedModel.name == name)).first()


def find_model(connection: Connection, name: str) -> ModelRow:
    if (row := model_named(connection, name)) is None:
        known = list(connection.scalars(select(TrainedModel.name).order_by(TrainedModel.name)))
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
    query = _described().where(TrainedModel.id > after_id).order_by(TrainedModel.id).limit(count)
    for column, wanted in ((TrainedModel.kind, kind), (TrainedModel.corpus_id, corpus_id)):
        if wanted is not None:
            query = query.where(column == wanted)
    return list(connection.execute(query))


def attached_model(connection: Connection, corpus_id: int, kind: str) -> ModelRow | None:
    """The corpus's model of this kind; of several, the one trained last."""
    query = _described().where(TrainedModel.corpus_id == corpus_id, TrainedModel.kind == kind)
    return connection.execute(query.order_by(TrainedModel.trained_at.desc()).limit(1)).first()


def change_model(connection: Connection, model_id: int, **values: Any) -> None:
    connection.execute(update(TrainedModel).where(TrainedModel.id == model_id).values(values))


def delete_model(connection: Connection, model_id: int) -> list[str]:
    """Gives the hash of its data."""
    statement = delete(TrainedModel).where(TrainedModel.id == model_id)
    return list(connection.scalars(statement.returning(TrainedModel.data_hash)))


def _described() -> Select[*tuple[Any, ...]]:
    columns: list[Any] = [*TrainedModel.__table__.columns, Descriptor.name.label("corpus")]
    return select(*columns).outerjoin_from(TrainedModel, Descriptor)
