"""Rating parts in tests, against the packaged handbook."""

from relparts.handbook import Handbook
from relparts.packaged import read_packaged
from relparts.rating import check_conditions, rate_part
from relparts.rating_types import Conditions, Part

HANDBOOK = Handbook(read_packaged())


def pairs(text):
    """'a=1; b=2' as pairs."""
    return tuple(tuple(pair.split("=")) for pair in text.split("; ") if pair)


def count(class_id, given="", grade="", factors=None, library="", extracted="", **conditions):
    part = Part(class_id, grade, tuple((factors or {}).items()), pairs(given), pairs(library), pairs(extracted))
    return rate_part(HANDBOOK, part, check_conditions(HANDBOOK, Conditions(**conditions)))


def stress(*args, **keywords):
    return count(*args, stress=True, **keywords)


def values(rating):
    return {factor.name: factor.value for factor in rating.factors}


def origins(rating):
    return {used.name: used.origin for used in rating.inputs}


def assumes(rating, words):
    return any(words in text for text in rating.assumptions)
