"""How a model is declared: its inputs, a rule for each factor, and the formula that joins them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from relparts.models.worksheet import Worksheet

Term = tuple[float, str]
"""A factor's value and its derivation."""

Rule = Callable[["Worksheet"], Term | None]
"""Works out one factor. In a plain product it may return None for a factor that does not apply."""


class Use(NamedTuple):
    """An input that a model reads. Its unit and columns are in data/inputs.csv."""

    name: str
    default: float | str | None = None
    """A class's own default comes before this one."""
    low: float | None = None
    high: float | None = None
    """The range that the handbook covers. A value outside it is used, with an assumption."""
    basis: Literal["handbook", "neutral", "placeholder"] = "handbook"
    """Of the default. A neutral one is the ordinary case and needs no remark. A placeholder is not the handbook's."""
    note: str = ""
    """What happens without the input, where that is more than one default value."""
    listed_in: str = ""
    """For a text, the table whose keys are its possible values."""


class Model:
    """A failure-rate model. Without `formula` and `combine`, the rate is the product of the factors."""

    def __init__(
        self,
        title: str,
        uses: Iterable[Use],
        rules: Mapping[str, Rule],
        formula: str = "",
        combine: Callable[..., float] | None = None,
    ) -> None:
        self.title = title
        self.uses = {use.name: use for use in uses}
        self.rules = rules
        self.template = formula
        """With each factor's name in braces."""
        self.combine = combine
        """Takes the factors by name."""

    def write(self, texts: Mapping[str, str]) -> str:
        """The formula with a text, such as its symbol or its value, for each factor."""
        return self.template.format_map(texts) if self.template else " × ".join(texts.values())

    def formula(self, names: Iterable[str]) -> str:
        """The formula in symbols."""
        return self.write({name: symbol(name) for name in names})


@cache
def symbol(name: str) -> str:
    """A factor's name as the handbook prints it.

    >>> [symbol(name) for name in ("lambda_b", "pi_sr", "c1", "joints")]
    ['λ_b', 'π_SR', 'C1', 'joints']
    """
    letter, _, index = name.partition("_")
    if letter == "lambda":
        return f"λ_{index.upper() if index in ('bd', 'bp', 'eos') else index}"
    if letter == "pi":
        return f"π_{index.upper()}"
    return name.upper() if name[1:].isdigit() else name
