"""What the planning commands share: the options of a target, CSV cells and money."""

from collections.abc import Sequence
from typing import Any

import click

from relclient._cli import options


def requirement_options(command: options.Command) -> options.Command:
    """Passes `min_mtbf_hours`, `min_availability` and `min_reliability`, the fields of a Target."""
    for option in (
        click.option("--min-reliability", type=options.PROBABILITY, help="The required R(t), at --time."),
        click.option("--min-availability", type=options.PROBABILITY, help="The required availability."),
        click.option(
            "--min-mtbf", "min_mtbf_hours", type=options.DURATION, help="The required MTBF; without repair, the MTTF."
        ),
    ):
        command = option(command)
    return command


def cells(message: Any, names: Sequence[str]) -> list[Any]:
    """A message's fields as CSV cells. One that is absent is an empty cell."""
    fields = message.DESCRIPTOR.fields_by_name
    return [
        None if fields[name].has_presence and not message.HasField(name) else getattr(message, name) for name in names
    ]


def money(amount: float) -> str:
    """
    >>> money(1800.0), money(12.5), money(0.004)
    ('1,800', '12.50', '0.004')
    """
    return f"{amount:.4g}" if amount < 1 else f"{amount:,.2f}".removesuffix(".00")
