"""The errors that a request can end in. One place in the gRPC layer turns them into status codes."""


class InputError(ValueError):
    """Bad input. The message names the file, row or block, and the value; `field` names the request field."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class LimitError(InputError):
    """Input past a stated limit of size or work."""


class NotFoundError(InputError):
    """A request names something that does not exist."""


class AbandonedError(Exception):
    """The caller cancelled the request, or its deadline passed."""
