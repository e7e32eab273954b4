import difflib
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.script import ScriptDirectory
from procrastinate.schema import SchemaManager
from sqlalchemy import inspect, text

from caterpillar.analysis.registry import DESCRIPTORS
from caterpillar.errors import UnavailableError
from caterpillar.services.context import open_context
from caterpillar.settings import Settings
from caterpillar.store import postgres_programs
from caterpillar.store.database import open_engine, to_conninfo
from caterpillar.store.migrate import known_revisions, run_scripts, sql_folder
from caterpillar.store.models import Model

OPEN_AND_LIST_MODULES = """
import sys
from caterpillar.services.context import open_context
from caterpillar.settings import Settings
with open_context(Settings()):
    print(*sys.modules)
"""


def dump(url):
    command = [postgres_programs.binaries() / "pg_dump", "--schema-only", "--restrict-key=same"]
    command += ["--exclude-table=alembic_version", url]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def own_objects(url):
    """The dump without the queue, whose own history and schema differ in layout and order."""
    objects = dump(url).split("\n--\n-- Name: ")
    return "\n".join(item for item in objects if "procrastinate" not in item.partition("\n")[0])


def queue_outline(engine):
    query = """
        SELECT table_name || '.' || column_name || ' ' || udt_name FROM information_schema.columns
        WHERE table_name LIKE 'procrastinate%'
        UNION SELECT oid::regprocedure::text FROM pg_proc WHERE proname LIKE 'procrastinate%'
        UNION SELECT enumtypid::regtype || ' ' || enumlabel FROM pg_enum
    """
    with engine.connect() as connection:
        return set(connection.scalars(text(query)))


def test_migrations_arrive_at_exactly_the_schema(postgres, context):
    with postgres.database() as name:
        engine = open_engine(to_conninfo(postgres.url(name)))
        with engine.begin() as connection:
            connection.connection.cursor().execute(SchemaManager.get_schema())
            run_scripts(connection, sql_folder("schema").glob("*.sql"))
        declared, queue = own_objects(postgres.url(name)), queue_outline(engine)
        engine.dispose()
    migrated = own_objects(context.settings.database_url)
    assert "CREATE TABLE public.unit " in declared
    assert list(difflib.unified_diff(migrated.splitlines(), declared.splitlines(), n=0)) == []
    assert queue_outline(context.engine) == queue


def test_models_mirror_the_tables(context):
    database, dialect = inspect(context.engine), context.engine.dialect
    names = {n for n in database.get_table_names() if not n.startswith(("procrast", "alembic"))}
    assert set(Model.metadata.tables) == names
    for name, table in Model.metadata.tables.items():
        assert {c.name: (c.type.compile(dialect), c.nullable) for c in table.columns} == {
            c["name"]: (c["type"].compile(dialect), c["nullable"])
            for c in database.get_columns(name)
        }, name
        key = database.get_pk_constraint(name)["constrained_columns"]
        assert {column.name for column in table.primary_key} == set(key), name
        assert {(k.parent.name, k.column.table.name, k.ondelete) for k in table.foreign_keys} == {
            (*k["constrained_columns"], k["referred_table"], k["options"].get("ondelete"))
            for k in database.get_foreign_keys(name)
        }, name


def test_file_names_give_the_order_of_revisions():
    chain = ScriptDirectory(str(sql_folder("migrations"))).walk_revisions()
    assert [script.revision for script in chain][::-1] == known_revisions()


def test_processes_that_start_together_migrate_once(postgres, tmp_path):
    with postgres.database() as name, ThreadPoolExecutor() as pool:
        settings = Settings(home=tmp_path, database_url=postgres.url(name))
        assert all("sqlalchemy" in names for names in pool.map(modules_loaded, [settings] * 3))
        with open_context(settings) as context, context.engine.connect() as connection:
            seeded = connection.scalars(text("SELECT name FROM feature_type")).all()
    assert sorted(seeded) == sorted(DESCRIPTORS)


def modules_loaded(settings):
    command = [sys.executable, "-c", OPEN_AND_LIST_MODULES]
    return subprocess.check_output(command, env=settings.environment(), text=True).split()


def test_a_current_database_does_not_load_alembic(settings):
    assert "alembic" not in modules_loaded(settings)


def test_a_newer_schema_is_refused(context):
    with context.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with (
        pytest.raises(UnavailableError, match=r"newer schema \(revision 9999\).*Upgrade"),
        open_context(context.settings),
    ):
        pass


def test_a_failed_revision_leaves_nothing_and_is_run_again(postgres, tmp_path):
    with postgres.database() as name:
        settings = Settings(home=tmp_path, database_url=postgres.url(name))
        engine = open_engine(to_conninfo(settings.database_url))
        with engine.begin() as connection:
            connection.execute(text("CREATE TABLE unit (id integer)"))
        with pytest.raises(UnavailableError, match='"unit" already exists'), open_context(settings):
            pass
        assert not inspect(engine).has_table("descriptor")
        with engine.begin() as connection:
            connection.execute(text("DROP TABLE unit"))
        with open_context(settings):
            assert inspect(engine).has_table("descriptor")
        engine.dispose()


def test_migrations_run_on_postgresql_16(empty_home, monkeypatch):
    older = postgres_programs.packaged_binaries().parents[1] / "pginstall" / "bin"
    monkeypatch.setenv("CATERPILLAR_POSTGRES_BIN", str(older))
    with open_context(Settings(home=empty_home)) as context:
        assert inspect(context.engine).has_table("unit")
        assert context.engine.dialect.server_version_info[0] == 16
