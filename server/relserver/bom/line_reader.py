"""The rows under one header as BOM lines. Each row becomes a line, is passed over by name, or is an error."""

import re
from dataclasses import dataclass
from itertools import compress, repeat
from operator import is_, ne, or_

from relserver.bom import fitting, other_rows
from relserver.bom.contents import column_of
from relserver.bom.counts import NO_COUNT, Count, read_count
from relserver.bom.designators import MAX_RANGE, Designators, is_numbered, parse_designators, prefixes_of, split_plain
from relserver.bom.journal import Journal, quote_row
from relserver.bom.layout import Layout
from relserver.bom.lines import Lines
from relserver.bom.model import BomPart
from relserver.bom.parts import Described, Doubt, PartReader
from relserver.bom.shifts import fit_widths, spills
from relserver.bom.vocabulary import is_error
from relserver.cancellation import checkpoint
from relserver.errors import LimitError
from relserver.tables import Row
from relserver.tables.limits import check_limit
from relserver.tables.model import locate, shorten

MAX_DESIGNATORS = 5_000_000

_BATCH_ROWS = 2000
_FOOTER_ROWS = 10
_ODD = BomPart(reason="stands for a part whose rows need a closer look")


@dataclass(slots=True)
class Allowance:
    """The designators of a file so far, which ranges could make far more than its size suggests."""

    designators: int = 0


