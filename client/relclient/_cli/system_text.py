"""A system's figures as text: the headline, the block tree and the weakest link."""

from collections.abc import Iterator, Sequence
from itertools import islice

from relapi.durations import HOURS_PER_YEAR
from relapi.v1.board_pb2 import Board
from relapi.v1.system_pb2 import METHOD_CLASSIC, BlockResult, Evaluation, Mission, Weaknesses
from relclient._cli.board_text import describe_conditions
from relclient._cli.output import labelled, more, table, wrap
from relclient._figures import counted, duration, number, percent, probability, value_of
from relclient._wording import counted_name, cut_set_text, some_names

_TREE_ROWS = 30
_LISTED = 8
_Row = tuple[str, str]

NAMING_COLUMNS = 4
"""In `blocks_table`, how many columns come before the figures."""
_FIGURE_COLUMNS = (
    "failure_rate_fpmh", "mtbf_hours", "mttf_hours", "mttr_hours", "availability", "unavailability",
    "downtime_hours_per_year",
)  # fmt: skip


def _hours(hours: float) -> str:
    years = hours / HOURS_PER_YEAR
    return f"{number(hours, 5)} h" + (f" ({number(years, 3)} years)" if years >= 1.005 else "")


def _classic(block: BlockResult) -> str:
    """The classic method's life, where it differs from the exact one in the digits that are shown."""
    name = "mtbf_hours" if block.HasField("mtbf_hours") else "mttf_hours"
    hours = value_of(block, f"classic_{name}")
    return "" if hours is None or number(hours, 5) == number(getattr(block, name), 5) else number(hours, 5)


def _life(system: BlockResult, most: str) -> Iterator[_Row]:
    for label, name in (("MTBF", "mtbf_hours"), ("MTTF", "mttf_hours")):
        hours = value_of(system, name)
        if hours is not None and not (name == "mttf_hours" and system.HasField("mtbf_hours")):
            beside = f"; classic {other} h" if (other := _classic(system)) else ""
            yield label, most + _hours(hours) + beside + _approximation(system, name)
    if not system.HasField("mtbf_hours"):
        yield "MTBF", _absent(system, "mtbf_hours")


def _absent(system: BlockResult, name: str) -> str:
    return f"none: {system.absent.get(name, 'the inputs do not define it')}"


def _approximation(system: BlockResult, name: str) -> str:
    """The MTBF heads the report, so a figure that rests on the same approximation is only marked."""
    text = system.approximations.get(name, "")
    if text and name != "mtbf_hours" and text == system.approximations.get("mtbf_hours"):
        text = "approximate, as the MTBF"
    return f"  [{text}]" if text else ""


def _mission(system: BlockResult, mission: Mission, most: str) -> Iterator[_Row]:
    label = f"R({number(mission.time_hours, 6)} h)"
    if not mission.HasField("reliability"):
        yield label, _absent(system, "reliability")
        return
    yield label, most + probability(mission.reliability, mission.unreliability) + _approximation(system, "reliability")
    if mission.HasField("reliability_from_new") and abs(mission.reliability_from_new - mission.reliability) > 5e-7:
        yield (
            "  from new",
            most + probability(mission.reliability_from_new) + _approximation(system, "reliability_from_new"),
        )
    if not system.HasField("mtbf_hours") and mission.HasField("equivalent_mtbf_hours"):
        yield "  as an MTBF", most + _hours(mission.equivalent_mtbf_hours)
    if chances := mission.failure_probabilities:
        terms = [f"P({n})={probability(p) if p > 0.999 else number(p)}" for n, p in enumerate(chances)]
        remarks = [system.approximations.get("failure_probabilities"), "of the rated lines only" * bool(most)]
        remark = "; ".join(filter(None, remarks))
        yield "  failures", ", ".join(terms) + f" [{remark}]" * bool(remark)
    if states := mission.state_probabilities:
        yield "  states", ", ".join(f"{name} {number(states[name])}" for name in sorted(states))


def headline(system: BlockResult, boards: Sequence[Board], evaluation: Evaluation, class_range: str = "") -> list[str]:
    """The conditions, and the figures of the whole."""
    most, least = ("at most ", "at least ") if system.is_upper_bound else ("", "")
    rows = list(_life(system, most))
    if class_range:
        assumed = counted(sum(board.counts.assumed for board in boards), "assumed line")
        rows.append(("", f"{class_range} over the plausible classes of {assumed}"))
    if (rate := value_of(system, "failure_rate_fpmh")) is not None:
        text = f"{least}{number(rate)} fpmh ({number(rate * 1000)} FIT)"
        rows.append(("Failure rate", text + _approximation(system, "failure_rate_fpmh")))
    if (mttr := value_of(system, "mttr_hours")) is not None:
        rows.append(("MTTR", f"{number(mttr)} h" + _approximation(system, "mttr_hours")))
    if system.HasField("availability"):
        note = _approximation(system, "availability")
        rows.append(("Availability", most + probability(system.availability, system.unavailability) + note))
        rows.append(("Downtime", f"{least}{duration(system.downtime_hours_per_year)} a year{note}"))
    else:
        hint = " (give --mttr HOURS)" if system.kind == "board" and system.HasField("mtbf_hours") else ""
        rows.append(("Availability", _absent(system, "availability") + hint))
    if (first := value_of(system, "first_failure_hours")) and number(first) != number(system.mtbf_hours):
        rows.append(
            ("First failure", f"{most}{_hours(first)} from new" + _approximation(system, "first_failure_hours"))
        )
    for mission in system.missions:
        rows += _mission(system, mission, most)
    if (longest := value_of(system, "longest_mission_hours")) is not None:
        rows.append(("Longest mission", most + _hours(longest) + _approximation(system, "longest_mission_hours")))
    settings = describe_conditions(boards)
    if system.members:
        settings.append("classic method" if evaluation.method == METHOD_CLASSIC else "exact method")
    return [*wrap(": ".join(filter(None, (system.name, "; ".join(settings)))), hang="  "), "", *labelled(rows)]


