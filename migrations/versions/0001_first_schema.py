"""The rest of the job queue, and the schema as frozen in sql/0001."""

from pathlib import Path

from alembic import op

from caterpillar.store.migrate import queue_scripts, run_scripts

revision = "0001"
down_revision = "0000"


def upgrade() -> None:
    run_scripts(op.get_bind(), queue_scripts("02.06.01", "03.04.00"))
    run_scripts(op.get_bind(), (Path(__file__).parents[1] / "sql" / revision).glob("*.sql"))
