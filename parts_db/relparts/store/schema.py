"""Which schema a database has, and bringing it up to date."""

import threading
from pathlib import Path

from sqlalchemy import Connection, inspect

from relparts.errors import PartError
from relparts.store.database import Database

REVISIONS = ("0001",)
"""The migrations in order. Listed here so that a current database is known without importing Alembic."""

MIGRATIONS = Path(__file__).with_name("migrations")
_ONE_AT_A_TIME = threading.Lock()  # Alembic keeps the running migration in module globals.


def is_current(database: Database, connection: Connection) -> bool:
    """False for an empty or older database. One that this program must not touch is refused."""
    tables = inspect(connection).get_table_names()
    if "alembic_version" not in tables:
        if tables and database.is_sqlite:
            raise PartError(f"{database.name} is a database of another program, not a parts database", "db")
        return False
    revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision not in REVISIONS:
        raise PartError(
            f'{database.name} has schema "{revision}", which is newer than this relpredict knows ({REVISIONS[-1]}) or '
            "belongs to another program: upgrade relpredict, or name another database with --db",
            "db",
        )
    return bool(revision == REVISIONS[-1])


def upgrade(connection: Connection) -> None:
    """Run the migrations that are due, within the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ONE_AT_A_TIME:
        command.upgrade(config, "head")
