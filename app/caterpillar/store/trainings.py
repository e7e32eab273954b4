"""Requests for models, and their uploaded files, for as long as a job needs them."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from caterpillar.store.jobs import ACTIVE
from caterpillar.store.models import Job, Json, Training, TrainingFile

NamedHash = tuple[str, str]


def insert_training(connection: Connection, request: Json, files: Sequence[NamedHash]) -> int:
    statement = insert(Training).values(request=request).returning(Training.id)
    training_id = connection.execute(statement).scalar_one()
    rows = [
        {"training_id": training_id, "number": number, "name": name, "content_hash": content_hash}
        for number, (name, content_hash) in enumerate(files)
    ]
    if rows:
        connection.execute(insert(TrainingFile), rows)
    return training_id


def attach_job(connection: Connection, training_id: int, job_id: int) -> None:
    connection.execute(update(Training).where(Training.id == training_id).values(job_id=job_id))


def get_request(connection: Connection, training_id: int) -> Json | None:
    """None once the training has ended."""
    return connection.scalar(select(Training.request).where(Training.id == training_id))


def get_files(connection: Connection, training_id: int) -> list[NamedHash]:
    query = select(TrainingFile.name, TrainingFile.content_hash).order_by(TrainingFile.number)
    rows = connection.execute(query.where(TrainingFile.training_id == training_id))
    return [(name, content_hash) for name, content_hash in rows]


def job_training(connection: Connection, name: str) -> int | None:
    """The viewer's job that is to make a model of this name."""
    query = select(Job.id).join_from(Training, Job).where(Job.status.in_(ACTIVE))
    query = query.where(Job.owner_id == func.acting_account())
    return connection.scalar(query.where(Training.request["name"].astext == name).limit(1))


def end_training(connection: Connection, training_id: int) -> list[str]:
    """Gives the hashes of its files."""
    return _delete(connection, Training.id == training_id)


def sweep_trainings(connection: Connection) -> list[str]:
    """End those whose job failed or was cancelled. Gives the hashes of their files."""
    is_wanted = select(Job.id).where(Job.id == Training.job_id, Job.status.in_(ACTIVE)).exists()
    return _delete(connection, ~is_wanted)


def _delete(connection: Connection, which: ColumnElement[bool]) -> list[str]:
    ids = list(connection.scalars(select(Training.id).where(which)))
    files = delete(TrainingFile).where(TrainingFile.training_id.in_(ids))
    hashes = list(connection.scalars(files.returning(TrainingFile.content_hash)))
    connection.execute(delete(Training).where(Training.id.in_(ids)))
    return hashes
