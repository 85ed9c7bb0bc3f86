"""A part's stresses against the user's own limits."""

from collections.abc import Mapping

from relparts.part import Factors

_ROUNDING = 1e-9


def limits_for(derating: Mapping[str, Factors], family: str, class_id: str) -> dict[str, float]:
    """A class's own limit comes before its family's."""
    return dict(derating.get(family, ()) + derating.get(class_id, ()))


def exceeded(limits: Mapping[str, float], stresses: Factors) -> tuple[str, ...]:
    """
    >>> exceeded({"voltage_ratio": 0.6, "junction_c": 110}, (("voltage_ratio", 0.75), ("junction_c", 110)))
    ('voltage_ratio 0.75, above the limit of 0.6',)
    """
    return tuple(
        f"{name} {value:.4g}, above the limit of {limits[name]:g}"
        for name, value in stresses
        if name in limits and value > limits[name] + _ROUNDING
    )
