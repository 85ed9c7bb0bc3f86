"""`relclient kofn`."""

from collections.abc import Sequence

import click

from relapi.v1.prediction_pb2 import KOfNRequest
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import steps
from relclient._cli.options import Target


@click.command("kofn", epilog=steps.ELEMENTS_HELP)
@click.argument("k", type=click.IntRange(1, 2**31 - 1))
@steps.step_options
def command(
    k: int, elements: Sequence[str], evaluation: Evaluation, conditions: Conditions, output_format: str, target: Target
) -> None:
    """Combine elements of which K must work.

    \b
    Example, for 3 of 4 discs:
      relclient kofn 3 disc=4x1800:4.5 --time 2080
    """
    members = steps.parse_elements(elements)
    name = f"{k} of {sum(member.count if member.HasField('count') else 1 for member in members)}"
    request = KOfNRequest(name=name, k=k, elements=members, evaluation=evaluation, conditions=conditions)
    with target.connect() as connection, steps.naming_elements(elements):
        steps.print_step(connection.prediction.KOfN(request), evaluation, output_format)
