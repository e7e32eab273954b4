"""The job queue, up to where it adds job states.

Before version 17, PostgreSQL cannot use a new enum value until it has been committed, so the rest
of the queue's history is in the next revision.
"""

from alembic import op

from caterpillar.store.migrate import queue_scripts, run_scripts

revision = "0000"
down_revision = None


def upgrade() -> None:
    run_scripts(op.get_bind(), queue_scripts("00.00.00", "02.06.00"))
