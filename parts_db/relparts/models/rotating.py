"""Motors, synchros and elapsed-time meters, section 12. None has a π_Q."""

import math
from collections.abc import Callable

from relparts.errors import PartError
from relparts.inputs import read_input
from relparts.models.common import by_band, by_class, environment
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.thermal import AMBIENT, ZERO_C_IN_K, ambient_c
from relparts.models.worksheet import Worksheet


def _bearing_life_hours(sheet: Worksheet, kelvin: float) -> float:
    b1, b2, b3, b4, b5 = sheet.figures("12.1 lives", "b1 b2 b3 b4 b5")
    return 1 / (math.pow(10, b1 - b2 / kelvin) + 1 / (math.pow(10, b3 - b4 / kelvin) + b5))


def _winding_life_hours(sheet: Worksheet, kelvin: float) -> float:
    w1, w2 = sheet.figures("12.1 lives", "w1 w2")
    return math.pow(10, w1 / kelvin - w2)


def _hours_at_temperatures(sheet: Worksheet) -> list[tuple[float, float]]:
    text = sheet.stated_text("temperature_cycle")
    if not text:
        return [(1, ambient_c(sheet))]
    try:
        steps = [step.split("@") for step in text.split("+")]
        return [
            (float(read_input("life_hours", h)), sheet.within_range("ambient_c", float(read_input("ambient_c", c))))
            for h, c in steps
        ]
    except ValueError:
        message = f'hours at each temperature "{text}" must look like "16@30 + 8@70", with 1 hour or more at each'
        raise PartError(message, "temperature_cycle") from None


def wear_out_hazard(sheet: Worksheet, characteristic_hours: float) -> float:
    """The table of sections 12.1 and 16.2, by design life over characteristic life. Its bands have two decimals."""
    return sheet.band("12.1 hazard", round(sheet.number("life_hours") / characteristic_hours, 2), "design life")[0]


def _wear_out(table: str, life_hours_at: Callable[[Worksheet, float], float]) -> Rule:
    """10⁶ × W / (A × α), where α is the characteristic life: over several temperatures, Σ h / Σ (h / α)."""

    def rule(sheet: Worksheet) -> Term:
        steps = _hours_at_temperatures(sheet)
        alpha = sum(h for h, _ in steps) / sum(h / life_hours_at(sheet, c + ZERO_C_IN_K) for h, c in steps)
        hazard, divisor = wear_out_hazard(sheet, alpha), sheet.figure(table, sheet.part_class.id)
        return 1e6 * hazard / (divisor * alpha), f"1e6 × {hazard:g}/({divisor:g} × {alpha:.5g} h)"

    return rule


MOTOR = Model(
    "Motor",
    (
        Use("life_hours", 87_600),
        AMBIENT._replace(high=140),
        Use("temperature_cycle", note="the ambient; or hours @ °C, as 16@30 + 8@70"),
    ),
    {
        "lambda_bearing": _wear_out("12.1 a", _bearing_life_hours),
        "lambda_winding": _wear_out("12.1 b", _winding_life_hours),
    },
    "{lambda_bearing} + {lambda_winding}",
    lambda lambda_bearing, lambda_winding: lambda_bearing + lambda_winding,
)


def _synchro_base_rate(sheet: Worksheet) -> Term:
    a, reference_k, b, rise_c = sheet.figures("12.2 lambda_b", "a reference_k b rise_c")
    frame_c = sheet.stated("case_c")
    if frame_c is None:
        frame_c = sheet.within_range("case_c", ambient_c(sheet) + rise_c)
        sheet.supply("case_c", frame_c, "default")
        sheet.assume("No frame temperature is stated: the ambient plus section 12.2's rise is taken")
    kelvin = frame_c + ZERO_C_IN_K
    return a * math.exp((kelvin / reference_k) ** b), f"{a:g} × exp(({kelvin:g}/{reference_k:g})^{b:g})"


SYNCHRO = Model(
    "Synchro or resolver",
    (Use("case_c", low=30, high=135, note="the ambient plus 40"), AMBIENT, Use("synchro_size", 16), Use("brushes", 3)),
    {
        "lambda_b": _synchro_base_rate,
        "pi_s": lambda sheet: by_band(f"12.2 pi_s {sheet.part_class.id}", "synchro_size")(sheet),
        "pi_n": by_band("12.2 pi_n", "brushes"),
        "pi_e": environment("synchro"),
    },
)


def _meter_temperature(sheet: Worksheet) -> Term:
    operating_c, rated_c = ambient_c(sheet), sheet.number("rated_temperature_c")
    value, band = sheet.band("12.3 pi_t", operating_c / rated_c, "ambient temperature")
    return value, f"{operating_c:g} °C/{rated_c:g} °C: band {band}"


ELAPSED_TIME_METER = Model(
    "Elapsed-time meter",
    # 140 is the lowest rating at which Appendix A's π_T holds in every environment.
    (AMBIENT, Use("rated_temperature_c", 140, basis="placeholder")),
    {"lambda_b": by_class("12.3 lambda_b"), "pi_t": _meter_temperature, "pi_e": environment("elapsed_time")},
)
