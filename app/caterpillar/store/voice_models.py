"""Finding the model that a voice uses."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sqlalchemy import Connection, text

from caterpillar.errors import NotFoundError
from caterpillar.selection.corpora import Expression, Named, parse_corpus
from caterpillar.store.scope import corpus_scope, find_class
from caterpillar.store.trained_models import ModelRow, attached_model


def classes_in(connection: Connection, corpus: str) -> list[int]:
    """The corpora and categories that an expression takes units from, left to right."""
    with suppress(NotFoundError):
        return [find_class(connection, corpus)]
    corpus_scope(connection, corpus)  # It refuses what is malformed or unknown.
    ids = []
    for named in _included(parse_corpus(corpus)):
        with suppress(NotFoundError):
            ids += [] if named.kind == "sound" else [find_class(connection, named.name, named.kind)]
    return ids


def nearest_model(connection: Connection, class_ids: Sequence[int], kind: str) -> ModelRow | None:
    """That of the first class which has one; failing that, of the nearest class above them."""
    holders = connection.scalars(
        text("""
            SELECT parent_id FROM unnest(CAST(:ids AS integer[])) WITH ORDINALITY named (id, place)
            JOIN is_a ON child_id = named.id
            WHERE EXISTS (SELECT FROM model WHERE corpus_id = parent_id AND model.kind = :kind)
            ORDER BY parent_id <> child_id, distance, place
        """),
        {"ids": list(class_ids), "kind": kind},
    ).all()
    return next(filter(None, (attached_model(connection, id_, kind) for id_ in holders)), None)


def _included(expression: Expression) -> Iterator[Named]:
    if isinstance(expression, Named):
        yield expression
        return
    yield from _included(expression.left)
    if expression.operation != "difference":
        yield from _included(expression.right)
