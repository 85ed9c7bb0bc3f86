"""What there is to know about a class, from its model's declaration."""

from dataclasses import dataclass
from typing import NamedTuple

from relparts.grades import quality_table
from relparts.handbook import Handbook
from relparts.handbook_rows import Figure, GenericRate, PartClass
from relparts.inputs import INPUTS
from relparts.models import load_model
from relparts.models.declaration import Use
from relparts.models.parts_count import count_model
from relparts.models.worksheet import class_defaults


class DeclaredInput(NamedTuple):
    """An input of a stress model, in words."""

    name: str
    label: str
    unit: str
    range: str
    """What the handbook covers ("25 to 175", "to 224"), or the choices, or ""."""
    default: str
    columns: tuple[str, ...]
    """BOM headers that give it, besides its name."""


@dataclass(frozen=True, slots=True)
class ClassDescription:
    """A class under both methods."""

    part_class: PartClass
    count_formula: str
    """Empty for a class that only has a stress model."""
    rates: tuple[GenericRate, ...]
    grades: tuple[Figure, ...]
    """For parts count. `key` is the grade and `value` its π_Q."""
    stress_formula: str
    stress_grades: tuple[Figure, ...]
    inputs: tuple[DeclaredInput, ...]


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def describe_input(handbook: Handbook, use: Use, class_default: float | str | None = None) -> DeclaredInput:
    """A declaration in words."""
    kind = INPUTS[use.name]
    if kind.choices:
        covered = ", ".join(dict.fromkeys(kind.choices.values()))
    elif use.listed_in:
        covered = ", ".join(handbook.tables[use.listed_in])
    elif use.high is None:
        covered = "" if use.low is None else f"from {_text(use.low)}"
    else:
        covered = f"{'' if use.low is None else _text(use.low)} to {_text(use.high)}".strip()
    if class_default is not None:
        default = _text(class_default)
    elif use.default is not None:
        default = _text(use.default) + (" (placeholder)" if use.basis == "placeholder" else "")
    else:
        default = use.note or "set by the class"
    columns = (kind.label[0].upper() + kind.label[1:], *kind.columns)
    return DeclaredInput(use.name, kind.label, kind.unit, covered, default, columns)


def describe_class(handbook: Handbook, class_id: str) -> ClassDescription:
    """A class's formulas, inputs, grades and generic rates, or PartError."""
    part_class = handbook.find_class(class_id)
    counted, stressed = count_model(part_class), load_model(part_class.model)
    keys = ((part_class.id, environment) for environment in handbook.environments)
    rates = tuple(handbook.rates[key] for key in keys if key in handbook.rates)
    defaults = class_defaults(part_class.defaults)

    def grades(*, stress: bool) -> tuple[Figure, ...]:
        table = quality_table(handbook, part_class.quality_family, stress=stress)
        return tuple(handbook.tables[table].values()) if table else ()

    return ClassDescription(
        part_class,
        counted.formula(counted.rules) if rates else "",
        rates,
        grades(stress=False),
        stressed.formula(stressed.rules),
        grades(stress=True),
        tuple(describe_input(handbook, use, defaults.get(use.name)) for use in stressed.uses.values()),
    )
