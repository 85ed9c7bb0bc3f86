"""Sections as boards: one for the file, or one for each name in a Board column."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeVar

from relserver.bom import own_columns
from relserver.bom.designators import is_numbered
from relserver.bom.journal import Journal, name_rows
from relserver.bom.model import BomBoard, BomPart
from relserver.bom.sections import Section
from relserver.bom.selection import SheetLines
from relserver.bom.vocabulary import is_blank
from relserver.cancellation import checkpoint
from relserver.tables.model import shorten

Setting = TypeVar("Setting")


@dataclass(frozen=True, slots=True)
class _Share:
    """The lines that one section gives to one board."""

    section: Section
    journal: Journal
    lines: Sequence[int]

    def pick(self, column: list[Setting]) -> list[Setting]:
        return column if len(self.lines) == len(column) else [column[line] for line in self.lines]


@dataclass(slots=True)
class _Draft:
    name: str
    shares: list[_Share] = field(default_factory=list)


def make_boards(default_name: str, sheets: list[SheetLines]) -> tuple[BomBoard, ...]:
    """The boards in the order in which they first appear. Names that differ only in letter case are one board."""
    drafts: dict[str, _Draft] = {}
    for sheet in sheets:
        for section in sheet.sections:
            named = _lines_by_board(section, sheet.name if sheet.is_own_board else default_name, sheet.journal)
            for name, lines in named.items():
                drafts.setdefault(_board_key(name), _Draft(name)).shares.append(_Share(section, sheet.journal, lines))
    return tuple(map(_make_board, drafts.values()))


def _board_key(name: str) -> str:
    return name.casefold().rstrip(".")


def _lines_by_board(section: Section, default_name: str, journal: Journal) -> dict[str, Sequence[int]]:
    column = section.layout.column("board")
    if column is None:
        return {default_name: range(len(section.lines.rows))}
    by_spelling: dict[str, list[int]] = {}
    by_name: dict[str, list[int]] = {}
    named: dict[str, Sequence[int]] = {}
    name, unnamed_rows = default_name, []
    for line, row in enumerate(section.lines.cells):
        if row[column]:
            name = row[column]
        elif name is not default_name:
            unnamed_rows.append(section.lines.rows[line])
        if name not in by_spelling:
            if _board_key(name) not in by_name:
                named[name] = by_name[_board_key(name)] = []
            by_spelling[name] = by_name[_board_key(name)]
        by_spelling[name].append(line)
    if unnamed_rows:
        journal.warn(0, f"no board is named on {shorten(name_rows(unnamed_rows), 200)}, so the one above was taken")
    return named


def _make_board(draft: _Draft) -> BomBoard:
    checkpoint()
    board = BomBoard(
        draft.name,
        *([], [], [], [], [], []),
        redundancy=_redundancy(draft),
        mttr_hours=_setting(draft, "mttr", own_columns.read_hours),
    )
    indexes: dict[BomPart, int] = {}
    for share in draft.shares:
        lines, offset = share.section.lines, len(board.rows)
        parts = share.pick(lines.parts)
        identities = list(map(id, parts))  # Like lines share one object, and an id is far quicker to hash than a part.
        distinct = dict(zip(identities, parts, strict=True))
        index_of = {identity: indexes.setdefault(part, len(indexes)) for identity, part in distinct.items()}
        board.part_indexes.extend(map(index_of.__getitem__, identities))
        board.rows.extend(share.pick(lines.rows))
        board.sheets.extend([share.section.sheet] * len(parts))
        board.quantities.extend(share.pick(lines.quantities))
        board.designators.extend(share.pick(lines.designators))
        for source, target in ((lines.not_fitted, board.not_fitted), (lines.notes, board.notes)):
            if source:
                target.update((at, source[line]) for at, line in enumerate(share.lines, offset) if line in source)
    board.parts.extend(indexes)
    if not any("level" in share.section.layout.roles for share in draft.shares):
        _warn_of_repeated_designators(board, draft.shares[0].journal)
    return board


def _redundancy(draft: _Draft) -> tuple[int, int] | None:
    redundancy = _setting(draft, "redundancy", lambda cell, _header, _mark: own_columns.read_redundancy(cell))
    return None if redundancy == (1, 1) else redundancy


def _setting(draft: _Draft, role: str, read: Callable[[str, str, str], Setting]) -> Setting | None:
    """The board's one value in a column, which may stand on any or all of its lines."""
    first: tuple[Setting, str, int] | None = None
    for share in draft.shares:
        layout, lines = share.section.layout, share.section.lines
        if (column := layout.column(role)) is None:
            continue
        header, mark = layout.headers[column], layout.decimal_marks.get(column, "")
        first_rows = {lines.cells[line][column]: lines.rows[line] for line in reversed(share.lines)}
        for cell, row in sorted(first_rows.items(), key=lambda item: item[1]):
            if is_blank(cell):
                continue
            try:
                value = read(cell, header, mark)
            except ValueError as error:
                raise share.journal.error(row, f"{header} {error}") from None
            if said := own_columns.ambiguity(cell, mark, layout.separator):
                share.journal.warn(row, f"{header} {said}")
            first = first or (value, cell, row)
            if value != first[0]:
                said = f'{header} "{shorten(cell)}" differs from "{shorten(first[1])}" on row {first[2]}'
                raise share.journal.error(row, f'{said}: board "{shorten(draft.name)}" can have only one')
    return first[0] if first else None


def _warn_of_repeated_designators(board: BomBoard, journal: Journal) -> None:
    fitted = set(chain.from_iterable(board.designators))
    both = fitted.intersection(chain.from_iterable(board.not_fitted.values()))
    if len(fitted) < sum(map(len, board.designators)):
        counts = Counter(chain.from_iterable(board.designators))
        twice = {name for name, count in counts.items() if count > 1}
        _warn_of(twice, "listed more than once, and counted each time", board, journal)
    _warn_of(both, "listed as fitted and elsewhere as not fitted, and counted as fitted", board, journal)
    gates = re.findall(r"\n((?:U|IC)[0-9]++)B\b", "\n" + "\n".join(chain.from_iterable(board.designators)))
    paired = {chip + gate for chip in gates if chip + "A" in fitted for gate in "AB"}
    _warn_of(paired, "counted as separate parts; if they are gates of one package, list it once", board, journal)


def _warn_of(names: set[str], what: str, board: BomBoard, journal: Journal) -> None:
    names = {name for name in names if is_numbered(name) and "?" not in name}
    if names:
        lines = [line for line, listed in enumerate(board.designators) if not names.isdisjoint(listed)]
        shown = dict.fromkeys(name for line in lines[:20] for name in board.designators[line] if name in names)
        rows = shorten(name_rows([board.rows[line] for line in lines[:200]]), 100)
        journal.warn(0, f"{shorten(', '.join(shown))} on {rows}: {what}")
