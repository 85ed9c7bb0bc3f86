"""Rating one part: choosing the model, and turning its worksheet into a Rating."""

import math
from dataclasses import replace
from functools import lru_cache

from relparts.conditions import check_conditions, default_ambient_c
from relparts.description import describe_class
from relparts.errors import PartError
from relparts.grades import MAX_FACTOR, check_grade
from relparts.handbook import Handbook
from relparts.handbook_rows import PartClass
from relparts.inputs import FACTOR_NAMES, INPUTS, suggest
from relparts.models import load_model
from relparts.models.common import quality_from
from relparts.models.declaration import Model, symbol
from relparts.models.electrical import find_overstress
from relparts.models.parts_count import count_model
from relparts.models.sizing import SIZING_INPUTS, fitting_class, has_stated_size, remark_on_sizing
from relparts.models.worksheet import NO_DEFAULT, NoRateError, Worksheet, read_inputs
from relparts.part import Factors, Pairs
from relparts.rating_types import Conditions, Part, Rating

__all__ = [
    "check_conditions",
    "check_factors",
    "default_ambient_c",
    "describe_class",
    "missing_factors",
    "rate_interconnect",
    "rate_part",
    "resize_class",
    "states_size",
]

MODELS_OF_217E = {
    "microcircuits.digital": "microcircuits_217e.digital",
    "microcircuits.linear": "microcircuits_217e.linear",
    "microcircuits.microprocessor": "microcircuits_217e.microprocessor",
}

_MAX_RATE_FPMH = 1e30
_SEVEN_FACTORS = ("pi_q", "pi_t", "pi_v", "pi_e", "pi_l", "c1", "c2")
_UNCLASSED = PartClass("", "5.1", "", "ic", "microcircuit", "", "", "", "", "")
_NO_MODEL = Model("Known rate", (), {})
_COUNT_SECTION = "Appendix A"
_IDLE_IN_COUNT = frozenset(name for name in INPUTS if INPUTS[name].descriptive) - SIZING_INPUTS - {"supply_voltage_v"}
# These change no rating unless something else is stated too, as a voltage across the resistance.
_IDLE_ALONE = frozenset({"resistance_ohm", "mounting"})

_formula = lru_cache(maxsize=512)(Model.formula)


def check_factors(factors: Factors) -> None:
    """Raise PartError for an unknown factor or an impossible value. A π multiplies the rate, so it cannot be 0."""
    for name, value in factors:
        if name not in FACTOR_NAMES:
            raise PartError(f'unknown factor "{name[:200]}"{suggest(name, FACTOR_NAMES)}', name)
        if not 0 <= value <= MAX_FACTOR or (value == 0 and name.startswith("pi_")):
            least = "above 0" if name.startswith("pi_") else "0 or more"
            raise PartError(f"factor {name} is {value:g}, but must be {least} and at most {MAX_FACTOR:g}", name)


def resize_class(handbook: Handbook, class_id: str, inputs: Pairs) -> str:
    """The class of the same kind that holds a microcircuit's stated technology and size. Others keep their class."""
    return fitting_class(handbook, handbook.find_class(class_id), read_inputs(inputs, "given")).id


def states_size(handbook: Handbook, class_id: str, inputs: Pairs) -> bool:
    """Whether the inputs give the gates, transistors or bits that the class is banded by."""
    return has_stated_size(handbook.find_class(class_id), read_inputs(inputs, "given"))


def missing_factors(factors: Factors, conditions: Conditions) -> list[str]:
    """Those of section 5.1's seven that are not given. 217F has no π_V, so there six are enough."""
    given = dict(factors)
    return [name for name in _SEVEN_FACTORS if name not in given and (name, conditions.edition) != ("pi_v", "217F")]


def rate_part(handbook: Handbook, part: Part, conditions: Conditions) -> Rating:
    """The failure rate of one unit, under conditions that `check_conditions` has returned.

    Raises PartError for a class, grade, factor or input that was given and cannot be used.
    """
    part_class = handbook.find_class(part.class_id) if part.class_id else _UNCLASSED
    if part.rate_fpmh is not None:
        return _known_rate(Worksheet(handbook, part_class, _NO_MODEL, part, conditions), part.rate_fpmh)
    if part.factors:
        check_factors(part.factors)
        missing = missing_factors(part.factors, conditions)
        has_own_model = part.class_id and conditions.stress and "pi_v" not in dict(part.factors)
        if not missing and not has_own_model:
            model = load_model("microcircuits.digital")  # for its formula: only π_V's rule may run
            return _rate(Worksheet(handbook, _UNCLASSED, model, part, conditions), "5.1")
        if not part.class_id:
            return Rating(
                None, reason=f"factors without a class need all of section 5.1's; missing: {', '.join(missing)}"
            )
    if not part.class_id:
        return Rating(None, reason="the part has no class")
    if part.factors or ((part.given or part.library) and (conditions.stress or _matters_to_count(part))):
        return _rate_classed(handbook, part_class, part, conditions)
    return _rate_common(handbook, part_class.id, part.quality, _telling(part, conditions), conditions)


