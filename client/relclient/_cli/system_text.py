"""A system's figures as text: the headline, the block tree and the weakest link."""

from collections.abc import Iterator, Sequence
from itertools import islice

from relapi.durations import HOURS_PER_YEAR
from relapi.v1.board_pb2 import Board
from relapi.v1.system_pb2 import BlockResult, Mission, Weaknesses
from relclient._cli.output import table, wrap
from relclient._figures import counted, duration, number, percent, probability

_TREE_ROWS = 40
_LISTED = 8
_Row = tuple[str, str]

NAMING_COLUMNS = 4
"""In `blocks_table`, how many columns come before the figures."""
_FIGURE_COLUMNS = (
    "failure_rate_fpmh", "mtbf_hours", "mttf_hours", "mttr_hours", "availability", "unavailability",
    "downtime_hours_per_year",
)  # fmt: skip


def figure(block: BlockResult | Mission, name: str) -> float | None:
    """A figure, or None where the inputs do not define it."""
    return float(getattr(block, name)) if block.HasField(name) else None  # type: ignore[arg-type]


def _hours(hours: float) -> str:
    years = hours / HOURS_PER_YEAR
    return f"{number(hours, 5)} h" + (f" ({number(years, 3)} years)" if years >= 1.005 else "")


def _life(system: BlockResult, most: str) -> Iterator[_Row]:
    for label, name, classic in (
        ("MTBF", "mtbf_hours", "classic_mtbf_hours"),
        ("MTTF", "mttf_hours", "classic_mttf_hours"),
    ):
        hours = figure(system, name)
        if hours is not None and not (name == "mttf_hours" and system.HasField("mtbf_hours")):
            beside = f"; classic {number(other, 5)} h" if (other := figure(system, classic)) else ""
            yield label, most + _hours(hours) + beside + _approximation(system, name)
    if not system.HasField("mtbf_hours"):
        yield "MTBF", _absent(system, "mtbf_hours")


def _absent(system: BlockResult, name: str) -> str:
    return f"none: {system.absent.get(name, 'the inputs do not define it')}"


def _approximation(system: BlockResult, name: str) -> str:
    return f"  [{system.approximations[name]}]" if name in system.approximations else ""


def _range(board: Board) -> Iterator[_Row]:
    if board.mtbf_low_hours < board.mtbf_high_hours:
        span = f"{number(board.mtbf_low_hours)} to {number(board.mtbf_high_hours)} h"
        yield "", f"{span} over the plausible classes of {counted(board.counts.assumed, 'assumed line')}"


def _mission(system: BlockResult, mission: Mission, most: str) -> Iterator[_Row]:
    label = f"R({number(mission.time_hours, 6)} h)"
    if not mission.HasField("reliability"):
        yield label, _absent(system, "reliability")
        return
    yield label, most + probability(mission.reliability, mission.unreliability) + _approximation(system, "reliability")
    if mission.HasField("reliability_from_new") and abs(mission.reliability_from_new - mission.reliability) > 5e-7:
        yield "  from new", most + probability(mission.reliability_from_new)
    if not system.HasField("mtbf_hours") and mission.HasField("equivalent_mtbf_hours"):
        yield "  as an MTBF", most + _hours(mission.equivalent_mtbf_hours)
    if chances := mission.failure_probabilities:
        terms = [f"P({n})={probability(p) if p > 0.999 else number(p)}" for n, p in enumerate(chances)]
        yield "  failures", ", ".join(terms)
    if states := mission.state_probabilities:
        yield "  states", ", ".join(f"{name} {number(states[name])}" for name in sorted(states))


def headline(system: BlockResult, boards: Sequence[Board]) -> list[str]:
    most, least = ("at most ", "at least ") if system.is_upper_bound else ("", "")
    rows = list(_life(system, most))
    if system.kind == "board":
        rows += _range(boards[0])
    if (rate := figure(system, "failure_rate_fpmh")) is not None:
        rows.append(("Failure rate", f"{least}{number(rate)} fpmh ({number(rate * 1000)} FIT)"))
    if (mttr := figure(system, "mttr_hours")) is not None:
        rows.append(("MTTR", f"{number(mttr)} h"))
    if system.HasField("availability"):
        rows.append(("Availability", most + probability(system.availability, system.unavailability)))
        rows.append(("Downtime", f"{least}{duration(system.downtime_hours_per_year)} a year"))
    else:
        hint = " (give --mttr HOURS)" if system.kind == "board" and system.HasField("mtbf_hours") else ""
        rows.append(("Availability", _absent(system, "availability") + hint))
    if (first := figure(system, "first_failure_hours")) and number(first) != number(system.mtbf_hours):
        rows.append(("First failure", f"{most}{_hours(first)} from new"))
    for mission in system.missions:
        rows += _mission(system, mission, most)
    if (longest := figure(system, "longest_mission_hours")) is not None:
        rows.append(("Longest mission", most + _hours(longest)))
    size = max(len(label) for label, _ in rows)
    return [line for label, text in rows for line in wrap(text, f"  {label:<{size}}  ")]


def walk(block: BlockResult, depth: int = 0, deepest: int | None = None) -> Iterator[tuple[int, BlockResult]]:
    yield depth, block
    if deepest is None or depth < deepest:
        for member in block.members:
            yield from walk(member, depth + 1, deepest)


def _kind(block: BlockResult) -> str:
    kind = f"{block.k} of {sum(member.count for member in block.members)}" if block.kind == "k_of_n" else block.kind
    return ("" if kind == "rate" else kind) + (", shared" if block.shared else "")


