"""Relays, section 13."""

import math

from relparts.grades import find_grade, quality_number
from relparts.models.common import by_choice, by_class, environment, quality
from relparts.models.declaration import Model, Term, Use
from relparts.models.electrical import stress_ratio, stress_uses
from relparts.models.thermal import AMBIENT, ambient_c, arrhenius
from relparts.models.worksheet import Worksheet

LOAD_USES = (Use("load_type", "resistive"), *stress_uses("current"))
CONTACT_FORM = Use("contact_form", "SPST")


def load_factor(sheet: Worksheet) -> Term:
    """π_L of relays and switches: exp((S / a)²), where S is load current over rated resistive current."""
    (a, load), ratio = sheet.listed("13.1 pi_l", "load_type"), stress_ratio(sheet, "current")
    if ratio > sheet.figure("13.1 most_stress", load):
        sheet.beyond_range("current stress")
    return math.exp((ratio / a) ** 2), f"exp(({ratio:.4g}/{a:g})^2); {load}"


def _base_rate(sheet: Worksheet) -> Term:
    cooler, hotter = sheet.handbook.tables["13.1 ea"]
    column = hotter if sheet.number("rated_temperature_c") >= float(hotter) else cooler
    a, air_c = sheet.figure("13.1 lambda_b", "a"), ambient_c(sheet)
    if air_c > float(column):
        sheet.beyond_range("ambient temperature")
    value, text = arrhenius(sheet.figure("13.1 ea", column), air_c)
    return a * value, f"{a:g} × {text}; rated {column} °C"


def _is_commercial(sheet: Worksheet) -> bool:
    """A π_Q given as a number says nothing of a military specification."""
    text = sheet.part.quality.strip() or sheet.conditions.quality
    if quality_number(text) is not None:
        return True
    return find_grade(sheet.handbook, "pi_q relay_mechanical stress", text)[0].key == "commercial"


def _cycling_factor(sheet: Worksheet) -> Term:
    cycles, commercial = sheet.number("cycles_per_hour"), _is_commercial(sheet)
    if commercial and cycles > sheet.figure("13.1 pi_cyc", "squared_above"):
        divisor = sheet.figure("13.1 pi_cyc", "squared_divisor")
        return (cycles / divisor) ** 2, f"({cycles:g}/{divisor:g})^2; commercial"
    divisor, least = sheet.figures("13.1 pi_cyc", "divisor commercial_least" if commercial else "divisor least")
    return max(least, cycles / divisor), f"max({least:g}, {cycles:g}/{divisor:g})"


def _construction_factor(sheet: Worksheet) -> Term:
    use = sheet.text("relay_use")
    table = f"13.1 pi_f {use}"
    rows = sheet.handbook.tables[table]
    if "relay_construction" not in sheet.offered and sheet.defaults["relay_construction"] not in rows:
        worst = max(rows, key=lambda construction: rows[construction].value)
        sheet.supply("relay_construction", worst, "default")
        sheet.assume("No relay construction is stated: the worst for its use is taken")
        return sheet.figure(table, worst), f"{use}, {worst}"
    value, construction = sheet.listed(table, "relay_construction")
    return value, f"{use}, {construction}"


MECHANICAL = Model(
    "Mechanical relay",
    (
        AMBIENT,
        Use("rated_temperature_c", 85),
        *LOAD_USES,
        CONTACT_FORM,
        Use("cycles_per_hour", 10),
        Use("relay_use"),
        Use("relay_construction"),
    ),
    {
        "lambda_b": _base_rate,
        "pi_l": load_factor,
        "pi_c": by_choice("13.1 pi_c", "contact_form"),
        "pi_cyc": _cycling_factor,
        "pi_f": _construction_factor,
        "pi_q": quality,
        "pi_e": environment("relay"),
    },
)
SOLID_STATE = Model(
    "Solid-state relay",
    (),
    {"lambda_b": by_class("13.2 lambda_b"), "pi_q": quality, "pi_e": environment("relay_solid_state")},
)
