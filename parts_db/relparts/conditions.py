"""Checking the settings that all parts of a board share."""

from dataclasses import replace

from relparts.errors import PartError
from relparts.grades import MAX_FACTOR, quality_number
from relparts.handbook import Handbook
from relparts.inputs import INPUTS, suggest
from relparts.part import Factors
from relparts.rating_types import Conditions


def default_ambient_c(handbook: Handbook, environment: str) -> float:
    """Appendix A's ambient temperature for an environment."""
    return handbook.tables["ambient_c"][_environment(handbook, environment)].value


def _environment(handbook: Handbook, text: str) -> str:
    code = text.strip().upper() or "GB"
    if code not in handbook.environments:
        known = ", ".join(handbook.environments)
        raise PartError(f'unknown environment "{text[:200]}"; use one of {known}', "environment")
    return code


def _quality(text: str) -> str:
    quality = text.strip().lower() or "commercial"
    if quality in ("commercial", "military"):
        return quality
    number = quality_number(quality)
    if number is None:
        raise PartError(f'quality "{text[:200]}" must be commercial, military or a number', "quality")
    return f"{number:.15g}"


def _edition(handbook: Handbook, conditions: Conditions, environment: str) -> str:
    edition = conditions.edition.strip().upper() or "217F"
    if edition not in ("217F", "217E"):
        raise PartError(f'unknown edition "{conditions.edition[:200]}"; use 217F or 217E', "edition")
    if edition == "217E" and not conditions.stress:
        raise PartError("edition 217E covers microcircuit stress only: it needs part stress (--stress)", "edition")
    if edition == "217E" and environment not in handbook.tables["217E pi_e"]:
        raise PartError(f"edition 217E has no environment {environment}; use 217F", "environment")
    return edition


def _adjustments(handbook: Handbook, adjustments: Factors) -> Factors:
    checked: dict[str, float] = {}
    for text, pi_q in adjustments:
        name, where = text.strip().lower(), f'quality adjustment "{text[:200]}"'
        if name not in handbook.classes and name not in handbook.families:
            families = ", ".join(sorted(handbook.families))
            near = suggest(name, handbook.families.union(handbook.classes))
            raise PartError(f"{where} names no class id and no family ({families}){near}", "quality_adjustments")
        if not 0 < pi_q <= MAX_FACTOR:
            raise PartError(f"{where}: {pi_q:g} must be above 0 and at most {MAX_FACTOR:g}", "quality_adjustments")
        if checked.setdefault(name, pi_q) != pi_q:
            raise PartError(f"{where} is given twice", "quality_adjustments")
    return tuple(sorted(checked.items()))


def check_conditions(handbook: Handbook, conditions: Conditions) -> Conditions:
    """The conditions in their standard spelling, or PartError naming the field at fault."""
    for name in ("ambient_c", "voltage_ratio", "power_ratio", "current_ratio"):
        value, kind = getattr(conditions, name), INPUTS[name]
        high = kind.maximum if name == "ambient_c" else 1
        if value is not None and not kind.minimum <= value <= high:
            message = f"{kind.label} {value:g} must be from {kind.minimum:g} to {high:g} {kind.unit}"
            raise PartError(message.rstrip(), name)
    environment = _environment(handbook, conditions.environment)
    return replace(
        conditions,
        environment=environment,
        quality=_quality(conditions.quality),
        edition=_edition(handbook, conditions, environment),
        quality_adjustments=_adjustments(handbook, conditions.quality_adjustments),
    )
