"""What `series`, `parallel` and `kofn` share: their elements, their options and their output."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from relapi.durations import parse_hours
from relapi.v1 import prediction_pb2 as pb
from relapi.v1.system_pb2 import Block, Evaluation
from relclient._cli import options, output, system_text
from relclient._cli.board_text import board_sections
from relclient._errors import InputError
from relclient._loading import is_system_file, load_system
from relclient._wording import counted_name

ELEMENTS_HELP = """An ELEMENT is [NAME=][COUNTx]FIGURE[:MTTR]. FIGURE is an MTBF (1950, 2y), a rate
(500fit, 2.5fpmh), a BOM or a system file."""

_ELEMENT = re.compile(r"(?:(?P<name>[^=]+)=)?(?:(?P<count>\d{1,9})[x×*])?(?P<figure>.+?)(?::(?P<mttr>[^:\\/]+))?")
_RATE = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(fit|fpmh)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?\s*[a-z]*|nan|inf", re.IGNORECASE)


def step_options(command: options.Command) -> options.Command:
    for decorate in (
        options.target_options,
        options.format_option,
        options.conditions_options(),
        options.evaluation_options(),
        click.argument("elements", metavar="ELEMENT...", nargs=-1, required=True),
    ):
        command = decorate(command)
    return command


def parse_elements(texts: Sequence[str]) -> list[pb.Element]:
    elements = []
    for text in texts:
        try:
            elements.append(_element(text))
        except ValueError as error:
            raise InputError(f'element "{text}": {error}') from None
    return elements


def _element(text: str) -> pb.Element:
    if Path(text).is_file():
        return pb.Element(definition=load_system([Path(text)]))
    match = _ELEMENT.fullmatch(text)
    if match is None:
        raise ValueError("write MTBF or MTBF:MTTR")
    figure, count = match["figure"], int(match["count"] or 1)
    mttr_hours = parse_hours(match["mttr"]) if match["mttr"] else None
    if rate := _RATE.fullmatch(figure):
        block = Block(name=figure, failure_rate_fpmh=float(rate[1]) / (1000 if rate[2].lower() == "fit" else 1))
    elif _NUMBER.fullmatch(figure) and not Path(figure).is_file():
        block = Block(name=figure if figure[-1].isalpha() else f"{figure} h", mtbf_hours=parse_hours(figure))
    elif not is_system_file(Path(figure)):
        block = load_system([Path(figure)]).blocks[0]
    elif match["name"] or mttr_hours:
        raise ValueError("a system file has its own names and MTTRs")
    else:
        return pb.Element(definition=load_system([Path(figure)]), count=count)
    block.MergeFrom(Block(name=match["name"], mttr_hours=mttr_hours))
    return pb.Element(block=block, count=count)


@contextmanager
def naming_elements(texts: Sequence[str]) -> Iterator[None]:
    """Put an element, as it was typed, before the server's errors about it."""
    try:
        yield
    except InputError as error:
        if match := re.match(r"elements\[(\d+)]", error.field):
            raise InputError(f'element "{texts[int(match[1])]}": {error}', error.field, code=error.code) from None
        raise


def print_step(
    response: pb.SeriesResponse | pb.ParallelResponse | pb.KOfNResponse, evaluation: Evaluation, output_format: str
) -> None:
    system = response.system
    running = [] if isinstance(response, pb.KOfNResponse) else list(response.running)
    rows = [((counted_name(block.count, block.name),), block) for block in running]
    text = [
        *system_text.headline(system, response.boards, evaluation),
        *(["", *system_text.figures_table(["After adding"], rows)] if rows else system_text.tree(system)),
        *board_sections(response.boards),
    ]
    blocks = [(0, block) for block in running] or list(system_text.walk(system))
    output.show(response, output_format, text, *system_text.blocks_table(blocks))
    output.warn(response.warnings)
