"""The rows under one header as BOM lines. Each row becomes a line, is passed over by name, or is an error."""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from relserver.bom import fitting, other_rows, own_columns
from relserver.bom.designators import PLAIN_LIST, Designators, is_numbered, parse_designators, prefixes_of
from relserver.bom.journal import Journal, quote_row
from relserver.bom.layout import TEXT_ROLES, Layout
from relserver.bom.model import BomPart
from relserver.bom.parts import Described, PartReader
from relserver.bom.vocabulary import is_blank, words
from relserver.cancellation import checkpoint
from relserver.errors import InputError, LimitError
from relserver.tables import Row
from relserver.tables.limits import check_limit
from relserver.tables.model import locate, shorten

MAX_QUANTITY = 1e12
MAX_DESIGNATORS_FROM_RANGES = 5_000_000

_PIECES = re.compile(r"(?i)(?:x|pcs?|pieces?|ea|each|units?|off|stk|st|stück|uds?|个|只)\.?|")
_SOURCE_ROLES = frozenset({"mpn", "manufacturer", "supplier_numbers"})


@dataclass(slots=True)
class Lines:
    """Lines in columns, as BomBoard keeps them, each with the row that it came from."""

    rows: list[int] = field(default_factory=list)
    cells: list[Row] = field(default_factory=list)
    parts: list[BomPart] = field(default_factory=list)
    quantities: list[float] = field(default_factory=list)
    designators: list[tuple[str, ...]] = field(default_factory=list)
    not_fitted: dict[int, tuple[str, ...]] = field(default_factory=dict)
    notes: dict[int, tuple[str, ...]] = field(default_factory=dict)

    def note(self, line: int, text: str) -> None:
        """Attach an assumption to a line."""
        self.notes[line] = (*self.notes.get(line, ()), text)

    def leave_off(self, line: int, reason: str) -> None:
        """Mark a whole line as not fitted."""
        if self.parts[line].mark != "not_fitted":
            self.parts[line] = self.parts[line]._replace(mark="not_fitted", reason=reason)
        if self.designators[line]:
            self.not_fitted[line] = self.designators[line] + self.not_fitted.get(line, ())
        self.quantities[line], self.designators[line] = 0.0, ()


@dataclass(slots=True)
class Allowance:
    """What the ranges of a file have been spelt out to so far."""

    designators: int = 0


class _Count(NamedTuple):
    """What a quantity cell says."""

    number: float | None = None
    unfitted: bool = False
    doubt: str = ""
    error: str = ""


