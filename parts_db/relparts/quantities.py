"""Quantities as people write them: "16 V", "4u7", "1/4W", "0,1", "-40 ~ 85 °C".

Each reader returns a number in the unit asked for, or raises ValueError.
"""

import re

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}

# A unit's size in its SI unit, and the spellings of that SI unit, which may follow a prefix.
_SI_UNITS = {
    "V": (1.0, ("v", "vdc", "vac", "vrms", "volt", "volts", "wv")),
    "W": (1.0, ("w", "watt", "watts")),
    "A": (1.0, ("a", "adc", "amp", "amps")),
    "J": (1.0, ("j",)),
    "Ω": (1.0, ("ω", "ohm", "ohms", "r")),
    "µF": (1e-6, ("f",)),
    "MHz": (1e6, ("hz",)),
    "µs": (1e-6, ("s",)),
    "µm": (1e-6, ("m",)),
    "mm": (1e-3, ("m",)),
    "km": (1e3, ("m",)),
}

# The suffixes that other units take besides their own name, each with its size in that unit.
_OTHER_UNITS: dict[str, dict[str, float]] = {
    "°C": {"c": 1, "degc": 1},
    "°C/W": {"c/w": 1, "k/w": 1},
    "h": {"hours": 1, "min": 1 / 60, "d": 24, "days": 24, "y": 8760, "years": 8760},
    "y": {"year": 1, "years": 1},
    "cm²": {"cm2": 1, "mm2": 0.01, "mil2": 1 / 155_000},
    "in²": {"in2": 1, "cm2": 1 / 6.4516},
    "mil": {"mils": 1, "mm": 1 / 0.0254},
    "in": {"mm": 1 / 25.4},
    "lb": {"g": 1 / 453.59237, "kg": 1 / 0.45359237},
    "J/cm²": {"j/cm2": 1},
}

_LIKE_CHARACTERS = str.maketrans(
    {"µ": "u", "μ": "u", "−": "-", "–": "-", "²": "2", "℃": "C", "°": "", "º": "", "⁄": "/"}
    | {"¼": "1/4", "½": "1/2", "⅛": "1/8", "¾": "3/4"}
)
_NUMBER = r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)(?:/(\d+))?\s*(.*)"
_LETTER_AS_POINT = r"(\d+)([pnumkKMRVWA])(\d+)\s*([^\W\d]*)"
_GROUPED = r"[1-9]\d{0,2}(?:[,. ]\d{3})+(?!\d)"
_RANGE_SEPARATOR = r"\s*(?:~|\.{2,3}|…|\bto\b|(?<=[\dCV])\s*(?:-|/(?=\s*\+)))\s*"


def _split(text: str) -> tuple[float, str]:
    """The number that the text starts with, and what follows it."""
    text = text.translate(_LIKE_CHARACTERS).strip()
    if code := re.fullmatch(_LETTER_AS_POINT, text):
        text = f"{code[1]}.{code[3]}{code[2]}{code[4]}"
    match = re.fullmatch(_NUMBER, text)
    if not match or (match[2] and not int(match[2])):
        raise ValueError("is not a number")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
        raise ValueError("has a comma that could mark decimals or thousands")
    return float(match[1].replace(",", ".")) / int(match[2] or 1), match[3].replace(" ", "")


def read_number(text: str, unit: str) -> float:
    """A bare number is already in `unit`.

    >>> [round(read_number(text, "µF"), 9) for text in ("100nF", "4u7", "0,1", "10 UF")]
    [0.1, 4.7, 0.1, 10.0]
    >>> read_number("1/4W", "W")
    0.25
    """
    number, suffix = _split(text)
    lower = suffix.lower()
    if unit not in _SI_UNITS:
        sizes = {"": 1.0, unit.translate(_LIKE_CHARACTERS).lower(): 1.0, **_OTHER_UNITS.get(unit, {})}
        if lower in sizes:
            return number * sizes[lower]
    elif not suffix or (unit == "MHz" and lower == "mhz"):
        return number
    else:
        size, spellings = _SI_UNITS[unit]
        prefix, rest = ("", lower) if lower in spellings else (suffix[0], lower[1:])
        prefix = prefix if prefix in _PREFIXES else prefix.lower()
        # "MW" and "MF" are as often milliwatts and microfarads in capitals as they are mega.
        doubtful = prefix == "M" and unit not in ("Ω", "MHz")
        if prefix in _PREFIXES and (not rest or rest in spellings) and not doubtful:
            return float(f"{number * _PREFIXES[prefix] / size:.12g}")
    raise ValueError(f"is not a number in {unit}" if unit else "is not a number")


def read_limit(text: str, unit: str) -> float:
    """A rating, whatever its sign. Of a range, the top.

    >>> read_limit("-55°C ~ 125°C (TA)", "°C"), read_limit("2.7-5.5V", "V"), read_limit("0.1W, 1/10W", "W")
    (125.0, 5.5, 0.1)
    """
    text = re.sub(r"\(.*\)|\bmax\b\.?|±", "", text.translate(_LIKE_CHARACTERS), flags=re.IGNORECASE)
    first, *others = (part.strip() for part in text.split(", "))
    top = read_number(re.split(_RANGE_SEPARATOR, first)[-1], unit)
    if any(abs(read_number(other, unit) - top) > 0.05 * abs(top) for other in others):
        raise ValueError("holds more than one rating")
    return abs(top) if unit in ("V", "A") else top


def read_ratio(text: str) -> float:
    """A fraction or a percentage.

    >>> read_ratio("60 %"), read_ratio("0,6")
    (0.6, 0.6)
    """
    number, suffix = _split(text)
    if suffix not in ("", "%"):
        raise ValueError("is not a fraction or a percentage")
    return number / 100 if suffix else number


def read_count(text: str, unit: str = "", kilo: int = 1000) -> float:
    """A whole number.

    >>> read_count("60,000"), read_count("25k"), read_count("64.0")
    (60000.0, 25000.0, 64.0)
    """
    text = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise ValueError("has a point that could mark decimals or thousands")
    if grouped := re.match(_GROUPED, text):
        text = re.sub(r"\D", "", grouped[0]) + text[grouped.end() :]
    number, suffix = _split(text)
    powers = {"": 0, "k": 1, "m": 2, "g": 3, unit.lower(): 0}
    number *= float(kilo ** powers.get(suffix.lower(), 0))
    if suffix.lower() not in powers or not number.is_integer():
        raise ValueError("is not a whole number")
    return number


def read_bits(text: str) -> float:
    """A word width or a memory size, with K = 1024. A capital B alone means bytes.

    >>> read_bits("16-bit"), read_bits("64 Kbit"), read_bits("8KB"), read_bits("32K x 8")
    (16.0, 65536.0, 65536.0, 262144.0)
    """
    match = re.fullmatch(r"(.+?)i?[\s-]*(?:(B|(?i:bytes?))|b|(?i:bits?))?(?:\s*[xX×]\s*(\d+))?", text.strip())
    if not match:
        raise ValueError("is not a number of bits")
    return read_count(match[1], kilo=1024) * (8 if match[2] else 1) * int(match[3] or 1)
