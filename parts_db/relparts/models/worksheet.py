"""The worksheet on which one part is rated: it hands a model its inputs and figures, and keeps the trace."""

import math
from functools import lru_cache

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.handbook_rows import Figure, GenericRate, PartClass
from relparts.inputs import INPUTS, accepts, read_input
from relparts.models.declaration import Model, Use
from relparts.part import Pairs
from relparts.rating_types import Conditions, Factor, Input, Origin, Part
from relparts.standing import CAVEATS, RANKS

NO_DEFAULT = "the handbook has no default"
"""How a NoRateError starts when the model only lacks an input, so that parts count may stand in."""


class NoRateError(Exception):
    """The handbook gives no rate for this part under these conditions. The message says why."""


@lru_cache(maxsize=1024)
def class_defaults(text: str) -> dict[str, float | str]:
    """The values in a PartClass's `defaults`."""
    pairs = (pair.split("=") for pair in text.split("; ") if pair)
    return {name: read_input(name, value) for name, value in pairs}


@lru_cache(maxsize=16384)
def _input(name: str, text: str, origin: Origin) -> Input | None:
    if not text.strip() or (origin == "extracted" and not accepts(name, text)):
        return None
    return Input(name, read_input(name, text), INPUTS[name].unit, origin)


def read_inputs(pairs: Pairs, origin: Origin) -> dict[str, Input]:
    """The inputs by name. Blank ones, and extracted ones that cannot be read, are passed over."""
    return {name: found for name, text in pairs if (found := _input(name, text, origin))}


@lru_cache(maxsize=1024)
def _default_remark(use: Use, class_default: float | str | None) -> str:
    """A number that differs from class to class is left out, so that like cases share one wording."""
    kind = INPUTS[use.name]
    if isinstance(class_default, float):
        return f"No {kind.label} is stated: Appendix A's for the class is used"
    value = class_default or use.default
    shown = value if isinstance(value, str) else f"{value:g} {kind.unit}".strip()
    if use.basis == "placeholder":
        return f"The handbook has no default for the {kind.label}: {shown} is a placeholder until it is stated"
    return f"The handbook's default is used for the {kind.label}: {shown}"


