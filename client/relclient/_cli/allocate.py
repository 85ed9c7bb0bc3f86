"""`relclient allocate`: a system's target, shared among its boards."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relapi.v1.analysis_pb2 import AllocateRequest, AllocateResponse, Share, Target
from relapi.v1.board_pb2 import Bom
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import options, output, planning, system_text
from relclient._errors import InputError
from relclient._figures import number, probability
from relclient._loading import load_system, naming_file

_COLUMNS = [field.name for field in Share.DESCRIPTOR.fields]


@click.command("allocate")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@planning.requirement_options
@click.option(
    "--by",
    type=click.Choice(["rate", "equal"], case_sensitive=False),
    help="rate (the default): in proportion to the predicted rates. equal: the same for every unit.",
)
@options.conditions_options()
@options.evaluation_options(without=("--failures",))
@options.reading_options
@options.format_option
@options.target_options
def command(
    files: Sequence[Path],
    by: str | None,
    conditions: Conditions,
    evaluation: Evaluation,
    reading: Bom,
    output_format: str,
    target: options.Target,
    **required: float | None,
) -> None:
    """Share a system's target among its boards and other leaves.

    FILE is a system file, or BOMs in series. The exit code is 1 if no shares could meet the target.

    \b
    Examples:
      relclient allocate site.toml --min-mtbf 50y
      relclient allocate cpu.csv psu.csv --min-reliability 0.95 --time 1y --by equal
    """
    if all(value is None for value in required.values()):
        raise InputError("give --min-mtbf, --min-availability or --min-reliability")
    request = AllocateRequest(
        system=load_system(files, reading),
        evaluation=evaluation,
        conditions=conditions,
        target=Target(**required),
        by=by or "",
    )
    with target.connect() as connection, naming_file(files):
        response = connection.analysis.Allocate(request)
    rows = (planning.cells(share, _COLUMNS) for share in response.shares)
    output.show(response, output_format, _text(response), _COLUMNS, rows)
    output.warn(response.warnings)
    output.fail(response.reason)


def _text(response: AllocateResponse) -> Iterator[str]:
    name, systems = response.predicted.name, [(("predicted",), response.predicted)]
    if response.reason:
        yield from [f"{name}: the target is out of reach", "", *system_text.figures_table(("",), systems)]
        return
    how = "equally" if response.by == "equal" else "in proportion to the predicted rates"
    time = number(response.allocated.missions[0].time_hours, 6)
    headers = ("Block", "Units", "Allowed fpmh", "MTBF h", f"R({time} h)", "Predicted fpmh", "Verdict")
    yield from output.wrap(f"{name}: the target, shared {how}", hang="  ")
    yield from ["", *output.table(headers, map(_row, response.shares), "lrrrrrl", "  "), ""]
    yield from system_text.figures_table(("System",), [*systems, (("allocated",), response.allocated)])
    if response.predicted.is_upper_bound:
        yield from output.wrap(
            "Some BOM lines are unrated, so ≤ marks an upper bound, and their boards' rates are lower bounds.", "  "
        )


def _row(share: Share) -> list[str]:
    return [
        share.name,
        number(share.units),
        number(share.allocated_rate_fpmh),
        number(share.allocated_mtbf_hours, 5),
        probability(share.allocated_reliability),
        number(share.predicted_rate_fpmh) if share.HasField("predicted_rate_fpmh") else "none",
        share.verdict,
    ]
