"""The rows under a log's header, with cells read as figures and dates, and an account of the rows that are not used."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from relapi.durations import parse_hours
from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.field.columns import FIGURE_ROLES, TOTALS, Layout, read_header, unread_words
from relserver.field.dates import looks_like_date
from relserver.field.model import Settings
from relserver.field.vocabulary import key, vocabulary, words
from relserver.tables import Row, Sheet, Tables, decimal_mark, is_ambiguous, parse_number
from relserver.tables.model import locate, shorten

_HEADER_SEARCH_ROWS = 100
_LISTED_PLACES = 8
_MAX_FIGURE = 1e12
_ELAPSED = re.compile(r"(?:([0-9]{1,5}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_WITH_UNIT = re.compile(r"([0-9][0-9.,]*) ?([a-z]+)\.? ?")


@dataclass(slots=True)
class Remarks:
    """What was assumed or passed over in one file. Like cases are said once, with their rows."""

    file: str
    _places: dict[tuple[bool, str], list[str]] = field(default_factory=dict)

    def note(self, text: str, line: "Line | None" = None) -> None:
        self._places.setdefault((False, text), []).extend([line.place] if line else [])

    def warn(self, text: str, line: "Line | None" = None) -> None:
        self._places.setdefault((True, text), []).extend([line.place] if line else [])

    def texts(self, *, warnings: bool) -> tuple[str, ...]:
        texts = []
        for (is_warning, text), places in self._places.items():
            more = f" and {len(places) - _LISTED_PLACES:,} more" if len(places) > _LISTED_PLACES else ""
            if is_warning == warnings:
                texts.append(f"{', '.join([self.file, *places[:_LISTED_PLACES]])}{more}: {text}")
        return tuple(texts)


@dataclass(frozen=True, slots=True)
class Table:
    """One sheet of a log."""

    file: str
    sheet: str
    layout: Layout
    mark: str
    """The decimal mark of its figures, if they show one."""
    is_turned: bool
    """Its periods run across the sheet, so what are rows here are its columns."""


@dataclass(frozen=True, slots=True)
class Line:
    """One row of a log."""

    table: Table
    number: int
    cells: Row

    @property
    def place(self) -> str:
        sheet = f'sheet "{shorten(self.table.sheet)}" ' if self.table.sheet else ""
        return f"{sheet}{'column' if self.table.is_turned else 'row'} {self.number}"

    def has(self, role: str) -> bool:
        """Whether the sheet has a column for the role."""
        return role in self.table.layout.columns

    def text(self, role: str) -> str:
        """The cell, or "" where there is none or it says "not known"."""
        column = self.table.layout.columns.get(role)
        cell = self.cells[column.position] if column and column.position < len(self.cells) else ""
        return "" if role != "unit" and cell.casefold() in vocabulary().unknown else cell

    def error(self, role: str, problem: object) -> InputError:
        header = shorten(self.table.layout.columns[role].header)
        return InputError(f"{self.table.file}, {self.place}: {header} {problem}", "content")

    def count(self, role: str) -> int | None:
        figure = self._figure(role, is_time=False)
        if figure is not None and not figure.is_integer():
            raise self.error(role, f'"{self.text(role)}" must be a whole number')
        return None if figure is None else int(figure)

    def hours(self, role: str) -> float | None:
        """From "1.5", "1:30", "90 min" or "1 h 30 min"."""
        return self._figure(role, is_time=True)

    def _figure(self, role: str, *, is_time: bool) -> float | None:
        text = self.text(role).casefold()
        if not text or text in vocabulary().nothing:
            return 0.0 if text else None
        try:
            figure = self._time(role, text) if is_time else parse_number(text, self.table.mark)
        except ValueError as error:
            raise self.error(role, error) from None
        if not 0 <= figure <= _MAX_FIGURE:
            raise self.error(role, f'"{shorten(text)}" must be from 0 to {_MAX_FIGURE:.0e}')
        return figure

    def _time(self, role: str, text: str) -> float:
        hours_per_unit = self.table.layout.columns[role].hours_per_unit
        if elapsed := _ELAPSED.fullmatch(text):
            days, hours, minutes, seconds = (float(part or 0) for part in elapsed.groups())
            if hours_per_unit < 1 and not elapsed[4]:
                raise ValueError(f'"{text}" may be hours or minutes: write it as a number')
            return 24 * days + hours + minutes / 60 + seconds / 3600
        if len(text) < 40 and not _WITH_UNIT.sub("", text):
            terms = _WITH_UNIT.findall(text)
            return sum(parse_number(size, self.table.mark) * _hours_in(unit, text) for size, unit in terms)
        return parse_number(text, self.table.mark) * hours_per_unit


def _hours_in(unit: str, text: str) -> float:
    try:
        return vocabulary().hours_per.get(unit) or parse_hours(f"1 {unit}")
    except ValueError:
        raise ValueError(f'"{text}" is not a time: write a number of hours, or add min, h or d') from None


def read_lines(name: str, tables: Tables, settings: Settings, remarks: Remarks) -> tuple[str, list[Line]]:
    """The log's form, and the rows of every sheet that is a log, but for titles, repeated headers and sums."""
    lines: list[Line] = []
    forms = set()
    for sheet in tables.sheets:
        is_wanted = not sheet.hidden or len(tables.sheets) == 1
        header = _find_header(sheet, settings) if is_wanted else None
        if header is None:
            reason = "has no header of a field log" if is_wanted else "is hidden"
            remarks.warn(f'sheet "{shorten(sheet.name)}" {reason}, and was passed over')
            continue
        upright, start, layout = header
        forms.add(layout.form)
        mark = _decimal_mark(upright.rows[start + 1 :], layout, tables.separator, remarks)
        table = Table(name, sheet.name if len(tables.sheets) > 1 else "", layout, mark, upright is not sheet)
        lines.extend(_body(table, upright, start, remarks))
    if not forms:
        raise _no_header(name, tables.sheets[0], settings)
    if len(forms) > 1:
        raise InputError(f"{name}: it has both period totals and trouble reports: choose one with --sheet", "sheet")
    if not lines and forms == {TOTALS}:
        raise InputError(f"{name}: there are no rows under the header", "content")
    return forms.pop(), lines