class LineReader:
    """Reads the rows of one table."""

    def __init__(self, layout: Layout, numbers: list[int], rows: list[Row], journal: Journal, allowance: Allowance):
        self.layout = layout
        self.numbers = numbers
        self.rows = rows
        self.journal = journal
        self.allowance = allowance
        self.lines = Lines()
        self.reader = PartReader(layout)
        self.width = len(layout.headers)
        self.usual_width = max(self.width, len(rows[len(rows) // 2]) if rows else 0)
        self.listed = layout.roles.get("designators", [])
        self.counted = layout.column("quantity")
        self.has_quantities = self.counted is not None and any(any(row[self.counted :][:1]) for row in rows)
        self.described: dict[object, Described] = {}
        self.plain_parts: dict[object, BomPart] = {}
        self.plain_counts: dict[str, float] = {}
        self.headings: list[tuple[int, int, str]] = []
        """(index of the next line, row, text)."""

    def read(self) -> Lines:
        """Every row. The usual one, which is like an earlier row and has plain designators, takes the short way."""
        lines, width, counted, key_of = self.lines, self.width, self.counted, self.reader.key
        listed = self.listed[0] if self.listed else None
        unfitted = self.layout.column("not_fitted_designators")
        plain_list, plain_part, plain_count = PLAIN_LIST.fullmatch, self.plain_parts.get, self.plain_counts.get
        add_row, add_cells, add_part = lines.rows.append, lines.cells.append, lines.parts.append
        add_quantity, add_names = lines.quantities.append, lines.designators.append
        counts = self.has_quantities
        remaining = enumerate(zip(self.numbers, self.rows, strict=True))
        for index, (number, row) in remaining:
            if not index & 1023:
                checkpoint()
            if len(row) != width:
                row = self._fit_width(number, row)
            names: tuple[str, ...] = ()
            prefix: str | None = ""
            if listed is not None and (cell := row[listed]):
                match = plain_list(cell)
                prefix = match[1] if match and (counts or cell[-1] != ",") else None
                names = (cell,) if cell.isalnum() else tuple(cell.replace(",", " ").split())
            quantity = plain_count(row[counted]) if counts and counted is not None else float(len(names))
            is_plain = prefix is not None and quantity and (quantity == len(names) or not names)
            is_plain = is_plain and len(self.listed) < 2 and (unfitted is None or not row[unfitted])
            key = (key_of(row), prefix)
            part = plain_part(key) if is_plain else None
            if part is None and is_plain and prefix:
                part = self._first_of_its_kind(number, row, key, prefix, names)
            if part is None or quantity is None:
                wrapped = self._read_row(index, row)
                next(islice(remaining, wrapped, wrapped), None)
                continue
            add_row(number)
            add_cells(row)
            add_part(part)
            add_quantity(quantity)
            add_names(names)
        self._apply_headings()
        return lines

    def _first_of_its_kind(
        self, number: int, row: Row, key: object, prefix: str, names: tuple[str, ...]
    ) -> BomPart | None:
        """The part of a plain row, if it has nothing to warn of or to mark."""
        described = self._describe(number, row, (prefix.upper(),), "")
        if described.doubts or described.unfitted or described.part.mark or self._spills(row, names):
            return None
        if not any(described.part.text[1:]) or self._repeats_previous(names, described.part):
            return None
        self.plain_parts[key] = described.part
        return described.part

    def _describe(self, number: int, row: Row, prefixes: tuple[str, ...], remark: str) -> Described:
        key = (self.reader.key(row), prefixes, remark)
        if key not in self.described:
            try:
                self.described[key] = self.reader.read(row, prefixes, remark)
            except ValueError as error:
                raise self.journal.error(number, str(error)) from None
        return self.described[key]

    def _fit_width(self, number: int, row: Row) -> Row:
        """The row at the header's width. Extra cells are an error unless the figures before them stand."""
        width, layout = self.width, self.layout
        extra = [cell for cell in row[width:] if cell]
        if not extra and len(row) <= self.usual_width:
            return row[:width] + ("",) * (width - len(row))
        if not layout.separator:
            return row[:width]
        count = self._count(row).number
        names = self._designators(number, row, count).names
        if not any(map(is_numbered, names)) and count is None and not self.reader.gives_figure(row):
            return (*row[: width - 1], " ".join(filter(None, row[width - 1 :])))
        said = f"the row has {len(row)} cells and the header {width}"
        ends_in_text = any(width - 1 in layout.roles.get(role, ()) for role in TEXT_ROLES)
        is_safe = ends_in_text or not extra or not any(width - 1 in columns for columns in layout.roles.values())
        is_safe = is_safe and not self._spills(row, names) and not (extra and self.reader.gives_figure(row))
        if not is_safe or (self.has_quantities and count != len(names) and (names or self.counted)):
            advice = f'put quotes round a cell that holds "{layout.separator}"'.replace("\t", "tab")
            raise self.journal.error(number, f"{said}, so its columns are shifted ({quote_row(row)}): {advice}")
        kind = "the row has more cells than the header; check that its columns are not shifted"
        self.journal.warn(number, f"{said}; check that its columns are not shifted", kind)
        return (*row[: width - 1], " ".join(filter(None, row[width - 1 :])))

    def _spills(self, row: Row, names: tuple[str, ...]) -> bool:
        """Whether the cell after a lone designator is the next designator, as when a list lost its quotes."""
        if len(names) != 1 or len(self.listed) != 1 or self.listed[0] + 1 >= len(row):
            return False
        prefix = names[0].rstrip("0123456789")
        own, following = names[0][len(prefix) :], row[self.listed[0] + 1].removeprefix(prefix)
        if not (own and following.isdecimal() and row[self.listed[0] + 1].startswith(prefix)) or following[0] == "0":
            return False
        return self.listed[0] + 1 not in self.layout.roles.get("not_fitted_designators", ()) and (
            len(following) <= len(own) + 1 < 9 and 0 < int(following) - int(own) < 50
        )

    def _count(self, row: Row) -> _Count:
        if self.counted is None or is_blank(cell := row[self.counted]):
            return _Count()
        if cell in self.plain_counts:
            return _Count(self.plain_counts[cell])
        count = _read_count(cell, self.layout.decimal_marks[self.counted], self.layout.separator)
        if count.number and count == _Count(count.number):
            self.plain_counts[cell] = count.number
        return count

    def _designators(self, number: int, row: Row, quantity: float | None, more: str = "") -> Designators:
        cell = ", ".join(filter(None, (*(row[column] for column in self.listed), more)))
        return self._parse(number, cell, quantity)

    def _parse(self, number: int, cell: str, quantity: float | None) -> Designators:
        try:
            found = parse_designators(cell, quantity)
        except InputError as error:
            raise LimitError(f"{locate(self.journal.file, self.journal.sheet, number)}: {error}", "content") from None
        self.allowance.designators += max(len(found.names) - len(cell) // 2 - 1, 0)
        if self.allowance.designators > MAX_DESIGNATORS_FROM_RANGES:
            place = locate(self.journal.file, self.journal.sheet, number)
            check_limit(place, self.allowance.designators, MAX_DESIGNATORS_FROM_RANGES, "designators from ranges")
        return found

    def _read_row(self, index: int, row: Row) -> int:
        """Read any row, and return how many rows after it held the rest of its designators."""
        number = self.numbers[index]
        count = self._count(row)
        found = self._designators(number, row, count.number)
        numbered = any(map(is_numbered, found.names))
        if not numbered and not self.layout.is_own_output and self._passes_over(number, row, count, found):
            return 0
        if count.error:
            raise self.journal.error(number, f"quantity {count.error}")
        wrapped = self._wrapped_cells(index, row, count.number, len(found.names)) if numbered else []
        if wrapped:
            found = self._designators(number, row, count.number, ", ".join(wrapped))
        column = self.layout.column("not_fitted_designators")
        also = () if column is None else self._parse(number, row[column], None).names
        described = self._describe(number, row, prefixes_of(found.names + also), found.remark)
        if self._repeats_previous(found.names, described.part) or self._offers_alternative(found.names, count):
            self.journal.pass_over(number, row, "another source for the line above")
            self.journal.warn(number, "the designators of the line above come again; taken for another source of it")
            return len(wrapped)
        self._add_line(number, row, count, found, also, described)
        if not row[self.listed[0]] if self.listed else True:
            self._remember_unlisted(row, count, described)
        return len(wrapped)

    def _remember_unlisted(self, row: Row, count: _Count, described: Described) -> None:
        """Let later rows of this part, which have no designators either, take the short way."""
        if count.number and not (described.doubts or described.part.mark or described.part.text.prefixes):
            self.plain_parts[self.reader.key(row), ""] = described.part

    def _wrapped_cells(self, index: int, row: Row, quantity: float | None, named: int) -> list[str]:
        """The rest of a list that OrCAD and others wrap onto rows of its own."""
        column = self.listed[0]
        wrapped: list[str] = []
        for following in map(self.rows.__getitem__, range(index + 1, len(self.rows))):
            is_open = (wrapped[-1] if wrapped else row[column]).endswith(",") or named < (quantity or 0)
            filled = [cell for cell in following if cell]
            if not is_open or len(filled) != 1 or not is_numbered(re.split("[, ]", filled[0])[0]):
                break
            wrapped.append(filled[0])
            named += len(self._parse(self.numbers[index], filled[0], None).names)
            self.journal.pass_over(self.numbers[index + len(wrapped)], following, "joined to the designators above")
        return wrapped

    def _repeats_previous(self, names: tuple[str, ...], part: BomPart) -> bool:
        """Whether the row is the line above with another maker's or supplier's number."""
        lines = self.lines
        if not lines.rows or not names or names != lines.designators[-1] or self._has_structure():
            return False
        earlier, text = lines.parts[-1].text, part.text
        same = (earlier.value, earlier.footprint, earlier.description) == (text.value, text.footprint, text.description)
        sources = (earlier.mpn, earlier.supplier_numbers) != (text.mpn, text.supplier_numbers)
        return same and sources and not names[0].endswith("?") and is_numbered(names[0])

    def _offers_alternative(self, names: tuple[str, ...], count: _Count) -> bool:
        if not (self.has_quantities and count == _Count() and names and self.lines.rows) or self._has_structure():
            return False
        return set(names) <= set(self.lines.designators[-1])

    def _has_structure(self) -> bool:
        return self.layout.is_own_output or "board" in self.layout.roles or "level" in self.layout.roles

    def _passes_over(self, number: int, row: Row, count: _Count, found: Designators) -> bool:
        """Whether a row without numbered designators is something other than a part. If so, it is recorded."""
        why, is_doubtful = self._why_not_a_part(number, row, count, found)
        if not why:
            return False
        self.journal.pass_over(number, row, why)
        if is_doubtful:
            self.journal.warn(number, f"{quote_row(row)} was not counted: {why}", f"not counted: {why}")
        filled = [cell for cell in row if cell]
        if len(filled) == 1 and any(map(str.isalpha, filled[0])):
            self.headings.append((len(self.lines.rows), number, filled[0]))
        return True

    def _why_not_a_part(self, number: int, row: Row, count: _Count, found: Designators) -> tuple[str, bool]:
        """The reason, if there is one, and whether the row could be a part after all."""
        roles = self.reader.text_roles(row)
        has_figure = self.reader.gives_figure(row)
        filled = [cell for cell in row if cell]
        if any(other_rows.is_total(cell) for cell in filled[:3]):
            return "a total", False
        if other_rows.is_label(row) and (count.number is None or len(filled) < 3):
            return "a label or a comment", False
        if has_figure or ("level" in self.layout.roles and row[self.layout.roles["level"][0]] and len(filled) > 1):
            return "", False
        named = bool(found.names or found.remark)
        if count.number is not None or count.unfitted or count.doubt:
            if roles or named:
                return "", False
            is_total = number == self.numbers[-1] and count.number == sum(self.lines.quantities)
            return ("a total", False) if is_total else ("it has a quantity but names no part", True)
        if not (self.listed or self.has_quantities):
            return ("", False) if roles else ("it names no part", False)
        if len(filled) == 1 and _SOURCE_ROLES.isdisjoint(roles):
            return "a heading or a note", False
        if count.error:
            return ("it has no designators and no number for a quantity", True) if self.listed else ("", False)
        if not roles:
            return "it names no part", False
        if found.names:
            return "", False
        if _SOURCE_ROLES.issuperset(roles) and self.listed and self.lines.rows:
            return "another source for the line above", not self.has_quantities
        if self.has_quantities and self.listed:
            return "it has no designators and no quantity", not _only_notes(roles)
        return ("a heading or a note", False) if _only_notes(roles) else ("", False)

    def _add_line(
        self, number: int, row: Row, count: _Count, found: Designators, also: tuple[str, ...], described: Described
    ) -> None:
        lines, journal = self.lines, self.journal
        line, part = len(lines.rows), described.part
        marked = {name.upper() for name in (*found.unfitted, *also)} | described.unfitted
        fitted = tuple(name for name in found.names if name.upper() not in marked) if marked else found.names
        unfitted = tuple(dict.fromkeys([*(name for name in found.names if name.upper() in marked), *also]))
        quantity = count.number
        if quantity is None:
            quantity = float(len(fitted) if fitted or unfitted else 1)
        elif quantity != len(fitted) and not self.layout.is_own_output:
            quantity = max(
                quantity
                - (len(unfitted) if quantity == len(fitted) + len(unfitted) else len(found.names) - len(fitted)),
                0,
            )
        lines.rows.append(number)
        lines.cells.append(row)
        lines.parts.append(part)
        lines.quantities.append(quantity)
        lines.designators.append(fitted)
        if unfitted:
            lines.not_fitted[line] = unfitted
        if part.mark == "not_fitted":
            lines.leave_off(line, part.reason)
        elif count.unfitted and self.counted is not None:
            lines.leave_off(line, fitting.says(self.layout.headers[self.counted], row[self.counted]))
        elif quantity == 0:
            lines.leave_off(line, "the quantity is 0" if count.number == 0 else "each designator is marked not fitted")
        else:
            doubts = [*described.doubts, *self._doubts(row, count, found, described, fitted, quantity)]
            for message, kind in doubts:
                journal.warn(number, message, kind)
                lines.note(line, kind)

    def _doubts(
        self, row: Row, count: _Count, found: Designators, part: Described, fitted: tuple[str, ...], quantity: float
    ) -> list[tuple[str, str]]:
        """(message, wording that like cases share) for what is doubtful on a fitted line."""
        doubts = []
        if found.doubt:
            doubts.append((found.doubt, "the designators could be read in two ways"))
        if count.doubt:
            doubts.append((f"quantity {count.doubt}", "the quantity could be read in two ways"))
        if count.number is None and self.has_quantities and "level" not in self.layout.roles:
            doubts.append((f"no quantity is given; {quantity:g} was counted", "no quantity is given"))
        elif count.number is None and not fitted and self.listed and not self._has_structure():
            doubts.append(("with no designators and no quantity, the line counts as 1",) * 2)
        elif fitted and quantity != len(fitted) and (len(fitted) > 1 or is_numbered(fitted[0])):
            said = f"the quantity is {quantity:.12g} but there are {len(fitted)} designators"
            said = said.replace("are 1 designators", "is 1 designator")
            message = f"{said} ({shorten(', '.join(fitted[:20]))}); the quantity stands"
            doubts.append((message, "the quantity and the designators disagree; the quantity stands"))
        if self._spills(row, found.names):
            said = f'"{row[self.listed[0] + 1]}" looks like a designator; check that the columns are not shifted'
            doubts.append((said, "the columns may be shifted"))
        if strangers := part.unfitted.difference(name.upper() for name in found.names):
            said = f"{shorten(', '.join(sorted(strangers)))} is called not fitted here, but is not on this line"
            doubts.append((said, "a remark names designators of another line as not fitted"))
        return doubts

    def _apply_headings(self) -> None:
        """A heading that says "not fitted" holds for the lines down to the next heading."""
        lines = self.lines
        ends = [start for start, _, _ in self.headings[1:]] + [len(lines.rows)]
        for (start, number, text), end in zip(self.headings, ends, strict=False):
            if start == end:
                continue
            said = f'rows {lines.rows[start]} to {lines.rows[end - 1]} are under the heading "{shorten(text)}"'
            if fitting.is_not_fitted_heading(text):
                self.journal.warn(number, f"{said} and count as not fitted", "lines under a heading are not fitted")
                for line in range(start, end):
                    lines.leave_off(line, f'under the heading "{shorten(text)}"')
            elif other_rows.is_option(text) or fitting.mentions_not_fitted(text):
                self.journal.warn(number, f"{said} but count as fitted", "lines under a heading may not be fitted")


def _only_notes(roles: list[str]) -> bool:
    return set(roles) == {"notes"}


def _read_count(cell: str, mark: str, separator: str) -> _Count:
    if cell.isdecimal() and len(cell) < 10:
        return _Count(float(cell))
    if cell.lower() in words("uncounted"):
        return _Count(doubt=f'"{cell}" is not a count')
    if fitting.answer(cell) == "not fitted" or fitting.mentions_not_fitted(cell):
        return _Count(unfitted=True)
    text = cell.removesuffix("(DNC)").strip().removeprefix("x").strip()  # KiBoM's "do not change"
    try:
        number, unit = own_columns.split_amount(text, mark)
    except ValueError as error:
        return _Count(error=str(error))
    if not _PIECES.fullmatch(unit):
        return _Count(error=f'"{shorten(cell)}" is not a number of pieces')
    if not 0 <= number <= MAX_QUANTITY:
        return _Count(
            error=f'"{shorten(cell)}" must be ' + ("0 or more" if number < 0 else f"{MAX_QUANTITY:g} or less")
        )
    return _Count(number + 0.0, doubt=own_columns.ambiguity(text, mark, separator))
