"""What is known about a part before it is rated."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Pairs = tuple[tuple[str, str], ...]
"""Model inputs as (name, text), such as ("rated_voltage_v", "16 V"). Hashable, so that results can be cached."""

Factors = tuple[tuple[str, float], ...]
"""Overridden factors as (name, value), such as ("pi_q", 2.0)."""


class PartText(NamedTuple):
    """What a BOM line says about its part, in the design tool's words. Like parts have equal texts."""

    prefixes: tuple[str, ...] = ()
    """The distinct designators without their trailing numbers, upper case: ("R", "RT"), ("U$",), ("RESET",)."""
    value: str = ""
    footprint: str = ""
    description: str = ""
    mpn: str = ""
    manufacturer: str = ""
    supplier_numbers: tuple[str, ...] = ()
    symbol: str = ""
    """The schematic library's name for the part: KiCad's libpart, Altium's LibRef, Eagle's Device."""
    notes: str = ""
    """Remarks, category, dielectric, ratings and other text that may say what the part is."""


@dataclass(frozen=True, slots=True)
class Recognition:
    """What the rules make of a PartText."""

    kind: Literal["part", "not_electrical", "unknown"]
    """`unknown` also covers parts that are recognised but have no handbook class, such as a battery."""
    class_id: str = ""
    family: str = "other"
    certain: bool = False
    evidence: tuple[str, ...] = ()
    """Why, in short phrases: 'part number GRM155…: Murata GRM ceramic chip'."""
    alternatives: tuple[str, ...] = ()
    """For an assumed class, the other classes that the evidence leaves open."""
    assumptions: tuple[str, ...] = ()
    """A stand-in, a size beyond the handbook's range, or why there is no class. Like cases share one wording."""
    inputs: Pairs = ()
    """Stress inputs read from the text: capacitance, ratings, package, pins, word width and so on."""
