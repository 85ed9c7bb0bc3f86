"""`relclient rollup`: the main job."""

from collections.abc import Sequence
from pathlib import Path

import click

from relapi.v1.board_pb2 import DETAIL_COMPACT, DETAIL_SUMMARY, Bom
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import METHOD_CLASSIC, Evaluation
from relclient._cli import options, output, system_text
from relclient._cli.board_text import board_sections, describe_conditions
from relclient._errors import InputError
from relclient._gates import Gate
from relclient._loading import input_hashes, load_system, naming_file
from relclient._parts_table import parts_table

_FAILED = 1


@click.command("rollup")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@options.conditions_options()
@options.evaluation_options()
@click.option("--importance", is_flag=True, help="Give each block's importance, and the smallest cut sets.")
@click.option("--target-reliability", type=options.PROBABILITY, help="Give the longest mission that keeps this R.")
@options.gate_options
@options.reading_options
@options.format_option
@click.option("--report", "reports", type=options.FILE, multiple=True, help="Also write FILE.html or FILE.xlsx.")
@options.target_options
def command(
    files: Sequence[Path],
    conditions: Conditions,
    evaluation: Evaluation,
    importance: bool,
    target_reliability: float | None,
    gate: Gate,
    reading: Bom,
    output_format: str,
    reports: Sequence[Path],
    target: options.Target,
) -> None:
    """MTBF, availability, R(t) and P(n) of a BOM or a system.

    FILE is a BOM as the design tool wrote it (- for standard input), several BOMs in series, or a .toml system file.

    \b
    Examples:
      relclient rollup bom.csv
      relclient rollup bom.xlsx --env GF --mttr 4 --report r.html
      relclient rollup site.toml --time 5y --min-availability 99.9%
    """
    for path in reports:
        _check_report_path(path, files)
    evaluation.MergeFrom(Evaluation(importance=True, target_reliability=target_reliability))
    detail = DETAIL_SUMMARY if output_format == "text" and not reports else DETAIL_COMPACT
    request = RollupRequest(
        system=load_system(files, reading), conditions=conditions, evaluation=evaluation, detail=detail
    )
    with target.connect() as connection, naming_file(files):
        response = connection.prediction.Rollup(request)
        for path in reports:
            from relclient._report import report

            inputs = input_hashes([*files, *options.settings_files()], request.system)
            report(connection, request, path, command=options.command_text(), inputs=inputs, response=response)
    _print(response, output_format, importance)
    output.warn(response.warnings)
    for path in reports:
        output.echo(f"Wrote {path}", err=True)
    failures = gate.failures(response)
    for failure in failures:
        output.echo(f"failed: {output.one_line(failure)}", err=True)
    if failures:
        raise click.exceptions.Exit(_FAILED)
    if gate.is_set:
        output.echo("The requirements are met.", err=True)


def _check_report_path(path: Path, files: Sequence[Path]) -> None:
    if path.exists() and any(file.exists() and path.samefile(file) for file in files):
        raise InputError(f"--report {path} would overwrite an input: choose another name")


def _print(response: RollupResponse, output_format: str, importance: bool) -> None:
    if output_format == "json":
        output.print_json(response)
    elif output_format == "text":
        output.print_lines(text_report(response, importance=importance))
    elif response.boards:
        output.print_csv(*parts_table(response))
    else:
        output.print_csv(*system_text.blocks_table(list(system_text.walk(response.system))))


def text_report(response: RollupResponse, *, importance: bool = False) -> list[str]:
    system, boards = response.system, response.boards
    conditions = list(dict.fromkeys(describe_conditions(board.conditions) for board in boards))
    differ = len(conditions) > 1
    settings = [] if differ else conditions
    if system.members:
        settings.append("classic method" if response.evaluation.method == METHOD_CLASSIC else "exact method")
    return [
        *output.wrap(f"{system.name}: {'; '.join(settings)}" if settings else system.name, hang="  "),
        "",
        *system_text.headline(system, boards),
        *system_text.tree(system),
        *system_text.weakest_link(system, response.weaknesses),
        *(system_text.importance(response.weaknesses) if importance else ()),
        *board_sections(boards, is_alone=system.kind == "board", states_conditions=differ),
    ]
