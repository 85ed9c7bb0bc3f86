"""Options that several of the `parts` commands share."""

from collections.abc import Iterable
from typing import Any

import click

from relclient._cli.options import NUMBER, PAIR, Command, Decorator


def _all_of(*options: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _by_name(ctx: click.Context, param: click.Parameter, pairs: Iterable[tuple[str, str]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, text in pairs:
        if name in values:
            raise click.BadParameter(f"{name} is given twice")
        values[name] = NUMBER.convert(text, param, ctx) if param.name == "factors" else text
    return values


_PAIRS: dict[str, Any] = {"type": PAIR, "multiple": True, "callback": _by_name}

# The names under which these reach a command are those of the fields of BomLine and LibraryEntry.
text_options = _all_of(
    click.option("--value", help="For a part with no number: its value, as in the BOM."),
    click.option("--footprint", help="Likewise its footprint."),
    click.option("--description", help="Likewise its description."),
    click.option("--prefix", metavar="LETTERS", help="Likewise the letters of its designators, such as C."),
)
facts_options = _all_of(
    click.option("--class", "part_class", metavar="ID", help="A class from `relclient parts list`."),
    click.option("--grade", "quality", metavar="GRADE", help="The part's own quality, such as B-1, JANTX or M."),
    click.option("--input", "inputs", help="A stress input from `relclient parts show`, such as pins=64.", **_PAIRS),
    click.option("--factor", "factors", help="Override a factor, such as pi_Q=2.", **_PAIRS),
)
