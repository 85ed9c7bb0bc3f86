"""Part classes, explanations and library entries, as text and as rows of CSV."""

from collections.abc import Iterable, Sequence
from itertools import chain

from relapi.v1 import parts_pb2 as pb
from relapi.v1.board_pb2 import LINE_STATUS_NOT_ELECTRICAL, Line
from relapi.v1.prediction_pb2 import RatePartResponse
from relapi.v1.rating_pb2 import Conditions, Factor
from relclient._cli.output import labelled, table, wrap
from relclient._figures import number, value_of

Rows = tuple[Sequence[str], Iterable[Sequence[object]]]
"""Headers and rows."""

_DESCRIBING_FIELDS = ("value", "footprint", "description", "prefix")


def _section(title: str, lines: list[str]) -> list[str]:
    return ["", *wrap(title), *lines] if lines else []


def _bullets(texts: Iterable[str]) -> list[str]:
    return [line for text in texts for line in wrap(text, "  - ")]


def _cite(section: str) -> str:
    return f"section {section}" if section[:1].isdigit() and not section.startswith("217") else section


def classes_text(found: pb.ListPartClassesResponse, environment: str) -> list[str]:
    if not found.part_classes:
        return ["No class matches."]
    rows = []
    for each in found.part_classes:
        rate = next((r.failure_rate_fpmh for r in each.generic_rates if r.environment == environment), None)
        rows.append((each.id, each.section, each.family, "-" if rate is None else number(rate), each.label))
    lines = table(("Class", "Section", "Family", environment, "Kind of part"), rows, "lllrc")
    footer = f"Generic rates in fpmh for {environment}, before the quality factor; - where parts count has none."
    return [*lines, "", *wrap(footer)]


def classes_rows(found: pb.ListPartClassesResponse) -> Rows:
    def row(each: pb.PartClass) -> list[object]:
        rates = {rate.environment: rate.failure_rate_fpmh for rate in each.generic_rates}
        return [each.id, each.label, each.family, each.section, each.standing, *map(rates.get, found.environments)]

    headers = ["id", "label", "family", "section", "standing", *(f"{code}_fpmh" for code in found.environments)]
    return headers, map(row, found.part_classes)


def class_text(found: pb.GetPartClassResponse) -> list[str]:
    about, count, stress = found.part_class, found.parts_count, found.part_stress
    lines = wrap(f"{about.id}: {about.label}", hang="  ")
    facts = {"Family": about.family, "Standing": about.standing, "Sources": about.sources, "Note": about.note}
    lines += labelled(facts.items())
    if found.HasField("parts_count"):
        rates = [(rate.environment, number(rate.failure_rate_fpmh), rate.standing) for rate in about.generic_rates]
        lines += ["", *wrap(f"Parts count, Appendix A: λ = {count.formula}", hang="  ")]
        lines += table(("Environment", "λ_g, fpmh", "Standing"), rates, "lrl", "  ") + _grades(count)
    lines += ["", *wrap(f"Part stress, {_cite(about.section)}: λ = {stress.formula}", hang="  ")]
    lines += (
        ["  The grades are those above."] if stress.grades and stress.grades == count.grades else _grades(stress)[1:]
    )
    inputs = labelled((each.name, _input_text(each)) for each in stress.inputs)
    return lines + _section("Inputs of part stress, for --input or as BOM columns", inputs)


def _grades(model: pb.PartModel) -> list[str]:
    rows = [(grade.name, number(grade.pi_q), grade.section, grade.standing) for grade in model.grades]
    return ["", *table(("Grade", "π_Q", "Section", "Standing"), rows, "lrll", "  ")] if rows else []


def _input_text(declared: pb.DeclaredInput) -> str:
    parts = (
        declared.label + (f", in {declared.unit}" if declared.unit else ""),
        declared.range and f"range: {declared.range}",
        f"default: {declared.default_value}",
        f"columns: {', '.join(declared.columns)}",
    )
    return "; ".join(filter(None, parts))


def class_rows(found: pb.GetPartClassResponse) -> Rows:
    about = found.part_class
    rows: list[Sequence[object]] = [
        ("generic_rate", rate.environment, rate.failure_rate_fpmh, "fpmh", "", "Appendix A", rate.standing)
        for rate in about.generic_rates
    ]
    for kind, model in (("count_grade", found.parts_count), ("stress_grade", found.part_stress)):
        rows += [(kind, grade.name, grade.pi_q, "", "", grade.section, grade.standing) for grade in model.grades]
    rows += [("input", i.name, i.default_value, i.unit, i.range, about.section, "") for i in found.part_stress.inputs]
    return ("kind", "name", "value", "unit", "range", "section", "standing"), rows


