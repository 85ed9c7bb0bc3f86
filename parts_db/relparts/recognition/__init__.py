"""From what a BOM line says to a handbook class."""

from relparts.part import PartText, Recognition

_BY_DESIGNATOR = {
    "R": ("res_rm", "resistor"),
    "C": ("cap_cdr", "capacitor"),
    "L": ("coil_fixed", "inductive"),
    "D": ("diode_general", "diode"),
    "LED": ("opto_emitter", "opto"),
    "Q": ("fet_si_lf", "transistor"),
    "U": ("ic_mos_lin_300", "ic"),
    "Y": ("crystal", "crystal"),
    "J": ("conn_rectangular", "connector"),
    "SW": ("switch_pushbutton", "switch"),
    "K": ("relay_general", "relay"),
    "F": ("fuse", "fuse"),
}


def recognise(text: PartText) -> Recognition:
    """The class that the designator suggests."""
    for prefix in text.prefixes:
        if prefix in _BY_DESIGNATOR:
            class_id, family = _BY_DESIGNATOR[prefix]
            return Recognition("part", class_id, family, evidence=(f"designator {prefix}",))
    return Recognition("unknown", assumptions=("nothing on the line says what the part is",))
