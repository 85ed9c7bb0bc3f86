"""Stocks of spares. A failed unit is replaced at once, so the demand for a leaf of constant rate is Poisson."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.special import pdtr

from relserver.cancellation import checkpoint
from relserver.errors import InputError, LimitError
from relserver.planning.places import unit_counts
from relserver.system.model import MILLION_HOURS, Block, ConstantRate, NoRate, Standby, System, Weibull
from relserver.system.validation import check_system, name_list

MAX_DEMAND = 1e9


@dataclass(frozen=True, slots=True)
class Fleet:
    """The fields are those of SizeSparesRequest."""

    fleet: int = 1
    period_hours: float = 8760.0
    confidence: float = 0.95
    duty: float = 1.0


class Stock(NamedTuple):
    """The spares of one leaf. The fields are those of the message."""

    name: str
    units: float
    failure_rate_fpmh: float | None = None
    expected_failures: float | None = None
    spares: int | None = None
    confidence: float | None = None
    cost: float | None = None
    is_lower_bound: bool = False


@dataclass(frozen=True, slots=True)
class Provision:
    """A stock for each leaf. Each caveat says where a demand is not exactly Poisson, or not known."""

    stocks: tuple[Stock, ...]
    joint_confidence: float
    cost: float | None
    caveats: tuple[str, ...]


def spares_needed(expected_failures: float, confidence: float) -> int:
    """The least s for which a Poisson demand is at most s with this probability.

    >>> spares_needed(2.0, 0.95), spares_needed(0.01, 0.95)
    (5, 0)
    """
    too_few, enough = -1, math.ceil(expected_failures + 10 * math.sqrt(expected_failures) + 40)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if pdtr(middle, expected_failures) >= confidence else (middle, enough)
    return enough


def size_spares(system: System, fleet: Fleet) -> Provision:
    _check(fleet)
    blocks = check_system(system).blocks
    counts = unit_counts(blocks)
    stocks = tuple(_stock(block, counts[block.name] * fleet.fleet, fleet) for block in blocks if not block.members)
    confidences = [stock.confidence for stock in stocks if stock.confidence is not None]
    if not confidences:
        raise InputError("no leaf has a failure rate, so there is no demand for spares to size", "system.blocks")
    costs = [stock.cost for stock in stocks if stock.cost is not None]
    return Provision(stocks, math.prod(confidences), sum(costs) if costs else None, tuple(_caveats(blocks, stocks)))


def _check(fleet: Fleet) -> None:
    if fleet.fleet < 1:
        raise InputError(f"fleet {fleet.fleet} must be 1 or more", "fleet")
    if not 0 < fleet.period_hours < math.inf:
        raise InputError(f"period {fleet.period_hours:g} must be a finite time above 0", "period_hours")
    if not 0 < fleet.confidence < 1:
        raise InputError(f"confidence {fleet.confidence:g} must be above 0 and below 1", "confidence")
    if not 0 < fleet.duty <= 1:
        raise InputError(f"duty {fleet.duty:g} must be above 0 and at most 1", "duty")


def _rate_fpmh(block: Block) -> float | None:
    """A unit that wears out is replaced once in each mean life, in the long run."""
    kind = block.kind
    if isinstance(kind, Weibull) and kind.shape >= 1:
        return MILLION_HOURS / (kind.scale_hours * math.gamma(1 + 1 / kind.shape))
    if isinstance(kind, NoRate) and not kind.is_upper_bound:
        return 0.0
    return kind.rate_fpmh if isinstance(kind, ConstantRate) else None


def _stock(block: Block, units: float, fleet: Fleet) -> Stock:
    checkpoint()
    rate_fpmh = _rate_fpmh(block)
    is_lower_bound = isinstance(block.kind, ConstantRate | NoRate) and block.kind.is_upper_bound
    if not math.isfinite(units):
        raise LimitError(f'block "{block.name}": the fleet has too many of it to count', "system.blocks")
    if rate_fpmh is None:
        return Stock(block.name, units, is_lower_bound=is_lower_bound)
    demand = units * rate_fpmh / MILLION_HOURS * fleet.period_hours * fleet.duty
    if demand > MAX_DEMAND:
        problem = f"{demand:.3g} failures are expected; the limit is {MAX_DEMAND:.0e}"
        raise LimitError(f'block "{block.name}": {problem}', "period_hours")
    spares = spares_needed(demand, fleet.confidence)
    cost = None if block.cost is None else spares * block.cost
    return Stock(block.name, units, rate_fpmh, demand, spares, float(pdtr(spares, demand)), cost, is_lower_bound)


def _caveats(blocks: Sequence[Block], stocks: Sequence[Stock]) -> Iterator[str]:
    caveats = {
        "these have no failure rate, so they are not sized": [s.name for s in stocks if s.spares is None],
        "these have unrated BOM lines, so their stocks are lower bounds": [s.name for s in stocks if s.is_lower_bound],
        "these wear out, and are sized at the long-run rate of one failure in each mean life; a fleet of one age "
        "needs fewer while it is new, and may need more when it wears out together": [
            b.name for b in blocks if isinstance(b.kind, Weibull) and b.kind.shape > 1
        ],
        "units that wait in these groups are counted as working, which overstates the demand": [
            b.name for b in blocks if isinstance(b.kind, Standby) and b.kind.dormant_factor < 1
        ],
        "a common cause in these groups takes several units at once, which the stock does not allow for": [
            b.name for b in blocks if b.beta
        ],
    }
    return (f"{text}: {name_list(names)}" for text, names in caveats.items() if names)
