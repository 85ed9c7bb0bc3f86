"""Packages (rules/packages.csv) and pin counts in footprints and descriptions."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from relparts.recognition.rulebook import rows
from relparts.recognition.series import codes

_NAME = re.compile(r"(D2PAK|[A-Z]{2,9})[-_ ]?(\d{0,4})")
_CHIP_SIZE = re.compile(r"(?<!\d)(?<!\d\.)(01005|\d{4})(?!\d|\.\d| ?(?:[UNP]F|[KM]?HZ|OHM|V\b))(X\d\d|METRIC)?")
_PINS_AFTER = re.compile(
    r"[A-Z]{0,2}[-_ ]?(\d{1,4})(?!\d|[.,]\d|X\d|P\d|[- ]?(?:MM|MIL|BIT|CH|[KMG]?HZ|[KM]B|[MU]A|[KV]\b|%))"
)
_PINS_BEFORE = r"(?<![\d.A-Z])(\d{1,4})[- ]?(?:PIN |LEAD )?$"
_IPC_PINS = r"(?:X\d+|FN\d{4})-(\d{1,4})(?:[A-Z]|$)"
_PIN_COUNT = r"(?<![\d.])(\d{1,3})(?:[-_ ]?(?:PINE?S?|POS|POSITIONS?|PADS?|WAYS?|POL|POLIG|CKT)|P)(?![A-Z\d])"
_ROWS_OF_PINS = r"(?<![\d.])(?:(0?[1-4]) ?[X×*] ?(\d\d?)|(\d\d?) ?[X×*] ?(0?[12]))(?!\d|[.,]\d| ?MM|X)"


class Package(NamedTuple):
    """A package, and what follows from it."""

    package: str
    mounting: str
    pins: str
    outline: str
    """A rough size for refinements: tiny_chip, chip, moulded, small or power."""
    rated_power_w: str
    """The usual rating of a chip resistor of this size."""
    votes: str


@cache
def packages() -> Mapping[str, Package]:
    """By name, in upper case without hyphens."""
    return {name: Package(name, *rest) for names, *rest in rows("packages.csv") for name in names.split()}


def _named_package(text: str) -> Package | None:
    table = packages()
    best = None
    for match in _NAME.finditer(text):
        letters, digits = match.groups()
        if len(letters) == 2 and (not digits or " " in match[0]):
            continue  # The words "so" and "to".
        if digits and letters + digits in table:
            package, end = table[letters + digits]._replace(package=f"{letters}-{digits}"), match.end()
            pins = _PINS_AFTER.match(text, end)
            count = pins[1] if pins and 1 < int(pins[1]) <= 15 else package.pins
        elif letters in table:
            package = table[letters]
            before = re.search(_PINS_BEFORE, text[max(0, match.start() - 12) : match.start()])
            is_after = digits and not (before and " " in match[0] and not before[0].endswith(" "))  # 8SOIC 150
            pins = _PINS_AFTER.match(text, match.end(1)) if is_after else None
            pins = pins or before or re.search(_IPC_PINS, text)
            # In DFN1006 the number is a body size.
            most = 3000 if letters.endswith(("GA", "QFP", "CSP")) else 130
            count = pins[1] if pins and 1 < int(pins[1]) < most else package.pins
        else:
            continue
        if count:
            return (best if best and best.outline == "power" else package)._replace(pins=str(int(count)))
        best = best or package
    return best


def _chip(text: str) -> Package | None:
    table, metric = packages(), codes()["metric_size"]
    for size, said_metric in _CHIP_SIZE.findall(text):
        if package := table.get(metric.get(size, size) if said_metric or size not in table else size):
            return package
    return None


@lru_cache(maxsize=4096)
def find_package(text: str) -> Package | None:
    """The first package that a text names.

    >>> [find_package(text)[:3] for text in ("SOT-23-5", "IC MCU 64LQFP", "CAPC1608X90N")]
    [('SOT-23', 'surface', '5'), ('LQFP', 'surface', '64'), ('0603', 'surface', '')]
    """
    text = text.upper()
    return _named_package(text) or _chip(text)


@lru_cache(maxsize=4096)
def count_pins(text: str, in_rows: bool) -> str:
    """A stated pin count, or "". Only for a connector or the like does `2x5` mean rows of pins.

    >>> count_pins("PinHeader_2x05_P2.54mm", True), count_pins("Crystal_3225-4Pin_3.2x2.5mm", False)
    ('10', '4')
    """
    text = text.upper()
    if in_rows and (match := re.search(_ROWS_OF_PINS, text)):
        count = int(match[1] or match[3]) * int(match[2] or match[4])
    else:
        match = re.search(_PIN_COUNT, text)
        count = int(match[1]) if match else 0
    return str(count) if count else ""
