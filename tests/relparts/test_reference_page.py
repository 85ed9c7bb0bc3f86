"""docs/part-models.md is made from the models' declarations. Run this file to write it anew."""

from itertools import groupby
from pathlib import Path

from relparts.description import describe_input
from relparts.handbook import Handbook
from relparts.inputs import INPUTS
from relparts.models import load_model
from relparts.models.declaration import Use
from relparts.models.thermal import junction_uses
from relparts.packaged import read_packaged
from relparts.rating import MODELS_OF_217E

PAGE = Path(__file__).parents[2] / "docs" / "part-models.md"
HANDBOOK = Handbook(read_packaged())

MARKER = "<!-- The rest is made from the models' declarations by: python tests/relparts/test_reference_page.py -->\n"

INPUTS_INTRODUCTION = """\
## Inputs and their columns

A BOM column may have the input's name or one of the headers below, in any letter case, with or without the unit.
A bare number is in the unit shown. Values may be written as `16 V`, `6V3`, `100nF`, `1/4W`, `0,1`, `80%`, `64K` or
`10 y`; of a rating such as `-40 ~ 85 °C` the top is taken. `1,500` and `100MW` can be read two ways and are refused.
"""


def table(header, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def inputs_table(uses):
    described = (describe_input(HANDBOOK, use) for use in uses)
    return table(("Input", "Range", "Default"), ((f"`{row.name}`", row.range, row.default) for row in described))


def model_section(name, section, classes):
    model = load_model(name)
    counted = {class_id for class_id, _ in HANDBOOK.rates}
    ids = ", ".join(f"`{row.id}`{'' if row.id in counted else ' †'}" for row in classes)
    text = f"### {section} {model.title}\n\nλ = {model.formula(model.rules)}\n\nClasses: {ids}\n"
    uses = list(model.uses.values())
    if set(junction_uses()) <= set(uses):
        uses = [use for use in uses if use not in junction_uses()]
        text += "\nIt takes the [junction inputs](#junction-temperature).\n"
    return text + (f"\n{inputs_table(uses)}" if uses else "")


def page():
    def place(row):
        first = next(other for other in HANDBOOK.classes.values() if other.model == row.model)
        return [int(number) for number in first.section.split(".")], row.model

    sections = [
        PAGE.read_text(encoding="utf-8").partition(MARKER)[0] + MARKER,
        inputs_table(junction_uses()),
        "## Models\n",
    ]
    older = []
    for (numbers, name), group in groupby(sorted(HANDBOOK.classes.values(), key=place), key=place):
        classes = list(group)
        sections.append(model_section(name, ".".join(map(str, numbers)), classes))
        if name in MODELS_OF_217E:
            older.append(model_section(MODELS_OF_217E[name], "217E", classes))
    described = (describe_input(HANDBOOK, Use(name)) for name in INPUTS)
    columns = table(
        ("Input", "Unit", "Headers"), ((f"`{row.name}`", row.unit, ", ".join(row.columns)) for row in described)
    )
    return "\n".join([*sections, *older, INPUTS_INTRODUCTION, columns])


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python tests/relparts/test_reference_page.py"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
