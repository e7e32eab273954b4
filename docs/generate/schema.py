"""Rewrites the reference part of docs/schema.md from the comments in a fresh database."""

import tempfile
from pathlib import Path

from sqlalchemy import text

from caterpillar.services.context import open_context
from caterpillar.settings import Settings

PAGE = Path(__file__).parents[1] / "schema.md"
MARK = "<!-- What follows is generated from the comments in schema/. -->\n"

RELATIONS = text("""
    SELECT oid, relname AS name, relkind = 'v' AS is_view,
           coalesce(obj_description(oid, 'pg_class'), '') AS comment
    FROM pg_class
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'v')
      AND relname !~ '^(procrastinate|alembic)_'
    ORDER BY relname COLLATE "C"
""")
COLUMNS = text("""
    SELECT attname AS name, format_type(atttypid, atttypmod) AS type, attnotnull AS is_required,
           coalesce(col_description(attrelid, attnum), '') AS comment,
           EXISTS (SELECT FROM pg_constraint
                   WHERE conrelid = attrelid AND contype = 'p' AND attnum = ANY (conkey)) AS is_key,
           (SELECT min(confrelid::regclass::text) FROM pg_constraint
            WHERE conrelid = attrelid AND contype = 'f' AND attnum = ANY (conkey)) AS refers_to
    FROM pg_attribute WHERE attrelid = :oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum
""")


def page(connection):
    """The whole page: its introduction as it stands, then every table and view."""
    tables, views = [], []
    for relation in connection.execute(RELATIONS).all():
        columns = connection.execute(COLUMNS, {"oid": relation.oid}).all()
        body = view_body(columns) if relation.is_view else table_body(columns)
        section = f"### {relation.name}\n\n{relation.comment}\n\n{body}\n"
        (views if relation.is_view else tables).append(section)
    introduction = PAGE.read_text("utf-8").partition(MARK)[0]
    return "\n".join([introduction + MARK, "## Tables\n", *tables, "## Views\n", *views])


def table_body(columns):
    lines = ["| column | type | meaning |", "|---|---|---|"]
    for column in columns:
        facts = [column.type.replace("timestamp with time zone", "timestamptz")]
        facts += ["key"] * column.is_key + ["or null"] * (not column.is_required)
        link = f" → [{column.refers_to}](#{column.refers_to})" if column.refers_to else ""
        meaning = column.comment.replace("|", r"\|")
        lines.append(f"| `{column.name}`{link} | {', '.join(facts)} | {meaning} |")
    return "\n".join(lines)


def view_body(columns):
    names = ", ".join(f"`{column.name}`" for column in columns)
    notes = "".join(f"\n- `{item.name}`: {item.comment}" for item in columns if item.comment)
    return f"Columns: {names}." + (f"\n{notes}" if notes else "")


def main():
    with (
        tempfile.TemporaryDirectory(prefix="caterpillar-docs-") as home,
        open_context(Settings(home=Path(home), database_url=None, storage_url=None)) as context,
        context.engine.connect() as connection,
    ):
        PAGE.write_text(page(connection), "utf-8")


if __name__ == "__main__":
    main()
