"""Units that depend on each other, by waiting in standby, by a common cause, or by queueing for repair crews."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from relserver.system.limits import PYTHON_STEPS, spend
from relserver.system.model import Standby

_NONE_ACTIVE = -1


class Slot(NamedTuple):
    """Like units in one place."""

    units: int
    failure_rate: float
    """Per hour, from all causes."""
    repair_rate: float


class Need(NamedTuple):
    """At least `k` units must work, of those in some slots and of some further needs."""

    k: int
    slots: tuple[int, ...]
    needs: tuple[tuple["Need", int], ...] = ()


class State(NamedTuple):
    """The state of a pool."""

    failed: tuple[int, ...]
    """The slot of each failed unit: first those under repair, sorted, then the queue in its order."""
    active: int
    """In standby, the slot of the unit that is working."""


@dataclass(frozen=True, slots=True)
class Pool:
    """A machine. Repairs are first come, first served. A repaired standby unit waits, unless the group is down."""

    slots: tuple[Slot, ...]
    rule: Need | Standby
    crews: int
    beta: float = 0.0
    like_sets: tuple[tuple[int, ...], ...] = ()
    """The slots that each common cause strikes."""
    max_failed: int | None = None
    """Leaves out the states with more units down than this."""
    start: State = State((), 0)  # noqa: RUF009

    def is_up(self, state: State) -> bool:
        """Whether the group works."""
        if isinstance(self.rule, Standby):
            return state.active != _NONE_ACTIVE
        return self._is_met(self.rule, Counter(state.failed))

    def _is_met(self, need: Need, failed: Counter[int]) -> bool:
        spend(PYTHON_STEPS * (1 + len(need.slots) / 4))
        working = sum(self.slots[slot].units - failed[slot] for slot in need.slots)
        return working + sum(count for inner, count in need.needs if self._is_met(inner, failed)) >= need.k

    def moves(self, state: State) -> Iterator[tuple[float, State]]:
        """Every failure and every end of a repair."""
        spend((len(self.slots) + 2) * (2 * PYTHON_STEPS + 50 * len(state.failed)))
        failed = Counter(state.failed)
        sound = [slot.units - failed[number] for number, slot in enumerate(self.slots)]
        if self.max_failed is None or len(state.failed) < self.max_failed:
            yield from self._failures(state, sound)
        for slot, units in Counter(state.failed[: self.crews]).items():
            rest = list(state.failed)
            rest.remove(slot)
            active = slot if state.active == _NONE_ACTIVE else state.active
            yield units * self.slots[slot].repair_rate, self._state(rest, active)

    def _failures(self, state: State, sound: list[int]) -> Iterator[tuple[float, State]]:
        dormant = self.rule.dormant_factor if isinstance(self.rule, Standby) else 1.0
        active = state.active if isinstance(self.rule, Standby) else _NONE_ACTIVE
        struck = {slot for like in self.like_sets for slot in like}
        for slot, units in enumerate(sound):
            rate = self.slots[slot].failure_rate * (1 - self.beta if slot in struck else 1)
            if slot == active:
                yield from self._after(state, rate, [slot], sound, is_changeover=True)
            yield from self._after(state, rate * dormant * (units - (slot == active)), [slot], sound)
        for like in self.like_sets:
            rate = self.beta * self.slots[like[0]].failure_rate * (1 if active in like else dormant)
            spend(200 * sum(sound))
            lost = [slot for slot in like for _ in range(sound[slot])]
            yield from self._after(state, rate, lost, sound, is_changeover=active in like)

    def _after(
        self, state: State, rate: float, lost: list[int], sound: list[int], *, is_changeover: bool = False
    ) -> Iterator[tuple[float, State]]:
        if rate == 0 or not lost:
            return
        failed = [*state.failed, *lost]
        if not (is_changeover and isinstance(self.rule, Standby)):
            yield rate, self._state(failed, state.active)
            return
        spare = next((slot for slot, units in enumerate(sound) if units > lost.count(slot)), _NONE_ACTIVE)
        yield rate * self.rule.switch_probability, self._state(failed, spare)
        yield rate * (1 - self.rule.switch_probability), self._state(failed, _NONE_ACTIVE)

    def _state(self, failed: list[int], active: int) -> State:
        return State((*sorted(failed[: self.crews]), *failed[self.crews :]), active)
