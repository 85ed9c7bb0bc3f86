"""Every line of a result as a table that reads back in as a BOM.

What the BOM gave keeps a column that the reader knows. What was computed is headed "Predicted", which it passes over.
"""

from collections.abc import Iterator

from relapi.v1.board_pb2 import Board, Line
from relapi.v1.prediction_pb2 import RollupResponse
from relclient._figures import value_of
from relclient._wording import status_name

Cell = str | float | int | None

_LINE = ["Board", "Row", "Designators", "Not Fitted Designators", "Quantity", "Predicted FPMH", "Predicted Share"]
_PART = [
    "Predicted Unit FPMH", "Status", "Class", "Certainty", "Value", "Footprint", "Description", "MPN", "Manufacturer",
    "Supplier Numbers", "Symbol", "Notes", "Quality", "FPMH",
]  # fmt: skip
_TRACE = [
    "Predicted Family", "Predicted Section", "Predicted Formula", "Predicted Working", "Predicted Standing",
    "Predicted Evidence", "Predicted Assumptions",
]  # fmt: skip
_ADDED_BY_OPTION = "interconnect"


def parts_table(response: RollupResponse) -> tuple[list[str], Iterator[list[Cell]]]:
    """Headers and rows, from a response with whole or compact lines."""
    parts = [part for board in response.boards for part in board.parts or board.lines]
    given_factors = sorted({name for part in parts for name in part.source.factors})
    given_inputs = sorted({name for part in parts for name in part.source.inputs})
    factors = list(dict.fromkeys(factor.name for part in parts for factor in part.explanation.factors))

    def part_cells(part: Line, board: Board) -> list[Cell]:
        source, values = part.source, part.factors
        return [
            *_part_cells(part),
            board.redundancy,
            board.mttr_hours or None,
            *(source.factors.get(name) for name in given_factors),
            *(source.inputs.get(name, "") for name in given_inputs),
            *_trace_cells(part),
            *(values.get(name) for name in factors),
        ]

    def rows() -> Iterator[list[Cell]]:
        for board in response.boards:
            shared = [part_cells(part, board) for part in board.parts]
            name, total_fpmh = board.name, board.failure_rate_fpmh or 1.0
            for line in board.lines:
                is_rated = line.HasField("failure_rate_fpmh")
                yield [
                    name,
                    line.row or None,
                    ", ".join(line.designators),
                    ", ".join(line.not_fitted_designators),
                    int(quantity) if (quantity := line.quantity).is_integer() else quantity,
                    line.failure_rate_fpmh if is_rated else None,
                    line.failure_rate_fpmh / total_fpmh if is_rated else None,
                    *(shared[line.part_index] if shared else part_cells(line, board)),
                ]

    predicted = [f"Predicted {name}" for name in factors]
    return [*_LINE, *_PART, "Redundancy", "MTTR", *given_factors, *given_inputs, *_TRACE, *predicted], rows()


def _part_cells(part: Line) -> list[Cell]:
    source = part.source
    unit_fpmh, given_fpmh = (value_of(message, "unit_failure_rate_fpmh") for message in (part, source))
    return [
        unit_fpmh,
        status_name(part.status),
        part.part_class,
        ("assumed" if part.is_assumed else "certain") if part.part_class else "",
        source.value,
        source.footprint,
        source.description,
        source.mpn,
        source.manufacturer,
        "; ".join(source.supplier_numbers),
        source.symbol,
        source.notes,
        source.quality,
        unit_fpmh if part.basis == _ADDED_BY_OPTION else given_fpmh,
    ]


def _trace_cells(part: Line) -> list[Cell]:
    explanation = part.explanation
    return [
        part.family,
        explanation.section,
        explanation.formula,
        explanation.worked,
        "; ".join(f"{factor.name}: {factor.standing}" for factor in explanation.factors if factor.standing),
        "; ".join(part.evidence),
        "; ".join([*part.overstress, *part.over_limits, *part.assumptions]),
    ]