def walk(block: BlockResult, depth: int = 0, deepest: int | None = None) -> Iterator[tuple[int, BlockResult]]:
    yield depth, block
    if deepest is None or depth < deepest:
        for member in block.members:
            yield from walk(member, depth + 1, deepest)


def _kind(block: BlockResult) -> str:
    kind = f"{block.k} of {sum(member.count for member in block.members)}" if block.kind == "k_of_n" else block.kind
    return ("" if kind == "rate" else kind) + (", shared" if block.shared else "")


def figures_table(first: Sequence[str], rows: Sequence[tuple[Sequence[str], BlockResult]], keys: int = 1) -> list[str]:
    """Blocks' main figures after the columns `first`. A column that no block has is left out."""
    time = next((number(block.missions[0].time_hours, 6) for _, block in rows if block.missions), "t")
    headers = [*first, "MTBF h", "classic", "MTTF h", "MTTR h", "Availability", f"R({time} h)"]
    cells = [[*own, *_figures(block)] for own, block in rows]
    return table(
        headers, cells, "l" * len(first) + "r" * (len(headers) - len(first)), "  ", drops_empty=True, keys=keys
    )


def _figures(block: BlockResult) -> list[str]:
    most = "≤" if block.is_upper_bound else ""
    mtbf, mttr = value_of(block, "mtbf_hours"), value_of(block, "mttr_hours")
    mttf = value_of(block, "mttf_hours") if mtbf is None else None
    classic = _classic(block)
    mission = block.missions[0] if block.missions else Mission()
    return [
        "" if mtbf is None else most + number(mtbf, 5),
        classic and most + classic,
        "" if mttf is None else most + number(mttf, 5),
        "" if mttr is None else number(mttr, 3),
        most + probability(block.availability, block.unavailability) if block.HasField("availability") else "",
        most + probability(mission.reliability, mission.unreliability) if mission.HasField("reliability") else "",
    ]


def tree(system: BlockResult) -> list[str]:
    """As many levels as fit a screen."""
    if not system.members:
        return []
    blocks = list(walk(system))
    deepest = max(depth for depth, _ in blocks)
    while deepest > 1 and sum(depth <= deepest for depth, _ in blocks) > _TREE_ROWS:
        deepest -= 1
    shown = list(islice(walk(system, 0, deepest), _TREE_ROWS))
    rows = [
        (("  " * min(depth, 12) + counted_name(block.count, block.name), _kind(block)), block) for depth, block in shown
    ]
    return ["", *figures_table(("Block", "Kind"), rows), *more(len(blocks) - len(shown), "block")]


def weakest_link(system: BlockResult, weaknesses: Weaknesses) -> list[str]:
    if not system.members or not weaknesses.weakest_link:
        return []
    places = [block for block in weaknesses.blocks if block.name == weaknesses.weakest_link]
    text = f"Weakest link: {weaknesses.weakest_link}"
    if share := sum(block.failure_share for block in places):
        text += f", with {percent(share)} of the system's failures"
    if len(places) == 1 and (spared := places[0].with_spare).HasField("mtbf_hours"):
        most = "at most " if system.is_upper_bound else ""
        text += f"; one more spare would give an MTBF of {most}{number(spared.mtbf_hours, 5)} h"
    lines = ["", *wrap(text + ".", hang="  ")]
    if points := weaknesses.single_points_of_failure:
        lines += wrap(f"Single points of failure: {some_names(points, _LISTED)}.", hang="  ")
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
    headers = ["Block", "Birnbaum", "Criticality", "Failures", "Downtime", "With a spare, h"]
    lines = ["", f"Importance, by {weaknesses.measure}", *table(headers, rows, "lrrrrr", "  ")] if rows else []
    if weaknesses.cut_sets:
        lines += ["", "Smallest cut sets" + (" (there are more)" if weaknesses.cut_sets_truncated else "")]
        for cut_set in weaknesses.cut_sets:
            lines += wrap(cut_set_text(cut_set), "  ", "    ")
    for name in sorted(weaknesses.absent):
        lines += wrap(f"No {name.replace('_', ' ')}: {weaknesses.absent[name]}", hang="  ")
    return lines


def blocks_table(blocks: Sequence[tuple[int, BlockResult]]) -> tuple[list[str], list[list[object]]]:
    """For CSV: a row for each block at each time."""
    headers = ["block", "depth", "kind", "count", *_FIGURE_COLUMNS, "is_upper_bound", "time_hours", "reliability"]
    rows: list[list[object]] = [
        [
            *(block.name, depth, block.kind, block.count),
            *(value_of(block, name) for name in _FIGURE_COLUMNS),
            *(block.is_upper_bound, mission.time_hours or None, value_of(mission, "reliability")),
            value_of(mission, "unreliability"),
        ]
        for depth, block in blocks
        for mission in block.missions or [Mission()]
    ]
    return [*headers, "unreliability"], rows
