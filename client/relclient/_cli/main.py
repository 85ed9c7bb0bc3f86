"""The `relclient` command: finds the subcommand, and turns errors into messages and exit codes."""

import gc
import importlib
import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from relclient._cli.output import echo, one_line
from relclient._errors import Error, InputError
from relclient._process import tune_process

_COMMANDS = (
    "rollup", "series", "parallel", "kofn", "sweep", "diff", "batch", "parts",
    "optimize", "allocate", "spares", "field",
)  # fmt: skip
_INTERRUPTED = 130
ARGUMENTS = "relclient.arguments"
"""The key in the context's `meta` of the words as they were typed."""


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"relclient._cli.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[ARGUMENTS] = list(args)
        with _explaining():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _explaining():
            return super().invoke(ctx)


@contextmanager
def _explaining() -> Iterator[None]:
    """Every failure is one line that starts with "error:", and none takes the exit code of an unmet requirement."""
    try:
        yield
        return
    except (click.exceptions.Exit, click.exceptions.NoArgsIsHelpError):
        raise
    except Error as error:
        message, code = str(error), error.exit_code
    except click.UsageError as error:
        hint = f" (see {error.ctx.command_path} --help)" if error.ctx else ""
        text = error.format_message().removesuffix(".")
        message, code = text[:1].lower() + text[1:] + hint, InputError.exit_code
    except UnicodeEncodeError as error:  # A terminal in another encoding passes such arguments.
        message, code = f'"{error.object}" is not valid Unicode text', InputError.exit_code
    except KeyboardInterrupt:
        message, code = "interrupted", _INTERRUPTED
    except BrokenPipeError:  # in --help, which click writes and handles
        raise
    except Exception as error:
        if os.environ.get("RELPREDICT_DEBUG"):
            traceback.print_exc()
        message, code = f"a fault in relpredict: {error!r}. RELPREDICT_DEBUG=1 shows where", Error.exit_code
    echo(f"error: {one_line(message)}", err=True)
    raise click.exceptions.Exit(code)


@click.group(cls=_Commands, name="relclient", context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="relpredict", prog_name="relpredict")
def cli() -> None:
    """MIL-HDBK-217 reliability prediction, from a bill of materials to MTBF, availability and R(t).

    \b
    Example:
      relclient rollup bom.csv --env GF --mttr 4

    Exit codes: 0 done, 1 a requirement or a batch item failed, 2 bad input, 3 no server, 4 a fault in relpredict,
    130 interrupted.
    """


def main() -> None:
    tune_process()
    try:
        cli()
    finally:
        gc.freeze()  # Spares the collection at exit.
