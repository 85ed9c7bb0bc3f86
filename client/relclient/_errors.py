"""The errors that the client raises."""


class Error(Exception):
    """Any failure of the client. Raised as itself, it is a fault in the server.

    `code` is the name of the gRPC status, such as "NOT_FOUND", or empty if no call was made.
    """

    exit_code = 4

    def __init__(self, message: str, *, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class InputError(Error):
    """The request cannot succeed as it stands. `field` names the request field at fault, where there is one."""

    exit_code = 2

    def __init__(self, message: str, field: str = "", *, code: str = "") -> None:
        super().__init__(message, code=code)
        self.field = field


class UnavailableError(Error):
    """The server or its database did not answer in time. The same request may succeed later."""

    exit_code = 3
