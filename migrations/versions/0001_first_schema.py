"""The job queue, and the schema as frozen in sql/0001."""

from importlib.resources import files
from pathlib import Path

from alembic import op

revision = "0001"
down_revision = None

# Procrastinate only ever adds migration files, so these stay the same in its later releases.
LAST_QUEUE_MIGRATION = "03.04.00_50_post_add_retry_failed_job_procedure.sql"


def upgrade() -> None:
    queue = Path(str(files("procrastinate"))) / "sql" / "migrations"
    scripts = [
        *(path for path in sorted(queue.glob("*.sql")) if path.name <= LAST_QUEUE_MIGRATION),
        *sorted((Path(__file__).parents[1] / "sql" / revision).glob("*.sql")),
    ]
    for script in scripts:
        op.get_bind().exec_driver_sql(
            script.read_text("utf-8"), execution_options={"no_parameters": True}
        )
