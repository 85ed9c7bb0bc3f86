"""The figures of blocks, each with its bound, its approximation or the reason for its absence."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from relapi.durations import HOURS_PER_YEAR
from relapi.v1.system_pb2 import BlockResult, Mission
from relclient._figures import duration, number, probability, value_of
from relclient._report.glossary import spell

_UPPER = (
    "mtbf_hours", "mttf_hours", "availability", "reliability", "equivalent_mtbf_hours", "first_failure_hours",
    "classic_mtbf_hours", "classic_mttf_hours", "longest_mission_hours", "reliability_from_new",
    "availability_from_new",
)  # fmt: skip
_LOWER = ("failure_rate_fpmh", "unavailability", "downtime_hours_per_year", "unreliability")
_COMPLEMENTS = {"availability": "unavailability", "reliability": "unreliability"}

_NAMES = {
    "mtbf_hours": ("MTBF", "h"),
    "failure_rate_fpmh": ("Failure rate", "fpmh"),
    "mttf_hours": ("MTTF", "h"),
    "mttr_hours": ("MTTR", "h"),
    "availability": ("Availability", ""),
    "unavailability": ("Unavailability", ""),
    "downtime_hours_per_year": ("Downtime a year", "h"),
    "first_failure_hours": ("Mean time to first failure", "h"),
    "classic_mtbf_hours": ("MTBF by the classic method", "h"),
    "classic_mttf_hours": ("MTTF by the classic method", "h"),
    "longest_mission_hours": ("Longest mission at the target reliability", "h"),
}
_MISSION_NAMES = {
    "reliability": ("Reliability R(t)", ""),
    "unreliability": ("Unreliability", ""),
    "equivalent_mtbf_hours": ("Equivalent MTBF", "h"),
    "reliability_from_new": ("Reliability from new", ""),
    "availability_from_new": ("Availability from new", ""),
}


class Figure(NamedTuple):
    """A figure of a block. `note` is its approximation, or why it has no value."""

    field: str
    name: str
    unit: str
    value: float | None
    text: str
    bound: str
    note: str

    @property
    def is_approximate(self) -> bool:
        return self.value is not None and bool(self.note)

    @property
    def remarks(self) -> str:
        """How far the figure can be taken at its word."""
        if self.value is None:
            return f"Absent because {self.note or 'the inputs do not define it'}"
        text = "; ".join(filter(None, (self.bound, self.note and f"approximate: {self.note}")))
        return text[:1].upper() + text[1:]


def figure(block: BlockResult, field: str, mission: Mission | None = None) -> Figure:
    """A block's figure by its field name, or that of one of its missions."""
    source = block if mission is None else mission
    name, unit = (_NAMES if mission is None else _MISSION_NAMES)[field]
    if (value := value_of(source, field)) is None:
        return Figure(field, name, unit, None, "–", "", block.absent.get(field, ""))
    if field == "downtime_hours_per_year":
        text = duration(value)
    elif field.startswith(tuple(_COMPLEMENTS)):
        text = probability(value, value_of(source, _COMPLEMENTS[field]) if field in _COMPLEMENTS else None)
    else:
        text = f"{number(value)} {unit}".strip()
    bound = "" if not block.is_upper_bound else "upper bound" * (field in _UPPER) + "lower bound" * (field in _LOWER)
    sign = {"upper bound": "≤ ", "lower bound": "≥ ", "": ""}[bound]
    return Figure(field, name, unit, value, sign + text, bound, block.approximations.get(field, ""))


def block_figures(block: BlockResult) -> list[Figure]:
    """Each figure that the block has, or has a reason to lack. Those that go with availability share its reason."""
    implied = () if block.HasField("availability") else ("mttr_hours", "unavailability", "downtime_hours_per_year")
    found = (figure(block, field) for field in _NAMES)
    return [item for item in found if item.value is not None or (item.note and item.field not in implied)]


def mission_figures(block: BlockResult, mission: Mission) -> list[Figure]:
    """Likewise for one time."""
    fields = [field for field in _MISSION_NAMES if not (field == "equivalent_mtbf_hours" and block.mtbf_hours)]
    found = (figure(block, field, mission) for field in fields)
    return [item for item in found if item.value is not None or item.note]


def chance_text(mission: Mission, count: int) -> str:
    """P(n). That of no failure is R(t), and gets its digits."""
    chance = mission.failure_probabilities[count]
    return probability(chance, mission.unreliability) if count == 0 else number(chance)


def chances_remarks(block: BlockResult) -> str:
    """The remarks on P(n) as a whole."""
    field = "failure_probabilities"
    if not any(mission.failure_probabilities for mission in block.missions):
        return Figure(field, "P(n)", "", None, "", "", block.absent.get(field, "")).remarks
    bound = "of the rated lines only" * block.is_upper_bound
    return Figure(field, "P(n)", "", 0, "", bound, block.approximations.get(field, "")).remarks


def in_years(hours: float) -> str:
    return f"{number(hours / HOURS_PER_YEAR, 3)} years"


def life(block: BlockResult) -> Figure:
    """The MTBF, or the MTTF of a block that has only that."""
    return figure(block, "mttf_hours" if block.HasField("mttf_hours") and not block.mtbf_hours else "mtbf_hours")


def reliability(block: BlockResult) -> Figure:
    """R(t) at the first mission time."""
    return figure(block, "reliability", block.missions[0] if block.missions else Mission())


def box_lines(block: BlockResult) -> list[str]:
    """The two figures that stand for a block in a diagram."""
    shown = (life(block).name, life(block)), ("A", figure(block, "availability")), ("R", reliability(block))
    return [f"{name} {'= ' * (not found.bound)}{found.text}" for name, found in shown if found.value is not None][
        :2
    ] or ["no figures"]


def notes_of(block: BlockResult, with_repair: bool = True) -> list[str]:
    """The approximations and absences among the figures that a table of blocks shows."""
    shown = (life(block), figure(block, "availability"), reliability(block))
    notes = (found for found in shown if found.note and (with_repair or found.field != "availability"))
    return [f"{f.name} is {'absent because' if f.value is None else 'approximate:'} {f.note}" for f in notes]


def block_notes(places: Iterable["Place"], with_repair: bool) -> dict[str, int]:
    """Each distinct note of these blocks, with its number."""
    notes = dict.fromkeys(note for place in places for note in notes_of(place.block, with_repair))
    return {note: count for count, note in enumerate(notes, 1)}


def structure(block: BlockResult) -> str:
    """What kind of block it is, in words."""
    kind = spell("kinds", block.kind).format(k=f"{block.k:,}", n=f"{units(block):,}")
    return f"{kind}, shared" if block.shared else kind


def units(block: BlockResult) -> int:
    return sum(member.count or 1 for member in block.members)


class Place(NamedTuple):
    """A block in the tree. `is_repeat` marks a group whose members were listed at an earlier mention."""

    block: BlockResult
    depth: int
    parent: str
    is_repeat: bool


def walk(top: BlockResult) -> Iterator[Place]:
    """Every block, each group before its members, and those only under its first mention."""
    seen: set[str] = set()
    waiting = [(top, 0, "")]
    while waiting:
        block, depth, parent = waiting.pop()
        is_repeat = block.name in seen
        yield Place(block, depth, parent, is_repeat)
        if not is_repeat:
            seen.add(block.name)
            waiting += [(member, depth + 1, block.name) for member in reversed(block.members)]
