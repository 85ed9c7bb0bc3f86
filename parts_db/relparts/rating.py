"""Rating one part: choosing the model, and turning its worksheet into a Rating."""

import math
from dataclasses import replace
from functools import lru_cache

from relparts.conditions import check_conditions, default_ambient_c
from relparts.description import describe_class
from relparts.errors import PartError
from relparts.grades import MAX_FACTOR
from relparts.handbook import Handbook
from relparts.handbook_rows import PartClass
from relparts.inputs import FACTOR_NAMES, INPUTS, suggest
from relparts.models import load_model
from relparts.models.common import quality_from
from relparts.models.declaration import Model, symbol
from relparts.models.electrical import find_overstress
from relparts.models.parts_count import count_model
from relparts.models.worksheet import NO_DEFAULT, NoRateError, Worksheet, read_inputs
from relparts.part import Factors, Pairs
from relparts.rating_types import Conditions, Part, Rating

__all__ = ["check_conditions", "check_factors", "default_ambient_c", "describe_class", "rate_interconnect", "rate_part"]

_MAX_RATE_FPMH = 1e30
_SEVEN_FACTORS = ("pi_q", "pi_t", "pi_v", "pi_e", "pi_l", "c1", "c2")
_UNCLASSED = PartClass("", "5.1", "", "ic", "microcircuit", "", "", "", "", "")
_MODELS_OF_217E = {
    "microcircuits.digital": "microcircuits_217e.digital",
    "microcircuits.linear": "microcircuits_217e.linear",
    "microcircuits.microprocessor": "microcircuits_217e.microprocessor",
}


def check_factors(factors: Factors) -> None:
    """Raise PartError for an unknown factor or an impossible value. A π multiplies the rate, so it cannot be 0."""
    for name, value in factors:
        if name not in FACTOR_NAMES:
            raise PartError(f'unknown factor "{name[:200]}"{suggest(name, FACTOR_NAMES)}', name)
        if not 0 <= value <= MAX_FACTOR or (value == 0 and name.startswith("pi_")):
            least = "above 0" if name.startswith("pi_") else "0 or more"
            raise PartError(f"factor {name} is {value:g}, but must be {least} and at most {MAX_FACTOR:g}", name)


def rate_part(handbook: Handbook, part: Part, conditions: Conditions) -> Rating:
    """The failure rate of one unit, under conditions that `check_conditions` has returned.

    Raises PartError for a class, grade, factor or input that was given and cannot be used.
    """
    part_class = handbook.find_class(part.class_id) if part.class_id else _UNCLASSED
    if part.factors:
        check_factors(part.factors)
        given = dict(part.factors)
        missing = [name for name in _SEVEN_FACTORS if name not in given]
        if not missing:
            model = load_model("microcircuits.logic_array")  # any model of section 5.1: no rule of it will run
            return _rate(Worksheet(handbook, part_class, model, part, conditions), "5.1")
        if not part.class_id:
            return Rating(None, reason=f"factors without a class need all seven; missing: {', '.join(missing)}")
    if not part.class_id:
        return Rating(None, reason="the part has no class")
    if conditions.stress:
        return _rate_by_stress(handbook, part_class, part, conditions)
    if part.factors or _states_a_stress(part):
        return _rate(Worksheet(handbook, part_class, count_model(part_class), part, conditions), "Appendix A")
    return _rate_by_count(handbook, part_class.id, part.quality, conditions)


def _states_a_stress(part: Part) -> bool:
    if not part.given and not part.library:
        return False
    stated = read_inputs(part.library, "library") | read_inputs(part.given, "given")
    return "supply_voltage_v" in stated or not all(INPUTS[name].descriptive for name in stated)


@lru_cache(maxsize=4096)
def _rate_by_count(handbook: Handbook, class_id: str, quality: str, conditions: Conditions) -> Rating:
    part_class = handbook.classes[class_id]
    sheet = Worksheet(handbook, part_class, count_model(part_class), Part(class_id, quality), conditions)
    return _rate(sheet, "Appendix A")


