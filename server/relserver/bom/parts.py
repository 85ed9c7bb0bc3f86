"""The cells of one row as a BomPart."""

import math
import re
from operator import itemgetter
from typing import Literal, NamedTuple

from relparts.part import Factors, Pairs, PartText
from relserver.bom import fitting, own_columns
from relserver.bom.designators import starts_with_designator
from relserver.bom.layout import TEXT_ROLES, Layout
from relserver.bom.model import BomPart
from relserver.bom.own_columns import RATE_ROLES, STATUSES
from relserver.bom.vocabulary import words
from relserver.tables import Row
from relserver.tables.model import shorten

_LINE_ROLES = ("designators", "not_fitted_designators", "quantity", "board", "redundancy", "mttr", "level")
_GIVEN_ROLES = ("class", *RATE_ROLES)
_CHIP_SIZES_AS_NUMBERS = {size.lstrip("0"): size for size in ("0201", "0402", "0603", "0805", "01005")}
"""A spreadsheet drops the leading zero."""
_FIT_ONLY = r"(?i)\b(?:fit|populate|install|stuff)\b.{0,40}\bonly\b|\bonly (?:fit|populate|install|stuff)\b"
_COUNTED_NUMBER = r"(?:^|;) ?[0-9]{1,3} ?: ?[A-Za-z0-9]{3}"
"""KiCost's "4: PART" for a line of several parts."""
_MARKS: dict[str, Literal["not_fitted", "not_electrical", "assembly"]] = {
    "not_fitted": "not_fitted",
    "not_electrical": "not_electrical",
    "assembly": "assembly",
}


class Doubt(NamedTuple):
    """A warning for each line of a part."""

    message: str
    kind: str
    """The wording that like cases share."""


class Described(NamedTuple):
    """A part, and what its cells say about the line."""

    part: BomPart
    unfitted: frozenset[str] = frozenset()
    """Designators, in upper case, that a remark names as not fitted."""
    doubts: tuple[Doubt, ...] = ()


