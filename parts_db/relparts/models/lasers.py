"""Gas and rod lasers, section 8, without their supplies and controls. None has a π_Q."""

import math

from relparts.models.common import by_choice, environment, power_law
from relparts.models.declaration import Model, Term, Use
from relparts.models.worksheet import NoRateError, Worksheet

_SURFACES = Use("optical_surfaces", 2, basis="placeholder")
_SECONDS_PER_HOUR = 3600


def _surface_count(sheet: Worksheet) -> Term:
    return sheet.number("optical_surfaces"), "active optical surfaces"


GAS = Model(
    "Helium or argon laser",
    (Use("laser_gas", "helium-neon", basis="placeholder"),),
    {
        "lambda_media": by_choice("8.1 lambda_media", "laser_gas"),
        "lambda_coupling": by_choice("8.1 lambda_coupling", "laser_gas"),
        "pi_e": environment("laser"),
    },
    "({lambda_media} + {lambda_coupling}) × {pi_e}",
    lambda lambda_media, lambda_coupling, pi_e: (lambda_media + lambda_coupling) * pi_e,
)


def _sealed_media_rate(sheet: Worksheet) -> Term:
    (a, b), milliamperes = sheet.figures("8.2 model", "a b"), 1000 * sheet.number("applied_current_a")
    if a * milliamperes <= b:
        raise NoRateError("the tube current is too far below the range of section 8.2")
    return a * milliamperes - b, f"{a:g} × {milliamperes:g} − {b:g}"


def _overfill_factor(sheet: Worksheet) -> Term:
    overfill = sheet.number("overfill_ratio")
    return 1 - overfill, f"1 − {overfill:g}"


def _ballast_factor(sheet: Worksheet) -> Term:
    base, ballast = sheet.figure("8.2 model", "ballast_base"), sheet.number("ballast_ratio")
    return base**-ballast, f"{base:g}^{-ballast:g}"


SEALED_CO2 = Model(
    "Sealed CO2 laser",
    (
        Use("applied_current_a", 0.025, 0.01, 0.15, "placeholder"),
        Use("overfill_ratio", 0, high=0.5, basis="neutral"),
        Use("ballast_ratio", 0, high=2, basis="neutral"),
        _SURFACES,
    ),
    {
        "lambda_media": _sealed_media_rate,
        "pi_o": _overfill_factor,
        "pi_b": _ballast_factor,
        "lambda_b": lambda sheet: (sheet.figure("8.2 model", "surface"), "for each optical surface"),
        "pi_os": _surface_count,
        "pi_e": environment("laser"),
    },
    "({lambda_media} × {pi_o} × {pi_b} + {lambda_b} × {pi_os}) × {pi_e}",
    lambda lambda_media, pi_o, pi_b, lambda_b, pi_os, pi_e: (lambda_media * pi_o * pi_b + lambda_b * pi_os) * pi_e,
)


def _flowing_coupling_rate(sheet: Worksheet) -> Term:
    a, kilowatts = sheet.figure("8.3 lambda_coupling", "a"), sheet.number("output_power_w") / 1000
    return a * kilowatts, f"{a:g} × {kilowatts:g}"


FLOWING_CO2 = Model(
    "Flowing CO2 laser",
    (Use("output_power_w", 100, 10, 1000, "placeholder"), _SURFACES),
    {"lambda_coupling": _flowing_coupling_rate, "pi_os": _surface_count, "pi_e": environment("laser")},
)


def _xenon_rate(sheet: Worksheet) -> Term:
    a, b, least_j, most_us = sheet.figures("8.4 xenon", "a b least_j most_us")
    joules, width_us = max(sheet.number("pulse_energy_j"), least_j), min(sheet.number("pulse_width_us"), most_us)
    bore_mm, arc_in, pulses = sheet.number("bore_mm"), sheet.number("arc_length_in"), sheet.number("pulses_per_s")
    value = _SECONDS_PER_HOUR * pulses * a * (joules / (bore_mm * arc_in * math.sqrt(width_us))) ** b
    loading = f"{joules:g}/({bore_mm:g} × {arc_in:g} × {width_us:g}^0.5)"
    return value, f"{_SECONDS_PER_HOUR} × {pulses:g} × {a:g} × ({loading})^{b:g}"


def _krypton_rate(sheet: Worksheet) -> Term:
    a, b = sheet.figures("8.4 krypton", "a b")
    kilowatts, arc_in = sheet.number("input_power_w") / 1000, sheet.number("arc_length_in")
    return a * 10 ** (b * kilowatts / arc_in), f"{a:g} × 10^({b:g} × {kilowatts:g}/{arc_in:g})"


def _pump_rate(sheet: Worksheet) -> Term:
    lamp = sheet.text("pump_lamp")
    value, text = _xenon_rate(sheet) if lamp == "xenon" else _krypton_rate(sheet)
    pi_cool, cooling = sheet.listed("8.4 pi_cool", "lamp_cooling")
    return value * pi_cool, f"{text} × {pi_cool:g}; {lamp}, cooled by {cooling}"


def _rod_rate(sheet: Worksheet) -> Term:
    if sheet.text("laser_rod") != "ruby":
        return 0.0, "Nd:YAG"
    (value, text), pulses = power_law(sheet, "8.4 ruby", sheet.number("beam_j_per_cm2")), sheet.number("pulses_per_s")
    return _SECONDS_PER_HOUR * pulses * value, f"{_SECONDS_PER_HOUR} × {pulses:g} × {text}; ruby"


SOLID_STATE = Model(
    "Nd:YAG or ruby laser",
    (
        Use("laser_rod", "Nd:YAG", basis="placeholder"),
        Use("pump_lamp", "xenon", basis="placeholder"),
        Use("lamp_cooling", "liquid"),
        Use("pulses_per_s", 10, basis="placeholder"),
        Use("pulse_energy_j", 40, basis="placeholder"),
        Use("pulse_width_us", 100, basis="placeholder"),
        Use("bore_mm", 4, basis="placeholder"),
        Use("arc_length_in", 3, basis="placeholder"),
        Use("input_power_w", 3000, basis="placeholder"),
        Use("beam_j_per_cm2", 0.5, basis="placeholder"),
        Use("cleanliness", "little care", basis="placeholder"),
        _SURFACES,
    ),
    {
        "lambda_pump": _pump_rate,
        "lambda_media": _rod_rate,
        "lambda_b": lambda sheet: (sheet.figure("8.4 surfaces", "each"), "for each optical surface"),
        "pi_c": by_choice("8.4 pi_c", "cleanliness"),
        "pi_os": _surface_count,
        "pi_e": environment("laser"),
    },
    "({lambda_pump} + {lambda_media} + {lambda_b} × {pi_c} × {pi_os}) × {pi_e}",
    lambda lambda_pump, lambda_media, lambda_b, pi_c, pi_os, pi_e: (
        (lambda_pump + lambda_media + lambda_b * pi_c * pi_os) * pi_e
    ),
)