def _find_header(sheet: Sheet, settings: Settings) -> tuple[Sheet, int, Layout] | None:
    """The sheet, turned if its periods run across it, with the index of its header row."""
    views = [sheet]
    if len(sheet.rows) <= _HEADER_SEARCH_ROWS:
        columns = list(zip_longest(*sheet.rows, fillvalue=""))
        numbers = [number for number, cells in enumerate(columns, 1) if any(cells)]
        views.append(Sheet(sheet.name, numbers, [columns[number - 1] for number in numbers]))
    for view in views:
        found = []
        for at, row in enumerate(view.rows[:_HEADER_SEARCH_ROWS]):
            checkpoint()
            layout = read_header(row, view.rows[at + 1 : at + _HEADER_SEARCH_ROWS], settings.columns)
            if layout and (view is sheet or layout.form == TOTALS):
                found.append((view, at, layout))
        if found:  # A title block may have a "Date" of its own, so the fullest header wins.
            return max(found, key=lambda header: len(header[2].columns))
    return None


def _decimal_mark(rows: Sequence[Row], layout: Layout, separator: str, remarks: Remarks) -> str:
    positions = [column.position for role, column in layout.columns.items() if role in FIGURE_ROLES]
    cells = sorted({row[at] for row in rows for at in positions if at < len(row)})
    mark = decimal_mark(cells, separator)
    if not mark and separator and (doubtful := next(filter(is_ambiguous, cells), "")):
        remarks.warn(f'no figure shows the decimal mark, so the point in "{doubtful}" was taken for it')
    return mark or ("" if separator else ".")


def _body(table: Table, sheet: Sheet, start: int, remarks: Remarks) -> Iterator[Line]:
    header, columns = sheet.rows[start], table.layout.columns
    head = Line(table, sheet.numbers[start], header)
    roles = ", ".join(f'{role} = "{shorten(column.header)}"' for role, column in columns.items())
    remarks.note(f"the header, with {roles}", head)
    for role, column in columns.items():
        if role in FIGURE_ROLES and (unread := shorten(" ".join(unread_words(column.header)))):
            remarks.warn(f'"{shorten(column.header)}" was read as plain {role}, with no regard to "{unread}"', head)
        if role in FIGURE_ROLES and header.count(column.header) > 1:
            remarks.warn(f'several columns are headed "{shorten(column.header)}", and only one was used', head)
    used = {column.position for column in columns.values()}
    if unused := [f'"{shorten(cell)}"' for at, cell in enumerate(header) if cell and at not in used]:
        remarks.note(f"columns that were not used: {', '.join(unused[:20])}")
    for at, (number, cells) in enumerate(zip(sheet.numbers, sheet.rows, strict=True)):
        checkpoint()
        line = Line(table, number, cells)
        if at < start:
            remarks.note("above the header", line)
        elif cells[: len(header)] == header[: len(cells)] and len(cells) >= len(columns):
            if at > start:
                remarks.note("the header again", line)
        elif _is_sum(line):
            remarks.note("a sum of other rows, passed over", line)
        else:
            _check_width(line, len(header), remarks)
            yield line


def _is_sum(line: Line) -> bool:
    """Whether a label says "Total" and no date contradicts it, as one would for a unit named "Total Station"."""
    totals = vocabulary().totals
    if looks_like_date(line.text("failed")):
        return False
    labels = [next(filter(None, line.cells)), line.text("unit"), line.text("period"), line.text("year")]
    when = line.text("failed") or line.text("period")
    if any(key(label) in totals for label in labels) or not totals.isdisjoint(words(line.text("unit"))[-1:]):
        return True
    return not totals.isdisjoint(words(when or " ".join(labels))) and (line.has("period") or line.has("failed"))


def _check_width(line: Line, width: int, remarks: Remarks) -> None:
    extra = next(filter(None, line.cells[width:]), "")
    if extra and (line.table.layout.form == TOTALS or extra[0].isdigit()):
        raise InputError(
            f'{line.table.file}, {line.place}: "{shorten(extra)}" lies beyond the last header, so the cells may have '
            "shifted: put quotes round any cell that holds the separator",
            "content",
        )
    if extra:
        remarks.warn("cells beyond the last header were passed over", line)


def _no_header(name: str, sheet: Sheet, settings: Settings) -> InputError:
    number, widest = max(zip(sheet.numbers[:20], sheet.rows, strict=False), key=lambda row: sum(map(bool, row[1])))
    wanted = "".join(f', and "{shorten(header)}" was named for {role}' for role, header in settings.columns.items())
    return InputError(
        f"{locate(name, sheet.name, number)}: no header of a field log in "
        f'"{shorten(", ".join(filter(None, widest)), 120)}". Period totals need columns for hours and failures, '
        f"trouble reports one for the date of each failure{wanted}. Name them with --column hours=HEADER, "
        "failures=HEADER or failed=HEADER",
        "content",
    )
