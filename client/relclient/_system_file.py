"""Reads a system file into a System message. The server checks the structure and the ranges of the figures."""

import difflib
import json
import math
import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from relapi.durations import parse_hours
from relapi.v1 import system_pb2 as pb
from relclient._errors import InputError
from relclient._loading import MAX_FILE_BYTES, read_bytes
from relclient._toml import BACKSLASH_HINT, read_toml

_MAX_COUNT = 2**31 - 1
_FIT_PER_FPMH = 1000.0

_COMMON_KEYS = ("mttr", "shared", "beta", "crews", "cost")
# The key that gives a block its kind, and the keys that only this kind has.
_KINDS = {
    "series": (),
    "parallel": (),
    "k": ("of",),
    "standby": ("switch", "dormant"),
    "transitions": ("start", "up"),
    "bom": ("env", "ambient", "quality", "stress", "edition", "sheet", "columns", "encoding"),
    "record": ("unit", "date_order"),
    "mtbf": (),
    "fpmh": (),
    "fit": (),
    "reliability": (),
    "availability": (),
    "weibull": (),
}
_KIND_OF_KEY = {key: kind for kind, keys in _KINDS.items() for key in keys}


@dataclass(frozen=True, slots=True)
class _Value:
    """A value of the file, which knows where it stands and gives itself as the type that is wanted."""

    place: str
    key: str
    value: Any

    def error(self, problem: str) -> InputError:
        shown = json.dumps(self.value, ensure_ascii=False, default=str)
        return InputError(f"{self.place}: {self.key} = {shown if len(shown) <= 80 else shown[:77] + '...'} {problem}")

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.error("must be text in quotes")
        return self.value

    def label(self) -> str:
        """Text, where a bare number is as good: a sheet, a unit, a quality, a state."""
        return str(self.value) if type(self.value) in (int, float) else self.text()

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.error("must be true or false")
        return self.value

    def number(self) -> float:
        if type(self.value) not in (int, float):
            raise self.error("must be a number" + (", without quotes" if isinstance(self.value, str) else ""))
        if not abs(self.value) < 1e308 or math.isnan(self.value):
            raise self.error("must be a finite number")
        return float(self.value)

    def amount(self) -> float:
        if self.number() < 0:
            raise self.error("must not be negative")
        return self.number()

    def count(self) -> int:
        if type(self.value) not in (int, float) or not 1 <= self.value <= _MAX_COUNT or self.value % 1:
            raise self.error(f"must be a whole number from 1 to {_MAX_COUNT:,}")
        return int(self.value)

    def hours(self) -> float:
        if isinstance(self.value, str):
            try:
                return parse_hours(self.value)
            except ValueError as error:
                raise InputError(f"{self.place}: {self.key} {error}") from None
        if self.number() <= 0:
            raise self.error("must be a time above 0")
        return self.number()

    def items(self, example: str) -> list["_Value"]:
        if not isinstance(self.value, list):
            raise self.error(f"must be a list, such as {example}")
        return [replace(self, key=f"{self.key}[{n}]", value=item) for n, item in enumerate(self.value, 1)]

    def table(self, example: str, keys: Collection[str] = ()) -> dict[str, "_Value"]:
        """Its entries. With `keys`, it must have those and no others."""
        if not isinstance(self.value, dict):
            raise self.error(f"must be a table, such as {example}")
        if keys:
            _refuse_unknown(f"{self.place}, {self.key}", self.value, keys)
        for key in keys:
            if key not in self.value:
                raise self.error(f'needs "{key}", as in {example}')
        return {key: replace(self, key=f"{self.key}.{key}", value=value) for key, value in self.value.items()}


class _Files:
    """Loads the files that a system file names."""

    def __init__(self, system_path: Path) -> None:
        self._folder = system_path.parent
        self._loaded_bytes = 0

    def load(self, path: _Value) -> bytes:
        if any(letter < " " for letter in path.text()):
            raise path.error(f"has a control code: {BACKSLASH_HINT}")
        try:
            content = read_bytes(locate(self._folder, path.text()))
        except InputError as error:
            raise InputError(f"{path.place}: {error} (a {path.key} path is relative to the system file)") from None
        self._loaded_bytes += len(content)
        if self._loaded_bytes > MAX_FILE_BYTES:
            raise path.error(f"brings the system's files past the limit of {MAX_FILE_BYTES >> 20} MB in all")
        return content


def locate(folder: Path, written: str) -> Path:
    """The file that a system file in `folder` means by a path, written with either slash."""
    return folder / written.replace("\\", "/")


def read_system_file(path: str | os.PathLike[str]) -> pb.System:
    """The system, with the bytes of its BOMs and field records, or an InputError that names file, block and value."""
    document = read_toml(path)
    if not document.get("blocks"):
        raise InputError(f"{path} has no blocks: write [blocks], then a line such as fan = {{ mtbf = 50000 }}")
    _refuse_unknown(str(path), document, ("top", "blocks"))
    system = pb.System()
    if "top" in document:
        system.top = _Value(str(path), "top", document["top"]).text()
    files = _Files(Path(path))
    for name, entry in _Value(str(path), "blocks", document["blocks"]).table("[blocks]").items():
        if name == "top" and isinstance(entry.value, str):
            raise entry.error("must stand above [blocks]")
        place = f'{path}, block "{name}"'
        values = {key: _Value(place, key, value.value) for key, value in entry.table("{ mtbf = 50000 }").items()}
        block = system.blocks.add(name=name)
        _set_kind(block, _kind(place, values), values, files)
        _set_common(block, values)
    return system


