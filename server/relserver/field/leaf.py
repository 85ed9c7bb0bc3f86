"""A block that takes its figures from a field record."""

from dataclasses import dataclass

from relserver.errors import InputError
from relserver.field.estimates import add_up, mtbf_hours, mttr_hours
from relserver.field.model import Settings
from relserver.field.reading import read_record

_FEW_FAILURES = 10
"""Below this the 90% bounds on an MTBF are more than a factor of 3 apart."""


@dataclass(frozen=True, slots=True)
class ObservedLeaf:
    """Point estimates. There is no MTTR where the record gives no downtime."""

    mtbf_hours: float
    mttr_hours: float | None
    warnings: tuple[str, ...]


def observe_leaf(name: str, content: bytes, unit: str = "", date_order: str = "") -> ObservedLeaf:
    """The figures of one unit of a record, or of all its units pooled."""
    record = read_record(name, content, Settings(unit=unit, date_order=date_order))
    tally = add_up(record.entries)
    mtbf = mtbf_hours(tally)
    if mtbf is None:
        raise InputError(
            f"{name}: no failure in {tally.up_hours:,.0f} hours gives no MTBF: "
            "`relclient field` gives a lower bound, which the block can have as its mtbf",
            "content",
        )
    warnings = list(record.warnings)
    if tally.failures < _FEW_FAILURES:
        warnings.append(
            f"{name}: the MTBF rests on a failure count of {tally.failures}: `relclient field` gives its bounds"
        )
    return ObservedLeaf(mtbf, mttr_hours(tally) or None, tuple(warnings))
