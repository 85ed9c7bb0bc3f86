"""The limits on a file. docs/bom-format.md states them."""

from relserver.errors import LimitError

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 60_000_000
MAX_CELL_CHARACTERS = 100_000
MAX_LINE_CHARACTERS = 1_000_000


def check_limit(place: str, count: int, limit: int, things: str) -> None:
    """Raise LimitError if there are more `things` than the limit allows."""
    if count > limit:
        raise LimitError(f"{place}: {count:,} {things} is over the limit of {limit:,}", "content")
