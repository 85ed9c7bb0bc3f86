"""What a package's name says about its seal and outline, by the patterns in data/packages.csv."""

import csv
import re
from functools import cache, lru_cache

from relparts.inputs import DATA
from relparts.models.worksheet import Worksheet


@cache
def _patterns() -> list[list[str]]:
    with (DATA / "packages.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


@lru_cache(maxsize=4096)
def package_property(name: str, package: str) -> str:
    """The `seal` or `outline` of the first pattern that the package matches, or "".

    >>> package_property("seal", "Package_QFP:LQFP-64_10x10mm"), package_property("seal", "CERDIP-28")
    ('nonhermetic', 'glass DIP')
    """
    words = re.sub(r"[\W_]+", " ", package.lower())
    return next((value for kind, value, pattern in _patterns() if kind == name and re.search(pattern, words)), "")


def seal(sheet: Worksheet) -> str:
    """The row of section 5.9: hermetic, glass DIP, flatpack, can or nonhermetic."""
    found = package_property("seal", sheet.text("package"))
    if not found:
        sheet.assume("The package's name does not say how it is sealed: nonhermetic is taken")
    return found or "nonhermetic"


@lru_cache(maxsize=4096)
def jedec_names(package: str) -> tuple[str, ...]:
    """The names under which section 6.14 may list a package, the most exact first.

    >>> jedec_names("TO220AB_Vertical"), jedec_names("SOT-89")
    (('TO-220AB', 'TO-220'), ())
    """
    match = re.search(r"(?<![A-Z])(TO|DO|P[ADTHY])[- ]?(\d+)([A-Z]*)", package.upper())
    return (f"{match[1]}-{match[2]}{match[3]}", f"{match[1]}-{match[2]}") if match else ()
