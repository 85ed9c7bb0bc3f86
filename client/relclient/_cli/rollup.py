"""`relclient rollup`: the main job."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import click

from relapi.v1.board_pb2 import DETAIL_COMPACT, DETAIL_SUMMARY, Bom
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation, System
from relclient._cli import options, output, system_text
from relclient._cli.board_text import board_sections
from relclient._errors import InputError
from relclient._files import write_atomically
from relclient._gates import Gate
from relclient._loading import input_hashes, is_system_file, load_system, naming_file
from relclient._parts_table import parts_table
from relclient._wording import class_range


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
    evaluation.MergeFrom(Evaluation(importance=True, target_reliability=target_reliability))
    detail = DETAIL_SUMMARY if output_format == "text" and not reports else DETAIL_COMPACT
    request = RollupRequest(
        system=load_system(files, reading), conditions=conditions, evaluation=evaluation, detail=detail
    )
    inputs = input_hashes([*files, *options.settings_files()], request.system) if reports else {}
    for path in reports:
        _check_report_path(path, inputs)
    with target.connect() as connection:
        with naming_file(files):
            response = connection.prediction.Rollup(request)
        for path in reports:
            from relclient._report import render_report

            suffix, command_text = path.suffix.lower(), options.command_text()
            content = render_report(suffix, connection, request, response, command=command_text, inputs=inputs)
            write_atomically(path, [content])
    _print(response, output_format, importance)
    output.warn(response.warnings)
    if output_format == "csv" and response.boards and _has_structure(files, request.system):
        output.warn(["the CSV lists each board once: read back, it will not give this system's figures"])
    for path in reports:
        output.echo(f"Wrote {path}", err=True)
    output.fail(*gate.failures(response))
    if gate.is_set:
        output.echo("The requirements are met.", err=True)


def _has_structure(files: Sequence[Path], system: System) -> bool:
    """Whether the system is more than its BOMs in series."""
    return len(set(files)) < len(files) or (is_system_file(files[0]) and len(system.blocks) > 1)


def _check_report_path(path: Path, inputs: Mapping[str, str]) -> None:
    """An input is known by its content, since a system file names its BOMs from another folder."""
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{path}: a report's name must end in .html or .xlsx")
    with suppress(OSError):
        if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in inputs.values():
            raise InputError(f"--report {path} would overwrite an input: choose another name")


def _print(response: RollupResponse, output_format: str, importance: bool) -> None:
    if output_format == "json":
        output.print_json(response)
    elif output_format == "text":
        output.print_lines(_text(response, importance))
    elif response.boards:
        output.print_csv(*parts_table(response))
    else:
        output.print_csv(*system_text.blocks_table(list(system_text.walk(response.system))))


def _text(response: RollupResponse, importance: bool) -> list[str]:
    system, boards = response.system, response.boards
    return [
        *system_text.headline(system, boards, response.evaluation, class_range(response)),
        *system_text.tree(system),
        *system_text.weakest_link(system, response.weaknesses),
        *(system_text.importance(response.weaknesses) if importance else ()),
        *board_sections(boards, has_own_headline=system.kind == "board"),
    ]
