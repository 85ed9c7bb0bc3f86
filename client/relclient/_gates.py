"""Requirements that turn a result into an exit code."""

import math
from dataclasses import dataclass

from relapi.v1.prediction_pb2 import RollupResponse
from relapi.v1.system_pb2 import BlockResult
from relclient._figures import counted, number, probability
from relclient._wording import total_counts

_ROUNDING = 1e-12
"""A figure that misses by less than this share of itself is an exact tie."""


@dataclass(frozen=True)
class Gate:
    """Unrated lines fail any gate, since they leave the figures upper bounds. `strict` also fails overstress."""

    min_mtbf_hours: float | None = None
    min_availability: float | None = None
    strict: bool = False

    @property
    def is_set(self) -> bool:
        return self != Gate()

    def failures(self, response: RollupResponse) -> list[str]:
        """Each requirement that the result does not meet."""
        if not self.is_set:
            return []
        counts = total_counts(response.boards)
        found = [self._mtbf(response.system), self._availability(response.system)]
        if unrated := counts["unrated"]:
            found.append(f"{counted(unrated, 'line')} unrated, so the figures are only upper bounds")
        if self.strict and (overstressed := counts["overstressed"]):
            found.append(f"{counted(overstressed, 'line')} above a rating")
        if self.strict and (over_limits := counts["over_limits"]):
            found.append(f"{counted(over_limits, 'line')} above a derating limit")
        return [failure for failure in found if failure]

    def _mtbf(self, system: BlockResult) -> str:
        if self.min_mtbf_hours is None:
            return ""
        if system.HasField("mtbf_hours"):
            name, hours = "MTBF", system.mtbf_hours
        elif system.HasField("mttf_hours"):
            name, hours = "MTTF", system.mttf_hours
        else:
            return f"there is no MTBF to check: {system.absent.get('mtbf_hours', 'the inputs do not define it')}"
        if hours >= self.min_mtbf_hours * (1 - _ROUNDING):
            return ""
        return f"the {name} of {number(hours, 6)} h is below the required {number(self.min_mtbf_hours, 6)} h"

    def _availability(self, system: BlockResult) -> str:
        if self.min_availability is None:
            return ""
        if not system.HasField("availability"):
            return f"there is no availability to check: {system.absent.get('availability', 'it needs an MTTR')}"
        if system.unavailability <= (1 - self.min_availability) * (1 + _ROUNDING) + math.ulp(0.5):
            return ""
        got = probability(system.availability, system.unavailability)
        return f"the availability of {got} is below the required {self.min_availability:.15g}"