def figures_table(first: Sequence[str], rows: Sequence[tuple[Sequence[str], BlockResult]]) -> list[str]:
    """Blocks' main figures after the columns `first`. A column that no block has is left out."""
    time = next((number(block.missions[0].time_hours, 6) for _, block in rows if block.missions), "t")
    headers = [*first, "MTBF h", "classic", "MTTF h", "MTTR h", "Availability", f"R({time} h)"]
    cells = [[*own, *_figures(block)] for own, block in rows]
    kept = [i for i in range(len(headers)) if any(row[i] for row in cells)]
    align = "".join("l" if i < len(first) else "r" for i in kept)
    return table([headers[i] for i in kept], ([row[i] for i in kept] for row in cells), align, "  ")


def _figures(block: BlockResult) -> list[str]:
    most = "≤" if block.is_upper_bound else ""
    mtbf, mttr = figure(block, "mtbf_hours"), figure(block, "mttr_hours")
    mttf = figure(block, "mttf_hours") if mtbf is None else None
    classic = figure(block, "classic_mtbf_hours") or figure(block, "classic_mttf_hours")
    mission = block.missions[0] if block.missions else Mission()
    return [
        "" if mtbf is None else most + number(mtbf, 5),
        "" if classic is None else most + number(classic, 5),
        "" if mttf is None else most + number(mttf, 5),
        "" if mttr is None else number(mttr, 3),
        most + probability(block.availability, block.unavailability) if block.HasField("availability") else "",
        most + probability(mission.reliability, mission.unreliability) if mission.HasField("reliability") else "",
    ]


def counted_name(block: BlockResult) -> str:
    return f"{block.count} × {block.name}" if block.count > 1 else block.name


def tree(system: BlockResult) -> list[str]:
    """As many levels as fit a screen."""
    if not system.members:
        return []
    blocks = list(walk(system))
    deepest = max(depth for depth, _ in blocks)
    while deepest > 1 and sum(depth <= deepest for depth, _ in blocks) > _TREE_ROWS:
        deepest -= 1
    shown = list(islice(walk(system, 0, deepest), _TREE_ROWS))
    rows = [(("  " * min(depth, 12) + counted_name(block), _kind(block)), block) for depth, block in shown]
    lines = ["", *figures_table(("Block", "Kind"), rows)]
    if len(shown) < len(blocks):
        lines += wrap(f"and {len(blocks) - len(shown):,} more blocks: see --report or --format json", "  ")
    return lines


def weakest_link(system: BlockResult, weaknesses: Weaknesses) -> list[str]:
    if not system.members or not weaknesses.weakest_link:
        return []
    places = [block for block in weaknesses.blocks if block.name == weaknesses.weakest_link]
    text = f"Weakest link: {weaknesses.weakest_link}"
    if share := sum(block.failure_share for block in places):
        text += f", with {percent(share)} of the system's failures"
    if len(places) == 1 and (spared := places[0].with_spare).HasField("mtbf_hours"):
        text += f"; one more spare would give an MTBF of {number(spared.mtbf_hours, 5)} h"
    lines = ["", *wrap(text + ".", hang="  ")]
    if points := weaknesses.single_points_of_failure:
        more = f" and {len(points) - _LISTED:,} more" if len(points) > _LISTED else ""
        lines += wrap(f"Single points of failure: {', '.join(points[:_LISTED])}{more}.", hang="  ")
    return lines


def importance(weaknesses: Weaknesses) -> list[str]:
    """The whole of `weaknesses`, for --importance."""
    rows = [
        [
            "/".join(block.path[1:]) or block.name,
            number(block.birnbaum) if block.HasField("birnbaum") else "",
            number(block.criticality) if block.HasField("criticality") else "",
            percent(block.failure_share) if block.HasField("failure_share") else "",
            percent(block.downtime_share) if block.HasField("downtime_share") else "",
            number(life, 5) if (life := block.with_spare.mtbf_hours or block.with_spare.mttf_hours) else "",
        ]
        for block in weaknesses.blocks
    ]
    headers = ["Block", "Birnbaum", "Criticality", "Failures", "Downtime", "Life with a spare, h"]
    lines = ["", f"Importance, by {weaknesses.measure}", *table(headers, rows, "lrrrrr", "  ")] if rows else []
    if weaknesses.cut_sets:
        lines += ["", "Smallest cut sets" + (" (there are more)" if weaknesses.cut_sets_truncated else "")]
        for cut_set in weaknesses.cut_sets:
            units = (f"{m.count} × {m.name}" if m.count > 1 else m.name for m in cut_set.members)
            lines += wrap(" + ".join(units), "  ", "    ")
    for name in sorted(weaknesses.absent):
        lines += wrap(f"No {name.replace('_', ' ')}: {weaknesses.absent[name]}", hang="  ")
    return lines


def blocks_table(blocks: Sequence[tuple[int, BlockResult]]) -> tuple[list[str], list[list[object]]]:
    """For CSV: a row for each block at each time."""
    headers = ["block", "depth", "kind", "count", *_FIGURE_COLUMNS, "is_upper_bound", "time_hours", "reliability"]
    rows: list[list[object]] = [
        [
            *(block.name, depth, block.kind, block.count),
            *(figure(block, name) for name in _FIGURE_COLUMNS),
            *(str(block.is_upper_bound).lower(), mission.time_hours or None, figure(mission, "reliability")),
            figure(mission, "unreliability"),
        ]
        for depth, block in blocks
        for mission in block.missions or [Mission()]
    ]
    return [*headers, "unreliability"], rows
