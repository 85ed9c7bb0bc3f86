"""PredictionService."""

import grpc

from relapi.v1 import prediction_pb2 as pb
from relapi.v1.prediction_pb2_grpc import PredictionServiceServicer
from relparts.errors import PartError
from relparts.store import Store
from relserver.errors import InputError
from relserver.servicers.board_messages import part_to_message
from relserver.servicers.bom_messages import part_from_message
from relserver.servicers.combining import combine
from relserver.servicers.resolving import Resolver
from relserver.servicers.rollup import check_detail, rollup
from relserver.servicers.settings_messages import filled_in
from relserver.servicers.sweep import sweep


class PredictionServicer(PredictionServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    def RatePart(self, request: pb.RatePartRequest, context: grpc.ServicerContext) -> pb.RatePartResponse:
        if not request.part.ListFields():
            raise InputError("give the part's class, or some text to recognise it by", "part")
        rater = Resolver(self._store).rater(request.conditions)
        try:
            part = rater.rate(part_from_message(request.part, "the part", "part"))
        except PartError as error:
            raise InputError(str(error), f"part.{error.field}".rstrip(".")) from None
        response = pb.RatePartResponse(
            line=part_to_message(part),
            conditions=filled_in(rater.handbook, request.conditions, rater.settings),
            warnings=[f"overstressed: {text}" for text in part.overstress] + list(part.over_limits),
        )
        if part.status == "unrated":
            response.warnings.append(f"unrated: {'; '.join(part.assumptions)}")
        return response

    def PredictBoard(self, request: pb.PredictBoardRequest, context: grpc.ServicerContext) -> pb.PredictBoardResponse:
        check_detail(request.detail)
        resolver = Resolver(self._store)
        boards, warnings = resolver.predict(request.bom, request.conditions)
        response = pb.PredictBoardResponse(warnings=warnings, provenance=resolver.provenance)
        for board in boards:
            board.fill(response.boards.add(), request.detail)
        return response

    def Series(self, request: pb.SeriesRequest, context: grpc.ServicerContext) -> pb.SeriesResponse:
        response = pb.SeriesResponse()
        combine(self._store, request, response)
        return response

    def Parallel(self, request: pb.ParallelRequest, context: grpc.ServicerContext) -> pb.ParallelResponse:
        response = pb.ParallelResponse()
        combine(self._store, request, response)
        return response

    def KOfN(self, request: pb.KOfNRequest, context: grpc.ServicerContext) -> pb.KOfNResponse:
        response = pb.KOfNResponse()
        combine(self._store, request, response)
        return response

    def Rollup(self, request: pb.RollupRequest, context: grpc.ServicerContext) -> pb.RollupResponse:
        return rollup(self._store, request)

    def Sweep(self, request: pb.SweepRequest, context: grpc.ServicerContext) -> pb.SweepResponse:
        return sweep(self._store, request)