def _refuse_unknown(place: str, given: Iterable[str], known: Collection[str]) -> None:
    for key in given:
        if key not in known:
            near = difflib.get_close_matches(key[:40].lower(), known, n=1)
            advice = f'did you mean "{near[0]}"?' if near else f"the keys are {', '.join(known)}"
            raise InputError(f'{place}: unknown key "{key[:80]}"; {advice}')


def _kind(place: str, values: dict[str, _Value]) -> str:
    _refuse_unknown(place, values, (*_KINDS, *_COMMON_KEYS, *_KIND_OF_KEY))
    kinds = [key for key in values if key in _KINDS]
    if len(kinds) > 1:
        raise values[kinds[1]].error(f'cannot go with "{kinds[0]}": a block is of one kind')
    for key, value in values.items():
        if key in _KIND_OF_KEY and _KIND_OF_KEY[key] not in kinds:
            raise value.error(f'belongs in a block with "{_KIND_OF_KEY[key]}"')
    if not kinds:
        raise InputError(f"{place}: it needs one of {', '.join(_KINDS)}")
    if kinds[0] in ("k", "transitions"):
        for key in _KINDS[kinds[0]]:
            if key not in values:
                raise InputError(f'{place}: "{kinds[0]}" needs "{key}" beside it')
    return kinds[0]


def _set_kind(block: pb.Block, kind: str, values: dict[str, _Value], files: _Files) -> None:
    value = values[kind]
    match kind:
        case "series":
            block.series.members.extend(_members(value))
        case "parallel":
            block.parallel.members.extend(_members(value))
        case "k":
            block.k_of_n.k = value.count()
            block.k_of_n.members.extend(_members(values["of"]))
        case "standby":
            block.standby.members.extend(_members(value))
            if "switch" in values:
                block.standby.switch_probability = values["switch"].number()
            if "dormant" in values:
                block.standby.dormant_factor = values["dormant"].number()
        case "transitions":
            _set_markov(block.markov, values)
        case "bom":
            block.board.bom.name, block.board.bom.content = value.text(), files.load(value)
            _set_board_options(block.board, values)
        case "record":
            block.record.name, block.record.content = value.text(), files.load(value)
            for key in values.keys() & _KINDS["record"]:
                setattr(block.record, key, values[key].label())
        case "mtbf":
            block.mtbf_hours = value.hours()
        case "fpmh" | "fit":
            if value.number() <= 0:
                raise value.error("must be a rate above 0")
            block.failure_rate_fpmh = value.number() / (_FIT_PER_FPMH if kind == "fit" else 1)
        case "reliability" | "availability":
            if not 0 <= value.number() <= 1:
                raise value.error("must be a probability from 0 to 1")
            setattr(block, kind, value.number())
        case "weibull":
            life = value.table("{ scale = 40000, shape = 2 }", ("scale", "shape"))
            block.weibull.scale_hours, block.weibull.shape = life["scale"].hours(), life["shape"].number()


def _set_common(block: pb.Block, values: dict[str, _Value]) -> None:
    if "mttr" in values:
        block.mttr_hours = values["mttr"].hours()
    if "shared" in values:
        block.shared = values["shared"].flag()
    if "beta" in values:
        block.beta = values["beta"].number()
    if "crews" in values:
        block.crews = values["crews"].count()
    if "cost" in values:
        block.cost = values["cost"].amount()


def _members(group: _Value) -> list[pb.Member]:
    example = '["cpu", "fan"], or a table of counts, such as { fan = 2 }'
    if isinstance(group.value, dict):
        members = [pb.Member(name=name, count=count.count()) for name, count in group.table(example).items()]
    else:
        members = [pb.Member(name=name.text()) for name in group.items(example)]
    if not members:
        raise group.error("needs at least one member")
    return members


def _set_markov(model: pb.MarkovModel, values: dict[str, _Value]) -> None:
    example = '{ from = "good", to = "failed", per_hour = 0.001 }'
    model.start = values["start"].label()
    model.up.extend(state.label() for state in values["up"].items('["good"]'))
    for item in values["transitions"].items(f"[{example}]"):
        arrow = item.table(example, ("from", "to", "per_hour"))
        model.transitions.add(
            from_state=arrow["from"].label(), to_state=arrow["to"].label(), rate_per_hour=arrow["per_hour"].amount()
        )


def _set_board_options(board: pb.BoardLeaf, values: dict[str, _Value]) -> None:
    for key, value in values.items():
        match key:
            case "env":
                board.conditions.environment = value.text()
            case "ambient":
                board.conditions.ambient_c = value.number()
            case "quality":
                board.conditions.quality = value.label()
            case "stress":
                board.conditions.stress = value.flag()
            case "edition":
                board.conditions.edition = value.text()
            case "sheet":
                board.bom.sheet = value.label()
            case "encoding":
                board.bom.encoding = value.text()
            case "columns":
                headers = value.table('{ quantity = "Anzahl" }')
                board.bom.columns.update({role: header.text() for role, header in headers.items()})
