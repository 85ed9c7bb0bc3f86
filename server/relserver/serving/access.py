"""Bearer tokens, and what each allows."""

import hashlib
from collections.abc import Mapping
from enum import Enum


class Access(Enum):
    NONE = "none"
    READ_ONLY = "read-only"
    READ_WRITE = "read-write"


class Tokens:
    """The tokens that a server accepts. With none, everyone may read and write."""

    def __init__(self, tokens: Mapping[str, Access]) -> None:
        # Looking up a hash takes a time that says nothing about the tokens.
        self._by_hash = {_hash(token): access for token, access in tokens.items()}

    def __len__(self) -> int:
        return len(self._by_hash)

    def access(self, authorization: str) -> Access:
        """What the value of an `authorization` header allows."""
        if not self._by_hash:
            return Access.READ_WRITE
        scheme, _, token = authorization.partition(" ")
        return self._by_hash.get(_hash(token.strip()), Access.NONE) if scheme.lower() == "bearer" else Access.NONE


def _hash(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()
