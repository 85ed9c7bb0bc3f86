"""The quantities in free text: 4u7, 6V3, 0,1µF, 1/4W, 600R@100MHz, 16K x 8."""

import re
from collections.abc import Mapping
from functools import lru_cache

_QUANTITY = re.compile(
    r"(?<![A-Za-z\d.])(\d/\d{1,2}|\d{1,3},\d{1,6}|\d{1,9}(?:\.\d{0,9})?|\.\d{1,9})"  # the number
    r"( ?)([A-Za-zµμΜΩΩ]+)"  # its prefix or unit
    r"(?:(\d{1,3})([FfHhΩΩ]?))?(?!\d)"  # decimals after the letter, as in 4u7F
    r"( ?@)?"
)
_RUN_ON_VOLTAGE = r"([pnuµμfFPNU])(?=6V3|(?:6[.,]3|10|16|25|35|50|63|100|200|250|400|450|630)[Vv])"
_BEFORE_USE = "for|to|on|at|from"
_AFTER_USE = "rail|supply|bus|line|net|input|output|logic|gate|drive|decoupling|bypass|bulk|filter"
_USE_WORDS = frozenset(f"{_BEFORE_USE}|{_AFTER_USE}".split("|"))
_VOLTS = r"[+-]?\d[\d.,]{0,5} ?V\d?"
_VOLTAGE_IN_USE = rf"(?i)\b(?:{_BEFORE_USE}) (?:the )?{_VOLTS}|{_VOLTS} (?:{_AFTER_USE})\b"
_FREQUENCY = r"(?i)(\d{1,9}(?:[.,]\d{1,9})?) ?([kmg]?)hz"
_LETTER_FIRST = r"[Rupn]\d{1,3}\b"
_NUMBER_ALONE = r"(?:0|[1-9]\d{0,6})(?:\.\d{1,6}|,\d\d?)?(?=$|[ /_]{1,3}[\d.]{1,4} ?%)"
_WORD_BITS = (
    r"(?i)(?<![\d.])(4|8|16|32|64)[- ]?(?:bits?\b|位)(?![- ]*(?:ADC|DAC|A/D|SAR|PWM|timer|counter|sigma|delta))"
)
_MEMORY_BITS = r"(?<![A-Za-z\d.])(\d{1,4}) ?([KkMG])(?: ?[xX×] ?(\d\d?)(?!\d)|-?(?i:(bit)|(byte))|(b)\b|(B)\b)"
_CONTACT_FORM = r"(?<![A-Z])[SD34]P[SD]T(?![A-Z])"
_CAPACITANCE_CODE = r"(1[0258]|2[027]|3[039]|47|56|68|82)([1-7])[JKMZ]?(?=$|[ /_,(])"
_TECHNOLOGY = (
    r"(?i)(?<![\w/-])(?<!to )([CHNP]-?MOS|BiCMOS|(?:low-power )?Schottky TTL)\b"
    r"(?![- ]*(?:/|to\b|and\b|or\b|compat|level|input|output|driver|FET))"
)

_SCALES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "meg": 1e6}
_UNITS = {
    "capacitance": ("p n u µ μ m", "f"),
    "inductance": ("n u µ μ m", "h"),
    "resistance": ("m k meg ", "r ω ohm ohms"),
    "voltage": ("k ", "v vdc vac volt volts"),
    "power": ("m ", "w watt watts"),
    "current": ("m ", "a"),
}
_SUFFIXES = {
    prefix + unit: (quantity, _SCALES[prefix])
    for quantity, (prefixes, units) in _UNITS.items()
    for prefix in prefixes.split(" ")
    for unit in units.split()
}
# A prefix without its unit: the kind of part decides what is measured.
_SUFFIXES |= {prefix: ("small", _SCALES[prefix]) for prefix in "pnuµμ"}
_SUFFIXES |= {"k": ("large", 1e3), "meg": ("large", 1e6)}
_SUFFIXES |= {"mfd": ("capacitance", 1e-6), "ufd": ("capacitance", 1e-6)}
_CASED_SUFFIXES = {
    "M": ("large", 1e6),
    "F": ("capacitance", 1.0),
    "P": ("picofarads_or_pins", 1e-12),
    "E": ("number", 1.0),
    "MF": ("doubtful", 1.0),
    **dict.fromkeys(("MΩ", "MΩ", "MR", "MOhm", "MOhms", "Mohm", "Mohms"), ("resistance", 1e6)),
    **dict.fromkeys(("MOHM", "MOHMS"), ("doubtful", 1.0)),
}
_RATINGS = ("voltage", "power", "current")

