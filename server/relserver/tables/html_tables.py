"""Tables in a web page, as KiBoM writes them and as some tools save under the name .xls."""

from html.parser import HTMLParser

from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.tables.cells import in_batches, make_sheet
from relserver.tables.limits import MAX_COLUMNS, MAX_ROWS, check_limit
from relserver.tables.model import Tables

_MAX_PAGE_CHARACTERS = 32 * 2**20
_HEADINGS = frozenset({"h1", "h2", "h3", "h4", "caption"})


class _Rows(HTMLParser):
    """Collects the rows of all tables, and each heading as a row of one cell, since it may say "not fitted"."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.rows: list[list[list[str]]] = []
        self.cell: list[str] | None = None
        self.spanned = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        checkpoint()
        if tag == "tr" or tag in _HEADINGS:
            self.rows.append([])
            self.cell, self.spanned = None, 0
            check_limit(self.file, len(self.rows), MAX_ROWS, "rows")
        if self.rows and (tag in ("td", "th") or tag in _HEADINGS):
            check_limit(self.file, len(self.rows[-1]) + self.spanned, MAX_COLUMNS, "columns")
            self.cell = []
            self.rows[-1] += [*[list[str]()] * self.spanned, self.cell]
            span = dict(attrs).get("colspan") or ""
            self.spanned = max(int(span[:6]) - 1, 0) if span.isdecimal() else 0
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table") or tag in _HEADINGS:
            self.cell = None

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.cell.append(data)


def read_html(file: str, text: str) -> Tables:
    """One sheet of every table row on the page."""
    check_limit(file, len(text), _MAX_PAGE_CHARACTERS, "characters of HTML")
    parser = _Rows(file)
    try:
        parser.feed(text)
    except AssertionError as error:  # how html.parser reports a malformed declaration
        raise InputError(f"{file}: the HTML is damaged: {error}", "content") from None
    records = ((number, list(map("".join, row))) for number, row in enumerate(parser.rows, 1))
    return Tables((make_sheet(file, "", in_batches(records)),), "HTML")
