"""Finds a log's header, and with it the log's form and the role of each column."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relserver.field.dates import is_clock, looks_like_date
from relserver.field.vocabulary import key, vocabulary, words
from relserver.tables import Row

TOTALS, REPORTS = "period totals", "trouble reports"
HOURS_ROLES = ("hours", "hours_each", "uptime")
FIGURE_ROLES = (*HOURS_ROLES, "population", "downtime", "failures")
ROLES = (
    "unit", "period", "year", *FIGURE_ROLES,
    "failed", "failed_time", "restored", "restored_time", "observed_from", "observed_to",
)  # fmt: skip

_SAMPLE_ROWS = 50
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")


class Column(NamedTuple):
    """A column that has a role."""

    position: int
    header: str
    hours_per_unit: float = 1.0
    """What a bare number stands for: 1/60 under "Downtime (min)"."""


@dataclass(frozen=True, slots=True)
class Layout:
    """What a header row says."""

    form: str
    columns: Mapping[str, Column]


def read_header(header: Row, below: Sequence[Row], overrides: Mapping[str, str]) -> Layout | None:
    """The layout of a log with this header, or None if it lacks a column that its form needs."""
    named = {role: key(wanted) for role, wanted in overrides.items()}
    keys = [key(cell[:200]) for cell in header]
    if not set(named.values()) <= set(keys):
        return None
    given = {role: keys.index(wanted) for role, wanted in named.items()}
    totals = _total_roles(_Roles(header, below, given))
    hours = {totals.taken[role] for role in HOURS_ROLES if role in totals.taken}
    if "failed" in given or "failures" not in totals.taken:
        reports = _report_roles(_Roles(header, below, given))
        # Totals whose failures column is not known by its name must not pass for one report a row.
        has_spare_hours = bool(hours - {column.position for column in reports.values()})
        may_be_totals = has_spare_hours and ("restored" not in reports or "downtime" in reports)
        if "failed" in given or ("failed" in reports and not may_be_totals):
            return Layout(REPORTS, reports)
        totals.take("failures", fits=lambda cell: not looks_like_date(cell))  # So that its bad cells get named.
    totals.take("period", "date")
    totals.take("period", "failed", looks_like_date)
    return Layout(TOTALS, totals.columns()) if hours and "failures" in totals.taken else None


class _Roles:
    """Gives each role the best column that is still free."""

    def __init__(self, header: Row, below: Sequence[Row], given: Mapping[str, int]) -> None:
        self._header, self._below = header, below[:_SAMPLE_ROWS]
        self._names = [_names(cell[:200]) for cell in header]
        self.taken = dict(given)

    def named(self, role: str, fits: Callable[[str], bool] | None = None) -> list[int]:
        """The free columns that are named for a role, the best first."""
        ranks = vocabulary().headers[role]
        found = [(ranks[name], at) for at, names in enumerate(self._names) for name in names if name in ranks]
        free = dict.fromkeys(at for _, at in sorted(found) if at not in self.taken.values())
        return [at for at in free if fits is None or self._mostly(at, fits)]

    def take(self, role: str, named_as: str = "", fits: Callable[[str], bool] | None = None) -> None:
        if role not in self.taken and (free := self.named(named_as or role, fits)):
            self.taken[role] = free[0]

    def columns(self) -> dict[str, Column]:
        ordered = sorted(self.taken.items(), key=lambda item: item[1])
        return {role: Column(at, self._header[at], _hours_per_unit(self._header[at])) for role, at in ordered}

    def cells(self, at: int) -> list[str]:
        """A sample of a column's cells that say anything."""
        return [row[at] for row in self._below if at < len(row) and row[at].casefold() not in vocabulary().unknown]

    def _mostly(self, at: int, fits: Callable[[str], bool]) -> bool:
        cells = self.cells(at)
        return 2 * sum(map(fits, cells)) >= len(cells)


def _total_roles(roles: _Roles) -> _Roles:
    roles.take("population", fits=_is_figure)
    for role in (*HOURS_ROLES, "downtime"):
        roles.take(role, fits=lambda cell: _is_figure(cell) or not looks_like_date(cell))
    for at in roles.named("failures", _is_count):
        if any(map(_is_figure, roles.cells(at))):  # An empty "Failed" may be for dates.
            roles.taken.setdefault("failures", at)
    for role in ("unit", "period", "year"):
        roles.take(role)
    return roles


def _report_roles(roles: _Roles) -> dict[str, Column]:
    for role in ("observed_from", "observed_to", "restored", "failed"):
        roles.take(role, fits=_is_date)
    roles.take("failed", "date", _is_date)
    for at in roles.named("clock", is_clock):
        roles.taken.setdefault("restored_time" if roles.taken.get("restored") == at - 1 else "failed_time", at)
    roles.take("failed_time", "failed", is_clock)
    if "restored" in roles.taken:
        roles.take("restored_time", "restored", is_clock)
    roles.take("downtime", fits=lambda cell: not looks_like_date(cell))
    roles.take("restored_time", "restored", is_clock)
    roles.take("population", fits=_is_figure)
    roles.take("unit")
    return roles.columns()


def _is_figure(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[0-9]+(?:[., '][0-9]{3})*(?:[.,][0-9]+)?", cell) is not None


def _is_count(cell: str) -> bool:
    return cell.casefold() in vocabulary().nothing or (_is_figure(cell) and not looks_like_date(cell))


def _is_date(cell: str) -> bool:
    """Or a slip for one, such as 30 February, so that its row gets named."""
    is_shaped = re.match(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}\b", cell) is not None
    return is_shaped or cell.casefold() in vocabulary().nothing or looks_like_date(cell)


def _names(header: str) -> set[str]:
    """The keys that a header may be known by: whole, without its unit of time, and without its brackets."""
    parts = words(header)
    if "%" in header or not vocabulary().derived.isdisjoint(parts):
        return set()
    names = {"".join(parts), key(_BRACKETED.sub("", header))}
    if parts[1:] and parts[-1] in vocabulary().hours_per:
        names.add("".join(parts[: -2 if parts[-2] == "in" else -1]))
    return names


def _hours_per_unit(header: str) -> float:
    """A lone letter is a unit only at the end or in brackets: "Temps d'arrêt" is not in days."""
    parts = words(header)
    told = [*words(" ".join(_BRACKETED.findall(header))), *words(_BRACKETED.sub("", header))[-1:]]
    units = [word for word in parts if word in vocabulary().hours_per and (len(word) > 1 or word in told)]
    return vocabulary().hours_per[units[-1]] if units else 1.0


def unread_words(header: str) -> list[str]:
    """The words in a header's brackets that may change what its figures mean.

    >>> unread_words("Hours (x1000)"), unread_words("Downtime (in min)")
    (['x1000'], [])
    """
    known = vocabulary()
    return [w for w in words(" ".join(_BRACKETED.findall(header))) if w not in known.hours_per and w not in known.plain]
