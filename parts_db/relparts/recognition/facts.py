"""The stress inputs that a line gives for a part of a known kind."""

from collections.abc import Sequence

from relparts.part import PartText
from relparts.recognition import measures
from relparts.recognition.clues import MAX_CELL, Cell, Clue
from relparts.recognition.kinds import Kind, meets
from relparts.recognition.packages import Package, count_pins, find_package, packages

CHIP_ROOTS = ("resistor", "capacitor", "inductive", "diode", "opto", "fuse")
"""The roots that come in chip sizes such as 0603, and so borrow each other's footprints."""


def _package(text: PartText, kind: Kind, decoded: str) -> Package | None:
    cells = (text.footprint.rpartition(":")[2], text.description, text.value, text.symbol, text.notes)
    for package in (packages().get(decoded), *(find_package(cell[:MAX_CELL]) for cell in cells if cell)):
        if package and (kind.path[0] in CHIP_ROOTS or not package.package.isdigit()):
            return package
    return None


def line_facts(text: PartText, cells: Sequence[Cell], clues: Sequence[Clue], root: Kind) -> dict[str, str]:
    """What holds whichever kind of this root the part is: its package, mounting and pins."""
    decoded = next((value for clue in clues for name, value in clue.inputs if name == "package"), "")
    facts: dict[str, str] = {}
    if package := _package(text, root, decoded):
        facts = {"package": package.package, "mounting": package.mounting, "outline": package.outline}
        facts["pins"] = package.pins
    facts["mounting"] = next((cell.mounting for cell in cells if cell.mounting), facts.get("mounting", ""))
    if not facts.get("pins"):
        is_connector = root.path[0] == "connector"
        texts = (text.footprint, text.symbol, text.description, text.value if is_connector else "")
        if root.path[0] == "capacitor":
            texts = (text.footprint, "", "", "")  # Elsewhere 22P is picofarads.
        counts = (count_pins(cell[:MAX_CELL], is_connector) for cell in texts if cell)
        facts["pins"] = next(filter(None, counts), "")
    return {name: value for name, value in facts.items() if value}


def kind_facts(text: PartText, clues: Sequence[Clue], kind: Kind, known: dict[str, str]) -> dict[str, str]:
    """The facts of the line with those that this kind adds. A part number outranks the text, and the text a default."""
    facts = dict(known)
    for clue in clues:
        if clue.inputs and clue.path[-1] in kind.path:
            for name, value in clue.inputs:
                facts.setdefault(name, value)
    for name, sign, limit in kind.reads:
        if name not in facts:
            for cell in (text.value, text.description, text.notes):
                pair = measures.read(name, cell[:MAX_CELL]) if cell else None
                if pair and (not sign or meets(*pair, sign, limit)):
                    facts.setdefault(*pair)
                    break
    for name, value in reversed(kind.inputs):
        facts.setdefault(name, value)
    return {name: value for name, value in facts.items() if value}


def contradicts_value(text: PartText, facts: dict[str, str]) -> bool:
    """Whether the capacitance in use, a part number's, is not the one that the value states."""
    used = facts.get("capacitance_uf") if text.mpn or text.supplier_numbers else None
    stated = measures.read("capacitance_uf", text.value[:MAX_CELL]) if used else None
    return stated is not None and stated[1] != used


def usual_power_w(kind: Kind, facts: dict[str, str]) -> str:
    """The rating that a chip resistor of this size usually has, or "" for other parts and where one is stated."""
    package = packages().get(facts.get("package", ""))
    return (
        package.rated_power_w if package and kind.path[-1] == "chip_resistor" and "rated_power_w" not in facts else ""
    )
