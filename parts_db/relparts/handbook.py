"""The handbook's tables, indexed for look-up."""

from collections.abc import Mapping

from relparts.errors import PartError
from relparts.handbook_rows import Figure, GenericRate, HandbookRows, PartClass
from relparts.inputs import suggest


class Handbook:
    """Every figure that a rating uses. It never changes, so threads may share it."""

    def __init__(self, rows: HandbookRows) -> None:
        tables: dict[str, dict[str, Figure]] = {}
        for figure in rows.figures:
            tables.setdefault(figure.table, {})[figure.key] = figure
        self.version = rows.version
        self.classes: Mapping[str, PartClass] = {part_class.id: part_class for part_class in rows.classes}
        self.families = frozenset(part_class.family for part_class in rows.classes)
        self.rates: Mapping[tuple[str, str], GenericRate] = {rate[:2]: rate for rate in rows.rates}
        """Appendix A, by class id and environment."""
        self.tables: Mapping[str, Mapping[str, Figure]] = tables
        """By name, then key. The names of 217E's tables start with "217E"."""
        self.environments = tuple(tables["ambient_c"])

    def find_class(self, text: str) -> PartClass:
        """The class with this id, in any letter case."""
        found = self.classes.get(text) or self.classes.get(text.strip().lower())
        if found is None:
            raise PartError(f'unknown class "{text[:200]}"{suggest(text, frozenset(self.classes))}', "part_class")
        return found
