"""The lines of one table while they are being read."""

from dataclasses import dataclass, field

from relserver.bom.model import BomPart
from relserver.tables import Row


@dataclass(slots=True)
class Lines:
    """Lines in columns, as BomBoard keeps them, each with the cells that it came from."""

    rows: list[int] = field(default_factory=list)
    cells: list[Row] = field(default_factory=list)
    parts: list[BomPart] = field(default_factory=list)
    quantities: list[float] = field(default_factory=list)
    designators: list[tuple[str, ...]] = field(default_factory=list)
    not_fitted: dict[int, tuple[str, ...]] = field(default_factory=dict)
    notes: dict[int, tuple[str, ...]] = field(default_factory=dict)

    def add(self, row: int, cells: Row, part: BomPart, quantity: float, designators: tuple[str, ...]) -> int:
        """Append a line and return its index."""
        self.rows.append(row)
        self.cells.append(cells)
        self.parts.append(part)
        self.quantities.append(quantity)
        self.designators.append(designators)
        return len(self.rows) - 1

    def leave_off(self, line: int, reason: str) -> None:
        """Mark a whole line as not fitted."""
        if self.parts[line].mark != "not_fitted":
            self.parts[line] = self.parts[line]._replace(mark="not_fitted", reason=reason)
        if self.designators[line]:
            self.not_fitted[line] = self.designators[line] + self.not_fitted.get(line, ())
        self.quantities[line], self.designators[line] = 0.0, ()
