"""The scales and points of the page's charts. The templates draw them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from relapi.v1.board_pb2 import Board, Line
from relapi.v1.prediction_pb2 import SweepResponse
from relapi.v1.system_pb2 import BlockResult, Mission
from relclient._figures import counted, number
from relclient._report.figures import life
from relclient._report.glossary import spell
from relclient._report.lines import part_name, place

Point = tuple[float, float]

_NEARLY_CERTAIN = 1e-3
"""Where unreliability stays below this, R(t) would be a flat line, so unreliability is drawn instead."""
_LABELLED_BARS = 8


def ticks(low: float, high: float) -> list[float]:
    """Round numbers, evenly spaced, that span the range.

    >>> ticks(0, 26280), ticks(-5, 100)
    ([0, 10000, 20000, 30000], [-50, 0, 50, 100])
    """
    if high <= low:
        high = low + 1
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= 5 + 1e-9)
    return [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


@dataclass(frozen=True, slots=True)
class Axis:
    """A linear scale from `low` to `high`, with labelled ticks."""

    title: str
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


class Mark(NamedTuple):
    """A point or a bar to note. `is_doubtful` marks one where the models do not hold."""

    x: float
    y: float
    label: str = ""
    is_doubtful: bool = False


class Plot(NamedTuple):
    """Named curves, marked points and bars on two axes."""

    x: Axis
    y: Axis
    curves: Sequence[tuple[str, list[Point]]] = ()
    marks: Sequence[Mark] = ()
    bars: Sequence[Mark] = ()


class Bar(NamedTuple):
    """A row of a Pareto chart. `running` is the share of this row and those above it."""

    label: str
    detail: str
    rate_fpmh: float
    share: float
    is_assumed: bool = False
    running: float = 0.0


def _axis(title: str, low: float, high: float) -> Axis:
    values = ticks(low, high)
    labels = [f"{value:.3g}" if abs(value) >= 1e7 else number(value, 5) for value in values]
    return Axis(title, values[0], values[-1], list(zip(values, labels, strict=True)))


def reliability_plot(system: BlockResult, curve: BlockResult | None) -> Plot | None:
    """R(t) through the times of `curve`, with the missions marked. Without a curve, the missions alone."""
    missions = [mission for mission in system.missions if mission.HasField("reliability")]
    if not missions:
        return None
    along = [mission for mission in curve.missions if mission.HasField("reliability")] if curve else []
    both = [*missions, *along]
    is_flipped = 0 < max(mission.unreliability for mission in both) < _NEARLY_CERTAIN
    value: Callable[[Mission], float] = (lambda m: m.unreliability) if is_flipped else (lambda m: m.reliability)
    name = "Unreliability, 1 − R(t)" if is_flipped else "Reliability R(t)"
    curves = [(name, [(m.time_hours, value(m)) for m in along])] if along else []
    from_new = [(m.time_hours, m.reliability_from_new) for m in along if m.HasField("reliability_from_new")]
    if not is_flipped and any(abs(m.reliability - y) > 0.005 for m, (_, y) in zip(along, from_new, strict=False)):
        curves.append(("From new", from_new))
    heights = [value(mission) for mission in both] + [y for _, points in curves for _, y in points]
    y = _axis(name, 0, max(heights)) if is_flipped else _axis(name, min(*heights, 1 - _NEARLY_CERTAIN), 1)
    marks = [Mark(m.time_hours, value(m), f"{number(m.time_hours)} h" * (len(missions) <= 3)) for m in missions[:50]]
    return Plot(_axis("Time (h)", 0, max(mission.time_hours for mission in both)), y, curves, marks)


def failures_plot(mission: Mission) -> Plot | None:
    """P(n) at one time."""
    chances = mission.failure_probabilities
    if not chances:
        return None
    last = len(chances) - 1
    is_few = last < _LABELLED_BARS
    counts = range(last + 1) if is_few else [n for n in ticks(0, last) if n <= last]
    x = Axis(f"Failures n in {number(mission.time_hours)} h", -0.5, last + 0.5, [(n, f"{n:,.0f}") for n in counts])
    bars = [Mark(n, chance, number(chance, 3) * is_few) for n, chance in enumerate(chances)]
    return Plot(x, _axis("Probability P(n)", 0, max(0.1, *chances)), bars=bars)


def temperature_plot(sweep: SweepResponse, ambient_c: float | None) -> Plot | None:
    """MTBF, or failing that MTTF, against the ambient, with the report's own ambient marked."""
    lives = [(point, life(point.system)) for point in sweep.points if point.HasField("ambient_c")]
    marks = [
        Mark(point.ambient_c, found.value, found.text * (point.ambient_c == ambient_c), point.overstressed_lines > 0)
        for point, found in lives
        if found.value is not None
    ]
    if len(marks) < 2:
        return None
    name = lives[0][1].name
    x = _axis("Ambient temperature (°C)", min(mark.x for mark in marks), max(mark.x for mark in marks))
    y = _axis(f"{name} (h)", 0, max(mark.y for mark in marks))
    return Plot(x, y, [(name, [(mark.x, mark.y) for mark in marks])], marks)


def pareto_by_part(board: Board) -> list[Bar]:
    return _with_running([_part_bar(group.line, group.share) for group in board.contributors])


def pareto_by_family(board: Board) -> list[Bar]:
    bars = [
        Bar(spell("families", f.family), counted(f.quantity, "part"), f.failure_rate_fpmh, f.share)
        for f in board.families
    ]
    return _with_running(bars)


def _part_bar(line: Line, share: float) -> Bar:
    names = line.designators
    label = f"{names[0]}, …" if len(names) > 2 else place(line)
    detail = part_name(line) if line.quantity == 1 else f"{number(line.quantity)} × {part_name(line)}"
    return Bar(label, detail, line.failure_rate_fpmh, share, line.is_assumed)


def _with_running(bars: Sequence[Bar]) -> list[Bar]:
    totals = accumulate(bar.share for bar in bars)
    return [bar._replace(running=total) for bar, total in zip(bars, totals, strict=True)]
