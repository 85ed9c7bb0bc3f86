"""What goes into rating one part, and what comes out."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from relparts.part import Factors, Pairs


@dataclass(frozen=True, slots=True)
class Conditions:
    """The settings that all parts of a board share."""

    environment: str = "GB"
    quality: str = "commercial"
    """`commercial`, `military`, or π_Q itself as a number."""
    stress: bool = False
    edition: str = "217F"
    ambient_c: float | None = None
    voltage_ratio: float | None = None
    """Applied over rated, for parts that state no stress of their own. Likewise the next two."""
    power_ratio: float | None = None
    current_ratio: float | None = None
    quality_adjustments: Factors = ()
    """The user's own π_Q by family or class id, for parts that state no grade of their own."""


class Part(NamedTuple):
    """A classed part. An input is taken from `given`, then `library`, then `extracted`."""

    class_id: str = ""
    quality: str = ""
    factors: Factors = ()
    given: Pairs = ()
    library: Pairs = ()
    extracted: Pairs = ()
    rate_fpmh: float | None = None
    """A vendor's figure. It stands, and the inputs are only checked against the ratings."""


class Factor(NamedTuple):
    """One term of a formula, with its trace to the handbook."""

    name: str
    """Lower case, as in JSON: lambda_g, lambda_b, pi_q, c1."""
    value: float
    derivation: str
    """How it came about, with the numbers in: '0.1 × exp(−0.35/k × (1/343 − 1/298))', 'grade B-1', 'given'."""
    section: str
    standing: str


Origin = Literal["given", "library", "extracted", "board", "default"]


class Input(NamedTuple):
    """One input that a model used."""

    name: str
    value: float | str
    unit: str
    origin: Origin


@dataclass(frozen=True, slots=True)
class Rating:
    """The failure rate of one unit, or the reason that it has none."""

    rate_fpmh: float | None
    section: str = ""
    formula: str = ""
    """In symbols: 'λ_g × π_Q'."""
    worked: str = ""
    """The formula with the numbers in it: '0.0037 × 10'."""
    quality: str = ""
    """The grade that was used."""
    factors: tuple[Factor, ...] = ()
    inputs: tuple[Input, ...] = ()
    assumptions: tuple[str, ...] = ()
    """Like cases share one wording, so that a report can count them."""
    overstress: tuple[str, ...] = ()
    """Each rating that the part exceeds: '54 V applied, above the rated 50 V'."""
    stresses: Factors = ()
    """For derating, those that apply of: voltage_ratio, power_ratio, current_ratio, junction_c, ambient_c."""
    reason: str = ""
    """Why `rate_fpmh` is None."""
