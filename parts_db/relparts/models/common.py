"""The rules that both methods and most families share."""

import math

from relparts.grades import check_grade, find_grade, quality_number, quality_table
from relparts.inputs import INPUTS
from relparts.models.declaration import Rule, Term, Use
from relparts.models.worksheet import Worksheet

YEARS = Use("years_in_production", 2, basis="neutral")
SCREENING = Use("screening_points", note="the grade gives π_Q")
HALVES = Use("halves", 2, basis="neutral")


def quality_from(sheet: Worksheet, table: str) -> Term:
    """π_Q from the first of: the part's grade, its screening points, the user's adjustments, the board's quality."""
    part_class, text = sheet.part_class, sheet.part.quality.strip()
    if not text:
        if table in ("pi_q microcircuit", "pi_q hybrid") and (points := sheet.stated("screening_points")):
            a, b = sheet.figures("5.10 screening", "a b")
            sheet.grade = "custom screening"
            return a + b / points, f"{a:g} + {b:g}/{points:g} screening points"
        if adjustments := dict(sheet.conditions.quality_adjustments):
            for name in (part_class.id, part_class.family):
                if name in adjustments:
                    sheet.grade = "adjusted"
                    return adjustments[name], f"the user's adjustment for {name}"
        text = sheet.conditions.quality
    if (number := quality_number(text)) is not None:
        sheet.grade = text
        return number, "given as the quality"
    if not table:
        check_grade(text)
        return 1.0, "the handbook has no grades for this class"
    figure, assumption = find_grade(sheet.handbook, table, text)
    if assumption:
        sheet.assume(assumption)
    sheet.cite(figure, figure.section)
    sheet.grade = figure.key
    return figure.value, f"grade {figure.key}"


def quality(sheet: Worksheet) -> Term:
    """π_Q under part stress."""
    return quality_from(sheet, quality_table(sheet.handbook, sheet.part_class.quality_family, stress=True))


def learning(sheet: Worksheet) -> Term:
    """π_L, section 5.10: a × exp(b − c × years), from 2 for a new type down to 1 after two years."""
    years = sheet.number("years_in_production")
    if years >= sheet.figure("5.10 pi_l", "mature_years"):
        return sheet.figure("5.10 pi_l", "mature"), "mature type"
    if years <= sheet.figure("5.10 pi_l", "new_years"):
        return sheet.figure("5.10 pi_l", "new"), "new type"
    a, b, c = sheet.figures("5.10 pi_l", "a b c")
    return a * math.exp(b - c * years), f"{a:g} × exp({b:g} − {c:g} × {years:g})"


def share(sheet: Worksheet) -> Term | None:
    """Section 15.1 rates a mated pair; one side alone has half of that rate."""
    if sheet.number("halves") == 1:
        return 0.5, "one half of a mated pair"
    if "halves" not in sheet.offered:
        sheet.assume("A connector is charged as a mated pair; set Halves to 1 for one side")
    return None


def environment(row: str) -> Rule:
    """π_E from a row of data/environments.csv."""
    table = f"pi_e {row}"
    return lambda sheet: (sheet.for_environment(table), f"environment {sheet.conditions.environment}")


def by_class(table: str) -> Rule:
    """A factor that a table lists for each class."""
    return lambda sheet: (sheet.figure(table, sheet.part_class.id), sheet.part_class.label)


def by_choice(table: str, name: str) -> Rule:
    """A factor that a table lists for each value of an input."""
    label = INPUTS[name].label

    def rule(sheet: Worksheet) -> Term:
        value, key = sheet.listed(table, name)
        return value, f"{label}: {key}"

    return rule


def power_law(sheet: Worksheet, table: str, x: float) -> Term:
    """a × x^b."""
    a, b = sheet.figure(table, "a"), sheet.figure(table, "b")
    return a * x**b, f"{x:.5g}^{b:g}" if a == 1 else f"{a:g} × {x:.5g}^{b:g}"


def by_power_law(table: str, name: str) -> Rule:
    """A factor that is a × input^b."""
    return lambda sheet: power_law(sheet, table, sheet.number(name))


def exponential(sheet: Worksheet, table: str, x: float) -> Term:
    """a × exp(b × x)."""
    a, b = sheet.figure(table, "a"), sheet.figure(table, "b")
    return a * math.exp(b * x), f"{a:g} × exp({b:g} × {x:.4g})"


def floored_power_law(sheet: Worksheet, table: str, x: float) -> Term:
    """a × x^b, but a constant for x up to `low_to`."""
    low_to = sheet.figure(table, "low_to")
    return (sheet.figure(table, "low"), f"{x:.4g}: band to {low_to:g}") if x <= low_to else power_law(sheet, table, x)


def by_band(table: str, name: str) -> Rule:
    """A factor that a table lists for bands of an input."""

    def rule(sheet: Worksheet) -> Term:
        x, label = sheet.number(name), INPUTS[name].label
        value, band = sheet.band(table, x, label)
        return value, f"{label} {x:g}: band {band}"

    return rule
