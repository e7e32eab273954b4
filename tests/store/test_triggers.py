import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError
from tests.support.sounds import add_directly, glide, hits, tone

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.services import ingest

NODES = 5
Node = st.integers(0, NODES - 1)


def rows(connection, query, **values):
    return {tuple(row) for row in connection.execute(text(query), values)}


def closure(links):
    reach = {(node, node) for node in range(NODES)} | links
    for _ in range(NODES):
        reach |= {(a, d) for a, b in reach for c, d in reach if b == c}
    return reach


@settings(deadline=None, max_examples=25)
@given(
    st.lists(st.tuples(st.sampled_from(["is_a", "parent_unit", "is_in"]), Node, Node), max_size=25)
)
def test_closures_and_membership_follow_every_change(module_context, toggles):
    with module_context.engine.connect() as connection:
        connection.execute(
            text(f"""
                INSERT INTO base_file (id, kind, name) VALUES (900, 'virtual', 'file');
                INSERT INTO descriptor (id, kind, name)
                SELECT 9000 + n, 'category', 'c' || n FROM generate_series(0, {NODES - 1}) n;
                INSERT INTO unit (id, base_file_id, start_time, end_time, type)
                SELECT 9000 + n, 900, 0, 1, 'note' FROM generate_series(0, {NODES - 1}) n
            """)
        )
        given_links = {"is_a": set(), "parent_unit": set(), "is_in": set()}
        for table, a, b in toggles:
            links = given_links[table]
            columns = "(unit_id, descriptor_id)" if table == "is_in" else "(child_id, parent_id)"
            pair = f"({9000 + a}, {9000 + b})"
            if (a, b) in links:
                connection.execute(text(f"DELETE FROM {table} WHERE {columns} = {pair}"))
                links.remove((a, b))
                continue
            is_cycle = table != "is_in" and (b, a) in closure(links)
            expectation = pytest.raises(IntegrityError) if is_cycle else contextlib.nullcontext()
            with expectation, connection.begin_nested():
                connection.execute(text(f"INSERT INTO {table} {columns} VALUES {pair}"))
                links.add((a, b))

        def stored(table, first, second):
            both = f"{first} - 9000, {second} - 9000"
            return rows(connection, f"SELECT {both} FROM {table} WHERE least({both}) >= 0")

        kinds, parents = closure(given_links["is_a"]), closure(given_links["parent_unit"])
        assert stored("is_a", "child_id", "parent_id") == kinds
        assert stored("parent_unit", "child_id", "parent_id") == parents
        assert stored("unit_in_corpus", "unit_id", "corpus_id") == {
            (unit, base)
            for unit, parent in parents
            for category, base in kinds
            if (parent, category) in given_links["is_in"]
        }
        counted = """
            SELECT corpus_id, 1, count(*), max(end_time) FROM unit_in_corpus
            JOIN unit ON id = unit_id WHERE corpus_id >= 9000 GROUP BY 1
        """
        tallied = """
            SELECT corpus_id, file_count, unit_count, duration FROM corpus_summary
            WHERE corpus_id >= 9000 AND file_count > 0
        """
        for change in (
            "SELECT",
            "UPDATE unit SET end_time = 2 WHERE id = 9001",
            "DELETE FROM unit WHERE id = 9002",
            "DELETE FROM base_file WHERE id = 900",
        ):
            connection.execute(text(change))
            assert rows(connection, tallied) == rows(connection, counted)


def test_deleting_a_sound_deletes_all_that_depends_on_it(context):
    sound_id = add_directly(context, "a", hits([0, 0.3], 0.6), segment="onset", categories=["x"])
    tables = ["unit", "unit_summary", "unit_detail", "parent_unit", "next_unit", "is_in"]
    tables += ["unit_in_corpus", "analysis_run", "job"]
    with context.engine.begin() as connection:
        assert all(rows(connection, f"SELECT 1 FROM {table}") for table in tables)
        connection.execute(text("DELETE FROM base_file WHERE id = :id"), {"id": sound_id})
        assert [table for table in tables if rows(connection, f"SELECT 1 FROM {table}")] == []


def test_units_appear_all_at_once_or_not_at_all(context):
    with context.engine.begin() as connection:
        connection.execute(text("ALTER TABLE is_in ADD CONSTRAINT last_step_fails CHECK (false)"))
    with pytest.raises(IntegrityError):
        add_directly(context, "a", tone(200))
    with context.engine.begin() as connection:
        assert rows(connection, "SELECT type FROM unit") == {("representant",)}
        connection.execute(text("ALTER TABLE is_in DROP CONSTRAINT last_step_fails"))
        arguments = connection.scalar(text("SELECT arguments FROM job"))
    for _ in range(2):
        assert ingest.analyse_sound(context, arguments, lambda *_: None)["unit_count"] == 11


def test_the_views_present_the_packed_values(context):
    add_directly(context, "glide", glide(200, 400), segment="file")
    query = """
        SELECT data.* FROM corpus_unit_data data
        JOIN corpus ON corpus.id = corpus_id JOIN feature_type feature ON feature.id = descriptor_id
        JOIN unit ON unit.id = unit_id
        WHERE corpus.name = 'corpus' AND feature.name = :name AND unit.type = 'whole'
    """
    with context.engine.connect() as connection:
        f0 = connection.execute(text(query), {"name": "f0"}).one()
        level = connection.execute(text(query), {"name": "level"}).one()
        assert connection.execute(text(query), {"name": "mfcc"}).rowcount == 20
        summary = connection.execute(
            text("SELECT * FROM corpus_summary WHERE name = 'corpus'")
        ).one()
    assert (f0.min_value, f0.mean, f0.max_value) == pytest.approx((200, 288.5, 400), rel=0.03)
    assert f0.slope == pytest.approx(99, rel=0.05)
    defaults = [item.static_default for item in CHARACTERISTICS.values()]
    assert list(level[-35:]) == [level.mean if item == "mean" else item for item in defaults]
    assert (summary.file_count, summary.unit_count, summary.duration) == (1, 1, 1)
