"""Writes a System message as a system file, one block a line."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tomli_w

from relapi.v1 import system_pb2 as pb
from relclient._files import write_atomically
from relclient._system_file import locate

# The key in the file for each plain field of a message.
_BLOCK_KEYS = {
    "mtbf_hours": "mtbf",
    "failure_rate_fpmh": "fpmh",
    "reliability": "reliability",
    "availability": "availability",
    "mttr_hours": "mttr",
    "beta": "beta",
    "crews": "crews",
    "cost": "cost",
    "shared": "shared",
}
_STANDBY_KEYS = {"switch_probability": "switch", "dormant_factor": "dormant"}
_CONDITIONS_KEYS = {
    "environment": "env",
    "ambient_c": "ambient",
    "quality": "quality",
    "stress": "stress",
    "edition": "edition",
}
_BOM_KEYS = {"sheet": "sheet", "encoding": "encoding"}
_RECORD_KEYS = {"unit": "unit", "date_order": "date_order"}


def write_system_file(path: Path, system: pb.System, source_folder: Path, comment: Sequence[str] = ()) -> None:
    """The paths of the system's BOMs and records are relative to `source_folder`, and are rewritten to suit `path`."""
    lines = [f"# {''.join(filter(str.isprintable, line))}" for line in comment]
    if system.top:
        lines.append(f"top = {_toml(system.top)}")
    lines += ["", "[blocks]"]
    for block in sorted(system.blocks, key=lambda block: not _group(block)):
        entry = _group(block) or _leaf(block, source_folder, path.parent)
        lines.append(f"{_key(block.name)} = {_toml(entry | _plain(block, _BLOCK_KEYS))}")
    write_atomically(path, ["\n".join([*lines, ""]).lstrip().encode()])


def _plain(message: Any, keys: dict[str, str]) -> dict[str, object]:
    return {keys[field.name]: value for field, value in message.ListFields() if field.name in keys}


def _group(block: pb.Block) -> dict[str, object]:
    match kind := block.WhichOneof("kind"):
        case "series" | "parallel":
            return {kind: _members(getattr(block, kind).members)}
        case "k_of_n":
            return {"k": block.k_of_n.k, "of": _members(block.k_of_n.members)}
        case "standby":
            return {"standby": _members(block.standby.members), **_plain(block.standby, _STANDBY_KEYS)}
    return {}


def _leaf(block: pb.Block, source_folder: Path, folder: Path) -> dict[str, object]:
    match block.WhichOneof("kind"):
        case "board":
            bom = block.board.bom
            columns = {"columns": dict(sorted(bom.columns.items()))} if bom.columns else {}
            path = _rebased(bom.name, source_folder, folder)
            return {
                "bom": path,
                **_plain(block.board.conditions, _CONDITIONS_KEYS),
                **_plain(bom, _BOM_KEYS),
                **columns,
            }
        case "record":
            return {"record": _rebased(block.record.name, source_folder, folder), **_plain(block.record, _RECORD_KEYS)}
        case "weibull":
            return {"weibull": {"scale": block.weibull.scale_hours, "shape": block.weibull.shape}}
        case "markov":
            model = block.markov
            arrows = [{"from": t.from_state, "to": t.to_state, "per_hour": t.rate_per_hour} for t in model.transitions]
            return {"start": model.start, "up": list(model.up), "transitions": arrows}
    return {}


def _members(members: Sequence[pb.Member]) -> object:
    """A table of counts where that is shorter and keeps the order, which matters in a standby group."""
    counts = {member.name: member.count or 1 for member in members}
    if len(counts) == len(members) and max(counts.values()) > 1:
        return counts
    return [member.name for member in members for _ in range(member.count or 1)]


def _rebased(written: str, source_folder: Path, folder: Path) -> str:
    if locate(Path(), written).is_absolute():
        return written
    file = locate(source_folder, written)
    file = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # It is on another Windows drive.
        return file.as_posix()


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
