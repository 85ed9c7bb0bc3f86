"""All that a board is predicted under: the conditions of its parts, a mission profile and the user's limits."""

import math
from dataclasses import dataclass, replace

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.part import Factors, Pairs
from relparts.rating import check_conditions
from relparts.rating_types import Conditions
from relserver.errors import InputError, LimitError

MAX_PHASES = 50
_SHARE_TOLERANCE = 0.0015
"""Lets three thirds be written as 0.333."""


@dataclass(frozen=True, slots=True)
class Phase:
    """A phase of a mission profile. What it leaves out is that of the board."""

    name: str
    share: float
    environment: str = ""
    ambient_c: float | None = None
    dormant_factor: float | None = None
    """Marks an unpowered phase."""

    def over(self, conditions: Conditions) -> Conditions:
        ambient_c = conditions.ambient_c if self.ambient_c is None else self.ambient_c
        return replace(conditions, environment=self.environment or conditions.environment, ambient_c=ambient_c)

    @property
    def weight(self) -> float:
        return self.share * (1.0 if self.dormant_factor is None else self.dormant_factor)


@dataclass(frozen=True, slots=True)
class Settings:
    conditions: Conditions
    phases: tuple[Phase, ...] = ()
    derating: tuple[tuple[str, Factors], ...] = ()
    """By family or class id: the limit of each stress."""
    interconnect: Pairs | None = None
    """The inputs of the bare board's models, or None to leave it out."""


def check_settings(handbook: Handbook, settings: Settings) -> Settings:
    """The settings in their normal spelling, or an InputError."""
    try:
        conditions = check_conditions(handbook, settings.conditions)
    except PartError as error:
        raise InputError(str(error), f"conditions.{error.field}".rstrip(".")) from None
    phases = _check_phases(handbook, settings.phases, conditions)
    return Settings(conditions, phases, _check_derating(handbook, settings.derating, conditions), settings.interconnect)


def _check_phases(handbook: Handbook, phases: tuple[Phase, ...], conditions: Conditions) -> tuple[Phase, ...]:
    field = "conditions.phases"
    if len(phases) > MAX_PHASES:
        raise LimitError(f"the mission profile has {len(phases)} phases; the limit is {MAX_PHASES}", field)
    checked: dict[str, Phase] = {}
    for number, phase in enumerate(phases, 1):
        name = phase.name or str(number)
        where = f'phase "{name}"'
        if name in checked:
            raise InputError(f"{where} is given twice", field)
        if not 0 < phase.share <= 1:
            raise InputError(f"{where}: share {phase.share:g} must be above 0 and at most 1", field)
        if phase.dormant_factor is not None and not 0 <= phase.dormant_factor <= 1:
            raise InputError(f"{where}: dormant_factor {phase.dormant_factor:g} must be from 0 to 1", field)
        try:
            environment = check_conditions(handbook, phase.over(conditions)).environment
        except PartError as error:
            raise InputError(f"{where}: {error}", field) from None
        checked[name] = replace(phase, name=name, environment=environment if phase.environment else "")
    total = math.fsum(phase.share for phase in phases)
    if phases and abs(total - 1) > _SHARE_TOLERANCE:
        raise InputError(f"the phases' shares add up to {total:g}, and must add up to 1", field)
    return tuple(replace(phase, share=phase.share / total) for phase in checked.values())


def _check_derating(
    handbook: Handbook, derating: tuple[tuple[str, Factors], ...], conditions: Conditions
) -> tuple[tuple[str, Factors], ...]:
    field = "conditions.derating"
    if not derating:
        return ()
    if not conditions.stress:
        raise InputError("derating limits need part stress: add --stress", field)
    families = sorted({part_class.family for part_class in handbook.classes.values()})
    for key, limits in derating:
        if key.lower() not in families and key.lower() not in handbook.classes:
            raise InputError(f'derating: "{key}" is neither a class id nor a family ({", ".join(families)})', field)
        for name, limit in limits:
            if not (0 < limit <= 1 if name.endswith("_ratio") else math.isfinite(limit)):
                wanted = "above 0 and at most 1" if name.endswith("_ratio") else "finite"
                raise InputError(f"derating of {key}: {name} {limit:g} must be {wanted}", field)
    return tuple((key.lower(), limits) for key, limits in derating)


def idle_settings(settings: Settings) -> list[str]:
    """Warnings of what was given but has no effect."""
    given = settings.conditions
    values = [given.ambient_c, given.voltage_ratio, given.power_ratio, given.current_ratio]
    if not given.stress and any(value is not None for value in values + [p.ambient_c for p in settings.phases]):
        return ["temperatures and stress ratios have no effect on a parts count: add --stress to use them"]
    return []
