"""Connectors and sockets, section 15."""

import math
from collections.abc import Callable

from relparts.models.common import HALVES, by_band, by_class, environment, quality, share
from relparts.models.declaration import Model, Term, Use
from relparts.models.electrical import stress_ratio, stress_uses
from relparts.models.thermal import AMBIENT, Temperature, ambient_c, hot_spot_factor
from relparts.models.worksheet import Worksheet


def _contact_current_a(sheet: Worksheet) -> float | None:
    """As stated; or a share of the rating, but only where the gauge is known, as the rise depends much on it."""
    current_a = sheet.stated("applied_current_a")
    if current_a is None and "contact_gauge_awg" in sheet.offered and (rated_a := sheet.stated("rated_current_a")):
        return rated_a * stress_ratio(sheet, "current")
    return current_a


def _contact_rise(sheet: Worksheet) -> Temperature:
    """ΔT = c × I^1.85, with c by contact gauge."""
    current_a = None if "rise_c" in sheet.offered else _contact_current_a(sheet)
    if current_a is None:
        rise_c = sheet.number("rise_c")
        return rise_c, f"{rise_c:g}"
    gauge = sheet.number("contact_gauge_awg")
    if f"{gauge:g}" not in sheet.handbook.tables["15.1 rise"]:
        sheet.assume("The handbook does not list the contact gauge: the next thinner one, or the thinnest, is taken")
    scale, exponent = sheet.band("15.1 rise", gauge, "contact gauge")[0], sheet.figure("15.1 pi_t", "current_exponent")
    return scale * current_a**exponent, f"{scale:g} × {current_a:g}^{exponent:g}"


def _coaxial_rise(sheet: Worksheet) -> Temperature:
    rise_c = sheet.stated("rise_c")
    if rise_c is None:
        rise_c = sheet.listed("15.1 rise coaxial", "rf_power")[0]
    return rise_c, f"{rise_c:g}"


def _connector(title: str, uses: tuple[Use, ...], rise: Callable[[Worksheet], Temperature]) -> Model:
    def insert_temperature(sheet: Worksheet) -> Temperature:
        air_c, (rise_c, text) = ambient_c(sheet), rise(sheet)
        return air_c + rise_c, f"T = {air_c:g} °C + {text}"

    return Model(
        title,
        (AMBIENT, *uses, Use("matings_per_1000h", 0.05), HALVES),
        {
            "lambda_b": by_class("15.1 lambda_b"),
            "pi_t": lambda sheet: hot_spot_factor(sheet, "15.1 pi_t", insert_temperature),
            "pi_k": by_band("15.1 pi_k", "matings_per_1000h"),
            "pi_q": quality,
            "pi_e": environment("connector"),
            "share": share,
        },
    )


CONNECTOR = _connector(
    "Connector",
    (
        Use("rise_c", 0),
        *stress_uses("current"),
        Use("applied_current_a", note="of one contact; with a gauge and a rating, current_ratio is used"),
        Use("contact_gauge_awg", 20, basis="placeholder"),
    ),
    _contact_rise,
)
COAXIAL = _connector(
    "RF coaxial connector", (Use("rise_c", note="by rf_power"), Use("rf_power", "normal")), _coaxial_rise
)


def _pin_factor(sheet: Worksheet) -> Term:
    (a, b), pins = sheet.figures("15.2 pi_p", "a b"), sheet.number("pins")
    return math.exp(((pins - 1) / a) ** b), f"exp((({pins:g} − 1)/{a:g})^{b:g})"


SOCKET = Model(
    "Socket",
    (Use("pins", 8, high=180, basis="placeholder"),),
    {"lambda_b": by_class("15.2 lambda_b"), "pi_p": _pin_factor, "pi_q": quality, "pi_e": environment("socket")},
)
