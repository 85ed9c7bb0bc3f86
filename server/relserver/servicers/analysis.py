"""AnalysisService. Every server imports this module, so each method imports its own mathematics."""

import grpc

from relapi.v1 import analysis_pb2 as pb
from relapi.v1.analysis_pb2_grpc import AnalysisServiceServicer
from relparts.store import Store


class AnalysisServicer(AnalysisServiceServicer):
    """Plans a system and checks it against the field."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def Optimize(self, request: pb.OptimizeRequest, context: grpc.ServicerContext) -> pb.OptimizeResponse:
        from relserver.servicers.analysis_planning import optimize_response

        return optimize_response(self._store, request)

    def Allocate(self, request: pb.AllocateRequest, context: grpc.ServicerContext) -> pb.AllocateResponse:
        from relserver.servicers.analysis_planning import allocate_response

        return allocate_response(self._store, request)

    def SizeSpares(self, request: pb.SizeSparesRequest, context: grpc.ServicerContext) -> pb.SizeSparesResponse:
        from relserver.servicers.analysis_planning import spares_response

        return spares_response(self._store, request)

    def AnalyzeField(self, request: pb.AnalyzeFieldRequest, context: grpc.ServicerContext) -> pb.AnalyzeFieldResponse:
        from relserver.servicers.analysis_field import field_response

        return field_response(self._store, request)
