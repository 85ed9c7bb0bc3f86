"""Transformers and coils, section 11: λ = λ_b × π_T × π_Q × π_E."""

from relparts.models.common import by_class, environment, quality
from relparts.models.declaration import Model, Use
from relparts.models.thermal import AMBIENT, Temperature, ambient_c, hot_spot_factor
from relparts.models.worksheet import Worksheet


def _estimated_rise(sheet: Worksheet) -> Temperature | None:
    """Section 11.3's estimates from loss and size, the best first."""
    by_area, by_loss, by_input, exponent = sheet.figures("11.3 hot spot", "by_area by_loss by_input weight_exponent")
    for power, scale, size, size_exponent in (
        ("applied_power_w", by_area, "case_area_in2", 1),
        ("applied_power_w", by_loss, "weight_lb", exponent),
        ("input_power_w", by_input, "weight_lb", exponent),
    ):
        if power in sheet.offered and size in sheet.offered:
            if sheet.conditions.environment == "SF":
                sheet.assume("Section 11.3's estimates of the winding's rise are not meant for space")
            power_w, amount = sheet.number(power), sheet.number(size)
            return scale * power_w / amount**size_exponent, f"{scale:g} × {power_w:g}/{amount:g}^{size_exponent:g}"
    return None


def _rise(sheet: Worksheet) -> Temperature:
    if "rise_c" not in sheet.offered:
        if slash_sheet := sheet.stated("slash_sheet"):
            rise_c = sheet.figure("11.3 slash sheet", f"{slash_sheet:g}")
            return rise_c, f"{rise_c:g}"
        if estimate := _estimated_rise(sheet):
            return estimate
    rise_c = sheet.number("rise_c")
    return rise_c, f"{rise_c:g}"


def _hot_spot(sheet: Worksheet) -> Temperature:
    """T_HS = T_A + 1.1 × ΔT."""
    factor, air_c, (rise_c, text) = sheet.figure("11.3 hot spot", "factor"), ambient_c(sheet), _rise(sheet)
    return air_c + factor * rise_c, f"T_HS = {air_c:g} °C + {factor:g} × {text}"


def _model(title: str, section: str) -> Model:
    return Model(
        title,
        (
            Use("rise_c", 0),
            Use("slash_sheet", note="estimates the rise"),
            Use("applied_power_w", note="the loss; with the area or weight, it estimates the rise"),
            Use("input_power_w", note="with the weight, it estimates the rise"),
            Use("case_area_in2", low=3, high=150, note="see applied_power_w"),
            Use("weight_lb", note="see applied_power_w"),
            AMBIENT,
        ),
        {
            "lambda_b": by_class(f"{section} lambda_b"),
            "pi_t": lambda sheet: hot_spot_factor(sheet, "11 pi_t", _hot_spot),
            "pi_q": quality,
            "pi_e": environment("inductive"),
        },
    )


TRANSFORMER = _model("Transformer", "11.1")
COIL = _model("Coil", "11.2")
