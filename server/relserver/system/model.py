"""A reliability block diagram, and what to work out for it."""

from dataclasses import dataclass, field
from typing import Literal, Self

MILLION_HOURS = 1e6


@dataclass(frozen=True, slots=True)
class Member:
    """`count` mentions of a block. Each is a unit of its own, unless the block is shared."""

    name: str
    count: int = 1


@dataclass(frozen=True, slots=True)
class Series:
    """Works while all members do."""

    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class Parallel:
    """Works while any member does."""

    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class KOfN:
    """Works while at least `k` members do."""

    k: int
    members: tuple[Member, ...]


@dataclass(frozen=True, slots=True)
class Standby:
    """The first member works; each of the others waits its turn, failing at `dormant_factor` times its rate."""

    members: tuple[Member, ...]
    switch_probability: float = 1.0
    dormant_factor: float = 0.0


@dataclass(frozen=True, slots=True)
class ConstantRate:
    """A leaf of constant rate. `label` is its kind in results: "rate", "board", "record" or "weibull"."""

    rate_fpmh: float
    label: str = "rate"
    is_upper_bound: bool = False
    """Part of the rate is unknown, so the MTBF is an upper bound."""
    given_mtbf_hours: float | None = None
    """Kept so that an MTBF comes back to the last digit."""

    @classmethod
    def from_mtbf(cls, mtbf_hours: float, label: str = "rate") -> Self:
        """The leaf with this mean up time."""
        return cls(MILLION_HOURS / mtbf_hours if mtbf_hours else 0.0, label, given_mtbf_hours=mtbf_hours)


@dataclass(frozen=True, slots=True)
class NoRate:
    """A leaf with no rate at all. It has no figures, and the blocks above it take it as never failing."""

    reason: str
    """A whole clause, such as 'no line of cpu.csv has a rate'."""
    label: str = "board"
    is_upper_bound: bool = True
    """False where there is nothing in it to fail."""


@dataclass(frozen=True, slots=True)
class FixedReliability:
    """A leaf that survives the mission with this probability, whatever its length."""

    probability: float


@dataclass(frozen=True, slots=True)
class FixedAvailability:
    """A leaf that is up for this share of the time."""

    probability: float


@dataclass(frozen=True, slots=True)
class Weibull:
    """A leaf with R(t) = exp(-(t / scale)^shape)."""

    scale_hours: float
    shape: float


@dataclass(frozen=True, slots=True)
class Transition:
    """An arrow of a Markov model."""

    from_state: str
    to_state: str
    rate_per_hour: float


@dataclass(frozen=True, slots=True)
class Markov:
    """A continuous-time Markov chain that works in the states `up`."""

    start: str
    up: tuple[str, ...]
    transitions: tuple[Transition, ...]


Group = Series | Parallel | KOfN | Standby
Leaf = ConstantRate | NoRate | FixedReliability | FixedAvailability | Weibull | Markov


@dataclass(frozen=True, slots=True)
class Block:
    """A named leaf or group."""

    name: str
    kind: Group | Leaf
    mttr_hours: float | None = None
    shared: bool = False
    beta: float | None = None
    crews: int | None = None
    cost: float | None = None
    members: tuple[Member, ...] = field(init=False, repr=False, compare=False)
    """The blocks that it mentions: none for a leaf."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", getattr(self.kind, "members", ()))


@dataclass(frozen=True, slots=True)
class System:
    """Blocks that mention each other by name. The default `top` is the one block that no other mentions."""

    blocks: tuple[Block, ...]
    top: str = ""


@dataclass(frozen=True, slots=True)
class Evaluation:
    """What to work out for a system."""

    times_hours: tuple[float, ...] = (8760.0,)
    failures: int = 3
    """P(n) is given for n from 0 to this."""
    method: Literal["exact", "classic"] = "exact"
    mttr_hours: float | None = None
    """For the constant-rate leaves that have none of their own."""
    no_repair: bool = False
    importance: bool = False
    target_reliability: float | None = None
    brief: bool = False
    """The cheap mode: the top block alone, without the figures from new and the classic ones beside the exact."""