class PartReader:
    """Reads rows of one layout. Rows that agree in `key_columns` give equal parts."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        roles = layout.roles
        self._texts = [roles.get(role, []) for role in TEXT_ROLES]
        if layout.is_own_output:  # where "package" and "technology" are inputs and nothing else
            given = {found.column for found in layout.inputs}
            self._texts = [[column for column in columns if column not in given] for columns in self._texts]
        self._rates = [(roles[role][0], role) for role in RATE_ROLES if role in roles]
        self._flags = [(column, role == "fitted") for role in ("dnp", "fitted") for column in roles.get(role, ())]
        self._remarks = [column for role in ("description", "notes", "remarks") for column in roles.get(role, ())]
        self._remarks += roles.get("value", [])[1:]
        self._class, self._quality = layout.column("class"), layout.column("quality")
        self._status, self._certainty = layout.column("status"), layout.column("certainty")
        self._given = [column for role in _GIVEN_ROLES for column in roles.get(role, ())]
        self._given += [column for column, _ in layout.factors]
        self._input_columns = sorted(layout.inputs, key=lambda each: each.is_bare)  # Rated Power before Power
        self._has_own = bool(self._given or layout.inputs) or self._quality is not None
        self._blank = {spelt for word in words("blank") for spelt in (word, word.upper(), word.title())} | {""}
        used = {column for role, columns in roles.items() if role not in _LINE_ROLES for column in columns}
        used.update(self._given, (found.column for found in layout.inputs))
        self.key_columns = sorted(used)
        # The usual row fills only the first column of each role. The index -1 is an empty cell that is added to it.
        self._firsts = itemgetter(*(columns[0] if columns else -1 for columns in self._texts))
        self._seconds = itemgetter(-1, -1, *(column for columns in self._texts for column in columns[1:]))
        self._named = [column for index in (1, 3, 4, 5, 6) for column in self._texts[index]]
        self._names = itemgetter(-1, -1, *self._named)
        self._judged = itemgetter(-1, -1, *(self._texts[0] + self._texts[3] + self._remarks))
        self._no_text = self._blank | {error.upper() for error in words("errors")}
        self._irregular = (self._no_text - {""}) | _CHIP_SIZES_AS_NUMBERS.keys()

    def gives_figure(self, row: Row) -> bool:
        """Whether the row has a class, a rate or a factor, which no heading or footnote would."""
        return any(row[column] not in self._blank for column in self._given)

    def text_roles(self, row: Row) -> list[str]:
        """The role of each text cell that the row fills."""
        filled = zip(TEXT_ROLES, self._texts, strict=True)
        return [role for role, columns in filled for column in columns if row[column] not in self._no_text]

    def read(self, row: Row, prefixes: tuple[str, ...], remark: str = "") -> Described:
        """The part of a row, or a ValueError that names the column and the cell."""
        row += ("",)
        text = self._text(row, prefixes, remark)
        doubts: list[Doubt] = []
        part = self._given_part(row, text, doubts) if self._has_own else BomPart(text)
        if self._status is not None and (cell := row[self._status]):
            status = own_columns.status_of(cell)
            if status not in STATUSES:
                raise ValueError(f"{self._says(row, self._status)}: it must be one of {', '.join(STATUSES)}")
            is_corrected = status == "not_electrical" and self.gives_figure(row)  # Our output gives such lines none.
            if status in _MARKS and not is_corrected:
                part = part._replace(mark=_MARKS[status], reason=self._says(row, self._status))
            return Described(part, doubts=tuple(doubts))
        unfitted: frozenset[str] = frozenset()
        for column, verdict in self._verdicts(row, text):
            said = self._says(row, column)
            if verdict.doubt:
                kind = f"column {self.layout.headers[column]} {verdict.doubt}; the line counts as fitted"
                doubts.append(Doubt(f"{said}, which {verdict.doubt}; the line counts as fitted", kind))
            elif any(name.startswith(prefixes) or starts_with_designator(name) for name in verdict.only):
                unfitted |= verdict.only
            elif not part.mark:
                part = part._replace(mark="not_fitted", reason=said)
        doubts += self._other_counts(row, text)
        if prefixes and prefixes[-1].startswith("#") and not part.mark:
            part = part._replace(mark="not_electrical", reason="a designator that starts with # is a schematic symbol")
        return Described(part, unfitted, tuple(doubts))

    def _other_counts(self, row: Row, text: PartText) -> list[Doubt]:
        """Cells that may mean more or fewer parts than the quantity, which is not for a program to settle."""
        cells = [row[at] for at in self._remarks if "only" in row[at].lower() and re.search(_FIT_ONLY, row[at])]
        if ":" in text.mpn and re.search(_COUNTED_NUMBER, text.mpn):
            cells.append(text.mpn)
        kind = "may change how many parts are fitted; the line counts as it stands"
        return [Doubt(f'"{shorten(cell)}" {kind}', f"a cell {kind}") for cell in cells]

    def _says(self, row: Row, column: int) -> str:
        return fitting.says(self.layout.headers[column], row[column])

    def _text(self, row: Row, prefixes: tuple[str, ...], remark: str) -> PartText:
        firsts = self._firsts(row)
        if not (remark or any(self._seconds(row)) or "; " in firsts[5]) and self._irregular.isdisjoint(firsts):
            value, footprint, description, mpn, maker, supplier, symbol, note = firsts
            listed = (supplier,) if supplier and supplier != mpn else ()
            return PartText(prefixes, value, footprint, description, mpn, maker, listed, symbol, note)
        blank = self._no_text
        values, footprints, descriptions, numbers, makers, suppliers, symbols, notes = [
            [row[column] for column in columns if row[column] not in blank] if columns else []
            for columns in self._texts
        ]
        value = values[0] if values else ""
        footprint = footprints[0] if footprints else ""
        mpn = numbers[0] if numbers else ""
        if remark:
            (notes if descriptions else descriptions).append(remark)
        notes += [cell for cell in values[1:] + footprints[1:] if cell not in (value, footprint, mpn)]
        suppliers = [number for cell in suppliers + numbers[1:] for number in cell.split("; ") if number != mpn]
        return PartText(
            prefixes,
            value,
            _CHIP_SIZES_AS_NUMBERS.get(footprint, footprint),
            _join(descriptions),
            mpn,
            makers[0] if makers else "",
            tuple(dict.fromkeys(suppliers)) if suppliers else (),
            symbols[0] if symbols else "",
            _join(notes),
        )

    def _verdicts(self, row: Row, text: PartText) -> list[tuple[int, fitting.Verdict]]:
        """What each cell that has anything to say about fitting says."""
        verdicts = [(column, fitting.judge_flag(row[column], yes)) for column, yes in self._flags if row[column]]
        if fitting.may_say_anything(" ".join(self._judged(row))) or fitting.usual_marks().intersection(
            self._names(row)
        ):
            # Some lists have their values under Description.
            values = self._texts[0] or [column for column in self._texts[2] if " " not in row[column]]
            has_number = bool(text.mpn or text.supplier_numbers)
            for column in [column for column in values if row[column] not in ("", "~", "-")][:1]:
                verdicts.append((column, fitting.judge_value(row[column], text.prefixes, has_number)))
            verdicts += [(at, fitting.judge_remark(row[at], text.prefixes)) for at in self._remarks if row[at]]
            verdicts += [(at, fitting.judge_number(row[at])) for at in self._named if row[at]]
        if not verdicts:
            return verdicts
        settled = [(column, verdict) for column, verdict in verdicts if verdict.unfitted and not verdict.only]
        return settled or [(column, verdict) for column, verdict in verdicts if verdict != fitting.FITTED]

    def _given_part(self, row: Row, text: PartText, doubts: list[Doubt]) -> BomPart:
        return BomPart(
            text,
            class_id=self._cell(row, self._class).lower(),
            class_assumed=self._cell(row, self._certainty).lower() == "assumed",
            quality=self._cell(row, self._quality).replace(",", "."),
            rate_fpmh=self._rate_fpmh(row, doubts),
            factors=self._factors(row, doubts),
            inputs=self._inputs(row, doubts),
        )

    def _cell(self, row: Row, column: int | None) -> str:
        return "" if column is None or row[column] in self._blank else row[column]

    def _figure(self, row: Row, column: int, role: str, doubts: list[Doubt]) -> float:
        layout = self.layout
        cell, header, mark = row[column], layout.headers[column], layout.decimal_marks[column]
        try:
            figure = (
                own_columns.read_rate_fpmh(role, cell, header, mark) if role else own_columns.read_figure(cell, mark)
            )
        except ValueError as error:
            raise ValueError(f"{header} {error}") from None
        if said := own_columns.ambiguity(cell, mark, layout.separator):
            doubts.append(Doubt(f"{header} {said}", f"a number under {header} could be read in two ways"))
        return figure

    def _rate_fpmh(self, row: Row, doubts: list[Doubt]) -> float | None:
        given = [(column, role) for column, role in self._rates if row[column] not in self._blank]
        if not given:
            return None
        rate, *others = (self._figure(row, column, role, doubts) for column, role in given)
        if not all(math.isclose(rate, other, rel_tol=0.01) for other in others):
            said = " and ".join(f'{self.layout.headers[column]} "{row[column]}"' for column, _ in given)
            raise ValueError(f"{said} disagree: give one of them")
        if rate == 0:
            kind = "a failure rate of 0 says that the part never fails; leave the cell empty to have it predicted"
            doubts.append(Doubt(kind, kind))
        return rate

    def _factors(self, row: Row, doubts: list[Doubt]) -> Factors:
        given = [(column, name) for column, name in self.layout.factors if row[column] not in self._blank]
        return tuple((name, self._figure(row, column, "", doubts)) for column, name in given)

    def _inputs(self, row: Row, doubts: list[Doubt]) -> Pairs:
        given: dict[str, str] = {}
        for found in self._input_columns:
            cell, header = row[found.column], self.layout.headers[found.column]
            if cell not in self._blank:
                cell = _CHIP_SIZES_AS_NUMBERS.get(cell, cell) if found.name == "package" else cell
                text, doubt = own_columns.read_input(found, header, cell)
                if text:
                    given.setdefault(found.name, text)
                elif doubt:
                    doubts.append(Doubt(doubt, f"a cell under {header} cannot be used and was left out"))
        return tuple(sorted(given.items()))


def _join(cells: list[str]) -> str:
    return "; ".join(dict.fromkeys(cells)) if len(cells) > 1 else "".join(cells)