def _rate_by_stress(handbook: Handbook, part_class: PartClass, part: Part, conditions: Conditions) -> Rating:
    older = _MODELS_OF_217E.get(part_class.model) if conditions.edition == "217E" else None
    sheet = Worksheet(handbook, part_class, load_model(older or part_class.model), part, conditions)
    if conditions.edition == "217E" and not older:
        sheet.assume("Rated by 217F Notice 2: 217E is held for logic, linear ICs and microprocessors only")
    rating = _rate(sheet, "217E" if older else part_class.section)
    if rating.reason.startswith(NO_DEFAULT) and (part_class.id, conditions.environment) in handbook.rates:
        sheet = Worksheet(handbook, part_class, count_model(part_class), part, conditions)
        sheet.assume(f"Rated by parts count: {rating.reason}")
        return _rate(sheet, "Appendix A")
    return rating


def _remark_on_unused(sheet: Worksheet) -> None:
    """Nothing that the user gave to change the rate is passed over in silence."""
    part, conditions = sheet.part, sheet.conditions
    method = "this part's model" if conditions.stress else "parts count"
    for name, _ in part.factors:
        if name not in sheet.factors:
            sheet.assume(f"{symbol(name)} is given, but {method} does not use it")
    if part.given or part.library:
        for name, stated in sheet.offered.items():
            if name not in sheet.used and stated.origin != "extracted" and not INPUTS[name].descriptive:
                sheet.assume(f"The {INPUTS[name].label} is given, but {method} does not use it")
    if "pi_q" not in sheet.factors and quality_from(sheet, "")[0] != 1:
        sheet.assume("A π_Q is set, but this part's model has none")
    if "pi_q" not in sheet.factors:
        sheet.grade = ""


def _rate(sheet: Worksheet, section: str) -> Rating:
    conditions, model = sheet.conditions, sheet.model
    if conditions.stress:
        ambient_c = conditions.ambient_c
        if ambient_c is None:
            ambient_c = sheet.handbook.tables["ambient_c"][conditions.environment].value
        sheet.stresses["ambient_c"] = ambient_c
    try:
        rate_fpmh = sheet.work_out()
    except NoRateError as error:
        return Rating(None, section, overstress=find_overstress(sheet), reason=str(error))
    except (OverflowError, ZeroDivisionError):
        rate_fpmh = math.inf
    _remark_on_unused(sheet)
    overstress = find_overstress(sheet)
    if not rate_fpmh < _MAX_RATE_FPMH:
        return Rating(None, section, overstress=overstress, reason="the inputs are too far outside the model's range")
    if overstress:
        sheet.assume("No model holds above a part's rating: the true rate is higher than the one shown")
    if rate_fpmh == 0:
        sheet.assume("The model gives a rate of zero for these inputs")
    return Rating(
        rate_fpmh,
        section,
        _formula(model, tuple(sheet.factors)),
        model.write({name: f"{factor.value:.4g}" for name, factor in sheet.factors.items()}),
        sheet.grade,
        tuple(sheet.factors.values()),
        tuple(sheet.used.values()),
        tuple(sheet.assumptions),
        overstress,
        tuple(sheet.stresses.items()),
    )


_formula = lru_cache(maxsize=512)(Model.formula)


def rate_interconnect(
    handbook: Handbook, through_hole_joints: float, surface_joints: float, inputs: Pairs, conditions: Conditions
) -> list[tuple[str, Rating]]:
    """The bare board and its solder joints, as class ids with the rate of all of that class on one board."""
    from relparts.models.boards import interconnect_parts

    conditions = replace(conditions, stress=True)  # Appendix A's rows are for one fixed board, whatever the pins
    ratings = []
    for part, assumption in interconnect_parts(through_hole_joints, surface_joints, inputs):
        rating = rate_part(handbook, part, conditions)
        ratings.append((part.class_id, replace(rating, assumptions=(assumption, *rating.assumptions))))
    return ratings
