"""The server as it runs inside a client's process."""

import logging
import os
import secrets
from typing import TYPE_CHECKING

from relserver.serving.access import Access, Tokens
from relserver.serving.limits import Limits
from relserver.serving.server import build_server
from relserver.serving.services import Services

if TYPE_CHECKING:
    from relparts.store import Store

if not os.environ.get("RELPREDICT_DEBUG"):
    logging.getLogger("relserver").addHandler(logging.NullHandler())


class EmbeddedServer:
    """Listens on a free loopback port. A random token closes it to the machine's other users."""

    def __init__(self, db_url: str | None) -> None:
        self._db_url = db_url
        self._store: Store | None = None
        self.token = secrets.token_urlsafe(32)
        self._server = build_server([Services(self._open_store)], Tokens({self.token: Access.READ_WRITE}), Limits())
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        self._server.start()

    def stop(self) -> None:
        self._server.stop(grace=None).wait()
        if self._store is not None:
            self._store.close()

    def _open_store(self) -> "Store":
        """Called within the first call, so that a bad database gets its status as any other error does."""
        if self._store is None:
            from relparts.store import open_store

            self._store = open_store(self._db_url)
        return self._store
