"""`relclient series`."""

from collections.abc import Sequence

import click

from relapi.v1.prediction_pb2 import SeriesRequest
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import steps
from relclient._cli.options import Target


@click.command("series", epilog=steps.ELEMENTS_HELP)
@steps.step_options
def command(
    elements: Sequence[str], evaluation: Evaluation, conditions: Conditions, output_format: str, target: Target
) -> None:
    """Combine elements that must all work, with the figures after each.

    \b
    Example:
      relclient series cpu=1950:1.2 memory=1500:2 3800:0.8
    """
    members = steps.parse_elements(elements)
    request = SeriesRequest(elements=members, evaluation=evaluation, conditions=conditions, running=True)
    with target.connect() as connection, steps.naming_elements(elements):
        steps.print_step(connection.prediction.Series(request), evaluation, output_format)
