"""Recognition goes by a line's text alone. Here its result is set beside the class and size that the user states."""

import re
from dataclasses import replace
from functools import lru_cache

from relparts.handbook import Handbook
from relparts.models.sizing import SIZING_INPUTS
from relparts.part import Pairs, PartText, Recognition
from relparts.rating import resize_class, states_size
from relparts.recognition import recognise

_PREFIXES = {
    "resistor": "R",
    "capacitor": "C",
    "inductive": "L",
    "diode": "D",
    "opto": "LED",
    "transistor": "Q",
    "ic": "U",
    "crystal": "Y",
    "connector": "J",
    "switch": "SW",
    "relay": "K",
    "fuse": "F",
}
_ABOUT_SIZE = "count is not known|word width|memory's size"
"""In the assumptions of recognition that a stated size settles."""

recognise_once = lru_cache(maxsize=8192)(recognise)


def inputs_as(family: str, text: PartText) -> Pairs:
    """What the text says of a part that is known to be of this family, whatever the text made of it.

    >>> dict(inputs_as("capacitor", PartText(("X",), "100n")))["capacitance_uf"]
    '100 nF'
    """
    prefixes = (_PREFIXES[family],) if family in _PREFIXES else text.prefixes
    for each in (text, text._replace(prefixes=prefixes), PartText(prefixes, text.value, text.footprint)):
        if (found := recognise_once(each)).family == family:
            return found.inputs
    return recognise_once(PartText(prefixes, footprint=text.footprint)).inputs


def with_stated_size(handbook: Handbook, found: Recognition, stated: Pairs) -> Recognition:
    """A recognised microcircuit in the class of its stated technology and size. `Gates` also says that it is logic."""
    if found.family != "ic" or not found.class_id or SIZING_INPUTS.isdisjoint(dict(stated)):
        return found
    plausible = (found.class_id, *found.alternatives)
    sized = [class_id for class_id in plausible if states_size(handbook, class_id, stated)]
    class_id, *others = dict.fromkeys(resize_class(handbook, each, stated) for each in sized or plausible)
    if class_id == found.class_id and not sized:
        return replace(found, alternatives=tuple(others))
    assumptions = tuple(text for text in found.assumptions if not (sized and re.search(_ABOUT_SIZE, text)))
    return replace(
        found,
        class_id=class_id,
        certain=found.certain or not (assumptions or others),
        evidence=(*found.evidence, "the size or technology that is given for it"),
        alternatives=tuple(others),
        assumptions=assumptions,
    )