def _known_rate(sheet: Worksheet, rate_fpmh: float) -> Rating:
    overstress = find_overstress(sheet)
    if sheet.part.factors:
        sheet.assume("A known rate is used as it stands, so the factors on the line are not")
    return Rating(
        rate_fpmh,
        formula="λ",
        worked=f"{rate_fpmh:g}",
        inputs=tuple(sheet.used.values()),
        assumptions=tuple(sheet.assumptions),
        overstress=overstress,
        stresses=tuple(sheet.stresses.items()),
    )


def _matters_to_count(part: Part) -> bool:
    stated = read_inputs(part.library, "library") | read_inputs(part.given, "given")
    return not _IDLE_IN_COUNT.issuperset(stated)


def _telling(part: Part, conditions: Conditions) -> Pairs:
    """Those of the extracted inputs that can change the rating, so that like parts share one."""
    return tuple(pair for pair in part.extracted if pair[0] not in _IDLE_ALONE) if conditions.stress else ()


@lru_cache(maxsize=4096)
def _rate_common(handbook: Handbook, class_id: str, quality: str, extracted: Pairs, conditions: Conditions) -> Rating:
    return _rate_classed(handbook, handbook.classes[class_id], Part(class_id, quality, extracted=extracted), conditions)


def _rate_classed(handbook: Handbook, part_class: PartClass, part: Part, conditions: Conditions) -> Rating:
    if not conditions.stress:
        return _rate(Worksheet(handbook, part_class, count_model(part_class), part, conditions), _COUNT_SECTION)
    older = MODELS_OF_217E.get(part_class.model) if conditions.edition == "217E" else None
    sheet = Worksheet(handbook, part_class, load_model(older or part_class.model), part, conditions)
    if conditions.edition == "217E" and not older:
        sheet.assume("Rated by 217F Notice 2: 217E is held only for logic, linear ICs and microprocessors")
    rating = _rate(sheet, "217E" if older else part_class.section)
    if rating.reason.startswith(NO_DEFAULT):
        counted = _rate_classed(handbook, part_class, part, replace(conditions, stress=False, edition="217F"))
        return replace(counted, assumptions=(f"Rated by parts count: {rating.reason}", *counted.assumptions))
    return rating


def _remark_on_unused(sheet: Worksheet, section: str) -> None:
    """Nothing that the user gave to change the rate is passed over in silence."""
    part, counted = sheet.part, section == _COUNT_SECTION
    for name, _ in part.factors:
        if name not in sheet.factors:
            sheet.assume(f"{'Parts count' if counted else 'The model'} does not use the given {symbol(name)} ({name})")
        elif name == "pi_q" and part.quality.strip():
            check_grade(part.quality.strip())
    if part.given or part.library:
        if sheet.part_class.family == "ic":
            remark_on_sizing(sheet)
        for name, stated in sheet.offered.items():
            if name not in sheet.used and stated.origin != "extracted" and not INPUTS[name].descriptive:
                unused = f"The model does not use the given {INPUTS[name].label}"
                sheet.assume("Parts count does not use the given stress inputs: add --stress" if counted else unused)
    if "pi_q" not in sheet.factors:
        if quality_from(sheet, "")[0] != 1:
            sheet.assume("The model has no π_Q, so the one that is set is not used")
        sheet.grade = ""


def _rate(sheet: Worksheet, section: str) -> Rating:
    try:
        rate_fpmh = sheet.work_out()
    except NoRateError as error:
        return Rating(None, section, overstress=find_overstress(sheet), reason=str(error))
    except (OverflowError, ZeroDivisionError):
        rate_fpmh = math.inf
    _remark_on_unused(sheet, section)
    overstress = find_overstress(sheet)
    if not rate_fpmh < _MAX_RATE_FPMH:
        return Rating(None, section, overstress=overstress, reason="the inputs are too far outside the model's range")
    if overstress:
        sheet.assume("No model holds above a part's rating: expect a higher rate than the one shown")
    if rate_fpmh == 0:
        sheet.assume("The model gives a rate of zero for these inputs")
    return Rating(
        rate_fpmh,
        section,
        _formula(sheet.model, tuple(sheet.factors)),
        sheet.model.write({name: f"{factor.value:.4g}" for name, factor in sheet.factors.items()}),
        sheet.grade,
        tuple(sheet.factors.values()),
        tuple(sheet.used.values()),
        tuple(sheet.assumptions),
        overstress,
        tuple(sheet.stresses.items()),
    )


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
