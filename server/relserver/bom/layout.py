"""Gives each column of a table its role, from its name and from its cells."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from relparts.inputs import INPUT_NAMES, factor_for_column, input_for_column
from relserver.bom import contents
from relserver.bom.contents import Columns
from relserver.bom.designators import GLANCE_RANGE, parse_designators
from relserver.bom.fitting import BARE_MARKS, answer, mentions_not_fitted, usual_marks
from relserver.bom.journal import Journal, quote_row
from relserver.bom.own_columns import RATE_ROLES, InputColumn, confirm_role, find_input
from relserver.bom.vocabulary import Meaning, meanings, squash
from relserver.tables import Row, decimal_mark
from relserver.tables.model import shorten

TEXT_ROLES = ("value", "footprint", "description", "mpn", "manufacturer", "supplier_numbers", "symbol", "notes")
_FLAG_ROLES = ("dnp", "fitted")
_SINGLE_ROLES = (
    *("not_fitted_designators", "status", "certainty", "class", "quality", *RATE_ROLES),
    *("board", "redundancy", "mttr", "level"),
)
ROLES = ("designators", "quantity", *TEXT_ROLES, *_FLAG_ROLES, *_SINGLE_ROLES)
_ROLE_SPELLINGS = {"qty": "quantity", "designator": "designators", "reference": "designators"}
_IDENTIFYING = ("designators", "value", "description", "mpn", "supplier_numbers", "symbol", "class", *RATE_ROLES)


@dataclass(frozen=True, slots=True)
class Layout:
    """The columns of one table."""

    headers: Row
    """A column without a name is called by its number."""
    roles: Mapping[str, list[int]]
    """The columns of each role, best first. "remarks" are unknown columns that say "not fitted" somewhere."""
    factors: tuple[tuple[int, str], ...]
    inputs: tuple[InputColumn, ...]
    decimal_marks: Mapping[int, str]
    separator: str
    by_cells: bool
    """No header was known, so only the cells gave the roles."""

    def column(self, role: str) -> int | None:
        """The best column of a role."""
        return self.roles[role][0] if role in self.roles else None

    @property
    def is_own_output(self) -> bool:
        """Our own CSV or parts sheet, where the Status column has settled what each line is."""
        return "status" in self.roles and "not_fitted_designators" in self.roles

    @property
    def identifies_parts(self) -> bool:
        """Whether any column can tell what a part is."""
        return bool(self.factors) or any(role in self.roles for role in _IDENTIFYING)

    def used(self) -> list[tuple[str, str]]:
        """(role, header) in the order of the columns."""
        named = [(column, role) for role, columns in self.roles.items() for column in columns]
        named += [*self.factors, *((found.column, found.name) for found in self.inputs)]
        return [("notes" if role == "remarks" else role, self.headers[column]) for column, role in sorted(named)]


def find_layout(
    header: Row, rows: list[Row], overrides: Mapping[str, str], separator: str, journal: Journal, header_row: int
) -> Layout:
    """The layout of `rows`. `overrides` is from role to header or column number, or to "" for no such column."""
    columns = Columns(rows)
    header = header or ("",) * max(map(len, columns.sample_rows))
    finder = _Finder(header, columns, journal, header_row)
    finder.obey(overrides)
    finder.find_designators()
    finder.find_quantity()
    finder.take_by_name()
    finder.take_by_weak_name()
    finder.take_by_content()
    finder.check_flags()
    roles = {role: found for role, found in finder.roles.items() if found}
    numeric = [column for role in ("quantity", "mttr", *RATE_ROLES) for column in roles.get(role, ())]
    numeric += [column for column, _ in finder.factors]
    marks = {column: decimal_mark(columns.distinct(column), separator) for column in numeric}
    if not all(marks.values()):
        shown = decimal_mark((cell for column in numeric for cell in columns.distinct(column)), separator)
        marks = {column: mark or shown for column, mark in marks.items()}
    for column in roles.get("quantity", ()):
        if not marks[column] and "," in "".join(columns.sample(column)) and finder.agreement(column) >= 0.5:
            marks[column] = ","  # 2,000 beside two designators
    by_cells = not (finder.has_names or finder.factors or overrides)
    return Layout(finder.headers, roles, tuple(finder.factors), tuple(finder.inputs), marks, separator, by_cells)


class _Finder:
    """Hands out the columns in steps, from the surest evidence to the weakest."""

    def __init__(self, header: Row, columns: Columns, journal: Journal, header_row: int) -> None:
        self.headers = tuple(name or f"column {number}" for number, name in enumerate(header, 1))
        self.columns = columns
        self.journal = journal
        self.row = header_row
        self.has_names = any(map(meanings, header))
        self.free: dict[int, tuple[Meaning, ...]] = dict(enumerate(map(meanings, header)))
        self.roles: dict[str, list[int]] = defaultdict(list)
        self.overridden: set[str] = set()
        self.factors: list[tuple[int, str]] = []
        self.inputs: list[InputColumn] = []

    def _take(self, role: str, column: int) -> None:
        del self.free[column]
        if role:
            self.roles[role].append(column)

    def _named(self, role: str, *, sure: bool) -> list[int]:
        """The free columns whose name may mean this role, best first."""
        if role in self.overridden:
            return []
        ranks = [(m.rank, at) for at, found in self.free.items() for m in found if m.role == role and m.sure == sure]
        return list(dict.fromkeys(column for _, column in sorted(ranks)))

    def _note_guess(self, column: int, role: str) -> None:
        if self.has_names:
            header = shorten(self.headers[column].removeprefix("column "))
            self.journal.note(f"column {header} was taken for the {role.replace('_', ' ')} by its cells")

    def obey(self, overrides: Mapping[str, str]) -> None:
        """Take the columns that the user named."""
        for written, wanted in overrides.items():
            role = written.strip().lower().replace("-", "_").replace(" ", "_")
            role = _ROLE_SPELLINGS.get(role, role)
            factor = factor_for_column(role)
            name = role if role in INPUT_NAMES else input_for_column(role)
            if role not in ROLES and not factor and not name:
                known = f"use one of {', '.join(ROLES)}, a factor or a stress input"
                raise self.journal.error(0, f'unknown column role "{shorten(written)}": {known}', "columns")
            self.overridden.add(role if role in ROLES else factor or name or "")
            if not wanted.strip():
                continue
            column = self._find_column(wanted.strip())
            self.free.pop(column, None)
            if role in ROLES:
                self.roles[role].append(column)
            elif factor:
                self.factors.append((column, factor))
            elif name:
                self.inputs.append(InputColumn(column, name, "", is_bare=False))

    def _find_column(self, wanted: str) -> int:
        for same in (str, lambda header: squash(header) or header):
            for column, header in enumerate(self.headers):
                if same(header) == same(wanted) or same(header) == same(f"column {wanted}"):
                    return column
        numbers = {str(column + 1): column for column in range(len(self.headers))}
        if wanted in numbers:
            return numbers[wanted]
        known = shorten(", ".join(self.headers), 400)
        raise self.journal.error(self.row, f'there is no column "{shorten(wanted)}": the table has {known}', "columns")

    def find_designators(self) -> None:
        """Take the column so named, unless its cells are not designators and another's are."""
        if "designators" in self.overridden:
            return
        named = self._named("designators", sure=True)
        weak = self._named("designators", sure=False)
        shares = {column: contents.designator_share(self.columns.sample(column)) for column in named}
        good = [column for column in named if shares[column] >= 0.4]
        if not good:
            others = [at for at, found in self.free.items() if not found and not factor_for_column(self.headers[at])]
            shares |= {column: contents.designator_share(self.columns.sample(column)) for column in weak + others}
            good = [at for at in weak if shares[at] >= 0.4] + [at for at in others if shares[at] >= 0.7]
            good = sorted(good, key=lambda column: -shares[column])[:1]
            if good and (named or good[0] in others):
                self._note_guess(good[0], "designators")
        # Assemblers' sheets have one column for the top side and one for the bottom.
        sides = [at for at in good if squash(self.headers[at]).startswith(("top", "bottom"))]
        for column in sides or good[:1]:
            self._take("designators", column)
        for column in named:
            if column in self.free and not shares[column] and contents.are_part_numbers(self.columns.sample(column)):
                self.free[column] = (Meaning("mpn", 1000, True),)
            elif column in self.free and not self.roles["designators"]:
                self._take("designators", column)
            elif column in self.free:
                is_text = not shares[column] and contents.share(self.columns.sample(column), _has_word) > 0.5
                self.free[column] = (Meaning("notes", 1000, True),) if is_text else ()

    def find_quantity(self) -> None:
        """Of several, take the one that agrees with the designators. An order's quantity is the last resort."""
        if "quantity" in self.overridden:
            return
        named = self._named("quantity", sure=True)
        doubtful = self._named("quantity", sure=False) + self._named("order_quantity", sure=True)
        if not self.has_names:
            doubtful = list(self.free)
        doubtful = list(filter(self._may_count, doubtful))
        if self.roles["designators"] and (self.has_names or len(doubtful) > 1 or len(self.headers) == 2):
            doubtful = [column for column in doubtful if self.agreement(column) >= 0.5]
        filled = [column for column in named if self.columns.sample(column)]
        candidates = filled or doubtful or named
        if not candidates:
            return
        best = max(candidates, key=self.agreement) if len(candidates) > 1 else candidates[0]
        self._take("quantity", best)
        if len(candidates) > 1:
            said = f"of the columns that may hold the quantity, number {best + 1} ({self.headers[best]}) was used"
            differing = [at for at in candidates if self.columns.sample(at) != self.columns.sample(best)]
            if any(not self.roles["designators"] or "0" in self.columns.distinct(at) for at in differing):
                self.journal.warn(self.row, f"{said}; --column quantity=NAME chooses another")
            else:
                self.journal.note(said)
        elif best in doubtful and self.has_names and not self.roles["designators"]:
            self.journal.warn(self.row, f"column {self.headers[best]} was taken for the quantity on one board")

    def _may_count(self, column: int) -> bool:
        """Whether the cells could be quantities. A first column called "No." or "#" numbers the lines."""
        is_number = any(meaning.role == "unused" for meaning in self.free[column])
        if is_number and not column:
            return False
        may_number_lines = is_number or not (column or self.free[column])
        return contents.are_counts(self.columns.sample(column), may_number_lines=may_number_lines)

    def agreement(self, column: int) -> float:
        """The share of rows on which the column is the number of designators."""
        if not self.roles["designators"]:
            return 0
        listed = self.roles["designators"][0]
        rows = [row for row in self.columns.sample_rows if len(row) > max(column, listed) and row[listed]]
        named = (len(parse_designators(row[listed], room=GLANCE_RANGE).names) for row in rows)
        counted = (re.sub("[.,]0{1,3}$", "", row[column]) for row in rows)
        agreeing = sum(cell == str(count) for cell, count in zip(counted, named, strict=True))
        return agreeing / max(len(rows), 1)

    def take_by_name(self) -> None:
        """Take the columns whose name has one meaning."""
        for column, found in list(self.free.items()):
            header = self.headers[column]
            if (factor := factor_for_column(header)) and factor not in self.overridden:
                del self.free[column]
                if confirm_role("factor", header, column, self.columns, self.journal, self.row):
                    self.factors.append((column, factor))
            elif not found or found[0].rank >= 1000 or found[0].role in ("notes", "footprint"):
                self._take_input(column)
        present = {meaning.role for found in self.free.values() for meaning in found}
        for role in filter(present.__contains__, (*_SINGLE_ROLES, *_FLAG_ROLES, *TEXT_ROLES)):
            for column in self._named(role, sure=True):
                self._take(self._confirmed(role, column), column)

    def _take_input(self, column: int) -> None:
        found = find_input(self.headers[column], column, self.columns, self.journal, self.row)
        if found and found.name not in self.overridden:
            self.inputs.append(found)
            if not found.is_bare:
                del self.free[column]

    def _confirmed(self, role: str, column: int) -> str:
        header = self.headers[column]
        if role == "fitted" and (cells := self.columns.distinct(column)) and contents.share(cells, answer) < 0.5:
            return "remarks"  # Mount: SMD; Place: top
        if role == "mpn" and not self.roles["value"] and contents.guess_role(self.columns.sample(column)) == "value":
            self._note_guess(column, "value")
            return "value"
        if role in _SINGLE_ROLES and self.roles[role]:
            if cells := self.columns.distinct(column):
                self.journal.warn(self.row, f"a second {role} column, {header} ({quote_row(cells[:3])}), was not used")
            return ""
        return confirm_role(role, header, column, self.columns, self.journal, self.row)

    def take_by_weak_name(self) -> None:
        """Take such columns as Comment, Name and Part for whatever is still missing."""
        for column in sorted(self._named("value", sure=False), key=self.columns.is_sparse):
            also = {meaning.role for meaning in self.free[column]}
            cells = self.columns.sample(column)
            is_wordy = "description" in also and contents.are_words(cells)
            if not self.roles["value"] and (self.roles["description"] or not is_wordy):
                self._take("value", column)
            elif "symbol" in also and not self.roles["symbol"]:
                self._take("symbol", column)
            elif not is_wordy and contents.share(cells, str.isdecimal) < 0.5:
                self._take("value", column)
        for column in self._named("description", sure=False):
            cells = self.columns.sample(column)
            role = contents.guess_role(cells)
            if role == "description" or (role and not self.roles[role]):
                self._take(role, column)
            elif contents.share(cells, str.isdecimal) < 0.5:
                self._take("notes" if self.roles["description"] else "description", column)
        for column in self._named("mpn", sure=False):
            self._take("" if self.roles["mpn"] else "mpn", column)

    def take_by_content(self) -> None:
        """Take unknown columns that hold what is still missing, part numbers, or the words "not fitted"."""
        for column, found in list(self.free.items()):
            header = self.headers[column]
            if found and found[0].sure:
                if self.overridden.isdisjoint(_FLAG_ROLES):
                    self._take_marks(column, found[0].role)
                continue
            role = contents.guess_role(self.columns.sample(column))
            is_unnamed_text = not self.has_names and contents.share(self.columns.sample(column), _has_word) > 0.5
            if role in self.overridden:
                continue
            if role and not self.roles[role]:
                self._take(role, column)
                self._note_guess(column, role)
            elif role in ("mpn", "supplier_numbers") or is_unnamed_text:
                self._take("notes" if self.roles["value"] or role else "value", column)
            elif self.overridden.isdisjoint(_FLAG_ROLES) and self._has_marks(column):
                self._take("remarks", column)
            elif squash(header).startswith(("failurerate", "lambda", "mtbf")) and self.columns.distinct(column):
                self.journal.warn(self.row, f"column {shorten(header)} was not used: name it FIT, FPMH or MTBF")

    def _take_marks(self, column: int, role: str) -> None:
        """Take a column of no other use, such as Supplier or Config, if it says "not fitted" somewhere.

        Under Assembly a "no" may mean soldered by hand, and KiBoM's +name and -name depend on the variant.
        """
        cells = self.columns.distinct(column) if role == "build" else []
        if doubtful := [cell for cell in cells if answer(cell) == "no" or cell[0] in "+-"]:
            said = f"column {shorten(self.headers[column])} ({quote_row(doubtful[:3])}) may leave lines off a build"
            self.journal.warn(self.row, f"{said}, but they count as fitted; mark them DNP, or use --column fitted=NAME")
        if self._has_marks(column) if cells else self.columns.holds_any(column, usual_marks()):
            self._take("remarks", column)

    def _has_marks(self, column: int) -> bool:
        cells = self.columns.distinct(column)
        return mentions_not_fitted(" x ".join(cells)) or not BARE_MARKS.isdisjoint(cells)

    def check_flags(self) -> None:
        """Warn where the columns about fitting leave room for another reading."""
        variants = [column for column in self.roles["remarks"] + self.roles["fitted"] if self._has_marks(column)]
        if len(variants) > 1:
            names = shorten(", ".join(self.headers[column] for column in variants), 100)
            said = f"a line counts as not fitted if any of the columns {names} says so"
            self.journal.warn(self.row, f"{said}; if they are variants, choose one with --column fitted=NAME")
        for column in self.roles["fitted"]:
            has_gaps = not all(row[column : column + 1] != ("",) for row in self.columns.sample_rows)
            if has_gaps and {answer(cell) for cell in self.columns.distinct(column)} == {"yes"}:
                self.journal.warn(self.row, f"column {self.headers[column]} ticks only some lines; all count as fitted")


def _has_word(cell: str) -> bool:
    return not cell.isdecimal() and any(map(str.isalpha, cell))
