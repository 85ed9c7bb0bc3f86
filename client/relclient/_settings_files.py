"""The small TOML files of derating limits, mission phases and quality adjustments. The server checks their values."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from relapi.v1.rating_pb2 import Conditions, DeratingLimit, Phase, QualityAdjustments
from relclient._errors import InputError

_LIMITS = ("voltage_ratio", "power_ratio", "current_ratio", "junction_c", "ambient_c")
_PHASE_KEYS = ("share", "env", "ambient", "dormant_factor")


def _read(path: Path) -> dict[str, Any]:
    from relclient._toml import read_toml

    return read_toml(path)


def _table(value: object, where: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict) or not value:
        raise InputError(f"{where} must be a table with at least one entry" + (f", not {value!r}" if value else ""))
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(f'{where}: unknown key "{key}"; the keys are {", ".join(keys)}')
    return value


def _number(value: object, where: str) -> float:
    """A number, or a percentage such as "25%"."""
    try:
        if isinstance(value, str) and value.endswith("%"):
            return float(value[:-1]) / 100
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{where}: {value!r} is not a number")


def _section(path: Path, name: str) -> dict[str, Any]:
    return _table(_table(_read(path), f"{path}: the file", [name]).get(name), f"{path}: [{name}]")


def read_derating(path: Path) -> Conditions:
    limits = {}
    for family, entry in _section(path, "derating").items():
        where = f"{path}: {family}"
        values = {key: _number(value, f"{where}.{key}") for key, value in _table(entry, where, _LIMITS).items()}
        limits[family] = DeratingLimit(**values)
    return Conditions(derating=limits)


def read_profile(path: Path) -> Conditions:
    phases = []
    for name, entry in _section(path, "phases").items():
        where = f'{path}: phase "{name}"'
        if "share" not in _table(entry, where, _PHASE_KEYS):
            raise InputError(f"{where} needs a share of the time, such as share = 0.25")
        numbers = {key: _number(value, f"{where}, {key}") for key, value in entry.items() if key != "env"}
        phases.append(
            Phase(
                name=name,
                share=numbers["share"],
                environment=str(entry.get("env", "")),
                ambient_c=numbers.get("ambient"),
                dormant_factor=numbers.get("dormant_factor"),
            )
        )
    return Conditions(phases=phases)


def read_quality(path: Path) -> Conditions:
    content = _table(_read(path), f"{path}: the file", ["name", "pi_q"])
    factors = _table(content.get("pi_q"), f"{path}: [pi_q]")
    adjustments = QualityAdjustments(
        name=str(content.get("name", path.name)),
        pi_q={family: _number(value, f"{path}: {family}") for family, value in factors.items()},
    )
    return Conditions(quality_adjustments=adjustments)
