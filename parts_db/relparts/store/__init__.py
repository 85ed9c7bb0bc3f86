"""The parts database: the handbook's tables and the user's library, on SQLite or PostgreSQL."""

from relparts.store.library_rows import Changes
from relparts.store.store import Store, open_store

__all__ = ["Changes", "Store", "open_store"]
