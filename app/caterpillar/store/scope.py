"""Which units a request is about: a corpus expression, unit types and filters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import ConflictError, NotFoundError, did_you_mean
from caterpillar.selection.corpora import Expression, Named, parse_corpus
from caterpillar.selection.features import Feature
from caterpillar.selection.filters import Filter
from caterpillar.store.access import ACTING
from caterpillar.store.class_names import named_sql
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql, text_sql
from caterpillar.store.viewer import viewer_of

_SET_OPERATORS = {"union": "UNION", "intersection": "INTERSECT", "difference": "EXCEPT"}
_MOST_NAMES_SHOWN = 50

OF_SOUNDS = "sound.kind = 'sound'"
NO_REPRESENTANTS = "unit.type <> 'representant'"
# Units that a recipe had cut for itself are nothing that the user added.
NOT_ON_DEMAND = (
    "NOT EXISTS (SELECT FROM analysis_run WHERE id = unit.analysis_run_id AND is_on_demand)"
)


@dataclass(frozen=True)
class Scope:
    """Begin with `visible_scope` or `corpus_scope`: a bare Scope holds every account's units."""

    conditions: tuple[str, ...] = (OF_SOUNDS,)
    """SQL on the tables `unit` and `sound`."""
    filters: tuple[Filter, ...] = ()
    member: str = "unit.id"
    """The id of the unit whose categories count as this one's."""

    def where(self, sql: FeatureSql) -> str:
        filters = (sql.condition(item, self.member) for item in self.filters)
        return " AND ".join(["true", *self.conditions, *filters])

    @property
    def features(self) -> list[Feature]:
        return [item.subject for item in self.filters if isinstance(item.subject, Feature)]

    def narrowed(self, condition: str) -> "Scope":
        return replace(self, conditions=(*self.conditions, condition))

    def of_types(self, types: Sequence[str]) -> "Scope":
        return self.narrowed(f"unit.type IN ({', '.join(map(text_sql, types))})")

    def of_units(self, unit_ids: Sequence[int]) -> "Scope":
        return self.narrowed(f"unit.id = ANY ({ids_sql(unit_ids)})")

    def of_files(self, file_ids: Sequence[int]) -> "Scope":
        return self.narrowed(f"unit.base_file_id = ANY ({ids_sql(file_ids)})")

    def filtered(self, connection: Connection, filters: Sequence[Filter]) -> "Scope":
        for item in filters:
            if item.subject == "category":
                for name in item.values:
                    find_class(connection, str(name), exactly=True)
        return replace(self, filters=(*self.filters, *filters))


def visible_scope(connection: Connection) -> Scope:
    """All that the viewer sees. The text names the viewer and its corpora, so it can be a key."""
    if (viewer := viewer_of(connection)).is_admin:
        return Scope()
    corpus_ids = ids_sql(connection.scalar(text("SELECT visible_corpora()")))
    return Scope().narrowed(
        f"(sound.owner_id = {viewer.id} OR EXISTS (SELECT FROM unit_in_corpus"
        f" WHERE unit_id = unit.id AND corpus_id = ANY ({corpus_ids})))"
    )


def corpus_scope(connection: Connection, corpus: str) -> Scope:
    """The units of a corpus expression. A name that exists is never read as an expression."""
    is_name = connection.execute(
        text(f"SELECT EXISTS (SELECT FROM corpus WHERE {_loosely_named_sql(corpus)})")
    ).scalar_one()
    expression = Named(corpus) if is_name else parse_corpus(corpus)
    kinds: set[str] = set()
    members = f"unit.id IN ({_members(connection, expression, kinds)})"
    if kinds == {"corpus"} and not (viewer := viewer_of(connection)).is_admin:
        # A corpus is seen whole, so its text need not change with all else that the viewer sees.
        return Scope().narrowed(f"{members} /* account {viewer.id} */")
    return visible_scope(connection).narrowed(members)


def holds_any_sql(connection: Connection, corpus: str) -> str:
    """Whether the expression has a unit of the row `sound`, without a look at other sounds."""
    conditions = " AND ".join(corpus_scope(connection, corpus).conditions)
    held = f"EXISTS (SELECT FROM unit WHERE base_file_id = sound.id AND {conditions} OFFSET 0)"
    try:
        ids = ids_sql(row.id for row in _classes_named(connection, corpus, None))
    except NotFoundError:
        return held
    tallied = f"SELECT base_file_id FROM corpus_tally WHERE corpus_id = ANY ({ids})"
    return f"CASE WHEN sound.id IN ({tallied}) THEN {held} ELSE false END"


