"""The Conditions message, to and from the settings of a prediction."""

from collections.abc import Iterable
from typing import Any

from relapi.v1 import rating_pb2 as pb
from relparts.handbook import Handbook
from relparts.rating import default_ambient_c
from relparts.rating_types import Conditions
from relserver.board.settings import Phase, Settings, check_settings

_DEFAULT = Conditions()
_FOR_STRESS = ("edition", "ambient_c", "voltage_ratio", "power_ratio", "current_ratio", "derating")


def _optional(message: Any, field: str) -> float | None:
    return float(getattr(message, field)) if message.HasField(field) else None


def unchecked_settings(message: pb.Conditions) -> Settings:
    conditions = Conditions(
        environment=message.environment or _DEFAULT.environment,
        quality=message.quality or _DEFAULT.quality,
        stress=message.stress,
        edition=message.edition or _DEFAULT.edition,
        ambient_c=_optional(message, "ambient_c"),
        voltage_ratio=_optional(message, "voltage_ratio"),
        power_ratio=_optional(message, "power_ratio"),
        current_ratio=_optional(message, "current_ratio"),
        quality_adjustments=tuple(sorted(message.quality_adjustments.pi_q.items())),
    )
    phases = tuple(
        Phase(each.name, each.share, each.environment, _optional(each, "ambient_c"), _optional(each, "dormant_factor"))
        for each in message.phases
    )
    derating = tuple(
        (key, tuple((field.name, limit) for field, limit in message.derating[key].ListFields()))
        for key in sorted(message.derating)
    )
    interconnect = tuple(sorted(message.interconnect.inputs.items())) if message.HasField("interconnect") else None
    return Settings(conditions, phases, derating, interconnect)


def settings_from_message(handbook: Handbook, message: pb.Conditions) -> Settings:
    return check_settings(handbook, unchecked_settings(message))


def overlay(base: pb.Conditions, own: pb.Conditions) -> pb.Conditions:
    """`base`, with each field that `own` sets replaced whole.

    Parts count in `own` drops what only stress uses, and a complete `own` drops all of `base`.
    """
    if own.is_complete:
        base = pb.Conditions()
    dropped = _FOR_STRESS if own.HasField("stress") and not own.stress else ()
    fields = {field.name: value for field, value in base.ListFields() if field.name not in dropped}
    return pb.Conditions(**(fields | {field.name: value for field, value in own.ListFields()}))


def filled_in(handbook: Handbook, message: pb.Conditions, settings: Settings) -> pb.Conditions:
    """The message in its normal spelling, with the environment and temperature that were used."""

    def ambient_c(used: Conditions) -> float | None:
        if not used.stress:
            return None
        return default_ambient_c(handbook, used.environment) if used.ambient_c is None else used.ambient_c

    conditions = settings.conditions
    normal = pb.Conditions(
        environment=conditions.environment,
        quality=conditions.quality,
        stress=conditions.stress,
        edition=conditions.edition,
        ambient_c=None if settings.phases else ambient_c(conditions),
        phases=[
            pb.Phase(
                name=phase.name,
                share=phase.share,
                environment=phase.environment or conditions.environment,
                ambient_c=ambient_c(phase.over(conditions)),
                dormant_factor=phase.dormant_factor,
            )
            for phase in settings.phases
        ],
    )
    return overlay(message, normal)


def distinct(messages: Iterable[pb.Conditions]) -> list[pb.Conditions]:
    return list({message.SerializeToString(deterministic=True): message for message in messages}.values())