class LineReader:
    """Reads one table. The usual rows are read a column at a time; any other row is read on its own."""

    def __init__(
        self, layout: Layout, numbers: list[int], rows: list[Row], journal: Journal, allowance: Allowance
    ) -> None:
        self.layout = layout
        self.journal = journal
        self.allowance = allowance
        self.reader = PartReader(layout)
        self.numbers = numbers
        self.rows = fit_widths(self.reader, numbers, rows, journal)
        self.lines = Lines()
        self.listed = layout.roles.get("designators", [])
        self.listed_unfitted = layout.column("not_fitted_designators")
        counted = layout.column("quantity")
        self.counted = counted if counted is not None and any(row[counted] for row in self.rows) else None
        self.described: dict[object, Described] = {}
        self.plain_parts: dict[object, BomPart] = {}
        self.headings: list[tuple[int, int, str]] = []
        """(index of the next line, row, text)."""

    def read(self) -> Lines:
        """Every row."""
        done = 0
        while done < len(self.rows):
            checkpoint()
            done = self._read_batch(done, min(done + _BATCH_ROWS, len(self.rows)))
        self._apply_headings()
        return self.lines

    def _read_batch(self, start: int, stop: int) -> int:
        """Read these rows, and return the index of the first row that is still unread."""
        lines, numbers, rows = self.lines, self.numbers[start:stop], self.rows[start:stop]
        cells = column_of(rows, self.listed[0]) if self.listed else [""] * len(rows)
        prefixes, names = split_plain(cells)
        named = list(map(len, names))
        self._spend(numbers[0], sum(named))
        quantities = self._plain_quantities(rows, cells, named)
        parts = self._plain_parts(rows, prefixes, names)
        unusual = map(or_, map(ne, quantities, named), map(is_, parts, repeat(_ODD)))
        odd = {at for at in compress(range(len(rows)), unusual) if cells[at] or parts[at] is _ODD or quantities[at] < 0}
        if "" in prefixes:
            odd.update(at for at, prefix in enumerate(prefixes) if not prefix and (cells[at] or quantities[at] <= 0))
        for column in (*self.listed[1:], *self.layout.roles.get("not_fitted_designators", ())):
            odd.update(compress(range(len(rows)), column_of(rows, column)))
        if len(set(cells)) < len(cells):
            odd.update(at for at in range(1, len(rows)) if cells[at] == cells[at - 1] != "")
        done = 0
        for at in (*sorted(odd), len(rows)):
            if done < at:
                lines.rows += numbers[done:at]
                lines.cells += rows[done:at]
                lines.parts += parts[done:at]
                lines.quantities += quantities[done:at]
                lines.designators += names[done:at]
                done = at
            if done == at < len(rows):
                done += self._read_row(start + at, names[at] if prefixes[at] and len(self.listed) == 1 else None)
        return start + done

    def _plain_quantities(self, rows: list[Row], cells: list[str], named: list[int]) -> list[float]:
        """-1 where a row needs a closer look."""
        if self.counted is None:
            if not self.listed:
                return [1.0] * len(rows)
            return [-1.0 if cell[-1:] == "," else float(count) for cell, count in zip(cells, named, strict=True)]
        column = column_of(rows, self.counted)
        counts = {cell: self._count(cell) for cell in set(column)}
        plain = {cell: count.number if count.number and not count.doubt else -1.0 for cell, count in counts.items()}
        return list(map(plain.__getitem__, column))

    def _plain_parts(self, rows: list[Row], prefixes: list[str], names: list[tuple[str, ...]]) -> list[BomPart]:
        """Each row's part, or _ODD where there is something to mark, to warn of or to decide."""
        keys = list(zip(*(column_of(rows, column) for column in self.reader.key_columns), prefixes, strict=True))
        known = self.plain_parts
        parts = list(map(known.get, keys, repeat(_ODD)))
        for at in compress(range(len(rows)), map(is_, parts, repeat(_ODD))):
            if (key := keys[at]) not in known:
                known[key] = self._plain_part(rows[at], prefixes[at], names[at])
            parts[at] = known[key]
        return parts

    def _plain_part(self, row: Row, prefix: str, names: tuple[str, ...]) -> BomPart:
        if not prefix and (names or self._excuse(row, self._count_of(row))):
            return _ODD
        try:
            part, unfitted, doubts = self.reader.read(row, (prefix.upper(),) if prefix else ())
        except ValueError:  # It is raised again in the row's turn, so that the first fault is the one reported.
            return _ODD
        return _ODD if doubts or unfitted or part.mark or spills(self.layout, row, names) else part

    def _count(self, cell: str) -> Count:
        mark = "" if self.counted is None else self.layout.decimal_marks[self.counted]
        return read_count(cell, mark, self.layout.separator)

    def _count_of(self, row: Row) -> Count:
        return NO_COUNT if self.counted is None else self._count(row[self.counted])

    def _excuse(self, row: Row, count: Count) -> other_rows.Excuse | None:
        if self.layout.is_own_output and count.number is not None and row[self.layout.roles["status"][0]]:
            return None
        return other_rows.excuse(self.reader, row, count, self.counted is not None)

    def _spend(self, number: int, designators: int) -> None:
        self.allowance.designators += designators
        if self.allowance.designators > MAX_DESIGNATORS:
            place = locate(self.journal.file, self.journal.sheet, number)
            check_limit(place, self.allowance.designators, MAX_DESIGNATORS, "designators")

    def _parse(self, number: int, cells: list[str], quantity: float | None) -> Designators:
        found = parse_designators(", ".join(filter(None, cells)), quantity)
        if found.too_long:
            said = f'the range "{found.too_long}" passes the limit of {MAX_RANGE:,} designators in a cell'
            raise LimitError(f"{locate(self.journal.file, self.journal.sheet, number)}: {said}", "content")
        self._spend(number, len(found.names))
        return found

    def _read_row(self, index: int, plain_names: tuple[str, ...] | None) -> int:
        """Read any row, and return how many rows that took."""
        number, row = self.numbers[index], self.rows[index]
        count = self._count_of(row)
        listed = [row[column] for column in self.listed]
        found = Designators(plain_names) if plain_names else self._parse(number, listed, count.number)
        is_numbered_line = bool(plain_names) or any(map(is_numbered, found.names))
        if not is_numbered_line and (excuse := self._excuse(row, count)):
            self._pass_over(number, row, count, excuse)
            return 1
        if count.error:
            raise self.journal.error(number, f"quantity {count.error}")
        if failed := next(filter(is_error, listed), ""):
            raise self.journal.error(number, f'the designators are the spreadsheet error "{failed}"')
        wrapped = self._wrapped_cells(index, count.number, len(found.names)) if is_numbered_line else []
        if wrapped:
            found = self._parse(number, listed + wrapped, count.number)
        unfitted = () if self.listed_unfitted is None else self._parse(number, [row[self.listed_unfitted]], None).names
        described = self._describe(number, row, prefixes_of(found.names + unfitted), found.remark)
        if is_numbered_line and self._is_second_source(row, found.names, count, described.part):
            self._pass_over(number, row, count, other_rows.SECOND_SOURCE._replace(is_doubtful=count != NO_COUNT))
        else:
            self._add_line(number, row, count, found, unfitted, described)
        return 1 + len(wrapped)

    def _describe(self, number: int, row: Row, prefixes: tuple[str, ...], remark: str) -> Described:
        key = (*map(row.__getitem__, self.reader.key_columns), prefixes, remark)
        if key not in self.described:
            try:
                self.described[key] = self.reader.read(row, prefixes, remark)
            except ValueError as error:
                raise self.journal.error(number, str(error)) from None
        return self.described[key]

    def _pass_over(self, number: int, row: Row, count: Count, excuse: other_rows.Excuse) -> None:
        is_footer = number >= self.numbers[-_FOOTER_ROWS:][0]
        if excuse is other_rows.NAMELESS_COUNT and is_footer and count.number in self._totals():
            excuse = other_rows.TOTAL
        self.journal.pass_over(number, row, excuse.why)
        if excuse.is_doubtful:
            self.journal.warn(number, f"{quote_row(row)} was not counted: {excuse.why}", f"not counted: {excuse.why}")
        filled = [cell for cell in row if cell]
        if len(filled) == 1 and any(map(str.isalpha, filled[0])):
            self.headings.append((len(self.lines.rows), number, filled[0]))
        elif re.search(r"[A-Z][0-9]", text := " ".join(filled)) and fitting.mentions_not_fitted(text):
            self.journal.warn(number, f"the note {quote_row(row)} was not acted on; mark the lines themselves")

    def _totals(self) -> tuple[float, float]:
        """The fitted parts so far, and all that the quantity column has counted."""
        return sum(self.lines.quantities), sum(self._count_of(row).number or 0 for row in self.lines.cells)

    def _wrapped_cells(self, index: int, quantity: float | None, named: int) -> list[str]:
        """The rest of a list that OrCAD and others wrap onto rows of its own."""
        wrapped: list[str] = []
        last = self.rows[index][self.listed[0]]
        for at in range(index + 1, len(self.rows)):
            row = self.rows[at]
            if row.count("") == len(row) - 1 and (last.endswith(",") or named < (quantity or 0)):
                last = "".join(row)
            elif named < (quantity or 0) and self._continues(row, self.rows[index]):
                last = row[self.listed[0]]
            else:
                break
            if not is_numbered(re.split("[, ]", last)[0]):
                break
            wrapped.append(last)
            named += len(self._parse(self.numbers[at], [last], None).names)
            self.journal.pass_over(self.numbers[at], row, "joined to the designators above")
        return wrapped

    def _continues(self, row: Row, first: Row) -> bool:
        """Whether a row without a quantity says nothing new of the part. PADS wraps the description too."""
        roles = self.layout.roles
        wrapping = [*self.listed, *(roles.get("description", ()) if "value" in roles else ())]
        others = (column for columns in roles.values() for column in columns if column not in wrapping)
        return self._count_of(row) == NO_COUNT and all(row[column] in ("", first[column]) for column in others)

    def _is_second_source(self, row: Row, names: tuple[str, ...], count: Count, part: BomPart) -> bool:
        """Whether the row is the line above again, without a quantity or with another maker's or supplier's number."""
        lines, roles = self.lines, self.layout.roles
        if not lines.rows or names != lines.designators[-1] or "?" in names[0] or self.layout.is_own_output:
            return False
        if any(row[at] != lines.cells[-1][at] for role in ("board", "level") for at in roles.get(role, ())):
            return False
        earlier, text = lines.parts[-1].text, part.text
        is_same_part = earlier[:4] == text[:4] and any(text[1:4])
        is_other_source = (earlier.mpn, earlier.supplier_numbers) != (text.mpn, text.supplier_numbers)
        return (is_same_part and is_other_source) or (self.counted is not None and count == NO_COUNT)

    def _add_line(
        self, number: int, row: Row, count: Count, found: Designators, unfitted: tuple[str, ...], described: Described
    ) -> None:
        fitted = found.names
        if marked := described.unfitted.union(map(str.upper, (*found.unfitted, *unfitted))):
            fitted = tuple(name for name in found.names if name.upper() not in marked)
            unfitted = tuple(dict.fromkeys([*(name for name in found.names if name.upper() in marked), *unfitted]))
        quantity = self._fitted_quantity(count, found, fitted, unfitted)
        line = self.lines.add(number, row, described.part, quantity, fitted)
        if unfitted:
            self.lines.not_fitted[line] = unfitted
        if described.part.mark == "not_fitted":
            self.lines.leave_off(line, described.part.reason)
        elif count.unfitted and self.counted is not None:
            self.lines.leave_off(line, fitting.says(self.layout.headers[self.counted], row[self.counted]))
        elif quantity == 0:
            self.lines.leave_off(line, "the quantity is 0" if count.number == 0 else "no designator is fitted")
        elif doubts := [*described.doubts, *self._doubts(line, count, found, described)]:
            self.lines.notes[line] = tuple(doubt.kind for doubt in doubts)
            for doubt in doubts:
                self.journal.warn(number, *doubt)

    def _fitted_quantity(
        self, count: Count, found: Designators, fitted: tuple[str, ...], unfitted: tuple[str, ...]
    ) -> float:
        """A quantity may count the designators that are not fitted, or leave them out."""
        if count.number is None:
            return float(len(fitted) if fitted or unfitted else 1)
        if count.number == len(fitted) or self.layout.is_own_output:
            return count.number
        if count.number == len(fitted) + len(unfitted):
            return float(len(fitted))
        return max(count.number - len(found.names) + len(fitted), 0.0)

    def _doubts(self, line: int, count: Count, found: Designators, described: Described) -> list[Doubt]:
        row, quantity, fitted = self.lines.cells[line], self.lines.quantities[line], self.lines.designators[line]
        doubts = []
        if found.doubt:
            doubts.append(Doubt(found.doubt, "the designators could be read in two ways"))
        if count.doubt:
            doubts.append(Doubt(f"quantity {count.doubt}", "the quantity could be read in two ways"))
        if count.number is None and (self.counted is not None or (self.listed and not fitted)):
            if line or "level" not in self.layout.roles:  # The top of an indented BOM needs none.
                doubts.append(Doubt(f"no quantity is given; {quantity:g} was counted", "no quantity is given"))
        elif fitted and quantity != len(fitted) and (len(fitted) > 1 or is_numbered(fitted[0])):
            there = f"there are {len(fitted)} designators" if fitted[1:] else "there is 1 designator"
            said = f"the quantity is {quantity:.12g} but {there} ({shorten(', '.join(fitted[:20]))})"
            kind = "the quantity and the designators disagree; the quantity stands"
            doubts.append(Doubt(f"{said}; the quantity stands", kind))
        if spills(self.layout, row, found.names):
            said = f'"{row[self.listed[-1] + 1]}" looks like a designator; check that the columns are not shifted'
            doubts.append(Doubt(said, "the columns may be shifted"))
        if strangers := described.unfitted and described.unfitted.difference(map(str.upper, found.names)):
            said = f"{shorten(', '.join(sorted(strangers)))} is called not fitted here, but is not on this line"
            doubts.append(Doubt(said, "a remark calls designators of another line not fitted"))
        return doubts

    def _apply_headings(self) -> None:
        """A heading that says "not fitted" holds for the lines down to the next heading."""
        lines = self.lines
        ends = [start for start, _, _ in self.headings[1:]] + [len(lines.rows)]
        for (start, number, text), end in zip(self.headings, ends, strict=False):
            heading = f'the heading "{shorten(text)}"'
            if start == end:
                if fitting.mentions_not_fitted(text) and re.search(r"[A-Z][0-9]", text):
                    self.journal.warn(number, f'the note "{shorten(text)}" was not acted on; mark the lines themselves')
                continue
            said = f"the lines down to row {lines.rows[end - 1]} are under {heading}"
            if fitting.is_not_fitted_heading(text):
                self.journal.warn(number, f"{said} and count as not fitted", "lines under a heading are not fitted")
                for line in range(start, end):
                    lines.leave_off(line, f"under {heading}")
            elif other_rows.is_option(text) or fitting.mentions_not_fitted(text):
                self.journal.warn(number, f"{said} but count as fitted", "lines under a heading may not be fitted")
