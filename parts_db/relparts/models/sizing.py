"""Which row of Appendix A a microcircuit's stated technology and size belong to."""

from collections.abc import Mapping

from relparts.handbook import Handbook
from relparts.handbook_rows import PartClass
from relparts.models.worksheet import Worksheet, class_defaults
from relparts.rating_types import Input

SIZING_INPUTS = frozenset({"technology", "bits", "gates", "transistors"})

WIDEST_WORD_BITS = 64
"""A memory's `bits` up to this are its word width, not its size."""

_MOS = frozenset({"MOS", "CMOS", "NMOS", "PMOS"})


def process_of(technology: str, part_class: PartClass) -> str:
    """MOS or bipolar. BiCMOS is whichever the class is."""
    if technology == "BiCMOS":
        return str(class_defaults(part_class.defaults).get("technology", "MOS"))
    return "MOS" if technology in _MOS else "bipolar"


def _size(part_class: PartClass, stated: Mapping[str, Input]) -> tuple[str, float] | None:
    """The name of the input that a class is banded by, and the part's size. None for a class without bands."""
    for name, top in class_defaults(part_class.defaults).items():
        if name in SIZING_INPUTS and not isinstance(top, str):
            size = float(stated[name].value) if name in stated else top
            return name, top if part_class.section == "5.2" and size <= WIDEST_WORD_BITS else size
    return None


def has_stated_size(part_class: PartClass, stated: Mapping[str, Input]) -> bool:
    """Whether the input that the class is banded by is stated. Bits are a memory's size or a word width by number."""
    sizing = _size(part_class, stated)
    if sizing is None or sizing[0] not in stated:
        return False
    return sizing[0] != "bits" or (float(stated["bits"].value) > WIDEST_WORD_BITS) == (part_class.section == "5.2")


def fitting_class(handbook: Handbook, part_class: PartClass, stated: Mapping[str, Input]) -> PartClass:
    """The class of the same kind that holds the stated technology and size; the largest, if none is large enough."""
    sizing = _size(part_class, stated)
    if sizing is None:
        return part_class
    name, size = sizing
    own = class_defaults(part_class.defaults).get("technology")
    wanted = process_of(str(stated["technology"].value), part_class) if "technology" in stated else own
    kin = [
        (other, class_defaults(other.defaults))
        for other in handbook.classes.values()
        if other.model == part_class.model
    ]
    rows = [row for row in kin if row[1].get("technology") == wanted] or kin
    return next((other for other, defaults in rows if size <= float(defaults[name])), rows[-1][0])


def remark_on_sizing(sheet: Worksheet) -> None:
    """Say so if the technology or size that the user states is not that of the class."""
    stated = {name: found for name, found in sheet.offered.items() if found.origin != "extracted"}
    if SIZING_INPUTS.isdisjoint(stated):
        return
    fitting = fitting_class(sheet.handbook, sheet.part_class, stated)
    if fitting != sheet.part_class:
        winner = "they are used" if sheet.conditions.stress else "parts count goes by the class"
        sheet.assume(f"The stated technology and size are those of {fitting.id}: {winner}")
    sizing = _size(fitting, stated)
    if sizing and sizing[1] > float(class_defaults(fitting.defaults)[sizing[0]]):
        sheet.beyond_range("part's size", "the top band is used")
