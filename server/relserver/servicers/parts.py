"""PartsService: the handbook's classes and the parts library."""

from relapi.v1 import parts_pb2_grpc
from relparts.store import Store


class PartsServicer(parts_pb2_grpc.PartsServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store