def explanation_text(response: RatePartResponse) -> list[str]:
    line, explanation = response.line, response.line.explanation
    kind = f"{line.part_class}: {line.class_label}" if line.part_class else ""
    name = line.source.mpn or line.source.value
    lines = wrap(", ".join(filter(None, (name, kind))) or "The part", hang="  ")
    if line.HasField("unit_failure_rate_fpmh"):
        lines += [*wrap(_method(line, response.conditions), "  "), "", *_working(line)]
    else:
        lines += ["  It is not electrical." if line.status == LINE_STATUS_NOT_ELECTRICAL else "  It has no rate."]
    values = [number(factor.value) for factor in explanation.factors]
    size = max((len(factor.name) for factor in explanation.factors), default=0)
    factors = ((f"{f.name:<{size}}  {v}", _factor_text(f)) for f, v in zip(explanation.factors, values, strict=True))
    lines += _section("Factors", labelled(factors))
    inputs = ((each.name, f"{each.value} {each.unit} ({each.origin})") for each in explanation.inputs)
    lines += _section("Inputs", labelled(inputs))
    if line.basis != "given class":
        others = [f"also plausible: {', '.join(line.alternatives)}"] if line.alternatives else []
        title = "The class is assumed" if line.is_assumed else "Evidence"
        lines += _section(title, _bullets(chain(line.evidence, others)))
    return lines + _section("Assumptions" if line.HasField("explanation") else "Why", _bullets(line.assumptions))


def _method(line: Line, conditions: Conditions) -> str:
    if not line.explanation.section:
        return "A known rate"
    section = line.explanation.section
    edition = "MIL-HDBK-217E" if section == "217E" else f"MIL-HDBK-217F Notice 2, {_cite(section)}"
    where = f"{len(conditions.phases)} phases" if conditions.phases else f"environment {conditions.environment}"
    grade = line.explanation.quality and f"quality {line.explanation.quality}"
    return "; ".join(filter(None, (edition, where, grade)))


def _working(line: Line) -> list[str]:
    rate_fpmh, explanation = line.unit_failure_rate_fpmh, line.explanation
    steps = [explanation.formula, explanation.worked] if explanation.formula != "λ" else []
    steps.append(f"{number(rate_fpmh)} fpmh")
    return [text for at, step in enumerate(steps) for text in wrap(step, "    = " if at else "  λ = ")]


def _factor_text(factor: Factor) -> str:
    source = ", ".join(filter(None, (_cite(factor.section), factor.standing)))
    return f"{factor.derivation} [{source}]" if source else factor.derivation or "-"


def explanation_rows(response: RatePartResponse) -> Rows:
    line, explanation = response.line, response.line.explanation
    rate_fpmh = value_of(line, "unit_failure_rate_fpmh")
    rows: list[Sequence[object]] = [
        ("class", line.part_class, None, "assumed" if line.is_assumed else line.basis, "", ""),
        ("rate", "unit_failure_rate_fpmh", rate_fpmh, explanation.worked, explanation.section, ""),
        *(("factor", f.name, f.value, f.derivation, f.section, f.standing) for f in explanation.factors),
        *(("input", each.name, each.value, each.origin, "", "") for each in explanation.inputs),
        *(("assumption", "", None, text, "", "") for text in line.assumptions),
    ]
    return ("kind", "name", "value", "derivation", "section", "standing"), rows


def _entry_name(entry: pb.LibraryEntry) -> str:
    """As `parts remove` takes it."""
    return entry.part_number or " ".join(
        f'--{f} "{getattr(entry, f)}"' for f in _DESCRIBING_FIELDS if getattr(entry, f)
    )


def _entry_facts(entry: pb.LibraryEntry) -> list[tuple[str, str]]:
    has_rate = entry.HasField("unit_failure_rate_fpmh")
    return [
        ("Class", "not electrical" if entry.not_electrical else entry.part_class),
        ("Rate", f"{number(entry.unit_failure_rate_fpmh, 6)} fpmh" if has_rate else ""),
        ("Quality", entry.quality),
        ("Inputs", ", ".join(f"{name}={text}" for name, text in sorted(entry.inputs.items()))),
        ("Factors", ", ".join(f"{name}={value:g}" for name, value in sorted(entry.factors.items()))),
    ]


def entry_text(found: pb.ListLibraryEntriesResponse) -> list[str]:
    entry = found.entries[0]
    remarks = [("Source", entry.source), ("Manufacturer", entry.manufacturer), ("Note", entry.note)]
    return wrap(f"Library entry {_entry_name(entry)}") + labelled(_entry_facts(entry) + remarks)


def entries_text(found: pb.ListLibraryEntriesResponse) -> list[str]:
    rows = [(_entry_name(e), ", ".join(text for _, text in _entry_facts(e) if text), e.source) for e in found.entries]
    if not rows:
        return ["No library entry matches."]
    return table(("Part", "Recorded", "Source"), rows, "llc", drops_empty=True)


def entries_rows(found: pb.ListLibraryEntriesResponse) -> Rows:
    """For reading. `parts export` writes the sheet that can be imported."""
    headers = (
        "part",
        "part_class",
        "not_electrical",
        "unit_failure_rate_fpmh",
        "quality",
        "inputs",
        "factors",
        "source",
    )

    def row(entry: pb.LibraryEntry) -> Sequence[object]:
        facts, rate_fpmh = dict(_entry_facts(entry)), value_of(entry, "unit_failure_rate_fpmh")
        texts = (entry.quality, facts["Inputs"], facts["Factors"], entry.source)
        return _entry_name(entry), entry.part_class, entry.not_electrical, rate_fpmh, *texts

    return headers, map(row, found.entries)
