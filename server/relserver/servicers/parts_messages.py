"""Part classes and library entries to and from their messages."""

from collections.abc import Iterable

from relapi.v1 import parts_pb2 as pb
from relparts.description import ClassDescription
from relparts.handbook import Handbook
from relparts.handbook_rows import Figure, PartClass
from relparts.library_entry import LibraryEntry
from relparts.store import Changes


def class_to_message(handbook: Handbook, part_class: PartClass) -> pb.PartClass:
    rates = filter(None, (handbook.rates.get((part_class.id, environment)) for environment in handbook.environments))
    return pb.PartClass(
        id=part_class.id,
        label=part_class.label,
        family=part_class.family,
        section=part_class.section,
        standing=part_class.standing,
        sources=part_class.sources,
        note=part_class.note,
        generic_rates=[
            pb.GenericRate(environment=rate.environment, failure_rate_fpmh=rate.rate_fpmh, standing=rate.standing)
            for rate in rates
        ],
    )


def description_to_message(handbook: Handbook, described: ClassDescription) -> pb.GetPartClassResponse:
    inputs = [
        pb.DeclaredInput(
            name=each.name,
            label=each.label,
            unit=each.unit,
            range=each.range,
            default_value=each.default,
            columns=each.columns,
        )
        for each in described.inputs
    ]
    by_count = pb.PartModel(formula=described.count_formula, grades=_grades(described.grades))
    return pb.GetPartClassResponse(
        part_class=class_to_message(handbook, described.part_class),
        parts_count=by_count if described.count_formula else None,
        part_stress=pb.PartModel(
            formula=described.stress_formula, grades=_grades(described.stress_grades), inputs=inputs
        ),
    )


def _grades(figures: Iterable[Figure]) -> list[pb.QualityGrade]:
    return [pb.QualityGrade(name=f.key, pi_q=f.value, section=f.section, standing=f.standing) for f in figures]


def entry_from_message(message: pb.LibraryEntry) -> LibraryEntry:
    return LibraryEntry(
        part_number=message.part_number,
        value=message.value,
        footprint=message.footprint,
        description=message.description,
        prefix=message.prefix,
        manufacturer=message.manufacturer,
        class_id=message.part_class,
        quality=message.quality,
        rate_fpmh=message.unit_failure_rate_fpmh if message.HasField("unit_failure_rate_fpmh") else None,
        not_electrical=message.not_electrical,
        source=message.source,
        note=message.note,
        inputs=tuple(message.inputs.items()),
        factors=tuple(message.factors.items()),
    )


def entry_to_message(entry: LibraryEntry) -> pb.LibraryEntry:
    return pb.LibraryEntry(
        part_number=entry.part_number,
        value=entry.value,
        footprint=entry.footprint,
        description=entry.description,
        prefix=entry.prefix,
        manufacturer=entry.manufacturer,
        part_class=entry.class_id,
        quality=entry.quality,
        unit_failure_rate_fpmh=entry.rate_fpmh,
        not_electrical=entry.not_electrical,
        source=entry.source,
        note=entry.note,
        inputs=dict(entry.inputs),
        factors=dict(entry.factors),
    )


def changes_to_message(changes: Changes) -> pb.LibraryChanges:
    return pb.LibraryChanges(
        added=changes.added, replaced=changes.replaced, unchanged=changes.unchanged, library_version=changes.version
    )
