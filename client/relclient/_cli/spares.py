"""`relclient spares`: the stock of spares for a fleet."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relapi.v1.analysis_pb2 import SizeSparesRequest, SizeSparesResponse, Stock
from relapi.v1.board_pb2 import Bom
from relapi.v1.rating_pb2 import Conditions
from relclient._cli import options, output, planning
from relclient._figures import counted, number, probability
from relclient._loading import load_system, naming_file

_COLUMNS = [field.name for field in Stock.DESCRIPTOR.fields]


@click.command("spares")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@click.option("--fleet", type=click.IntRange(1, 2**31 - 1), metavar="N", help="How many systems. Default 1.")
@click.option("--time", type=options.DURATION, help="Until the stock is refilled, or a repair returns. Default 1y.")
@click.option("--confidence", type=options.PROBABILITY, help="That each stock lasts. Default 0.95.")
@click.option("--duty", type=options.NUMBER, help="The share of the time in which the systems run. Default 1.")
@options.conditions_options()
@options.reading_options
@options.format_option
@options.target_options
def command(
    files: Sequence[Path],
    fleet: int | None,
    time: float | None,
    confidence: float | None,
    duty: float | None,
    conditions: Conditions,
    reading: Bom,
    output_format: str,
    target: options.Target,
) -> None:
    """How many spares of each board and other leaf to stock for a fleet.

    FILE is a system file, or one or more BOMs.

    \b
    Examples:
      relclient spares site.toml --fleet 200 --time 1y --confidence 95%
      relclient spares bom.csv --env GF --fleet 5000 --time 60d
    """
    request = SizeSparesRequest(
        system=load_system(files, reading),
        conditions=conditions,
        fleet=fleet,
        period_hours=time,
        confidence=confidence,
        duty=duty,
    )
    with target.connect() as connection, naming_file(files):
        response = connection.analysis.SizeSpares(request)
    rows = (planning.cells(stock, _COLUMNS) for stock in response.stocks)
    output.show(response, output_format, _text(response), _COLUMNS, rows)
    output.warn(response.warnings)


def _text(response: SizeSparesResponse) -> Iterator[str]:
    duty = f" at a duty of {number(response.duty)}" if response.duty < 1 else ""
    yield from output.wrap(
        f"Spares for {counted(response.fleet, 'system')} over {number(response.period_hours, 6)} h{duty}, "
        f"each stock at {100 * response.confidence:.10g}% confidence"
    )
    headers = ["Block", "In the fleet", "Rate fpmh", "Failures", "Spares", "Confidence", "Cost"]
    size = len(headers) - (not response.HasField("cost"))
    rows = [_row(stock)[:size] for stock in response.stocks]
    yield from ["", *output.table(headers[:size], rows, "lrrrrrr"[:size], "  "), ""]
    is_bound = any(stock.is_lower_bound for stock in response.stocks)
    chance = "at most " * is_bound + probability(response.joint_confidence)
    yield from output.wrap(f"The chance that every one of these stocks lasts is {chance}.", "  ")
    if response.HasField("cost"):
        are_priced = all(stock.HasField("cost") for stock in response.stocks)
        yield f"  {'They' if are_priced else 'Those with a cost'} come to {planning.money(response.cost)}."
    if is_bound:
        yield from output.wrap("≥ and ≤ mark bounds: some BOM lines are unrated.", "  ")


def _row(stock: Stock) -> list[str]:
    if not stock.HasField("spares"):
        return [stock.name, number(stock.units), "none", "", "not sized", "", ""]
    least, most = ("≥", "≤") if stock.is_lower_bound else ("", "")
    return [
        stock.name,
        number(stock.units),
        least + number(stock.failure_rate_fpmh),
        least + number(stock.expected_failures),
        f"{least}{stock.spares:,}",
        most + probability(stock.confidence),
        least + planning.money(stock.cost) if stock.HasField("cost") else "",
    ]
