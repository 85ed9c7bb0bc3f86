"""Options that several commands share. Each decorator passes its options to the command as one object."""

import codecs
import functools
import math
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from relapi.durations import parse_hours
from relapi.v1.board_pb2 import Bom
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import METHOD_CLASSIC, METHOD_EXACT, Evaluation
from relclient import _settings_files
from relclient._cli.main import ARGUMENTS
from relclient._connection import DEFAULT_TIMEOUT_S, Connection
from relclient._errors import InputError
from relclient._files import valid_text
from relclient._gates import Gate
from relclient._loading import read_bytes

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


class _Duration(click.ParamType[float]):
    name = "hours"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return parse_hours(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


class _Number(click.ParamType[float]):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            self.fail(f'"{value}" is not a finite number', param, ctx)
        return number


class _Count(click.ParamType[int]):
    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        if not re.fullmatch("[0-9]{1,9}", str(value).strip()):
            self.fail(f'"{value}" must be a whole number from 0 to 999,999,999', param, ctx)
        return int(value)


class _Probability(_Number):
    name = "probability"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip()
        number = super().convert(text.removesuffix("%"), param, ctx) / (100 if text.endswith("%") else 1)
        if not 0 < number < 1:
            self.fail(f'"{value}" must be above 0 and below 1, or a percentage such as 99.9%', param, ctx)
        return number


class _Pair(click.ParamType[tuple[str, str]]):
    name = "name=value"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[str, str]:
        name, equals, text = str(value).partition("=")
        if not equals or not name.strip():
            self.fail(f'"{value}" must have the form NAME=VALUE', param, ctx)
        return name.strip(), text.strip()


DURATION, NUMBER, PROBABILITY, PAIR = _Duration(), _Number(), _Probability(), _Pair()
FILE = click.Path(path_type=Path, readable=False)


def _bundle(name: str, build: Callable[..., object], options: dict[str, dict[str, Any]]) -> Decorator:
    """Add `options`, and hand the command `build(**their values)` under `name`."""
    keys = {flag: flag.removeprefix("--").replace("-", "_") for flag in options}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def bundled(*args: Any, **values: Any) -> Any:
            built = build(**{key: values.pop(f"{name}_{key}") for key in keys.values()})
            return command(*args, **values, **{name: built})

        result: Command = bundled
        for flag, settings in reversed(options.items()):
            result = click.option(flag, f"{name}_{keys[flag]}", **settings)(result)
        return result

    return decorate


@dataclass(frozen=True)
class Target:
    """The server to use, or the database of the embedded one."""

    server: str | None
    db: str | None
    token: str | None
    ca_file: Path | None
    timeout_s: float

    def connect(self) -> Connection:
        return Connection(self.server, self.db, token=self.token, ca_file=self.ca_file, timeout_s=self.timeout_s)


def _read_token(path: Path) -> str:
    content = read_bytes(path)
    text = content.decode("utf-16" if content.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig", "replace")
    tokens = [line.strip() for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    if len(tokens) != 1:
        raise InputError(f"{path} must hold one token, and holds {len(tokens)}")
    return tokens[0]


def _target(
    server: str | None, db: str | None, token_file: Path | None, ca_file: Path | None, timeout: float
) -> Target:
    token = _read_token(token_file) if token_file else os.environ.get("RELPREDICT_TOKEN")
    if server is None and db is None:
        db = os.environ.get("RELPREDICT_DB")
    return Target(server, db, (token or "").strip() or None, ca_file, timeout)


_TARGET: dict[str, dict[str, Any]] = {
    "--server": {"metavar": "ADDRESS", "help": "A running relserver, as HOST:PORT. Default: an embedded one."},
    "--db": {"metavar": "URL", "help": "The parts database. Default: $RELPREDICT_DB, or your data folder."},
    "--token-file": {"type": FILE, "help": "Holds the server's token. Default: $RELPREDICT_TOKEN."},
    "--ca-file": {"type": FILE, "help": "Use TLS, and trust this certificate."},
    "--timeout": {
        "type": NUMBER,
        "metavar": "SECONDS",
        "default": DEFAULT_TIMEOUT_S,
        "help": "For each call. Default 600.",
    },
}
target_options = _bundle("target", _target, _TARGET)
"""Passes `target: Target`."""

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json", "csv"], case_sensitive=False),
    default="text",
    help="Default text.",
)

_CONDITIONS: dict[str, dict[str, Any]] = {
    "--env": {
        "multiple": True,
        "metavar": "CODE",
        "help": "Environment: GB (the default), GF, GM, NS and so on.",
    },
    "--quality": {"metavar": "GRADE", "help": "commercial (the default), military, or pi_Q as a number."},
    "--stress": {"is_flag": True, "help": "Part stress in place of parts count."},
    "--edition": {"metavar": "217F|217E", "help": "217E covers microcircuits only, and needs --stress."},
    "--ambient": {"type": NUMBER, "metavar": "CELSIUS", "help": "For --stress. Default: the environment's."},
    "--voltage-ratio": {"type": NUMBER, "help": "For --stress: applied over rated voltage. Default 0.5."},
    "--power-ratio": {"type": NUMBER, "help": "Likewise for power."},
    "--current-ratio": {"type": NUMBER, "help": "Likewise for current."},
    "--derating": {"type": FILE, "help": "For --stress: a TOML file of your limits by family."},
    "--profile": {"type": FILE, "help": "A TOML file of mission phases."},
    "--quality-file": {"type": FILE, "help": "A TOML file of your own pi_Q by family."},
    "--interconnect": {"is_flag": True, "help": "Add the bare board and its solder joints."},
    "--interconnect-input": {"type": PAIR, "multiple": True, "help": "How the bare board is built, such as planes=4."},
}


def _conditions(**given: Any) -> Conditions:
    environments = given.get("env") or [""]
    if len(set(environments)) > 1:
        raise InputError(f"--env is given as {' and '.join(environments)}: give one, or use `relclient sweep`")
    conditions = Conditions(
        environment=environments[0],
        quality=given.get("quality") or "",
        stress=given.get("stress") or None,
        edition=given.get("edition") or "",
        ambient_c=given.get("ambient"),
        voltage_ratio=given.get("voltage_ratio"),
        power_ratio=given.get("power_ratio"),
        current_ratio=given.get("current_ratio"),
    )
    if path := given.get("derating"):
        conditions.MergeFrom(_settings_files.read_derating(path))
    if path := given.get("profile"):
        conditions.MergeFrom(_settings_files.read_profile(path))
    if path := given.get("quality_file"):
        conditions.MergeFrom(_settings_files.read_quality(path))
    if given.get("interconnect") or given.get("interconnect_input"):
        conditions.interconnect.SetInParent()
        conditions.interconnect.inputs.update(dict(given.get("interconnect_input", ())))
    return conditions


def _except(options: dict[str, dict[str, Any]], flags: Collection[str]) -> dict[str, dict[str, Any]]:
    return {flag: settings for flag, settings in options.items() if flag not in flags}


def conditions_options(*, without: Collection[str] = ()) -> Decorator:
    """Passes `conditions: Conditions`. `without` names flags that the command lacks or defines itself."""
    return _bundle("conditions", _conditions, _except(_CONDITIONS, without))


_EVALUATION: dict[str, dict[str, Any]] = {
    "--mttr": {"type": DURATION, "help": "Repair time of the leaves that have none: 4, 90min, 2d."},
    "--no-repair": {"is_flag": True, "help": "Ignore every MTTR."},
    "--time": {
        "type": DURATION,
        "multiple": True,
        "help": "Mission length, such as 2080 or 5y. Repeatable. Default 1y.",
    },
    "--failures": {"type": _Count(), "metavar": "N", "help": "Give P(0) to P(N). Default 3."},
    "--method": {"type": click.Choice(["exact", "classic"], case_sensitive=False), "help": "Default exact."},
}


def _evaluation(
    mttr: float | None = None,
    no_repair: bool = False,
    time: Iterable[float] = (),
    failures: int | None = None,
    method: str | None = None,
) -> Evaluation:
    if no_repair and mttr is not None:
        raise InputError("--mttr and --no-repair contradict each other: give one of them")
    return Evaluation(
        times_hours=time,
        failures=failures,
        method=METHOD_CLASSIC if method == "classic" else METHOD_EXACT,
        mttr_hours=mttr,
        no_repair=no_repair,
    )


def evaluation_options(*, without: Collection[str] = ()) -> Decorator:
    """Passes `evaluation: Evaluation`."""
    return _bundle("evaluation", _evaluation, _except(_EVALUATION, without))


reading_options = _bundle(
    "reading",
    lambda sheet, column, encoding: Bom(sheet=sheet, columns=dict(column), encoding=encoding),
    {
        "--sheet": {"metavar": "NAME", "help": "The sheet to read, by name or number."},
        "--column": {"type": PAIR, "multiple": True, "metavar": "ROLE=HEADER", "help": "Such as quantity=Anzahl."},
        "--encoding": {"metavar": "NAME", "help": "Of a text file, such as cp1251. Default: detected."},
    },
)
"""Passes `reading: Bom`, an empty BOM with the reading's overrides, for load_system and load_bom."""

gate_options = _bundle(
    "gate",
    lambda min_mtbf, min_availability, strict: Gate(min_mtbf, min_availability, strict),
    {
        "--min-mtbf": {"type": DURATION, "help": "Exit 1 below this MTBF, or if a line is unrated."},
        "--min-availability": {"type": PROBABILITY, "help": "Exit 1 below this, or if a line is unrated."},
        "--strict": {"is_flag": True, "help": "Exit 1 if a line is unrated, or above a rating or a derating limit."},
    },
)
"""Passes `gate: Gate`."""


def settings_files() -> list[Path]:
    """The files that the running command's conditions were read from."""
    values = click.get_current_context().params
    return [path for name, path in values.items() if name.startswith("conditions_") and isinstance(path, Path)]


def command_text() -> str:
    """The running command as typed, without the options that say where it ran, which may hold a password."""
    kept, skips_next = ["relclient"], False
    for word in click.get_current_context().meta[ARGUMENTS]:
        flag, equals, _ = word.partition("=")
        if not skips_next and flag not in _TARGET:
            kept.append(word)
        skips_next = not skips_next and flag in _TARGET and not equals
    text = subprocess.list2cmdline(kept) if sys.platform == "win32" else shlex.join(kept)
    return valid_text(text)
