"""What one server takes on."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The defaults are those of the embedded server, where the caller's deadline is the only limit on time."""

    max_request_mib: int = 512
    max_calls: int = 64
    max_call_s: float = math.inf