# For each input: the quantities that give it, best first, and its unit.
_INPUTS = {
    "capacitance_uf": (("capacitance", "small", "picofarads_or_pins"), "F"),
    "resistance_ohm": (("resistance", "large", "number"), "Ω"),
    "frequency_mhz": (("frequency", "large"), "Hz"),
    "rated_voltage_v": (("voltage",), "V"),
    "rated_power_w": (("power",), "W"),
    "rated_current_a": (("current",), "A"),
}
_WRITTEN_PREFIXES = {
    "F": ((1e-6, "µ"), (1e-9, "n"), (0.0, "p")),
    "Ω": ((1e6, "M"), (1e3, "k")),
    "Hz": ((1e6, "M"), (1e3, "k")),
}


def written(size: float, unit: str) -> str:
    """A quantity in SI units, as an engineer writes it.

    >>> written(1e-7, "F"), written(4700, "Ω"), written(0.25, "W")
    ('100 nF', '4.7 kΩ', '0.25 W')
    """
    for least, prefix in _WRITTEN_PREFIXES.get(unit, ()):
        if size >= least * 0.999999:
            return f"{size / (least or 1e-12):.9g} {prefix}{unit}"
    return f"{size:.9g} {unit}"


def _number(whole: str, decimals: str, sort: str) -> float | None:
    if "/" in whole:
        above, below = whole.split("/")
        return int(above) / int(below) if int(below) else None
    head, comma, tail = whole.partition(",")
    if comma and len(tail) == 3 and head != "0":
        # 1,000 could be one or a thousand, but no capacitance is stated to four figures.
        return float(head + tail) if sort == "capacitance" and tail.endswith("00") else None
    if decimals:
        return float(f"{whole}.{decimals}") if whole.isdigit() else None
    return float(whole.replace(",", "."))


@lru_cache(maxsize=4096)
def measure(text: str) -> Mapping[str, float]:
    """The first quantity of each sort in SI units, in the order of the text.

    A rating is left out where the text has two that differ, or where it is a condition: "1V@10mA", "5V rail".

    >>> measure("4k7, 1/4W"), measure("6V3"), measure("5V 30V")
    ({'large': 4700.0, 'power': 0.25}, {'voltage': 6.3}, {})
    """
    found: dict[str, float] = {}
    disputed = set()
    if text[:1] in "Rupn" and re.match(_LETTER_FIRST, text):
        text = "0" + text
    lower = text.lower()
    if "v" in lower:
        text = re.sub(_RUN_ON_VOLTAGE, r"\1 ", text)
        if not _USE_WORDS.isdisjoint(lower.split()):
            text = re.sub(_VOLTAGE_IN_USE, "", text)
    for whole, space, letters, decimals, unit, condition in _QUANTITY.findall(text):
        if decimals and not space and (len(letters) > 1 or (len(whole) > 2 and len(decimals) > 1)):
            decimals = ""  # In 10uF25 and 100n50 these digits are volts.
        letters += unit
        sort, scale = _CASED_SUFFIXES.get(letters) or _SUFFIXES.get(letters.lower(), ("", 0.0))
        if not sort or (space and decimals) or (number := _number(whole, decimals, sort)) is None:
            continue
        if sort in _RATINGS and condition:
            continue
        first = found.setdefault(sort, number * scale)
        if sort in _RATINGS and abs(first - number * scale) > 0.05 * first:
            disputed.add(sort)
    if "hz" in lower and (match := re.search(_FREQUENCY, text)):
        scale = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}[match[2].lower()]
        found["frequency"] = float(match[1].replace(",", ".")) * scale
        if "@" in text and not found.keys() & {"inductance", "capacitance"}:
            found["impedance"] = found["frequency"]
    elif not found and text[:1].isdigit() and (match := re.match(_NUMBER_ALONE, text)):
        found["number"] = float(match[0].replace(",", "."))
    return {sort: size for sort, size in found.items() if sort not in disputed} if disputed else found


def read(name: str, text: str) -> tuple[str, str] | None:
    """The (input, value) that a text gives for an entry of a kind's `reads`, if any.

    >>> read("capacitance_uf", "0,1µF"), read("memory_bits", "EEPROM 32K x 8")
    (('capacitance_uf', '100 nF'), ('bits', '256K'))
    """
    if name in _INPUTS:
        sorts, unit = _INPUTS[name]
        found = measure(text)
        for sort in sorts:
            if sort in found:
                return name, written(found[sort], unit)
    elif name == "capacitance_code" and (match := re.match(_CAPACITANCE_CODE, text)):
        return "capacitance_uf", written(int(match[1]) * 10.0 ** (int(match[2]) - 12), "F")
    elif name == "technology" and (match := re.search(_TECHNOLOGY, text)):
        return name, match[1].upper().replace("-MOS", "MOS")
    elif name == "word_bits" and (match := re.search(_WORD_BITS, text)):
        return "bits", match[1]
    elif name == "memory_bits" and (match := re.search(_MEMORY_BITS, text)):
        width = int(match[3] or (8 if match[5] or match[7] else 1))
        return "bits", f"{int(match[1]) * width}{match[2].upper()}"
    elif name == "contact_form" and (match := re.search(_CONTACT_FORM, text)):
        return name, match[0]
    return None
