"""`relclient optimize`: least-cost redundancy."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import click

from relapi.v1.analysis_pb2 import Change, OptimizeRequest, OptimizeResponse, Step, Target
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation, System
from relclient._cli import options, output, planning, system_text
from relclient._cli.planning import money
from relclient._errors import InputError
from relclient._figures import number, probability
from relclient._loading import load_system, naming_file
from relclient._system_file import locate
from relclient._system_file_writing import write_system_file

_STEPS_SHOWN = 25
_CHANGE = ("block", "group", "units_before", "units_after")


@click.command("optimize")
@click.argument("file", type=options.FILE)
@planning.requirement_options
@click.option("--budget", type=options.NUMBER, help="The most that the whole system may cost.")
@click.option(
    "--maximize",
    type=click.Choice(["mtbf", "availability", "reliability"], case_sensitive=False),
    help="With --budget alone. Default: the first that the system has.",
)
@click.option("--max-spares", type=click.IntRange(1, 1000), metavar="N", help="In one place. Default 20.")
@click.option("--out", type=options.FILE, help="Write the design as a system file.")
@options.conditions_options()
@options.evaluation_options(without=("--failures",))
@options.format_option
@options.target_options
def command(
    file: Path,
    budget: float | None,
    maximize: str | None,
    max_spares: int | None,
    out: Path | None,
    conditions: Conditions,
    evaluation: Evaluation,
    output_format: str,
    target: options.Target,
    **required: float | None,
) -> None:
    """The cheapest redundancy that meets a target, or the best within a budget.

    FILE is a system file. Its leaves with a cost may be duplicated, and its redundant groups widened.
    The exit code is 1 if the target is out of reach.

    \b
    Examples:
      relclient optimize site.toml --min-mtbf 50000 --out design.toml
      relclient optimize site.toml --budget 9000 --maximize availability
    """
    if budget is None and all(value is None for value in required.values()):
        raise InputError("give --min-mtbf, --min-availability, --min-reliability or --budget")
    request = OptimizeRequest(
        system=load_system([file]),
        evaluation=evaluation,
        conditions=conditions,
        target=Target(**required),
        budget=budget,
        maximize=maximize or "",
        max_spares=max_spares,
    )
    if out:
        _check_out(out, file, request.system)
    with target.connect() as connection, naming_file([file]):
        response = connection.analysis.Optimize(request)
    is_written = out is not None and (response.is_met or bool(response.changes))
    if out and is_written:
        comment = [f"Made by: {options.command_text()}", "Give a rollup the same conditions to get the same figures."]
        write_system_file(out, response.definition, file.parent, comment)
    text = _text(response, request)
    _drop_files(response.definition)
    output.show(response, output_format, text, [*_CHANGE, "cost", response.measure, "is_upper_bound"], _rows(response))
    output.warn(response.warnings)
    if is_written:
        output.echo(f"Wrote {out}", err=True)
    output.fail(response.reason)


def _check_out(out: Path, file: Path, system: System) -> None:
    named = [
        locate(file.parent, name) for block in system.blocks if (name := block.board.bom.name or block.record.name)
    ]
    if out.exists() and any(path.exists() and out.samefile(path) for path in (file, *named)):
        raise InputError(f"--out {out} would overwrite an input: choose another name")
    if out.suffix.lower() != ".toml":
        raise InputError(f"--out {out} must end in .toml")


def _drop_files(system: System) -> None:
    """The user has these files already, and their bytes would swamp the JSON."""
    for block in system.blocks:
        if block.HasField("board"):
            block.board.bom.ClearField("content")
        elif block.HasField("record"):
            block.record.ClearField("content")


def _rows(response: OptimizeResponse) -> Iterator[list[object]]:
    for step in response.steps:
        change = planning.cells(step.change, _CHANGE) if step.HasField("change") else [None] * len(_CHANGE)
        yield [*change, step.cost, step.value, response.system.is_upper_bound]


def _text(response: OptimizeResponse, request: OptimizeRequest) -> Iterator[str]:
    yield from output.wrap(f"{response.base.name}: {_verdict(response, request)}", hang="  ")
    yield ""
    yield f"  Cost {money(response.cost)}, of which spares {money(response.cost - response.base_cost)}"
    yield ""
    if response.changes:
        rows = [(change.block, change.group, _units(change)) for change in response.changes]
        yield from [*output.table(("Spares for", "In", "Units"), rows, "llr", "  "), ""]
    designs = [(("as given",), response.base), *([(("design",), response.system)] if response.changes else [])]
    yield from system_text.figures_table(("",), designs)
    for name, approximation in sorted(response.system.approximations.items()):
        if name == response.measure:
            yield from output.wrap(f"Approximate: {approximation}.", "  ")
    if response.system.is_upper_bound:
        yield from output.wrap("≤ marks an upper bound: some BOM lines are unrated.", "  ")
    if response.changes:
        yield from _cost_against_gain(response)


def _verdict(response: OptimizeResponse, request: OptimizeRequest) -> str:
    proof = "proven" if response.is_proven else "not proven: some designs were not evaluated"
    if not request.target.ListFields():
        return f"the best design within the budget ({proof})" if response.is_met else "over the budget as given"
    if not response.is_met:
        return f"the target is not met: {response.reason}" + ("" if response.is_proven else f" ({proof})")
    return f"the cheapest design that meets the target ({proof})" if response.changes else "meets the target as given"


def _units(change: Change) -> str:
    return f"{change.units_before:,} → {change.units_after:,}"


def _cost_against_gain(response: OptimizeResponse) -> Iterator[str]:
    steps, most = response.steps, "≤" * response.system.is_upper_bound
    labels = {"mtbf_hours": "MTBF h", "mttf_hours": "MTTF h", "availability": "Availability"}
    label = labels.get(response.measure) or f"R({number(response.system.missions[0].time_hours, 6)} h)"
    last = len(steps) - 1
    shown = sorted({round(n * last / _STEPS_SHOWN) for n in range(_STEPS_SHOWN + 1)})
    rows = [("as given", "", money(steps[0].cost), most + _value(steps[0]), "")]
    for before, at in pairwise(shown):
        step, others = steps[at], f" and {at - before - 1} more" if at - before > 1 else ""
        rows.append(
            (
                step.change.block + others,
                "" if others else _units(step.change),
                money(step.cost),
                most + _value(step),
                _gain(steps[before], step),
            )
        )
    yield from ["", "Cost against gain", *output.table(("Add", "Units", "Cost", label, "Gain"), rows, "lrrrr", "  ")]


def _value(step: Step) -> str:
    return probability(step.value, step.complement) if step.HasField("complement") else number(step.value, 5)


def _gain(before: Step, after: Step) -> str:
    """The factor by which the life grows, or the chance of being failed falls."""
    high, low = (before.complement, after.complement) if after.HasField("complement") else (after.value, before.value)
    return f"×{number(high / low, 3)}" if low else ""
