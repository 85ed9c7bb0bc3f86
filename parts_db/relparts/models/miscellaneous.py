"""Meters, crystals, lamps, filters, fuses and other parts, sections 18 to 23."""

from relparts.models.common import by_band, by_choice, by_class, by_power_law, environment, quality
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.worksheet import Worksheet


def _by_three_bands(table: str, name: str) -> Rule:
    """For tables whose middle band includes both of its ends."""

    def rule(sheet: Worksheet) -> Term:
        (low, high), x = sheet.figures(table, "low_below high_above"), sheet.number(name)
        if low <= x <= high:
            return sheet.figure(table, "middle"), f"{x:g}: band {low:g} to {high:g}"
        if x < low:
            return sheet.figure(table, "low"), f"{x:g}: band below {low:g}"
        return sheet.figure(table, "high"), f"{x:g}: band above {high:g}"

    return rule


def _cable_rate(sheet: Worksheet) -> Term:
    each, length_km = sheet.figure("23.1 lambda_b", sheet.part_class.id), sheet.number("length_km")
    return each * length_km, f"{each:g} × {length_km:g} km"


METER = Model(
    "Panel meter",
    (Use("meter_function", "voltmeter"),),
    {
        "lambda_b": by_class("18.1 lambda_b"),
        "pi_a": by_class("18.1 pi_a"),
        "pi_f": by_choice("18.1 pi_f", "meter_function"),
        "pi_q": quality,
        "pi_e": environment("meter"),
    },
)
CRYSTAL = Model(
    "Quartz crystal",
    (Use("frequency_mhz", 50, high=105),),
    {"lambda_b": by_power_law("19.1 lambda_b", "frequency_mhz"), "pi_q": quality, "pi_e": environment("crystal")},
)
LAMP = Model(
    "Incandescent lamp",
    (Use("rated_voltage_v", 28, high=37.5), Use("lit_ratio", 0.5)),
    {
        "lambda_b": by_power_law("20.1 lambda_b", "rated_voltage_v"),
        "pi_u": _by_three_bands("20.1 pi_u", "lit_ratio"),
        "pi_a": by_class("20.1 pi_a"),
        "pi_e": environment("lamp"),
    },
)
FILTER = Model("Filter", (), {"lambda_b": by_class("21.1 lambda_b"), "pi_q": quality, "pi_e": environment("filter")})
FUSE = Model("Fuse", (), {"lambda_b": by_class("22.1 lambda_b"), "pi_e": environment("fuse")})

_POWER = Use("rated_power_w", 100, basis="placeholder")

FIXED_RATE = Model("Part with one rate", (), {"lambda_b": by_class("23.1 lambda_b")})
FIBRE_CABLE = Model("Fibre cable", (Use("length_km", 1, basis="placeholder"),), {"lambda_b": _cable_rate})
FERRITE_ISOLATOR = Model(
    "Ferrite isolator or circulator",
    (_POWER,),
    {"lambda_b": by_band("23.1 ferrite isolator", "rated_power_w"), "pi_e": environment("ferrite")},
)
PHASE_SHIFTER = Model(
    "Ferrite phase shifter", (), {"lambda_b": by_class("23.1 lambda_b"), "pi_e": environment("ferrite")}
)
DUMMY_LOAD = Model(
    "Dummy load",
    (_POWER,),
    {"lambda_b": _by_three_bands("23.1 dummy load", "rated_power_w"), "pi_e": environment("dummy_load")},
)
TERMINATION = Model("Film termination", (), {"lambda_b": by_class("23.1 lambda_b"), "pi_e": environment("dummy_load")})
