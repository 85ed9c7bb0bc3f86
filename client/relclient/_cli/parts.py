"""`relclient parts`: the handbook's classes, and the rate of one part."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from relapi.v1 import parts_pb2 as pb
from relapi.v1.board_pb2 import BomLine, Line
from relapi.v1.prediction_pb2 import RatePartRequest
from relapi.v1.rating_pb2 import Conditions
from relclient._cli import output, parts_library, parts_text
from relclient._cli.options import Target, conditions_options, format_option, target_options
from relclient._cli.parts_options import facts_options, text_options
from relclient._connection import Connection
from relclient._errors import InputError

_PAGE_SIZE = 1000
_Page = TypeVar("_Page", pb.ListPartClassesResponse, pb.ListLibraryEntriesResponse)


@click.group("parts", commands=parts_library.COMMANDS)
def command() -> None:
    """Look up part classes, explain a rate, and keep your parts library.

    \b
    Examples:
      relclient parts list mosfet
      relclient parts explain cap_cdr --env GF
      relclient parts review bom.csv --out review.xlsx
      relclient parts import review.xlsx
    """


def _whole_list(call: Callable[[Any], _Page], request: Any, items: str) -> _Page:
    """The first page, with the `items` of all the others added."""
    request.page_size = _PAGE_SIZE
    whole = call(request)
    while whole.next_page_token:
        request.page_token = whole.next_page_token
        page = call(request)
        getattr(whole, items).extend(getattr(page, items))
        whole.next_page_token = page.next_page_token
    return whole


@command.command("list")
@click.argument("words", nargs=-1)
@click.option("--family", help="Only this family, such as capacitor or ic.")
@click.option("--env", default="GB", metavar="CODE", help="The environment whose rates the text shows. Default GB.")
@click.option("--library", is_flag=True, help="List your library's entries, not the handbook's classes.")
@format_option
@target_options
def list_(
    words: tuple[str, ...], family: str | None, env: str, library: bool, output_format: str, target: Target
) -> None:
    """List the handbook's part classes, or those that have all of WORDS.

    \b
    Examples:
      relclient parts list tantalum --env GF
      relclient parts list --library
    """
    query = " ".join(words)
    if library and family:
        raise InputError("--family is for the handbook's classes: with --library, give words to look for")
    with target.connect() as connection:
        if library:
            _list_entries(connection, query, output_format)
            return
        request = pb.ListPartClassesRequest(query=query, family=family or "")
        classes = _whole_list(connection.parts.ListPartClasses, request, "part_classes")
    if env.upper() not in classes.environments:
        raise InputError(f'unknown environment "{env}"; use one of {", ".join(classes.environments)}')
    output.show(
        classes, output_format, parts_text.classes_text(classes, env.upper()), *parts_text.classes_rows(classes)
    )


def _list_entries(connection: Connection, query: str, output_format: str) -> None:
    entries = _whole_list(connection.parts.ListLibraryEntries, pb.ListLibraryEntriesRequest(query=query), "entries")
    output.show(entries, output_format, parts_text.entries_text(entries), *parts_text.entries_rows(entries))


@command.command()
@click.argument("part")
@format_option
@target_options
def show(part: str, output_format: str, target: Target) -> None:
    """Describe a class: formulas, rates, grades and inputs. For a part number, show your library's entry.

    \b
    Example:
      relclient parts show res_rm
    """
    with target.connect() as connection:
        found = _find_class(connection, part)
        if isinstance(found, pb.GetPartClassResponse):
            output.show(found, output_format, parts_text.class_text(found), *parts_text.class_rows(found))
            return
        entries = connection.parts.ListLibraryEntries(pb.ListLibraryEntriesRequest(part_number=part or " "))
    if not entries.entries:
        raise InputError(f"{found} (nor is it a part number in your library; `parts explain` rates any part)")
    output.show(entries, output_format, parts_text.entry_text(entries), *parts_text.entries_rows(entries))


@command.command()
@click.argument("part", required=False)
@text_options
@facts_options
@conditions_options(without=("--interconnect", "--interconnect-input"))
@format_option
@target_options
def explain(
    part: str | None,
    prefix: str | None,
    conditions: Conditions,
    output_format: str,
    target: Target,
    **fields: Any,
) -> None:
    """Work out the failure rate of PART, a class id or a part number, with every factor and its source.

    \b
    Examples:
      relclient parts explain res_rm --env GF
      relclient parts explain GRM155R71C104KA88D --stress --input applied_voltage_v=5
      relclient parts explain ic_mos_mpu_32 --stress --input Tj=70 --factor pi_L=2
    """
    if not (part or prefix or any(fields.values())):
        raise InputError("name a class or a part number, such as res_rm or LM358")
    line = BomLine(designators=[f"{prefix}1"] if prefix else [], **fields)
    with target.connect() as connection:
        found = _find_class(connection, part) if part and not line.part_class else None
        if isinstance(found, pb.GetPartClassResponse):
            line.part_class = found.part_class.id
        else:
            line.mpn = part or ""
        response = connection.prediction.RatePart(RatePartRequest(part=line, conditions=conditions))
    if isinstance(found, InputError) and _is_mistyped_class(line.mpn, str(found), response.line):
        raise InputError(f"{found} (nor is it a part number that is recognised or in your library)")
    output.show(response, output_format, parts_text.explanation_text(response), *parts_text.explanation_rows(response))
    output.warn(response.warnings)


def _find_class(connection: Connection, text: str) -> pb.GetPartClassResponse | InputError:
    """The class, or the error that names those nearest to the text."""
    try:
        return connection.parts.GetPartClass(pb.GetPartClassRequest(id=text))
    except InputError as error:
        if error.code != "NOT_FOUND":
            raise
        return error


def _is_mistyped_class(text: str, refusal: str, line: Line) -> bool:
    """Recognition would make a plausible guess of "cap_cdrr", and that must not pass for the class that was meant."""
    looks_like_an_id = "_" in text and "did you mean" in refusal
    return line.basis != "library" and (looks_like_an_id or not line.evidence)
