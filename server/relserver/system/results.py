"""The figures of a system. The fields are those of the messages of the same names, where they are described."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from relserver.system.model import Member


class Mission(NamedTuple):
    """A block's figures at one time. It is a tuple because a result can hold a great many."""

    time_hours: float
    reliability: float | None = None
    unreliability: float | None = None
    equivalent_mtbf_hours: float | None = None
    failure_probabilities: tuple[float, ...] = ()
    reliability_from_new: float | None = None
    availability_from_new: float | None = None
    state_probabilities: Mapping[str, float] | None = None


@dataclass(frozen=True, slots=True)
class BlockResult:
    """The figures of a block. One that is None has its reason in `absent`."""

    name: str
    kind: str
    count: int = 1
    k: int = 0
    shared: bool = False
    failure_rate_fpmh: float | None = None
    mtbf_hours: float | None = None
    mttr_hours: float | None = None
    mttf_hours: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    downtime_hours_per_year: float | None = None
    is_upper_bound: bool = False
    missions: tuple[Mission, ...] = ()
    members: tuple["BlockResult", ...] = ()
    absent: Mapping[str, str] = field(default_factory=dict)
    approximations: Mapping[str, str] = field(default_factory=dict)
    first_failure_hours: float | None = None
    classic_mtbf_hours: float | None = None
    classic_mttf_hours: float | None = None
    longest_mission_hours: float | None = None
    state_probabilities: Mapping[str, float] | None = None

    @property
    def is_exact(self) -> bool:
        """No figure of this block is an approximation."""
        return not self.approximations


@dataclass(frozen=True, slots=True)
class Importance:
    """How much one block matters to the system."""

    name: str
    path: tuple[str, ...]
    is_leaf: bool
    birnbaum: float | None = None
    criticality: float | None = None
    failure_share: float | None = None
    downtime_share: float | None = None
    with_spare: BlockResult | None = None


@dataclass(frozen=True, slots=True)
class Weaknesses:
    """Where a system is best improved."""

    measure: str = ""
    weakest_link: str = ""
    blocks: tuple[Importance, ...] = ()
    single_points_of_failure: tuple[str, ...] = ()
    cut_sets: tuple[tuple[Member, ...], ...] = ()
    cut_sets_truncated: bool = False
    absent: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Outcome:
    """All that `evaluate` finds. `weaknesses` is there if the evaluation asked for importance."""

    system: BlockResult
    warnings: tuple[str, ...] = ()
    weaknesses: Weaknesses | None = None
