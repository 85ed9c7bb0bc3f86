"""The errors that this package raises for its callers to report."""


class PartError(ValueError):
    """A part, a condition or a library entry that cannot be used. `field` names the input at fault."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class StoreUnavailableError(Exception):
    """The database cannot be reached now. The same call may succeed later."""
