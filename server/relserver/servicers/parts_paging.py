"""Pages of a list. A token holds the last key that was given, so edits between calls neither skip nor repeat items."""

import base64
import hashlib
from bisect import bisect_right
from collections.abc import Sequence

from relserver.errors import InputError

DEFAULT_PAGE_SIZE = 100
MAX_PAGE_SIZE = 1000


def page_of(keys: Sequence[str], page_size: int, page_token: str, listing: object) -> tuple[Sequence[str], str]:
    """A page of the sorted `keys`, and the token of the next. A token is good only for an equal `listing`."""
    if page_size < 0:
        raise InputError(f"the page size {page_size} must be 0 or more", "page_size")
    stamp = hashlib.blake2b(repr(listing).encode(), digest_size=4).hexdigest()
    start = bisect_right(keys, _last_key(page_token, stamp)) if page_token else 0
    end = start + min(page_size or DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE)
    token = base64.urlsafe_b64encode((stamp + keys[end - 1]).encode()).decode() if end < len(keys) else ""
    return keys[start:end], token


def _last_key(page_token: str, stamp: str) -> str:
    try:
        text = base64.urlsafe_b64decode(page_token).decode()
    except ValueError:
        text = ""
    if not text.startswith(stamp):
        raise InputError("the page token is not one that this list gave, with the same filters", "page_token")
    return text.removeprefix(stamp)
