"""What must hold of every class."""

import math
import random
import re

import pytest
from part_ratings import HANDBOOK, assumes, stress, values

from relparts.errors import PartError
from relparts.inputs import FACTOR_NAMES, INPUTS
from relparts.models import load_model

CLASSES = list(HANDBOOK.classes)
ONE_OF_EACH_MODEL = list({row.model: row.id for row in reversed(HANDBOOK.classes.values())}.values())
TEXTS = {
    "package": ["TO-220", "SOIC-8", "CERDIP", "metal can", "flatpack", "ceramic PGA", "XY-1"],
    "temperature_cycle": ["16@30 + 8@70"],
}


def uses(class_id):
    return load_model(HANDBOOK.classes[class_id].model).uses


def options(use):
    if use.listed_in:
        return list(HANDBOOK.tables[use.listed_in])
    return TEXTS.get(use.name) or list(dict.fromkeys(INPUTS[use.name].choices.values()))


def random_text(generator, use):
    kind = INPUTS[use.name]
    if kind.kind in ("choice", "text"):
        return generator.choice(options(use))
    value = generator.choice([kind.minimum, kind.maximum, *[10 ** generator.uniform(-2, 3)] * 6])
    value = min(max(value, kind.minimum), kind.maximum)
    return f"{value:.0f}" if kind.kind in ("count", "bits") else f"{value:.3e}"


def calculate(text):
    """The value of a formula as the product writes it, or None if it is words."""
    text = text.replace("×", "*").replace("−", "-").replace("^", "**")
    if not re.fullmatch(r"(exp|ln|max|[-+*/(), .\de])+", text):
        return None
    return eval(text, {"exp": math.exp, "ln": math.log, "max": max})


def check_trace(rating):
    assert calculate(rating.worked) == pytest.approx(rating.rate_fpmh, rel=0.004, abs=0)
    for factor in rating.factors:
        assert factor.derivation
        assert factor.section
        if (value := calculate(factor.derivation.split(";")[0])) is not None:
            assert value == pytest.approx(factor.value, rel=0.01, abs=0), factor


@pytest.mark.parametrize("edition", ["217F", "217E"])
@pytest.mark.parametrize("class_id", CLASSES)
def test_rates_with_no_inputs_and_shows_its_working(class_id, edition):
    rating = stress(class_id, edition=edition, environment="GM")
    assert rating.rate_fpmh > 0 or assumes(rating, "rate of zero")
    assert not rating.overstress
    assert {used.origin for used in rating.inputs} <= {"default"}
    check_trace(rating)
    if edition == "217E" and rating.section != "217E":
        assert rating.rate_fpmh == stress(class_id, environment="GM").rate_fpmh
        assert assumes(rating, "Rated by 217F")


def test_a_warmer_ambient_raises_every_rate_that_has_a_temperature_term():
    by_ambient = {name: [stress(name, ambient_c=c).rate_fpmh for c in (40, 80)] for name in CLASSES}
    unmoved = {HANDBOOK.classes[name].section for name, (cool, warm) in by_ambient.items() if not warm > cool}
    no_term = "5.6 7.1 7.2 7.3 8.1 8.2 8.3 8.4 13.2 14.1 14.2 15.2 16.1 16.2 17.1 18.1 19.1 20.1 21.1 22.1 23.1"
    assert unmoved - {"9.1"} == set(no_term.split())
    assert {name for name in CLASSES if name.startswith("res_") and len(set(by_ambient[name])) == 1} == {
        "res_rd",
        "res_rth",
    }


@pytest.mark.parametrize("class_id", ONE_OF_EACH_MODEL)
def test_every_factor_can_be_overridden(class_id):
    plain = stress(class_id)
    for name in values(plain).keys() & FACTOR_NAMES:
        rating = stress(class_id, factors={name: 12345})
        assert values(rating) == values(plain) | {name: 12345}
        assert rating.rate_fpmh > plain.rate_fpmh


@pytest.mark.parametrize("class_id", ONE_OF_EACH_MODEL)
def test_every_choice_rates(class_id):
    for use in uses(class_id).values():
        for option in options(use) if use.name != "relay_construction" else ():
            check_trace(stress(class_id, f"{use.name}={option}"))


@pytest.mark.parametrize("class_id", ONE_OF_EACH_MODEL)
def test_a_value_beyond_a_declared_range_is_said(class_id):
    for use in uses(class_id).values():
        if use.high is not None:
            rating = stress(class_id, f"{use.name}={use.high + min(use.high / 2, 1):.10g}; applied_power_w=0.001")
            assert assumes(rating, "beyond the handbook's range") or rating.reason, use.name


@pytest.mark.parametrize("class_id", ONE_OF_EACH_MODEL)
def test_any_possible_inputs_give_a_finite_rate_or_a_reason(class_id):
    generator = random.Random(class_id)
    for _ in range(120):
        chosen = [use for use in uses(class_id).values() if generator.random() < 0.5]
        given = "; ".join(f"{use.name}={random_text(generator, use)}" for use in chosen)
        conditions = {
            "environment": generator.choice(["GB", "AUF", "SF", "CL"]),
            "edition": generator.choice(["217F", "217E"]),
            "ambient_c": generator.choice([None, -200, 0, 500]),
        }
        try:
            rating = stress(class_id, given, **conditions)
        except PartError as error:
            assert error.field == "relay_construction", given  # not every use has every construction
            continue
        assert rating.reason if rating.rate_fpmh is None else 0 <= rating.rate_fpmh < math.inf, given
        assert rating.rate_fpmh != 0 or assumes(rating, "rate of zero")
        assert all(math.isfinite(value) for value in (*values(rating).values(), *dict(rating.stresses).values()))
