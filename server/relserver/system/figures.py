"""Reads a block's figures off its model, and says why any are absent or approximate."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from relapi.durations import HOURS_PER_YEAR
from relserver.system import lives, quadrature
from relserver.system.building import DREWNIAK, SOME_REPAIR, ZUSSMAN
from relserver.system.from_new import FromNew
from relserver.system.group_machine import UnsupportedError
from relserver.system.limits import EXTRA_STEPS, PYTHON_STEPS, Allowance, TooMuchWorkError, spend
from relserver.system.markov import state_names
from relserver.system.model import (
    MILLION_HOURS,
    ConstantRate,
    Evaluation,
    FixedAvailability,
    FixedReliability,
    KOfN,
    Markov,
    NoRate,
    Parallel,
    Series,
    Standby,
    Weibull,
)
from relserver.system.node import Node
from relserver.system.results import BlockResult, Mission
from relserver.system.validation import name_list
from relserver.system.votes import Odds, log_of

T = TypeVar("T")

_KINDS = {
    Series: "series",
    Parallel: "parallel",
    KOfN: "k_of_n",
    Standby: "standby",
    Markov: "markov",
    Weibull: "weibull",
    FixedReliability: "reliability",
    FixedAvailability: "availability",
}
_AVAILABILITY = ("availability", "unavailability", "downtime_hours_per_year")
_RATE = ("failure_rate_fpmh", "mtbf_hours", "failure_probabilities")
_RELIABILITY = ("reliability", "unreliability", "equivalent_mtbf_hours")
_FROM_NEW = ("first_failure_hours", "reliability_from_new", "availability_from_new")
_ALL = (*_RATE, "mttr_hours", "mttf_hours", *_AVAILABILITY, *_RELIABILITY)
_OUT_OF_RANGE = "it is beyond the range of a double"
_RARE_FAILURES = "{}, good while the MTTR is far below the MTBF"
_REPAIR_APPROXIMATIONS = {
    "reliability": _RARE_FAILURES.format("exp(-t / MTBF)"),
    "unreliability": _RARE_FAILURES.format("exp(-t / MTBF)"),
    "failure_probabilities": _RARE_FAILURES.format("Poisson with mean t / MTBF"),
}


@dataclass(slots=True)
class _Sheet:
    """One block's figures while they are gathered."""

    figures: dict[str, Any] = field(default_factory=dict)
    by_time: dict[str, Sequence[Any]] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)

    def lack(self, names: Sequence[str], reason: str) -> None:
        self.absent.update(dict.fromkeys(names, reason))

    def put(self, name: str, value: float, reason: str = _OUT_OF_RANGE) -> None:
        if 0 < value < math.inf:
            self.figures[name] = value
        else:
            self.absent[name] = reason

    def attempt(self, names: Sequence[str], allowance: Allowance, work: Callable[[], T]) -> T | None:
        """The result of work that may be too large or unsupported, in which case the named figures are absent."""
        try:
            with allowance.charged():
                return work()
        except UnsupportedError as error:
            self.lack(names, str(error))
        except TooMuchWorkError:
            self.lack(names, "it would take too long to work out exactly")
        return None


