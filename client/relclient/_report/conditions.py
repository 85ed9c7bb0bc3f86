"""The conditions of a prediction, in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from relapi.v1.board_pb2 import Board, Reading
from relapi.v1.prediction_pb2 import RollupResponse
from relapi.v1.rating_pb2 import Conditions, Phase
from relapi.v1.system_pb2 import METHOD_CLASSIC, Block, System
from relclient._figures import counted, duration, number, percent
from relclient._report.glossary import GLOSSARY, spell
from relclient._wording import EDITIONS, columns_used, file_form, some_names


def system_conditions(response: RollupResponse) -> list[tuple[str, str]]:
    """(Name, value) of each condition. Where boards differ, each value is given with its boards."""
    boards: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for board in response.boards:
        for name, value in board_conditions(board):
            boards[name][value].append(board.name)
    facts = [
        (name, value if len(names) == len(response.boards) else f"{value} (for {some_names(names)})")
        for name, values in boards.items()
        for value, names in values.items()
    ]
    evaluation = response.evaluation
    if response.system.members:
        is_classic = evaluation.method == METHOD_CLASSIC
        facts.append(("Redundancy", "classic formulas (Zussman, Drewniak)" if is_classic else "exact method"))
    if evaluation.no_repair:
        facts.append(("Repair", "none: every MTTR is ignored"))
    elif evaluation.HasField("mttr_hours"):
        facts.append(("Repair", f"MTTR {duration(evaluation.mttr_hours)} where a block states none"))
    if evaluation.HasField("target_reliability"):
        facts.append(("Target reliability", number(evaluation.target_reliability, 12)))
    facts.append(("Mission", some_names([f"{number(hours)} h" for hours in evaluation.times_hours])))
    return facts


def board_conditions(board: Board) -> list[tuple[str, str]]:
    """(Name, value) of each condition of one board."""
    given = board.conditions
    facts = {
        "Handbook": EDITIONS[given.edition],
        "Method": "part stress" if given.stress else "parts count (Appendix A)",
        "Environment": "by the mission profile" if given.phases else _environment(given.environment),
        "Mission profile": "; ".join(_phase(phase, given) for phase in given.phases),
        "Quality": GLOSSARY["qualities"].get(given.quality, f"π_Q = {given.quality}") + ", where a line states none",
        "Quality adjustments": _adjustments(given),
        "Ambient": f"{given.ambient_c:g} °C" if given.stress and not given.phases else "",
        "Default stress": _ratios(given) if given.stress else "",
        "Derating limits": "; ".join(
            f"{name}: {_settings((field.name, value) for field, value in limit.ListFields())}"
            for name, limit in sorted(given.derating.items())
        ),
        "Bare board and joints": _interconnect(given.interconnect.inputs)
        if given.HasField("interconnect")
        else "not included",
    }
    return [(name, value) for name, value in facts.items() if value]


def block_settings(definition: System) -> dict[str, str]:
    """By block name: what was given for it that its figures do not show."""
    return {block.name: text for block in definition.blocks if (text := "; ".join(_block_settings(block)))}


def _block_settings(block: Block) -> Iterator[str]:
    if block.HasField("beta"):
        yield f"common cause β = {block.beta:g}"
    if block.HasField("crews"):
        yield counted(block.crews, "repair crew")
    if block.HasField("standby"):
        standby = block.standby
        switch = standby.switch_probability if standby.HasField("switch_probability") else 1
        yield f"a changeover succeeds with probability {switch:.12g}"
        yield f"waiting units fail at {standby.dormant_factor:g} times their rate"
    if block.HasField("weibull"):
        yield f"Weibull scale {number(block.weibull.scale_hours, 6)} h, shape {block.weibull.shape:g}"
    if block.HasField("record"):
        yield f"observed in {block.record.name}" + f", unit {block.record.unit}" * bool(block.record.unit)
    if block.HasField("markov"):
        yield f"starts in {block.markov.start}; works in {', '.join(block.markov.up)}"
        yield from (f"{t.from_state} → {t.to_state} at {t.rate_per_hour:g} an hour" for t in block.markov.transitions)


def reading_facts(reading: Reading) -> list[tuple[str, str]]:
    """How a file was understood."""
    facts = [("File", f"{reading.file}: {file_form(reading)}"), ("Columns", columns_used(reading))]
    return [(name, text) for name, text in (*facts, *(("Note", note) for note in reading.notes)) if text]


def _environment(code: str) -> str:
    return f"{code} ({spell('environments', code)})"


def _phase(phase: Phase, given: Conditions) -> str:
    words = [f"{percent(phase.share)} in {_environment(phase.environment or given.environment)}"]
    if given.stress and (source := next((item for item in (phase, given) if item.HasField("ambient_c")), None)):
        words.append(f"{source.ambient_c:g} °C")
    if phase.HasField("dormant_factor"):
        words.append(f"unpowered at {phase.dormant_factor:g} times the rate")
    return (f"{phase.name}: " if phase.name else "") + ", ".join(words)


def _adjustments(given: Conditions) -> str:
    own = given.quality_adjustments
    return f"{own.name or 'your own'}: π_Q of {_settings(sorted(own.pi_q.items()))}" if own.pi_q else ""


def _ratios(given: Conditions) -> str:
    ratios = {
        field.name.removesuffix("_ratio"): value for field, value in given.ListFields() if field.name.endswith("_ratio")
    }
    if not ratios:
        return "half of the rating"
    return f"{_settings(ratios.items())} of the rating" + ", and otherwise half" * (len(ratios) < 3)


def _interconnect(inputs: Mapping[str, str]) -> str:
    return "included (sections 16 and 17)" + "".join(f", {name} {value}" for name, value in sorted(inputs.items()))


def _settings(pairs: Iterable[tuple[str, float]]) -> str:
    return ", ".join(f"{name} {value:g}" for name, value in pairs)