class Worksheet:
    """One part, one model, one set of conditions."""

    def __init__(
        self, handbook: Handbook, part_class: PartClass, model: Model, part: Part, conditions: Conditions
    ) -> None:
        self.handbook = handbook
        self.part_class = part_class
        self.model = model
        self.part = part
        self.conditions = conditions
        self.defaults = class_defaults(part_class.defaults)
        self.offered = read_inputs(part.extracted, "extracted")
        """Every input that is stated for the part."""
        if part.library or part.given:
            self.offered |= read_inputs(part.library, "library") | read_inputs(part.given, "given")
        self.used: dict[str, Input] = {}
        self.factors: dict[str, Factor] = {}
        self.assumptions: dict[str, None] = {}
        self.stresses: dict[str, float] = {}
        if conditions.stress:
            default_c = handbook.tables["ambient_c"][conditions.environment].value
            self.stresses["ambient_c"] = default_c if conditions.ambient_c is None else conditions.ambient_c
        self.hot_spot_c: float | None = None
        self.grade = ""
        self._section = ""
        self._standing = ""

    def assume(self, text: str) -> None:
        """Attach an assumption, once."""
        self.assumptions[text] = None

    # Inputs

    def stated(self, name: str) -> float | None:
        """A number that the line, the library or recognition states."""
        found = self.offered.get(name)
        if found is None:
            return None
        self.used[name] = found
        return self.within_range(name, float(found.value))

    def stated_text(self, name: str) -> str:
        """A choice or text that the line, the library or recognition states, or ""."""
        found = self.offered.get(name)
        if found is None:
            return ""
        self.used[name] = found
        return str(found.value)

    def number(self, name: str) -> float:
        """A number as stated, or else its default."""
        value = self.stated(name)
        return float(self._default(name)) if value is None else value

    def text(self, name: str) -> str:
        """A choice or text as stated, or else its default."""
        return self.stated_text(name) or str(self._default(name))

    def supply(self, name: str, value: float | str, origin: Origin) -> None:
        """Record an input that the board's settings or a default supply."""
        self.used[name] = Input(name, value, INPUTS[name].unit, origin)

    def _default(self, name: str) -> float | str:
        use = self.model.uses[name]
        value = self.defaults.get(name, use.default)
        assert value is not None, f"{name} has no default in {self.part_class.id}"
        self.supply(name, value, "default")
        if use.basis != "neutral":
            self.assume(_default_remark(use, self.defaults.get(name)))
        return value

    def within_range(self, name: str, value: float) -> float:
        """The value, with an assumption if it is outside the range that the model declares for this input."""
        use = self.model.uses.get(name)
        if use and ((use.low is not None and value < use.low) or (use.high is not None and value > use.high)):
            self.beyond_range(INPUTS[name].label)
        return value

    def beyond_range(self, label: str, remedy: str = "the model is extrapolated") -> None:
        """Say that the handbook does not cover a value."""
        self.assume(f"The {label} is beyond the handbook's range: {remedy}")

    # Figures

    def cite(self, figure: Figure | GenericRate, section: str) -> None:
        """Count a figure towards the section and standing of the factor in hand."""
        standing = figure.standing
        if not self._section:
            self._section, self._standing = section, standing
        elif RANKS[standing] > RANKS[self._standing]:
            self._standing = standing
        if standing in CAVEATS:
            self.assumptions[CAVEATS[standing]] = None

    def figure(self, table: str, key: str) -> float:
        """One figure of a table."""
        figure = self.handbook.tables[table][key]
        self.cite(figure, figure.section)
        return figure.value

    def figures(self, table: str, keys: str) -> list[float]:
        """Several figures of a table, by keys separated by spaces."""
        return [self.figure(table, key) for key in keys.split()]

    def listed(self, table: str, name: str) -> tuple[float, str]:
        """The figure and key for an input whose possible values are the keys of a table."""
        key = self.find_key(table, name, self.text(name))
        return self.figure(table, key), key

    def find_key(self, table: str, name: str, text: str) -> str:
        """The key that a text names, in any letter case, or PartError for the input `name`."""
        keys = self.handbook.tables[table]
        found = text if text in keys else next((key for key in keys if key.lower() == text.lower()), None)
        if found is None:
            raise PartError(f'{INPUTS[name].label} "{text}" is not one of: {", ".join(keys)}', name)
        return found

    def band(self, table: str, value: float, label: str) -> tuple[float, str]:
        """The figure of the first band that holds the value, and that band in words. Keys are the bands' tops."""
        below = ""
        for top, figure in self.handbook.tables[table].items():
            if value <= float(top):
                self.cite(figure, figure.section)
                return figure.value, f"above {below}" if top == "inf" else f"to {top}"
            below = top
        self.beyond_range(label, "the top band is used")
        return self.figure(table, below), f"to {below}"

    def for_environment(self, table: str) -> float:
        """A table's figure for the environment in force."""
        environment = self.conditions.environment
        if environment not in self.handbook.tables[table]:
            raise NoRateError(f"the handbook gives no rate for {self.part_class.id} in {environment}")
        return self.figure(table, environment)

    # Factors

    def work_out(self) -> float:
        """Find each factor, given or by its rule, and return the rate."""
        given = dict(self.part.factors)
        for name, rule in self.model.rules.items():
            if name in given:
                self.factors[name] = Factor(name, given[name], "given", "", "given")
                continue
            self._section = self._standing = ""
            if term := rule(self):
                self.factors[name] = Factor(name, *term, self._section or self.part_class.section, self._standing)
        values = {name: factor.value for name, factor in self.factors.items()}
        return self.model.combine(**values) if self.model.combine else math.prod(values.values())
