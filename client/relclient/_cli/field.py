"""`relclient field`: what a field record shows."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from relapi.v1.analysis_pb2 import AnalyzeFieldRequest, AnalyzeFieldResponse, Observation
from relapi.v1.board_pb2 import Bom
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import options, output, planning
from relclient._errors import InputError
from relclient._figures import counted, number, probability
from relclient._loading import load_bom, load_system

_COLUMNS = [field.name for field in Observation.DESCRIPTOR.fields if field.message_type is None]
_POOLED = "all units"
_ROWS_SHOWN = 40
_MEANINGS = {
    "met": "met: the lower bound is above it",
    "not met": "not met: the upper bound is below it",
    "not shown": "not shown: it lies between the bounds, so the record neither proves nor disproves it",
    "agrees": "the record agrees: the prediction lies between the bounds",
    "better": "the record is better: its lower bound is above the prediction",
    "worse": "the record is worse: its upper bound is below the prediction",
}
_UNRATED = "not shown: the prediction has unrated BOM lines, so it is only an upper bound"


@click.command("field")
@click.argument("log", type=options.FILE)
@click.option("--confidence", type=options.PROBABILITY, help="Of the two-sided bounds on the MTBF. Default 0.9.")
@click.option("--min-mtbf", "min_mtbf_hours", type=options.DURATION, help="Exit 1 unless the lower bound reaches this.")
@click.option("--predicted-mtbf", "predicted_mtbf_hours", type=options.DURATION, help="Exit 1 if the record is worse.")
@click.option("--prediction", type=options.FILE, help="Likewise, predicted from this BOM or system file.")
@click.option("--unit", metavar="NAME", help="Take this unit alone.")
@click.option(
    "--by",
    type=click.Choice(["unit", "year", "month"], case_sensitive=False),
    help="List every unit, or every unit's years or months. Default: a summary as text, all of them as CSV.",
)
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy"], case_sensitive=False), help="Where the dates do not settle it."
)
@click.option("--start", metavar="YYYY-MM-DD", help="For trouble reports: the first day observed.")
@click.option("--end", metavar="YYYY-MM-DD", help="And the last.")
@click.option(
    "--fleet", type=click.IntRange(1, 2**31 - 1), metavar="N", help="And how many units, with those that never failed."
)
@options.reading_options
@options.conditions_options()
@options.evaluation_options(without=("--failures", "--time"))
@options.format_option
@options.target_options
def command(
    log: Path,
    prediction: Path | None,
    by: str | None,
    reading: Bom,
    conditions: Conditions,
    evaluation: Evaluation,
    output_format: str,
    target: options.Target,
    **settings: Any,
) -> None:
    """MTBF, MTTR and availability from the field, with bounds and a verdict.

    LOG has period totals (Unit, Period, Hours, Downtime, Failures) or trouble reports (Unit, Failed, Restored),
    as CSV or a workbook. --env and the options after it are for --prediction.

    \b
    Examples:
      relclient field log.csv --confidence 0.9 --min-mtbf 100
      relclient field reports.xlsx --start 2025-01-01 --end 2025-12-31 --fleet 40 --prediction site.toml
    """
    if prediction and settings["predicted_mtbf_hours"]:
        raise InputError("give --prediction or --predicted-mtbf, not both")
    file = load_bom(log, reading)
    request = AnalyzeFieldRequest(
        name=file.name,
        content=file.content,
        sheet=file.sheet,
        columns=file.columns,
        encoding=file.encoding,
        predicted_system=load_system([prediction]) if prediction else None,
        conditions=conditions,
        evaluation=evaluation,
        **settings,
    )
    with target.connect() as connection:
        response = connection.analysis.AnalyzeField(request)
    rows = (planning.cells(each, _COLUMNS) for each in _listed(response, by))
    output.show(response, output_format, _text(response, file.name, by), _COLUMNS, rows)
    if output_format == "csv":
        for note in response.notes:
            output.echo(f"note: {output.one_line(note)}", err=True)
    output.warn(response.warnings)
    if response.HasField("is_met") and not response.is_met:
        output.fail("; ".join(_verdicts(response)))


def _listed(response: AnalyzeFieldResponse, by: str | None) -> Iterator[Observation]:
    for unit in [*response.units, *[response.pooled] * (len(response.units) > 1)]:
        yield from {"unit": [unit], "year": unit.years, "month": unit.months}.get(
            by or "", [unit, *unit.years, *unit.months]
        )


def _verdicts(response: AnalyzeFieldResponse) -> Iterator[str]:
    pooled = response.pooled
    if pooled.requirement_verdict:
        yield f"required MTBF {number(response.min_mtbf_hours, 6)} h, {_MEANINGS[pooled.requirement_verdict]}"
    if verdict := pooled.prediction_verdict:
        most = "at most " * response.prediction_is_upper_bound
        meaning = _UNRATED if verdict == "not shown" else _MEANINGS[verdict]
        yield f"predicted MTBF {most}{number(response.predicted_mtbf_hours, 6)} h, {meaning}"


def _text(response: AnalyzeFieldResponse, name: str, by: str | None) -> Iterator[str]:
    pooled, level = response.pooled, f"{100 * response.confidence:.10g}%"
    extent = f"{counted(pooled.failures, 'failure')} in {number(pooled.hours)} h"
    yield from [*output.wrap(f"{name}: {response.form}, {extent}", hang="  "), ""]
    if pooled.failures:
        bounds = f"{number(pooled.mtbf_lower_hours)} to {number(pooled.mtbf_upper_hours)} h"
        mtbf = f"{number(pooled.mtbf_hours)} h; {bounds} at {level} confidence, two-sided"
    else:
        mtbf = (
            f"no failure, so only a bound: above {number(pooled.mtbf_lower_hours)} h at {level} confidence, two-sided"
        )
    headline = {
        "MTBF": mtbf,
        "MTTR": f"none: {why}" if (why := pooled.absent.get("mttr_hours")) else f"{number(pooled.mttr_hours)} h",
        "Availability": _availability(pooled) or f"none: {pooled.absent.get('availability')}",
    }
    for label, text in [*headline.items(), *(("Verdict", verdict) for verdict in _verdicts(response))]:
        yield from output.wrap(text, f"  {label:<14}")
    if by:
        yield from _table(f"By {by}", list(_listed(response, by)), None)
    else:
        for title, rows in (("unit", response.units), ("year", pooled.years), ("month", pooled.months)):
            yield from _table(f"By {title}", rows, title) if len(rows) > 1 else ()
    yield from ["", "How the file was read"]
    for note in response.notes:
        yield from output.wrap(note.removeprefix(name).lstrip(",: "), "  ", "    ")


def _table(title: str, observations: Sequence[Observation], cut_by: str | None) -> Iterator[str]:
    """`cut_by` is the --by that lists in full a table that may be cut short."""
    headers = ("Unit", "Period", "Hours", "Down h", "Failures", "MTBF h", "from", "to", "MTTR h", "Availability")
    rows = [_row(each) for each in (observations[:_ROWS_SHOWN] if cut_by else observations)]
    if not cut_by or cut_by == "unit":
        rows = [[row[0] or _POOLED, *row[1:]] for row in rows]
    kept = [at for at in range(len(headers) + 2) if any(row[at] for row in rows)]
    names = [(*headers, "Minimum", "Prediction")[at] for at in kept]
    align = "".join("lrrrrrrrrrll"[at] for at in kept)
    yield from (
        ["", title, *output.table(names, ([row[at] for at in kept] for row in rows), align, "  ")] if rows else ()
    )
    if len(observations) > len(rows):
        yield f"  and {len(observations) - len(rows):,} more: --by {cut_by} lists all"


def _row(observation: Observation) -> list[str]:
    names = ("hours", "downtime_hours", "failures", "mtbf_hours", "mtbf_lower_hours", "mtbf_upper_hours", "mttr_hours")
    figures = ["" if cell is None else number(cell) for cell in planning.cells(observation, names)]
    verdicts = observation.requirement_verdict, observation.prediction_verdict
    return [observation.unit, observation.period, *figures, _availability(observation), *verdicts]


def _availability(observation: Observation) -> str:
    is_known = observation.HasField("availability")
    return probability(observation.availability, observation.unavailability) if is_known else ""
