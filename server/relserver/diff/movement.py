"""How a system's figures moved."""

from typing import NamedTuple

from relserver.system.results import BlockResult


class Movement(NamedTuple):
    """New minus old, or None where either side lacks the figure. A share is the change over the old figure."""

    mtbf_hours: float | None
    mtbf_share: float | None
    mttf_hours: float | None
    mttf_share: float | None
    failure_rate_fpmh: float | None
    unavailability: float | None
    downtime_hours_per_year: float | None
    unreliability: float | None

    @property
    def size(self) -> tuple[float, ...]:
        """For ranking the movements of one system."""
        telling = (self.mtbf_share or self.mttf_share, self.unavailability, self.unreliability)
        return tuple(abs(change or 0.0) for change in telling)


def movement(old: BlockResult, new: BlockResult) -> Movement:
    """
    >>> movement(BlockResult("a", "rate", mtbf_hours=1000.0), BlockResult("a", "rate", mtbf_hours=900.0))[:3]
    (-100.0, -0.1, None)
    """
    mtbf_hours, mttf_hours = _change(old.mtbf_hours, new.mtbf_hours), _change(old.mttf_hours, new.mttf_hours)
    return Movement(
        mtbf_hours=mtbf_hours,
        mtbf_share=_share(mtbf_hours, old.mtbf_hours),
        mttf_hours=mttf_hours,
        mttf_share=_share(mttf_hours, old.mttf_hours),
        failure_rate_fpmh=_change(old.failure_rate_fpmh, new.failure_rate_fpmh),
        unavailability=_change(old.unavailability, new.unavailability),
        downtime_hours_per_year=_change(old.downtime_hours_per_year, new.downtime_hours_per_year),
        unreliability=_change(*(side.missions[0].unreliability if side.missions else None for side in (old, new))),
    )


def _change(old: float | None, new: float | None) -> float | None:
    return None if old is None or new is None else new - old


def _share(change: float | None, old: float | None) -> float | None:
    return change / old if change is not None and old else None
