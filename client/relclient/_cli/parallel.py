"""`relclient parallel`."""

from collections.abc import Sequence

import click

from relapi.v1.prediction_pb2 import ParallelRequest
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import steps
from relclient._cli.options import Target


@click.command("parallel", epilog=steps.ELEMENTS_HELP)
@steps.step_options
def command(
    elements: Sequence[str], evaluation: Evaluation, conditions: Conditions, output_format: str, target: Target
) -> None:
    """Combine elements that back each other up, with the figures after each.

    \b
    Example:
      relclient parallel ups=2x15800:3.75 mains=460:30min
    """
    members = steps.parse_elements(elements)
    request = ParallelRequest(elements=members, evaluation=evaluation, conditions=conditions, running=True)
    with target.connect() as connection, steps.naming_elements(elements):
        steps.print_step(connection.prediction.Parallel(request), evaluation, output_format)
