"""Parts count, Appendix A: λ = λ_g × π_Q, and × π_L for microcircuits."""

from relparts.grades import quality_table
from relparts.handbook_rows import PartClass
from relparts.models.common import HALVES, SCREENING, YEARS, learning, quality_from, share
from relparts.models.declaration import Model, Rule, Term
from relparts.models.worksheet import NoRateError, Worksheet


def _generic_rate(sheet: Worksheet) -> Term:
    class_id, environment = sheet.part_class.id, sheet.conditions.environment
    rate = sheet.handbook.rates.get((class_id, environment))
    if rate is None:
        if any((class_id, other) in sheet.handbook.rates for other in sheet.handbook.environments):
            raise NoRateError(f"the handbook gives no rate for {class_id} in {environment}")
        raise NoRateError(f"the handbook has no parts-count rate for {class_id}; use part stress, or give a rate")
    sheet.cite(rate, "Appendix A")
    return rate.rate_fpmh, f"{sheet.part_class.label}, environment {environment}"


def _quality(sheet: Worksheet) -> Term:
    return quality_from(sheet, quality_table(sheet.handbook, sheet.part_class.quality_family, stress=False))


_RULES: dict[str, Rule] = {"lambda_g": _generic_rate, "pi_q": _quality}

_PLAIN = Model("Parts count", (), _RULES)
_BY_QUALITY_FAMILY = {
    "microcircuit": Model("Parts count", (YEARS, SCREENING), {**_RULES, "pi_l": learning}),
    "connector": Model("Parts count", (HALVES,), {**_RULES, "share": share}),
}


def count_model(part_class: PartClass) -> Model:
    """The parts-count model of a class."""
    return _BY_QUALITY_FAMILY.get(part_class.quality_family, _PLAIN)
