"""The `relclient parts` commands that keep the library."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
from google.protobuf.message import Message

from relapi.v1 import parts_pb2 as pb
from relapi.v1.board_pb2 import Bom
from relapi.v1.rating_pb2 import Conditions
from relclient._cli import output
from relclient._cli.options import (
    DURATION,
    FILE,
    NUMBER,
    Target,
    conditions_options,
    format_option,
    reading_options,
    target_options,
)
from relclient._cli.parts_options import facts_options, text_options
from relclient._errors import InputError
from relclient._figures import counted
from relclient._files import write_atomically
from relclient._loading import is_system_file, load_bom, load_system

_SHEET_FORMATS = {".csv": pb.SHEET_FORMAT_CSV, ".xlsx": pb.SHEET_FORMAT_XLSX}
_out_option = click.option("--out", type=FILE, help="The sheet to write, .xlsx or .csv. Default: CSV on stdout.")


@click.command()
@click.argument("part_numbers", metavar="[NUMBER]...", nargs=-1)
@text_options
@facts_options
@click.option("--fit", type=NUMBER, help="A known failure rate, in failures per 1e9 hours.")
@click.option("--fpmh", type=NUMBER, help="Or in failures per 1e6 hours.")
@click.option("--mtbf", type=DURATION, help="Or as an MTBF.")
@click.option("--not-electrical", is_flag=True, help="The part adds nothing to the failure rate.")
@click.option("--source", help="Where the figures come from. Reports quote it.")
@click.option("--manufacturer", help="For the record.")
@click.option("--note", help="For the record.")
@format_option
@target_options
def add(
    part_numbers: tuple[str, ...],
    fit: float | None,
    fpmh: float | None,
    mtbf: float | None,
    output_format: str,
    target: Target,
    **fields: Any,
) -> None:
    """Record a part by its NUMBER or a pattern, in place of any entry that it has.

    \b
    Examples:
      relclient parts add TPS54331DR --fit 1.3 --source "Maker's report, 55 C"
      relclient parts add "GRM*" --class cap_cdr
      relclient parts add --value 10u --footprint "*1206*" --prefix C --class cap_cdr
    """
    rate_fpmh = _rate_fpmh(fit, fpmh, mtbf)
    entries = [pb.LibraryEntry(part_number=n, unit_failure_rate_fpmh=rate_fpmh, **fields) for n in part_numbers or [""]]
    with target.connect() as connection:
        response = connection.parts.PutLibraryEntries(pb.PutLibraryEntriesRequest(entries=entries))
    counts = _changes(response.changes)
    _summarise(output_format, response, counts, _in_words(counts))
    output.warn(response.warnings)


def _rate_fpmh(fit: float | None, fpmh: float | None, mtbf: float | None) -> float | None:
    given = {flag: value for flag, value in (("--fit", fit), ("--fpmh", fpmh), ("--mtbf", mtbf)) if value is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each give the failure rate: keep one")
    for flag, value in given.items():
        if value < 0 or mtbf == 0:
            raise InputError(f"{flag} {value:g} must be above 0")
    if fit is not None:
        return float(Decimal(repr(fit)).scaleb(-3))
    return fpmh if mtbf is None else 1e6 / mtbf


@click.command()
@click.argument("part_numbers", metavar="[NUMBER]...", nargs=-1)
@text_options
@format_option
@target_options
def remove(part_numbers: tuple[str, ...], output_format: str, target: Target, **texts: Any) -> None:
    """Remove entries, named as they were added. A pattern removes its own entry and no other.

    \b
    Example:
      relclient parts remove TPS54331DR "GRM*"
    """
    if bool(part_numbers) == any(texts.values()):
        raise InputError(
            "name the entries by part number, or else one by --value, --footprint, --description, --prefix"
        )
    entries = [pb.LibraryEntry(part_number=number, **texts) for number in part_numbers or [""]]
    with target.connect() as connection:
        response = connection.parts.DeleteLibraryEntries(pb.DeleteLibraryEntriesRequest(entries=entries))
    counts = {"removed": response.removed}
    _summarise(output_format, response, counts, _in_words(counts))


@click.command("import")
@click.argument("file", type=FILE)
@click.option("--dry-run", is_flag=True, help="Check the sheet and count the changes, but store nothing.")
@click.option("--sheet", metavar="NAME", help="Read only this sheet of a workbook, by name or number.")
@click.option("--encoding", metavar="NAME", help="Of a text file, such as cp1251. Default: detected.")
@format_option
@target_options
def import_(file: Path, dry_run: bool, output_format: str, target: Target, **reading: Any) -> None:
    """Add the entries of a sheet: all of them, or none if any row is wrong.

    FILE is a review sheet, an export, or any table with the columns Part Number and Class or FIT.

    \b
    Example:
      relclient parts import library.csv
    """
    loaded = load_bom(file)
    request = pb.ImportLibraryRequest(name=loaded.name, content=loaded.content, validate_only=dry_run, **reading)
    with target.connect() as connection:
        response = connection.parts.ImportLibrary(request)
    counts = _changes(response.changes)
    text = _in_words(counts)
    if response.skipped_rows:
        text += f"; {counted(response.skipped_rows, 'row')} skipped, with nothing new filled in or confirmed"
    text += ". Nothing was stored: this was a dry run" if dry_run else ""
    _summarise(output_format, response, counts | {"skipped_rows": response.skipped_rows}, text)
    output.warn(response.warnings)


@click.command()
@_out_option
@format_option
@target_options
def export(out: Path | None, output_format: str, target: Target) -> None:
    """Write the whole library as a sheet that `import` reads back.

    \b
    Example:
      relclient parts export --out library.xlsx
    """
    with target.connect() as connection:
        response = connection.parts.ExportLibrary(pb.ExportLibraryRequest(format=_sheet_format(out)))
    text = f"{out}: {response.entries:,} {'entry' if response.entries == 1 else 'entries'}"
    _deliver(out, output_format, response, {"entries": response.entries}, text)


@click.command()
@click.argument("files", nargs=-1, required=True, type=FILE)
@_out_option
@click.option("--force", is_flag=True, help="Replace the sheet if it exists.")
@conditions_options(without=("--interconnect", "--interconnect-input", "--derating"))
@reading_options
@format_option
@target_options
def review(
    files: tuple[Path, ...],
    out: Path | None,
    force: bool,
    conditions: Conditions,
    reading: Bom,
    output_format: str,
    target: Target,
) -> None:
    """Write the unrated and assumed parts of BOMs or system files to a sheet, to fill in and import.

    In a row, put yes under Confirm to accept the guess, or fill in Class or FIT. A row left alone changes nothing.

    \b
    Example:
      relclient parts review bom.csv --out review.xlsx
    """
    request = pb.ReviewBomsRequest(conditions=conditions, format=_sheet_format(out))
    for file in dict.fromkeys(files):
        blocks = load_system([file], reading).blocks
        request.boms.extend(block.board.bom for block in blocks if block.HasField("board"))
        if is_system_file(file) and not any(block.HasField("board") for block in blocks):
            raise InputError(f"{file} has no BOM to review")
    if out and out.resolve() in {file.resolve() for file in files}:
        raise InputError(f"{out} is being reviewed: give the sheet another name")
    if out and out.exists() and not force:
        raise InputError(f"{out} exists and may hold your corrections: give another name, or add --force")
    with target.connect() as connection:
        response = connection.parts.ReviewBoms(request)
    counts = {"unrated_parts": response.unrated_parts, "assumed_parts": response.assumed_parts}
    text = f"{out}: {counted(response.unrated_parts, 'unrated part')}, {response.assumed_parts:,} assumed"
    if any(counts.values()):
        text += ". Put yes under Confirm, or fill in Class or FIT; then give the sheet to `relclient parts import`"
    _deliver(out, output_format, response, counts, text)
    output.warn(response.warnings)


COMMANDS = [add, remove, import_, export, review]


def _sheet_format(out: Path | None) -> pb.SheetFormat.ValueType:
    if out and out.suffix.lower() not in _SHEET_FORMATS:
        raise InputError(f"{out}: a sheet's name must end in .xlsx or .csv")
    return _SHEET_FORMATS[out.suffix.lower() if out else ".csv"]


def _deliver(
    out: Path | None,
    output_format: str,
    response: pb.ExportLibraryResponse | pb.ReviewBomsResponse,
    counts: Mapping[str, int],
    text: str,
) -> None:
    if out:
        write_atomically(out, [response.content])
        response.content = b""
        _summarise(output_format, response, counts, text)
    elif output_format == "json":
        output.print_json(response)
    else:
        output.print_bytes([response.content])


def _changes(changes: pb.LibraryChanges) -> dict[str, int]:
    return {"added": changes.added, "replaced": changes.replaced, "unchanged": changes.unchanged}


def _in_words(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count) or "0 added"


def _summarise(output_format: str, response: Message, counts: Mapping[str, int], text: str) -> None:
    output.show(response, output_format, output.wrap(f"{text}."), list(counts), [list(counts.values())])
