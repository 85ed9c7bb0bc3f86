"""`relclient sweep`: MTBF against temperature and environment."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relapi.v1.board_pb2 import Bom
from relapi.v1.prediction_pb2 import SweepPoint, SweepRequest
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import options, output, system_text
from relclient._cli.board_text import conditions_text
from relclient._errors import InputError
from relclient._figures import number, value_of
from relclient._loading import load_system, naming_file

_DEFAULT_AMBIENTS = "25:85:10"
_STEP_C = 10.0
_MOST_TEMPERATURES = 1000


@click.command("sweep")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@click.option("--env", "environments", multiple=True, metavar="CODES", help="Such as GB,GF,GM, or all.")
@click.option("--ambient", "ambients", multiple=True, metavar="CELSIUS", help="Such as 25,40,70 or FROM:TO:STEP.")
@options.conditions_options(without=("--env", "--ambient", "--derating"))
@options.evaluation_options(without=("--failures",))
@options.reading_options
@options.format_option
@options.target_options
def command(
    files: Sequence[Path],
    environments: Sequence[str],
    ambients: Sequence[str],
    conditions: Conditions,
    evaluation: Evaluation,
    reading: Bom,
    output_format: str,
    target: options.Target,
) -> None:
    """MTBF against environment and, with --stress, against temperature.

    With neither --env nor --ambient it takes every environment. With --stress and no --ambient it takes 25 to 85 C.

    \b
    Examples:
      relclient sweep bom.csv
      relclient sweep bom.csv --stress --env GF --ambient 0:70:10 --format csv
    """
    codes = [code.strip() for text in environments for code in text.split(",")] or ([] if ambients else ["all"])
    texts = ambients or [_DEFAULT_AMBIENTS] * conditions.stress
    request = SweepRequest(
        system=load_system(files, reading),
        conditions=conditions,
        evaluation=evaluation,
        environments=codes,
        ambients_c=[ambient for text in texts for item in text.split(",") for ambient in _temperatures(item)],
    )
    with target.connect() as connection, naming_file(files):
        response = connection.prediction.Sweep(request)
    settings = [line for used in response.conditions for line in output.wrap(conditions_text(used) + ".", hang="  ")]
    output.show(response, output_format, [*_text(response.points), "", *settings], *_csv(response.points))
    output.warn(response.warnings)


def _temperatures(text: str) -> Iterator[float]:
    """
    >>> list(_temperatures("-40:20:30")), list(_temperatures("55"))
    ([-40.0, -10.0, 20.0], [55.0])
    """
    try:
        first, *rest = map(float, text.split(":"))
        last, step = (*rest, _STEP_C)[:2] if rest else (first, _STEP_C)
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        count = 0
    if not 0 < count <= _MOST_TEMPERATURES or len(rest) > 2:
        raise InputError(
            f'--ambient "{text}": write a temperature, or FROM:TO:STEP of up to {_MOST_TEMPERATURES} steps'
        )
    return (round(first + index * step, 9) for index in range(count))


def _ambient(point: SweepPoint) -> str:
    return f"{point.ambient_c:g} °C" if point.HasField("ambient_c") else ""


def _csv(points: Sequence[SweepPoint]) -> tuple[list[str], list[list[object]]]:
    rows: list[list[object]] = []
    for point in points:
        _, own = system_text.blocks_table([(0, point.system)])
        setting = [point.environment, value_of(point, "ambient_c")]
        rows += [
            [*setting, *row[system_text.NAMING_COLUMNS :], point.unrated_lines, point.overstressed_lines] for row in own
        ]
    figures = system_text.blocks_table([])[0][system_text.NAMING_COLUMNS :]
    return ["environment", "ambient_c", *figures, "unrated_lines", "overstressed_lines"], rows


def _text(points: Sequence[SweepPoint]) -> list[str]:
    ambients = list(dict.fromkeys(map(_ambient, points)))
    environments = list(dict.fromkeys(point.environment for point in points))
    if len(ambients) > 1 and len(environments) > 1:
        lines = _grid(points, environments, ambients)
    else:
        rows = [((p.environment, _ambient(p), "!" * bool(p.overstressed_lines)), p.system) for p in points]
        lines = [points[0].system.name, "", *system_text.figures_table(("Environment", "Ambient", ""), rows, keys=3)]
    if any(point.system.is_upper_bound for point in points):
        lines += output.wrap("≤ marks an upper bound: some lines are unrated there.")
    if any(point.overstressed_lines for point in points):
        lines += output.wrap("! marks a point at which parts are above their rating, so the models do not hold.")
    return lines


def _grid(points: Sequence[SweepPoint], environments: list[str], ambients: list[str]) -> list[str]:
    cells = {}
    for point in points:
        hours = point.system.mtbf_hours or point.system.mttf_hours
        marks = "!" * bool(point.overstressed_lines) + "≤" * point.system.is_upper_bound
        cells[point.environment, _ambient(point)] = marks + number(hours) if hours else "none"
    life = "MTBF" if any(point.system.HasField("mtbf_hours") for point in points) else "MTTF"
    rows = [[code, *(cells[code, ambient] for ambient in ambients)] for code in environments]
    title = f"{points[0].system.name}: {life} in hours"
    return [title, "", *output.table(["Environment", *ambients], rows, "l" + "r" * len(ambients), "  ")]
