"""A part's stresses against the user's own limits."""

from collections.abc import Mapping

from relparts.part import Factors
from relparts.rating_types import Rating

NOT_PROVEN = "Its derating is not proven: the BOM does not give the stress that a limit is on"
_ROUNDING = 1e-9
_SHOWS_HEATING = ("junction_c", "case_c", "applied_power_w")


def _is_known(name: str, rating: Rating) -> bool:
    """Whether a stress rests on what was stated of this part, and not on a default for all parts."""
    stated = {used.name: used.origin not in ("default", "board") for used in rating.inputs}
    if name not in dict(rating.stresses):
        return False
    if name == "junction_c":
        return any(stated.get(source) for source in _SHOWS_HEATING)
    return name == "ambient_c" or stated.get(name, True)


def check(
    derating: Mapping[str, Factors], family: str, class_id: str, rating: Rating
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Each limit that is exceeded, and an assumption if any could not be checked. A class's come before its family's.

    >>> rating = Rating(1.0, stresses=(("voltage_ratio", 0.75),))
    >>> check({"capacitor": (("voltage_ratio", 0.6),)}, "capacitor", "cap_cdr", rating)
    (('voltage_ratio 0.75, above the limit of 0.6',), ())
    """
    if not derating:
        return (), ()
    limits = dict(derating.get(family, ()) + derating.get(class_id, ()))
    exceeded = tuple(
        f"{name} {value:.4g}{'' if _is_known(name, rating) else ' (assumed)'}, above the limit of {limits[name]:g}"
        for name, value in rating.stresses
        if name in limits and value > limits[name] + _ROUNDING
    )
    return exceeded, () if all(_is_known(name, rating) for name in limits) else (NOT_PROVEN,)
