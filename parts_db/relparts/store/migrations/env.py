"""Alembic's entry point. `relparts.store.schema` runs it inside a transaction that holds the write lock."""

from alembic import context

if __name__ == "env_py":  # The name that Alembic loads this file under; a plain import does nothing.
    context.configure(connection=context.config.attributes["connection"], render_as_batch=True)
    context.run_migrations()