class Figures:
    """Makes the results of one evaluation.

    `classic` has the nodes by the classic method, to show beside the exact. `means` pays for the integrals over time.
    """

    def __init__(self, evaluation: Evaluation, classic: Mapping[str, Node], means: Allowance) -> None:
        self._evaluation = evaluation
        self._classic = classic
        self._clock = lives.Clock(np.array(evaluation.times_hours, dtype=float))
        self._from_new = FromNew()
        self._results: dict[Node, BlockResult] = {}
        self._extras = {name: Allowance(2 * EXTRA_STEPS) for name in (*_FROM_NEW, "classic")}
        self._means = means

    def of(self, node: Node, *, is_top: bool = False) -> BlockResult:
        """A block's figures, with those of its members unless the evaluation is brief. The top comes first in all."""
        if node not in self._results:
            sheet = self._sheet(node, is_top=is_top)
            members = () if self._evaluation.brief else node.members
            kind = node.block.kind
            self._results[node] = BlockResult(
                node.name,
                kind.label if isinstance(kind, ConstantRate | NoRate) else _KINDS[type(kind)],
                k=kind.k if isinstance(kind, KOfN) else 0,
                shared=node.block.shared,
                is_upper_bound=node.is_upper_bound,
                missions=self._missions(sheet),
                members=tuple(self.of(each) if n == 1 else replace(self.of(each), count=n) for each, n in members),
                absent=sheet.absent,
                approximations=_approximations(node, sheet),
                **sheet.figures,
            )
        return self._results[node]

    def _missions(self, sheet: _Sheet) -> tuple[Mission, ...]:
        times = self._evaluation.times_hours
        spend(PYTHON_STEPS * (30 + 2 * len(times)))
        columns = [
            sheet.by_time.get(name) or [Mission._field_defaults[name]] * len(times) for name in Mission._fields[1:]
        ]
        return tuple(map(Mission._make, zip(times, *columns, strict=True)))

    def _sheet(self, node: Node, *, is_top: bool) -> _Sheet:
        sheet = _Sheet()
        if node.no_rate:
            sheet.lack(_ALL, node.no_rate)
        else:
            _put_long_run(sheet, node)
            self._put_life(sheet, node, is_top=is_top)
            if isinstance(node.block.kind, Markov) and node.chain:
                self._put_states(sheet, node, state_names(node.block.kind))
            if node.is_repaired and not self._evaluation.brief:
                self._put_from_new(sheet, node)
            if node.has_shortcut and self._classic:
                self._put_classic(sheet, self._classic[node.name])
        if is_top and self._evaluation.target_reliability:
            self._put_longest_mission(sheet, node, self._evaluation.target_reliability)
        return sheet

    def _put_life(self, sheet: _Sheet, node: Node, *, is_top: bool) -> None:
        life = node.life
        if life is None:
            leaves = _leaves(node, lambda leaf: leaf.life is None)
            sheet.lack((*_RATE, "mttf_hours", *_RELIABILITY), f"only an availability is given for: {leaves}")
            return
        if isinstance(life, lives.Exponential):
            self._put_constant_rate(sheet, node, life.mean_hours)
        else:
            sheet.lack(_RATE, "its failure rate is not constant: see the MTTF and the equivalent MTBF")
            clock = self._clock
            self._put_curve(sheet, life.curve(clock.times_hours) if self._evaluation.brief else clock.odds(life))
        if node.is_repaired:
            sheet.absent["mttf_hours"] = "it is repaired: see the mean time to its first failure"
        elif node.is_timeless:
            reason = f"only a reliability is given for: {_leaves(node, lambda leaf: leaf.is_timeless)}"
            sheet.lack((*_RATE, "mttf_hours"), reason)
        elif (hours := life.mttf_hours() if is_top and node.is_leaf else self._mttf_hours(sheet, life)) is not None:
            sheet.put("mttf_hours", hours, f"it may never fail, or {_OUT_OF_RANGE}")

    def _mttf_hours(self, sheet: _Sheet, life: lives.Life) -> float | None:
        if isinstance(life, lives.Exponential):
            return life.mean_hours
        return sheet.attempt(["mttf_hours"], self._means, life.mttf_hours)

    def _put_constant_rate(self, sheet: _Sheet, node: Node, mtbf_hours: float) -> None:
        kind = node.block.kind
        sheet.put("mtbf_hours", mtbf_hours)
        sheet.put("failure_rate_fpmh", kind.rate_fpmh if isinstance(kind, ConstantRate) else MILLION_HOURS / mtbf_hours)
        means = [hours / mtbf_hours for hours in self._evaluation.times_hours]
        spend(300 * len(means) * (self._evaluation.failures + 3))
        sheet.by_time["reliability"] = [math.exp(-mean) for mean in means]
        sheet.by_time["unreliability"] = [-math.expm1(-mean) for mean in means]
        sheet.by_time["failure_probabilities"] = [poisson(mean, self._evaluation.failures) for mean in means]
        if mtbf_hours < math.inf:
            sheet.by_time["equivalent_mtbf_hours"] = [mtbf_hours] * len(means)
        else:
            sheet.absent["equivalent_mtbf_hours"] = _OUT_OF_RANGE

    def _put_curve(self, sheet: _Sheet, odds: Odds) -> None:
        sheet.by_time["reliability"], sheet.by_time["unreliability"] = odds.up.tolist(), odds.down.tolist()
        hours = self._clock.times_hours / -log_of(*odds)
        is_known = (np.minimum(*odds) > 1e-300) & np.isfinite(hours)
        sheet.by_time["equivalent_mtbf_hours"] = np.where(is_known, hours, None).tolist()  # type: ignore[call-overload]
        if not is_known.all():
            sheet.absent["equivalent_mtbf_hours"] = (
                "at some times the reliability is 0 or 1, as far as a double can say"
            )

    def _put_states(self, sheet: _Sheet, node: Node, names: list[str]) -> None:
        chain = node.chain
        assert chain is not None

        def by_name(probabilities: list[float]) -> dict[str, float]:
            return dict.fromkeys(names, 0.0) | dict(zip(map(str, chain.states), probabilities, strict=True))

        if node.is_repaired and chain.long_run is not None:
            sheet.figures["state_probabilities"] = by_name(chain.long_run.tolist())
            self._put_hours(sheet, "mttf_hours", self._means, lambda: self._from_new.first_failure(node).mttf_hours())
        if not self._evaluation.brief:
            rows = chain.probabilities(self._clock.times_hours)
            sheet.by_time["state_probabilities"] = [by_name(row) for row in rows.tolist()]
            if chain.rates[~chain.up][:, chain.up].any():
                sheet.by_time["availability_from_new"] = np.minimum(1.0, rows @ chain.up).tolist()

    def _put_hours(self, sheet: _Sheet, name: str, allowance: Allowance, work: Callable[[], float]) -> None:
        sheet.absent.pop(name, None)
        if (hours := sheet.attempt([name], allowance, work)) is not None:
            sheet.put(name, hours)

    def _put_from_new(self, sheet: _Sheet, node: Node) -> None:
        for name, curve in (
            ("reliability_from_new", self._from_new.first_failure),
            ("availability_from_new", self._from_new.availability),
        ):
            if name not in sheet.by_time:
                allowance = self._means if node.is_leaf else self._extras[name]
                if odds := sheet.attempt([name], allowance, lambda: self._clock.odds(curve(node))):  # noqa: B023
                    sheet.by_time[name] = np.minimum(1.0, odds.up).tolist()
        allowance = self._means if node.is_leaf else self._extras["first_failure_hours"]
        self._put_hours(
            sheet, "first_failure_hours", allowance, lambda: self._from_new.first_failure(node).mttf_hours()
        )

    def _put_classic(self, sheet: _Sheet, classic: Node) -> None:
        name = "mtbf_hours" if classic.is_repaired or "mtbf_hours" in sheet.figures else "mttf_hours"
        if name in sheet.figures and classic.life:
            hours = sheet.attempt([f"classic_{name}"], self._extras["classic"], classic.life.mttf_hours)
            if hours is not None and not math.isclose(hours, sheet.figures[name], rel_tol=1e-9):
                sheet.put(f"classic_{name}", hours)

    def _put_longest_mission(self, sheet: _Sheet, node: Node, reliability: float) -> None:
        name, life = "longest_mission_hours", node.life
        if life is None:
            sheet.absent[name] = sheet.absent["reliability"]
        elif isinstance(life, lives.Exponential):
            sheet.put(name, -life.mean_hours * math.log(reliability))
        elif (
            hours := sheet.attempt([name], self._means, lambda: quadrature.longest_hours(life.curve, reliability))
        ) is not None:
            sheet.put(name, hours, f"the reliability is {'never' if hours else 'always'} below {reliability:.12g}")


