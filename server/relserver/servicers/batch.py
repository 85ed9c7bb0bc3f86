"""BatchService: a stream of rollups, in which a bad one fails alone."""

from collections.abc import Iterator

import grpc

from relapi.v1.batch_pb2 import ItemFailure, RollupEachRequest, RollupEachResponse
from relapi.v1.batch_pb2_grpc import BatchServiceServicer
from relparts.errors import StoreUnavailableError
from relparts.store import Store
from relserver.servicers.rollup import rollup
from relserver.serving.status import status_of


class BatchServicer(BatchServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    def RollupEach(
        self, request_iterator: Iterator[RollupEachRequest], context: grpc.ServicerContext
    ) -> Iterator[RollupEachResponse]:
        for request in request_iterator:
            try:
                response = RollupEachResponse(id=request.id, rollup=rollup(self._store, request.rollup))
            except Exception as error:
                if isinstance(error, StoreUnavailableError) or not context.is_active():
                    raise
                status = status_of(error, context)
                failure = ItemFailure(code=status.code.name, message=status.message, field=status.field)
                response = RollupEachResponse(id=request.id, failure=failure)
            yield response