def find_class(
    connection: Connection, name: str, kind: str | None = None, *, exactly: bool = False
) -> int:
    """The id of the corpus, or else of the category, that has this name.

    Unless `exactly`, another account's corpus needs no `OWNER/` if nothing else has its name.
    """
    return int(_classes_named(connection, name, kind, exactly=exactly)[0].id)


def _loosely_named_sql(name: str) -> str:
    return f"({named_sql([name])} OR own_name = {text_sql(name)})"


def _classes_named(
    connection: Connection, name: str, kind: str | None, *, exactly: bool = False
) -> list[Row[Any]]:
    """Several accounts' categories of one name count as one. The viewer's own comes first."""
    kinds = ["corpus", "category"] if kind is None else [kind]
    found = connection.execute(
        text(f"""
            SELECT id, name, kind, {named_sql([name])} IS TRUE AS is_exact FROM corpus
            WHERE {_loosely_named_sql(name)} AND kind = ANY (:kinds)
            ORDER BY is_exact DESC, kind DESC, owner_id = {ACTING} DESC, id
        """),
        {"kinds": kinds},
    ).all()
    if found and found[0].kind == "category":
        return [row for row in found if row.kind == "category"]
    if found and (found[0].is_exact or (len(found) == 1 and not exactly)):
        return [found[0]]
    if found:
        raise NotFoundError(
            f"You have no corpus named '{name}'.",
            received=name,
            allowed=sorted(row.name for row in found)[:_MOST_NAMES_SHOWN],
            fix=f"Name it with its owner, as in '{found[0].name}'.",
        )
    known = connection.execute(
        text("SELECT name, is_builtin FROM corpus WHERE kind = ANY (:kinds) ORDER BY name"),
        {"kinds": kinds},
    ).all()
    own = [row.name for row in known if not row.is_builtin]
    raise NotFoundError(
        f"There is no {' or '.join(kinds)} named '{name}'.",
        received=name,
        allowed=own[:_MOST_NAMES_SHOWN],
        fix=did_you_mean(name, [row.name for row in known])
        or (None if own else "Add sounds first: caterpillar add FOLDER --corpus NAME."),
    )


def _members(connection: Connection, expression: Expression, kinds: set[str]) -> str:
    """Adds the kind of each thing that is named to `kinds`."""
    if not isinstance(expression, Named):
        left, right = (
            _members(connection, side, kinds) for side in (expression.left, expression.right)
        )
        return f"({left}) {_SET_OPERATORS[expression.operation]} ({right})"
    if expression.kind != "sound":
        try:
            found = _classes_named(connection, expression.name, expression.kind)
            kinds.add(found[0].kind)
            ids = ", ".join(str(row.id) for row in found)
            return f"SELECT unit_id FROM unit_in_corpus WHERE corpus_id IN ({ids})"
        except NotFoundError:
            if expression.kind or not _sound_ids(connection, expression.name):
                raise
    kinds.add("sound")
    sound_id = find_sound(connection, expression.name)
    return f"SELECT id FROM unit WHERE base_file_id = {sound_id} AND {NOT_ON_DEMAND}"


def find_sound(connection: Connection, name: str) -> int:
    """The id of the sound with this name, or else with this id."""
    ids = _sound_ids(connection, name)
    if not ids and name.isascii() and name.isdecimal() and len(name) < 19:
        ids = list(connection.scalars(text(f"SELECT id FROM sound_file WHERE id = {int(name)}")))
    if not ids:
        raise NotFoundError(f"There is no sound named '{name}'.", received=name)
    if len(ids) > 1:
        raise ConflictError(
            f"{len(ids)} sounds are named '{name}'.",
            received=name,
            allowed=ids[:_MOST_NAMES_SHOWN],
            fix=f"Give the id of one, as in sound:{ids[0]}.",
        )
    return ids[0]


def _sound_ids(connection: Connection, name: str) -> list[int]:
    """The viewer's own hide those of others."""
    query = f"""
        SELECT id FROM sound_file WHERE name = {text_sql(name)}
        ORDER BY owner_id <> {ACTING} FETCH FIRST ROW WITH TIES
    """
    return sorted(connection.scalars(text(query)))
