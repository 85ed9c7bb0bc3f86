"""The relpredict client. The names exported here and the messages of `relapi.v1` are the public Python API."""

from relapi.v1.board_pb2 import BomLine
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Block, Evaluation
from relclient._client import Client
from relclient._errors import Error, InputError, UnavailableError

__all__ = ["Block", "BomLine", "Client", "Conditions", "Error", "Evaluation", "InputError", "UnavailableError"]
