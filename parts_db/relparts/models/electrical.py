"""Electrical stress: applied over rated voltage, power and current, and the ratings that a part exceeds."""

import math
from typing import Literal

from relparts.inputs import INPUTS
from relparts.models.declaration import Use
from relparts.models.worksheet import Worksheet

Quantity = Literal["voltage", "power", "current"]

DEFAULT_RATIO = 0.5

# The unit of each quantity, and the names of its inputs: applied, rated, and their ratio.
_NAMES: dict[Quantity, tuple[str, str, str, str]] = {
    "voltage": ("V", "applied_voltage_v", "rated_voltage_v", "voltage_ratio"),
    "power": ("W", "applied_power_w", "rated_power_w", "power_ratio"),
    "current": ("A", "applied_current_a", "rated_current_a", "current_ratio"),
}
_ROUNDING = 1 + 1e-9
# A part rated for this temperature or more is taken not to bear a hotter junction, unless it has a junction rating.
_JUNCTION_LIKE_RATING_C = 125


def stress_uses(quantity: Quantity) -> tuple[Use, ...]:
    """The inputs behind `stress_ratio`."""
    _, applied_name, rated_name, ratio_name = _NAMES[quantity]
    return (
        Use(applied_name, note=f"{ratio_name} is used"),
        Use(rated_name, note=f"{ratio_name} is used"),
        Use(ratio_name, note=f"the board's setting, or {DEFAULT_RATIO:g}"),
    )


def applied(sheet: Worksheet, quantity: Quantity) -> float | None:
    """What the part bears, if that is stated or follows from what is: a peak voltage, or a resistor's power."""
    value = sheet.stated(_NAMES[quantity][1])
    if quantity == "voltage" and (ac_v := sheet.stated("ac_voltage_v")):
        return (value or 0) + math.sqrt(2) * ac_v
    if quantity == "power" and value is None and "resistance_ohm" in sheet.model.uses:
        for name in ("applied_current_a", "applied_voltage_v"):
            if name in sheet.offered and (ohm := sheet.stated("resistance_ohm")):
                x = sheet.number(name)
                sheet.assume(f"The power is worked out from the resistance and the {INPUTS[name].label}")
                return x * x * ohm if name == "applied_current_a" else x * x / ohm
    return value


def stress_ratio(sheet: Worksheet, quantity: Quantity) -> float:
    """S, applied over rated. No model holds above a rating, so S stops at 1."""
    _, _, rated_name, ratio_name = _NAMES[quantity]
    value = applied(sheet, quantity)
    if value is not None and (rated := sheet.stated(rated_name)):
        ratio = value / rated
    elif (stated := sheet.stated(ratio_name)) is not None:
        ratio = stated
    else:
        setting: float | None = getattr(sheet.conditions, ratio_name)
        ratio = DEFAULT_RATIO if setting is None else setting
        sheet.supply(ratio_name, ratio, "default" if setting is None else "board")
        if value is not None:
            sheet.assume(f"An applied {quantity} is stated but no rating: the stress is taken as {ratio:.0%}")
        elif setting is None:
            sheet.assume(f"No applied {quantity} is stated: half of the rating is taken")
    sheet.stresses[ratio_name] = ratio
    return min(ratio, 1.0)


def _electrical_overstress(sheet: Worksheet, quantity: Quantity) -> str | None:
    unit, _, rated_name, ratio_name = _NAMES[quantity]
    value = applied(sheet, quantity) if rated_name in sheet.offered else None
    if value is None and quantity == "voltage" and "supply_voltage_v" in sheet.offered:
        # A voltage read from a description is as likely a regulator's output as a limit on its supply.
        rating = sheet.offered.get(rated_name)
        value = sheet.stated("supply_voltage_v") if rating and rating.origin != "extracted" else None
    if value is not None:
        rated = sheet.number(rated_name)
        sheet.stresses[ratio_name] = value / rated
        return f"{value:.6g} {unit} applied, above the rated {rated:.6g} {unit}" if value > rated * _ROUNDING else None
    if (stated := sheet.stated(ratio_name)) is not None:
        sheet.stresses[ratio_name] = stated
    ratio = sheet.stresses.get(ratio_name, 0)
    return f"{ratio * 100:.6g}% of the rated {quantity} applied" if ratio > _ROUNDING else None


def _thermal_overstress(sheet: Worksheet) -> list[str]:
    offered, stresses = sheet.offered, sheet.stresses
    for name in ("ambient_c", "junction_c"):
        if name in offered:
            sheet.used[name] = offered[name]
            stresses[name] = float(offered[name].value)
    if "rated_temperature_c" not in offered and "rated_junction_c" not in offered:
        return []
    limit_c = sheet.stated("rated_temperature_c")
    junction_limit_c = sheet.stated("rated_junction_c")
    junction_is_known = "junction_c" in offered or "applied_power_w" in offered
    hot_limit_c = limit_c if junction_is_known and limit_c and limit_c >= _JUNCTION_LIKE_RATING_C else None
    case = offered.get("case_c")
    readings = (
        ("ambient", stresses.get("ambient_c"), limit_c or junction_limit_c),
        ("case", float(case.value) if case else None, limit_c or junction_limit_c),
        ("hot spot", sheet.hot_spot_c if sheet.hot_spot_c != stresses.get("ambient_c") else None, limit_c),
        ("junction", stresses.get("junction_c"), junction_limit_c or hot_limit_c),
    )
    return [
        f"{value_c:.4g} °C {place}, above the rated {rated_c:.4g} °C"
        for place, value_c, rated_c in readings
        if value_c is not None and rated_c and value_c > rated_c
    ]


def find_overstress(sheet: Worksheet) -> tuple[str, ...]:
    """Each rating that the part exceeds, whether or not its model has a term for it. Completes `sheet.stresses`."""
    found = [text for quantity in _NAMES if (text := _electrical_overstress(sheet, quantity))]
    return (*found, *_thermal_overstress(sheet))
