"""The Python client."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from relapi.v1 import prediction_pb2 as pb
from relapi.v1.board_pb2 import DETAIL_UNSPECIFIED, Bom, BomLine, Detail
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Block, Evaluation, System
from relclient._connection import Connection
from relclient._loading import load_bom, load_system, naming_file

_File: TypeAlias = str | os.PathLike[str]
_Result: TypeAlias = pb.SeriesResponse | pb.ParallelResponse | pb.KOfNResponse
_Unit: TypeAlias = _File | Block | System | _Result
_Member: TypeAlias = _Unit | tuple[_Unit, int]


def _element(member: _Member) -> pb.Element:
    unit, count = member if isinstance(member, tuple) else (member, 1)
    if isinstance(unit, Block):
        return pb.Element(block=unit, count=count)
    if isinstance(unit, str | os.PathLike):
        unit = load_system([Path(unit)])
    elif not isinstance(unit, System | _Result):
        raise TypeError(f"a member is a Block, a file, a System or an earlier result, not {unit!r}")
    return pb.Element(definition=unit if isinstance(unit, System) else unit.definition, count=count)


class Client(Connection):
    """A connection to a relserver, or to an embedded one if no address is given. Close it, or use it in a `with`.

    The methods cover the main job. Every RPC is on the stubs `prediction`, `parts`, `analysis`, `diff` and `batch`.
    A member of `series`, `parallel` or `k_of_n` is a leaf Block, a BOM or system file, an earlier result, or a pair
    of one of these and a count.
    """

    def rollup(
        self,
        source: _File | Sequence[_File] | System | _Result,
        *,
        conditions: Conditions | None = None,
        evaluation: Evaluation | None = None,
        detail: Detail.ValueType = DETAIL_UNSPECIFIED,
    ) -> pb.RollupResponse:
        """Evaluate a BOM, several BOMs in series, a system file, a System, or the block of an earlier result."""
        paths: list[Path] = []
        if isinstance(source, _Result):
            source = source.definition
        elif not isinstance(source, System):
            paths = [Path(source)] if isinstance(source, str | os.PathLike) else [Path(file) for file in source]
            source = load_system(paths)
        request = pb.RollupRequest(system=source, conditions=conditions, evaluation=evaluation, detail=detail)
        with naming_file(paths):
            return self.prediction.Rollup(request)

    def predict_board(
        self,
        source: _File | Iterable[BomLine] | Bom,
        *,
        conditions: Conditions | None = None,
        detail: Detail.ValueType = DETAIL_UNSPECIFIED,
    ) -> pb.PredictBoardResponse:
        """Predict the boards of a BOM file, or one board from ready-made lines."""
        if not isinstance(source, Bom):
            source = load_bom(Path(source)) if isinstance(source, str | os.PathLike) else Bom(lines=source)
        return self.prediction.PredictBoard(pb.PredictBoardRequest(bom=source, conditions=conditions, detail=detail))

    def rate_part(self, part: BomLine, *, conditions: Conditions | None = None) -> pb.RatePartResponse:
        """Rate one part, with the trace of its rate to the handbook."""
        return self.prediction.RatePart(pb.RatePartRequest(part=part, conditions=conditions))

    def series(
        self,
        *members: _Member,
        name: str = "",
        conditions: Conditions | None = None,
        evaluation: Evaluation | None = None,
    ) -> pb.SeriesResponse:
        """Combine members that must all work."""
        elements = map(_element, members)
        request = pb.SeriesRequest(name=name, elements=elements, conditions=conditions, evaluation=evaluation)
        return self.prediction.Series(request)

    def parallel(
        self,
        *members: _Member,
        name: str = "",
        conditions: Conditions | None = None,
        evaluation: Evaluation | None = None,
    ) -> pb.ParallelResponse:
        """Combine members of which one must work."""
        elements = map(_element, members)
        request = pb.ParallelRequest(name=name, elements=elements, conditions=conditions, evaluation=evaluation)
        return self.prediction.Parallel(request)

    def k_of_n(
        self,
        k: int,
        *members: _Member,
        name: str = "",
        conditions: Conditions | None = None,
        evaluation: Evaluation | None = None,
    ) -> pb.KOfNResponse:
        """Combine members of which `k` must work."""
        elements = map(_element, members)
        request = pb.KOfNRequest(k=k, name=name, elements=elements, conditions=conditions, evaluation=evaluation)
        return self.prediction.KOfN(request)
