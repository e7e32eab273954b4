"""Alembic's entry point. caterpillar.store.migrate runs it inside its own transaction and lock."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
with context.begin_transaction():
    context.run_migrations()