def poisson(mean: float, failures: int) -> tuple[float, ...]:
    """P(n) = mean^n exp(-mean) / n!, for n from 0 to `failures`.

    >>> [round(p, 4) for p in poisson(1.0, 2)]
    [0.3679, 0.3679, 0.1839]
    """
    log_mean = math.log(mean) if mean else -math.inf
    return (math.exp(-mean), *[math.exp(n * log_mean - mean - math.lgamma(n + 1)) for n in range(1, failures + 1)])


def _leaves(node: Node, is_named: Callable[[Node], bool]) -> str:
    return name_list(leaf.name for leaf in node.leaves() if is_named(leaf))


def _put_long_run(sheet: _Sheet, node: Node) -> None:
    steady, kind = node.steady, node.block.kind
    if steady:
        down = math.exp(steady.log_down)
        up = kind.probability if isinstance(kind, FixedAvailability) else math.exp(steady.log_up)
        sheet.figures |= {"availability": up, "unavailability": down, "downtime_hours_per_year": HOURS_PER_YEAR * down}
    if steady and node.is_repaired:
        sheet.put("mttr_hours", steady.down_hours)
    elif isinstance(kind, Markov):
        sheet.lack((*_AVAILABILITY, "mttr_hours"), "it needs a chain that goes on failing and being repaired for ever")
    else:
        lacking = [leaf for leaf in node.leaves() if not leaf.is_repaired]
        sheet.absent["mttr_hours"] = f"it needs an MTTR for: {name_list([leaf.name for leaf in lacking])}"
        if not steady:
            names = name_list([leaf.name for leaf in lacking if not leaf.steady])
            sheet.lack(_AVAILABILITY, f"availability needs an MTTR for: {names}")


def _approximations(node: Node, sheet: _Sheet) -> dict[str, str]:
    found = dict(_REPAIR_APPROXIMATIONS) if node.is_repaired else {}
    if node.is_repaired and "longest_mission_hours" in sheet.figures:
        found["longest_mission_hours"] = found["reliability"]
    if node.caveats:
        for name in (*sheet.figures, *sheet.by_time):
            caveats = node.caveats - {ZUSSMAN, DREWNIAK} if name in _FROM_NEW else node.caveats
            if caveats and not (name in _AVAILABILITY and caveats == {SOME_REPAIR}):
                found[name] = "; ".join([*sorted(caveats), *([found[name]] if name in found else [])])
    return found
