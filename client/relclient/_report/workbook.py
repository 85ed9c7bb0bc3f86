"""The report as an Excel workbook: Summary, Blocks, Parts and Assumptions."""

from collections.abc import Iterator, Mapping, Sequence

from relapi.v1.prediction_pb2 import RollupResponse
from relapi.v1.system_pb2 import BlockResult, Importance
from relclient._figures import value_of
from relclient._parts_table import parts_table
from relclient._report import figures, lines
from relclient._report.caveats import PURPOSE, caveats
from relclient._report.conditions import reading_facts, system_conditions
from relclient._report.sheets import Book, Cell, Heading, Row
from relclient._wording import cut_set_text

_BLOCK_FIGURES = (
    "failure_rate_fpmh", "mtbf_hours", "mttf_hours", "mttr_hours", "availability", "unavailability",
    "downtime_hours_per_year",
)  # fmt: skip
_IMPORTANCES = {
    "failure_share": "Share of failures",
    "downtime_share": "Share of downtime",
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
}
_PLACES_SHOWN = 200


def render_workbook(
    response: RollupResponse, settings: Mapping[str, str], provenance: Sequence[tuple[str, str]]
) -> bytes:
    """The report as an xlsx file. Its Parts sheet reads back in as a BOM."""
    every_line = list(lines.entries(response.boards))
    findings = lines.findings(every_line)
    book = Book(["Summary", "Blocks", "Parts", "Assumptions"])
    book.write_table("Blocks", *_blocks(response, settings))
    book.write_table("Parts", *parts_table(response))
    book.write_table(
        "Assumptions",
        ["Kind", "Applies to", "Statement", "Lines affected", "Where"],
        _assumptions(response, findings, lines.sources(every_line)),
        wraps=True,
    )
    book.write_form("Summary", _summary(response, findings, provenance, book.losses))
    return book.close()


def _summary(
    response: RollupResponse,
    findings: Sequence[lines.Finding],
    provenance: Sequence[tuple[str, str]],
    losses: Sequence[str],
) -> Iterator[Row]:
    system, weaknesses = response.system, response.weaknesses
    yield Heading([f"Reliability prediction: {system.name}"])
    yield from (("This workbook is incomplete", loss) for loss in losses)
    yield Heading(["Figure", "Result", "Unit", "Remarks"])
    yield from map(_figure_row, figures.block_figures(system))
    yield from ((f"State {name}, in the long run", p) for name, p in sorted(system.state_probabilities.items()))
    yield Heading(["Conditions"])
    yield from system_conditions(response)
    yield Heading(["What the figures rest on"])
    yield from ((caveat.title, caveat.text) for caveat in caveats(response, findings))
    yield from (("Warning", warning) for warning in response.warnings)
    if response.boards:
        yield "Purpose", PURPOSE
    if system.members and weaknesses.weakest_link:
        yield Heading(["Weakest links"])
        yield "Weakest link", weaknesses.weakest_link
        yield from (("Single point of failure", name) for name in weaknesses.single_points_of_failure)
        cut_sets = map(cut_set_text, weaknesses.cut_sets)
        yield from (("Cut set", text) for text in cut_sets if text not in weaknesses.single_points_of_failure)
        if weaknesses.cut_sets_truncated:
            yield "Cut set", "There are more than are listed."
    for mission in system.missions:
        yield Heading(["Mission", mission.time_hours, "h"])
        yield from map(_figure_row, figures.mission_figures(system, mission))
        remarks = figures.chances_remarks(system)
        yield from ((f"P({n})", chance, "", remarks) for n, chance in enumerate(mission.failure_probabilities))
        if not mission.failure_probabilities:
            yield "P(n)", None, "", remarks
        yield from ((f"State {name}", chance) for name, chance in sorted(mission.state_probabilities.items()))
    yield Heading(["To reproduce"])
    yield from provenance


def _figure_row(figure: figures.Figure) -> Row:
    return figure.name, figure.value, figure.unit, figure.remarks


def _blocks(response: RollupResponse, settings: Mapping[str, str]) -> tuple[list[str], Iterator[Row]]:
    top = response.system
    importances = {tuple(item.path[-2:]): item for item in reversed(response.weaknesses.blocks)}
    boards = {board.name: board for board in response.boards}

    def shown(block: BlockResult) -> list[figures.Figure]:
        return [*(figures.figure(block, field) for field in _BLOCK_FIGURES), figures.reliability(block)]

    def row(place: figures.Place) -> Row:
        block, board = place.block, boards.get(place.block.name)
        importance = importances.get((place.parent, block.name), Importance())
        class_range: list[Cell] = [board.mtbf_low_hours or None, board.mtbf_high_hours or None] if board else [None] * 2
        return [
            block.name,
            place.parent,
            figures.structure(block),
            block.count or 1,
            *(figure.value for figure in shown(block)),
            "yes" if block.is_upper_bound else "no",
            *class_range,
            *(value_of(importance, field) for field in _IMPORTANCES),
            settings.get(block.name),
            "; ".join(figures.notes_of(block)),
        ]

    names = [f"{figure.name} ({figure.unit})" if figure.unit else figure.name for figure in shown(top)]
    names[-1] = f"R({response.evaluation.times_hours[0]:,.10g} h)"
    ranges = [f"MTBF with the {which} plausible classes (h)" for which in ("worst", "best")]
    headers = [
        "Block",
        "Within",
        "Kind",
        "Units",
        *names,
        "Upper bound",
        *ranges,
        *_IMPORTANCES.values(),
        "Settings",
        "Remarks",
    ]
    return headers, map(row, figures.walk(top))


def _assumptions(
    response: RollupResponse, findings: Sequence[lines.Finding], sources: Sequence[lines.Source]
) -> Iterator[Row]:
    for finding in findings:
        yield finding.kind, finding.board, finding.text, finding.lines, lines.some_places(finding.places, _PLACES_SHOWN)
    for source in sources:
        yield "handbook figures", source.standing, source.meaning, source.lines, f"sections {source.sections}"
    for reading in {board.reading.file: board.reading for board in response.boards}.values():
        yield from (("reading", reading.file, f"{name}: {text}") for name, text in reading_facts(reading))
