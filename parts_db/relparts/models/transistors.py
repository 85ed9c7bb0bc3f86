"""Low-frequency transistors and thyristors, sections 6.3 to 6.5 and 6.10."""

from relparts.models.common import by_choice, by_power_law, exponential, floored_power_law
from relparts.models.declaration import Term, Use
from relparts.models.discretes import discrete
from relparts.models.electrical import stress_ratio, stress_uses
from relparts.models.worksheet import Worksheet

FET_TYPE = Use("fet_type", "MOSFET")


def power_rating(sheet: Worksheet) -> Term:
    """π_R of a bipolar transistor: (rated W)^0.37."""
    return floored_power_law(sheet, "6.3 pi_r", sheet.number("rated_power_w"))


def voltage_stress(sheet: Worksheet) -> Term:
    """π_S of a bipolar transistor: 0.045 × exp(3.1 × V_CE / V_CEO)."""
    return exponential(sheet, "6.3 pi_s", stress_ratio(sheet, "voltage"))


def _bipolar_application(sheet: Worksheet) -> Term:
    application = sheet.text("application")
    if application == "power":
        sheet.assume("Section 6.3 knows linear and switching use only: linear is taken")
        application = "linear"
    return sheet.figure("6.3 pi_a", application), application


def _fet_application(sheet: Worksheet) -> Term:
    """Linear use has one figure. Other use goes by rated power, from 2 W."""
    bottoms = list(sheet.handbook.tables["6.4 pi_a power"])
    rating, use = sheet.offered.get("rated_power_w"), sheet.offered.get("application")
    if rating and use and use.origin == "extracted" and use.value == "power":
        del sheet.offered["application"]  # The rating says more than the package or the series does.
    rated_w, stated = sheet.stated("rated_power_w"), sheet.stated_text("application")
    reached = [bottom for bottom in bottoms if (rated_w or 0) >= float(bottom)]
    if stated == "linear" or (stated != "power" and not reached):
        application = sheet.text("application")
        return sheet.figure("6.4 pi_a", application), application
    if not reached:
        sheet.assume("A power FET has no rated power in the handbook's bands: the lowest band is used")
    bottom = reached[-1] if reached else bottoms[0]
    return sheet.figure("6.4 pi_a power", bottom), f"power FET: band from {bottom} W"


BIPOLAR = discrete(
    "Bipolar transistor",
    "6.3",
    "discrete_lf",
    (Use("application"), Use("rated_power_w"), *stress_uses("voltage")),
    {"pi_a": _bipolar_application, "pi_r": power_rating, "pi_s": voltage_stress},
)
FET = discrete(
    "Silicon FET",
    "6.4",
    "discrete_lf",
    (FET_TYPE, Use("application", "switching"), Use("rated_power_w", note="small signal; from 2 W, a power FET")),
    {"lambda_b": by_choice("6.4 lambda_b", "fet_type"), "pi_a": _fet_application},
)
UNIJUNCTION = discrete("Unijunction transistor", "6.5", "discrete_lf", (), {})
THYRISTOR = discrete(
    "Thyristor",
    "6.10",
    "discrete_lf",
    (Use("rated_current_a", 1), *stress_uses("voltage")),
    {
        "pi_r": by_power_law("6.10 pi_r", "rated_current_a"),
        "pi_s": lambda sheet: floored_power_law(sheet, "6.10 pi_s", stress_ratio(sheet, "voltage")),
    },
)
